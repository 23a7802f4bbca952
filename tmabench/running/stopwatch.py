"""The time of a run, less what tmabench spends on recording it."""

import contextlib
import time
from collections.abc import Callable, Iterator


class Stopwatch:
    """Runs from its creation."""

    def __init__(self, cpu_clock: Callable[[], float] = time.process_time) -> None:
        self._cpu_clock = cpu_clock
        self._cpu_origin, self._wall_origin = cpu_clock(), time.perf_counter()
        self._paused_at: tuple[float, float] | None = None

    @property
    def cpu_time(self) -> float:
        return self._paused_at[0] if self._paused_at else self._cpu_clock() - self._cpu_origin

    @property
    def wall_time(self) -> float:
        return self._paused_at[1] if self._paused_at else time.perf_counter() - self._wall_origin

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Inside, both times stand still. Pauses may be nested."""
        outer_pause = self._paused_at
        cpu_time, wall_time = self._paused_at = self.cpu_time, self.wall_time
        try:
            yield
        finally:
            self._cpu_origin = self._cpu_clock() - cpu_time
            self._wall_origin = time.perf_counter() - wall_time
            self._paused_at = outer_pause
