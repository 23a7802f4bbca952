"""The time of a user's function: the CPU of all threads and processes, less our bookkeeping."""

import contextlib
from collections.abc import Iterator
from time import perf_counter, process_time, thread_time

from tmabench.entrants.child_processes import ChildTimes
from tmabench.entrants.threads import LOCK


class RunClock:
    """Runs from its creation. Unlike a `Stopwatch`, it is right for a search with threads."""

    def __init__(self) -> None:
        self._children = ChildTimes()
        self._cpu_origin, self._wall_origin = process_time(), perf_counter()
        self._paused_at: tuple[float, float] | None = None

    @property
    def cpu_time(self) -> float:
        if paused_at := self._paused_at:
            return paused_at[0]
        of_children = self._children.seconds()
        return process_time() - self._cpu_origin - self._children.seconds_looking + of_children

    @property
    def wall_time(self) -> float:
        paused_at = self._paused_at
        return paused_at[1] if paused_at else perf_counter() - self._wall_origin

    def catch_up(self) -> None:
        """Make the next reading exact. Others may lag behind the child processes."""
        with LOCK:
            self._children.look()

    @contextlib.contextmanager
    def uncounted(self) -> Iterator[None]:
        """What this thread does inside is taken off afterwards. What others do still counts."""
        cpu_start, wall_start = thread_time(), perf_counter()
        try:
            yield
        finally:
            with LOCK:
                self._cpu_origin += thread_time() - cpu_start
                self._wall_origin += perf_counter() - wall_start

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Like `uncounted`, but readings stand still and the evaluator waits. Pauses may nest."""
        with LOCK:
            if self._paused_at:
                yield
                return
            self._paused_at = self.cpu_time, self.wall_time
            try:
                with self.uncounted():
                    yield
            finally:
                self._paused_at = None
