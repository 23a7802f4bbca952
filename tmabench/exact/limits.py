"""When the search must stop short of a proof."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator

from tmabench.exact.parameters import ExactParameters
from tmabench.progress import AwakeClock

CTRL_C = "Ctrl-C"
CPU_SECONDS = "cpu_seconds"
# The system refused memory before `memory_limit` was reached.
OUT_OF_MEMORY = "out_of_memory"
# Doubles cannot tell the costs of two points of the front apart.
PRECISION = "precision"
# Weights that differ had to be rounded to the same number of units.
ROUNDING = "rounding"
# The search never waits, so a longer pause is a suspension and not a busy machine.
_LONGEST_PAUSE = 5.0


class Stopped(Exception):
    """A limit was reached. The argument is its name, or `CTRL_C`."""


class Limits:
    """It also keeps the run's times, which begin when it is made."""

    def __init__(self, parameters: ExactParameters, cpu_seconds: float | None = None) -> None:
        self._clock = AwakeClock(_LONGEST_PAUSE)
        self._seconds = parameters.time_limit
        self._cpu_seconds = cpu_seconds
        self._points = parameters.point_limit
        self._bytes = parameters.memory_limit * 10**6
        self._cpu_began, self._wall_began = time.process_time(), time.perf_counter()
        self.is_interrupted = False

    def cpu_time(self) -> float:
        return time.process_time() - self._cpu_began

    def wall_time(self) -> float:
        return time.perf_counter() - self._wall_began

    @contextlib.contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For compiling, which counts neither as the run's time nor towards its limit."""
        cpu, wall, awake = self.cpu_time(), self.wall_time(), self._clock()
        yield
        self._cpu_began += self.cpu_time() - cpu
        self._wall_began += self.wall_time() - wall
        if self._seconds:
            self._seconds += self._clock() - awake

    def check(self, points: int) -> None:
        self.check_time()
        if points > self._points:
            raise Stopped("point_limit")

    def check_time(self) -> None:
        """The limits that also hold after the search, while points are chosen and checked."""
        if self.is_interrupted:
            raise Stopped(CTRL_C)
        if self._seconds and self._clock() > self._seconds:
            raise Stopped("time_limit")
        if self._cpu_seconds is not None and self.cpu_time() > self._cpu_seconds:
            raise Stopped(CPU_SECONDS)

    def check_memory(self, size: int) -> None:
        if size > self._bytes:
            raise Stopped("memory_limit")


@contextlib.contextmanager
def stopping_on_ctrl_c(limits: Limits) -> Iterator[None]:
    """Let the first Ctrl-C stop the search between two steps. A second one acts as usual."""
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        limits.is_interrupted = True
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
