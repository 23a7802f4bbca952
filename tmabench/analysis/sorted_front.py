"""Distance indicators against a large reference front with two costs, which sorts it."""

from collections.abc import Callable, Iterator

import moocore
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

Points = NDArray[np.float64]

_BLOCK = 400
_DISTANCES_AT_ONCE = 10**6


class SortedFront:
    def __init__(self, reference: Points) -> None:
        self._reference = np.ascontiguousarray(reference)

    def igd(self, front: Points) -> float:
        """The mean distance from a reference point to the nearest of `front` (equation 4)."""
        total = 0.0
        for near, block in _blocks(front, self._reference, _squares):
            total += float(np.sqrt(_squares(near, block).min(axis=0)).sum())
        return total / len(self._reference)

    def igd_plus(self, front: Points) -> float:
        """IGD that counts only the costs in which a point is worse (Ishibuchi and others, 2015)."""
        blocks = _blocks(front, self._reference, _squared_excess)
        total = sum(moocore.igd_plus(near, ref=block) * len(block) for near, block in blocks)
        return float(total) / len(self._reference)

    def additive_epsilon(self, front: Points) -> float:
        """By how much both costs must fall until `front` weakly dominates all of the reference.

        The point that decides is an end of the reference, or lies next to the diagonal through a
        corner of the front's staircase. The others are not passed on.
        """
        reference, corners = self._reference, front[1:, 0] - front[:-1, 1]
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
