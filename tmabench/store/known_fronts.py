"""The exact front of an instance, if one is known: shipped, or proven by a run in the folder."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, takewhile

import numpy as np
from numpy.typing import NDArray

from tmabench.errors import TmabenchError
from tmabench.problem.bound import Bound
from tmabench.problem.dominance import front_order
from tmabench.problem.exact_fronts import shipped_front
from tmabench.problem.trees import RELATIVE_TOLERANCE
from tmabench.problem.writer import format_number
from tmabench.store.folder import RunStore, ignore_damage
from tmabench.store.record import RunRecord

Points = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class KnownFront:
    """A whole Pareto front.

    Attributes:
        points: Shape (k, 2), sorted by f1.
        source: Where it is from, in words that follow "the exact front".
        integral: Whether all costs are whole. If not, they are compared up to rounding.
    """

    points: Points
    source: str
    integral: bool

    def beaten_by(self, points: Points) -> NDArray[np.bool_]:
        """Which points no tree can cost, since no exact point is as good in both costs."""
        return ~self._reaches(points + self._slack)

    def objection(self, points: Points) -> str | None:
        """Why these cannot be the costs of trees, if the front shows that."""
        if not len(beyond := points[self.beaten_by(points)]):
            return None
        example = ", ".join(map(format_number, beyond[0]))
        return (
            f"{len(beyond):,} of its {len(points):,} points beat the exact front {self.source},"
            f" such as ({example})"
        )

    def _reaches(self, points: Points) -> NDArray[np.bool_]:
        rows = self._last_left_of(points)
        return (rows >= 0) & (self.points[rows, 1] <= points[:, 1])

    def _last_left_of(self, points: Points) -> NDArray[np.intp]:
        return np.searchsorted(self.points[:, 0], points[:, 0], side="right") - 1

    @property
    def _slack(self) -> Points:
        ends = np.abs(self.points[[0, -1]]).max(axis=0)
        return ends * (0 if self.integral else RELATIVE_TOLERANCE)


def known_front(store: RunStore, name: str, sha256: str, bound: Bound) -> KnownFront | None:
    """The front of the instance with this name, checksum and hull. The shipped one goes first."""
    if (points := shipped_front(sha256)) is not None:
        return KnownFront(_by_columns(points), "that tmabench ships", bound.integral)
    for run in _solver_runs(store, name):
        if run.is_exact and run.instance_sha256 == sha256 and len(run.points):
            front = KnownFront(_by_columns(run.points), f"proven by {run.key}", bound.integral)
            if _fits(front, bound):
                return front
    return None


def _by_columns(points: Points) -> Points:
    """A search copies a column that is not contiguous, and that would happen for every run."""
    return np.asfortranarray(points, dtype=np.float64)


def _fits(front: KnownFront, bound: Bound) -> bool:
    """A claim that the hull refutes must not be held against other runs."""
    is_front = np.array_equal(front_order(front.points), np.arange(len(front.points)))
    refuted = bound.impossible(front.points).any() or front.beaten_by(bound.hull).any()
    return is_front and not refuted


def _solver_runs(store: RunStore, name: str) -> Iterator[RunRecord]:
    """A label has one algorithm, so only the first run of each other label is read."""
    for _, keys in groupby(store.run_keys(name), key=lambda key: key.label):
        # Files that cannot be read are for `verify` to report.
        with suppress(TmabenchError):
            yield from takewhile(
                lambda run: not run.has_seeds, store.iterate_runs(keys, ignore_damage)
            )
