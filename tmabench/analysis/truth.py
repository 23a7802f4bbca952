"""How far a run is from the exact front of its instance."""

from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from tmabench.analysis.boxed_front import BoxedFront
from tmabench.analysis.indicators import ROUNDING_NOISE, Points, additive_epsilon, igd_plus, spans
from tmabench.fronts.best_subset import best_subset
from tmabench.fronts.bound import REFERENCE, Bound, reference_point
from tmabench.fronts.exact_fronts import shipped_best
from tmabench.fronts.hypervolume import hypervolume, needs_approximation
from tmabench.problem.trees import RELATIVE_TOLERANCE
from tmabench.store.known_fronts import KnownFront
from tmabench.store.record import InstanceRecord

TRUE_INDICATORS = ("true_gap", "optimal_share", "igd_plus", "epsilon")
Gap = TypeVar("Gap", float, Points)


def best_known_gap(rows: pd.DataFrame, prefix: str = "") -> str:
    """`true_gap` if all of `rows` have one, or else `gap`: the two must not be averaged."""
    return "true_gap" if rows[f"{prefix}true_gap"].notna().all() else "gap"


class Truth:
    """For two costs, scaled as for the bound gap: to [0, 1] between the lexicographic optima.

    Attributes:
        best: Of all fronts of at most `point_limit` points, one with the greatest hypervolume.
        floor_gap: Its true gap, which no run within that limit can beat.
    """

    def __init__(self, exact: KnownFront, record: InstanceRecord, point_limit: int) -> None:
        self.exact, self.point_limit = exact, point_limit
        self._ideal, self._span = exact.points.min(axis=0), spans(exact.points)
        self._reference = np.ascontiguousarray(self._scaled(exact.points))
        self._rising_costs = exact.points[:, 0].copy(), -exact.points[:, 1]
        self._slack = 0 if exact.integral else RELATIVE_TOLERANCE * exact.points.max(axis=0)
        bound = Bound(record.hull, record.integral)
        self._own_gap = bound.gap(exact.points)
        self.best = _best_points(exact.points, record.sha256, point_limit)
        self.floor_gap = float(self.true_gap(bound.gap(self.best)))

    def true_gap(self, bound_gap: Gap) -> Gap:
        """1 - HV(front) / HV(exact front), from the front's bound gap, which traces also hold."""
        return np.maximum((bound_gap - self._own_gap) / (1 - self._own_gap), 0)

    def scores(self, front: Points, bound_gap: float) -> dict[str, float]:
        scaled = self._scaled(front)
        return {
            "true_gap": self.true_gap(bound_gap),
            "optimal_share": float(self._is_optimal(front).mean()),
            "igd_plus": igd_plus(scaled, self._reference),
            "epsilon": max(additive_epsilon(scaled, self._reference), 0.0),
            "floor_gap": self.floor_gap,
        }

    def _is_optimal(self, front: Points) -> NDArray[np.bool_]:
        """Which points equal an exact one, up to rounding.

        The exact points that are near in f1 are a range of rows, as are those that are near in
        f2. Either can hold several, so it takes a row that is in both.
        """
        low, high = front - self._slack, front + self._slack
        first, negated_second = self._rising_costs
        start = np.maximum(first.searchsorted(low[:, 0]), negated_second.searchsorted(-high[:, 1]))
        end = np.minimum(
            first.searchsorted(high[:, 0], "right"),
            negated_second.searchsorted(-low[:, 1], "right"),
        )
        return start < end

    def _scaled(self, points: Points) -> Points:
        return (points - self._ideal) / self._span


class GeneralTruth:
    """The twin of `Truth` for any number of costs. It needs no bound, and has no proven floor.

    Each cost is scaled to [0, 1] between its least and its greatest value on the exact front.
    """

    def __init__(self, exact: KnownFront) -> None:
        points = exact.points
        self._ideal, self._span = points.min(axis=0), spans(points)
        reference = (points - self._ideal) / self._span
        self._approximate = needs_approximation([points])
        self._volume = hypervolume(reference, REFERENCE, self._approximate)
        self._boxed = BoxedFront(reference)
        slack = RELATIVE_TOLERANCE * np.abs(points).max(axis=0)
        # In these units, two costs are the same if they differ by less than 1.
        self._units = 1.0 if exact.integral else np.where(slack > 0, slack, 1.0)
        self._tree = KDTree(points / self._units, balanced_tree=False)

    def scores(self, front: Points) -> dict[str, float]:
        scaled = (front - self._ideal) / self._span
        gap = 1 - hypervolume(scaled, REFERENCE, self._approximate) / self._volume
        distances, _ = self._tree.query(front / self._units, p=np.inf, distance_upper_bound=1)
        return {
            "true_gap": gap if gap > ROUNDING_NOISE else 0.0,
            "optimal_share": float((distances < 1).mean()),
            "igd_plus": self._boxed.igd_plus(scaled),
            "epsilon": max(self._boxed.additive_epsilon(scaled), 0.0),
        }


def _best_points(front: Points, sha256: str, count: int) -> Points:
    if (shipped := shipped_best(sha256, count)) is not None:
        return shipped
    return front[best_subset(front, count, reference_point(front))]
