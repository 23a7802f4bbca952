"""Hypervolume and the distance indicators of the fronts of one instance.

A front has a row for each point, is mutually non-dominated and in lexicographic order. `igd`,
`igd_plus` and `additive_epsilon` are tuned for two costs; `BoxedFront` has them for any number.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from tmabench.analysis.boxed_front import BoxedFront
from tmabench.fronts.dominance import front_order, is_sorted_front
from tmabench.fronts.hypervolume import hypervolume, needs_approximation

Points = NDArray[np.float64]

# In every objective.
REFERENCE_POINT = 2.1
# Relative differences up to this size come from the order of floating-point sums.
ROUNDING_NOISE = 1e-12
_BLOCK = 400
_DISTANCES_AT_ONCE = 10**6


class Scores(NamedTuple):
    """One value per front, and the difference up to which two IGD values are the same."""

    hv: NDArray[np.float64]
    igd: NDArray[np.float64]
    igd_noise: float


def score_fronts(
    fronts: Sequence[Points], raw_igd: bool = False, exact: Points | None = None
) -> Scores:
    """HV and IGD of each front, with the scale and the reference set pooled over all of them.

    Each objective is normalised to [1, 2]. The reference set is the non-dominated union. If the
    `exact` front is given, it takes the place of the pool.
    """
    pooled = np.concatenate(fronts) if exact is None else exact
    low, span = pooled.min(axis=0), spans(pooled)
    normalised = [1 + (front - low) / span for front in fronts]
    approximate = needs_approximation(fronts)
    hv = np.array([hypervolume(front, REFERENCE_POINT, approximate) for front in normalised])
    # An exact front has nothing to filter out, and may have a million points.
    reference = non_dominated(pooled) if exact is None else exact
    if raw_igd:
        return Scores(hv, _igd_of_each(fronts, reference), ROUNDING_NOISE * float(span.max()))
    return Scores(hv, _igd_of_each(normalised, 1 + (reference - low) / span), ROUNDING_NOISE)


def _igd_of_each(fronts: Sequence[Points], reference: Points) -> NDArray[np.float64]:
    if reference.shape[1] == 2:
        return np.array([igd(front, reference) for front in fronts])
    boxed = BoxedFront(reference)
    return np.array([boxed.igd(front) for front in fronts])


def spans(pooled: Points) -> NDArray[np.float64]:
    """The range of each objective. None, or one that is only rounding noise, counts as 1."""
    span = np.ptp(pooled, axis=0)
    whole = (pooled == np.floor(pooled)).all(axis=0)
    noise = np.where(whole, 0, ROUNDING_NOISE * np.abs(pooled).max(axis=0))
    return np.where(span > noise, span, 1.0)


def non_dominated(points: Points) -> Points:
    """The front of `points`, without duplicates."""
    return points[front_order(points)]


def is_front(points: Points) -> bool:
    """Whether `points` is not empty, finite, mutually non-dominated and in order."""
    return bool(len(points) and np.isfinite(points).all() and is_sorted_front(points))


def igd(front: Points, reference: Points) -> float:
    """The mean distance from a reference point to the nearest point of `front` (equation 4)."""
    total = 0.0
    for near, block in _blocks(front, reference, _squares):
        total += float(np.sqrt(_squares(near, block).min(axis=0)).sum())
    return total / len(reference)


def igd_plus(front: Points, reference: Points) -> float:
    """IGD that counts only the costs in which a point is worse (Ishibuchi and others, 2015)."""
    blocks = _blocks(front, reference, _squared_excess)
    total = sum(moocore.igd_plus(near, ref=block) * len(block) for near, block in blocks)
    return float(total) / len(reference)


def additive_epsilon(front: Points, reference: Points) -> float:
    """By how much both costs must fall until `front` weakly dominates all of `reference`.

    The point that decides is an end of the reference, or lies next to the diagonal through a
    corner of the front's staircase. The others are not passed on.
    """
    corners = front[1:, 0] - front[:-1, 1]
    after = np.searchsorted(reference[:, 0] - reference[:, 1], corners)
    last = len(reference) - 1
    deciding = reference[np.unique(np.clip(np.r_[0, after - 1, after, last], 0, last))]
    blocks = _blocks(front, deciding, _shift) if len(front) > _BLOCK else [(front, deciding)]
    return float(max(moocore.epsilon_additive(near, ref=block) for near, block in blocks))


def _blocks(
    front: Points, reference: Points, distances: Callable[[Points, Points], Points]
) -> Iterator[tuple[Points, Points]]:
    """Stretches of the reference, each after the part of `front` that holds its nearest points.

    Between two sorted fronts, the nearest point never moves back as one walks along the
    reference. So a stretch needs only the points between those nearest to its two ends.
    """
    starts = np.arange(0, len(reference), _BLOCK)
    ends = reference[np.append(starts, -1)]
    step = max(1, _DISTANCES_AT_ONCE // len(front))
    nearest = np.concatenate(
        [distances(front, ends[at : at + step]).argmin(axis=0) for at in range(0, len(ends), step)]
    ).tolist()
    for block, start in enumerate(starts):
        first, last = sorted(nearest[block : block + 2])
        yield front[first : last + 1], reference[start : start + _BLOCK]


# Each of these has a row for each point of the front and a column for each reference point.


def _squares(front: Points, reference: Points) -> Points:
    return cdist(front, reference, "sqeuclidean")


def _squared_excess(front: Points, reference: Points) -> Points:
    first, second = _differences(front, reference)
    return np.maximum(first, 0) ** 2 + np.maximum(second, 0) ** 2


def _shift(front: Points, reference: Points) -> Points:
    return np.maximum(*_differences(front, reference))


def _differences(front: Points, reference: Points) -> list[Points]:
    return [np.subtract.outer(front[:, cost], reference[:, cost]) for cost in (0, 1)]
