"""The part of a function's time that numba's compiler takes."""

import contextlib
from collections.abc import Iterator

from numba.core import event

from tmabench.entrants.run_clock import RunClock


@contextlib.contextmanager
def compile_times(clock: RunClock) -> Iterator[list[float]]:
    """A list that receives the seconds on `clock` of each spell of numba's compiler."""
    starts: list[float] = []
    spells: list[float] = []

    # It must not take LOCK, whose holder may be waiting for the compiler.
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
