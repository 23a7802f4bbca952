"""The limits of a search whose kernels are compiled only when it needs them."""

import contextlib
from collections.abc import Iterator

from numba.core import event

from tmabench.exact.limits import Limits, stopping_on_ctrl_c
from tmabench.exact.parameters import ExactParameters


class _OffTheClock(event.Listener):
    """numba holds its lock while it compiles a kernel or loads one, and again for each callee."""

    def __init__(self, limits: Limits) -> None:
        self._limits, self._pause, self._depth = limits, contextlib.ExitStack(), 0

    def on_start(self, _: object) -> None:
        if not self._depth:
            self._pause.enter_context(self._limits.off_the_clock())
        self._depth += 1

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._pause.close()


@contextlib.contextmanager
def running_clock(parameters: ExactParameters, interactive: bool) -> Iterator[Limits]:
    """Compiling does not count. If `interactive`, Ctrl-C is one more limit."""
    limits = Limits(parameters)
    with (
        event.install_listener("numba:compiler_lock", _OffTheClock(limits)),
        stopping_on_ctrl_c(limits) if interactive else contextlib.nullcontext(),
    ):
        yield limits
