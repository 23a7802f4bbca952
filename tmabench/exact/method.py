"""What the solver needs of a method of proof."""

from typing import Protocol

from tmabench.exact.trees import ExactTrees
from tmabench.kernels.jit import Integers

# A proof shows its progress only once it has taken a while.
QUIET_SECONDS = 0.5
SECONDS_BETWEEN_UPDATES = 0.2


class Method(Protocol):
    """All costs are in whole units. The lexicographic optima are found whatever the limits."""

    def prove(self, shows_progress: bool) -> None:
        """Raises `Stopped` at a limit."""

    def front(self) -> Integers:
        """The non-dominated costs found, in lexicographic order. Call it once, after `prove`."""

    def trees(self, rows: Integers) -> ExactTrees:
        """Those of these rows of the front."""

    def missing_share(self, found: Integers, reported: Integers) -> float | None:
        """An upper limit on the share of the true hypervolume that `reported` misses, if known."""
