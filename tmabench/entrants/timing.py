"""The CPU time of users' algorithms: measuring it, and ending a function that overruns it."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FrameType
from typing import Any

from tmabench.errors import BudgetSpent
from tmabench.running.rules import allowed_overrun
from tmabench.running.stopwatch import Stopwatch

_SECONDS_BETWEEN_ALARMS = 0.01
# An exception would leave these half done: an import, a compilation, an evaluation.
_NOT_TO_INTERRUPT = (
    "<frozen importlib",
    f"{os.sep}numba{os.sep}core{os.sep}",
    str(Path(__file__).with_name("evaluator.py")),
    str(Path(__file__).with_name("run_evaluator.py")),
)


class OutOfTime(BudgetSpent):
    """What `deadline` raises."""


def cpu_time() -> float:
    """Of all threads, and of the child processes that have been waited for."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


@contextlib.contextmanager
def compile_times(clock: Stopwatch) -> Iterator[list[float]]:
    """A list that receives the seconds on `clock` of each spell of numba's compiler."""
    from numba.core import event

    starts: list[float] = []
    spells: list[float] = []

    class Listener(event.Listener):
        def on_start(self, event: object) -> None:
            starts.append(clock.cpu_time)

        def on_end(self, event: object) -> None:
            if len(starts) == 1:
                spells.append(clock.cpu_time - starts[0])
            del starts[-1:]

    # Unlike "numba:compile", the lock also covers `vectorize`, `cfunc` and loading from a cache.
    with event.install_listener("numba:compiler_lock", Listener()):
        yield spells


def can_interrupt() -> bool:
    return hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()


def interruptible(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a user's code. `deadline` raises nowhere but below this call."""
    return function(*arguments)


@contextlib.contextmanager
def deadline(
    clock: Stopwatch,
    cpu_seconds: float | None,
    knows_of_the_end: Callable[[], bool] = lambda: False,
) -> Iterator[None]:
    """Raise OutOfTime, once, in code that has used half of the allowed overrun.

    Code that `knows_of_the_end` is left alone, since it may be saving its work.
    """
    if cpu_seconds is None or not can_interrupt():
        yield
        return
    limit = cpu_seconds + allowed_overrun(cpu_seconds) / 2

    def on_alarm(_: int, frame: FrameType | None) -> None:
        if clock.cpu_time >= limit and not knows_of_the_end() and _may_be_interrupted(frame):
            signal.setitimer(signal.ITIMER_PROF, 0)
            raise OutOfTime(f"all {cpu_seconds:g} CPU-seconds are spent")

    handler = signal.signal(signal.SIGPROF, on_alarm)
    # From the start, because `clock` also counts children, which the timer does not see.
    timer = signal.setitimer(signal.ITIMER_PROF, _SECONDS_BETWEEN_ALARMS, _SECONDS_BETWEEN_ALARMS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, *timer)
        signal.signal(signal.SIGPROF, signal.SIG_IGN if handler is None else handler)


def _may_be_interrupted(frame: FrameType | None) -> bool:
    while frame and not any(part in frame.f_code.co_filename for part in _NOT_TO_INTERRUPT):
        frame = frame.f_back
        if frame and frame.f_code is interruptible.__code__:
            return True
    return False
