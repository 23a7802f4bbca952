"""The hypervolume of a front: exact where that takes seconds at most, and otherwise approximate."""

from collections.abc import Iterable

import moocore
import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]

# By the number of objectives. Beyond these, no size is exact.
_MOST_EXACT_POINTS = {2: np.inf, 3: np.inf, 4: np.inf, 5: 20_000, 6: 1_000}
_DIRECTIONS = 2**15
_SLAB_SIZE = 4_000


def needs_approximation(fronts: Iterable[Points]) -> bool:
    """Fronts that are compared all get the same method, so that their errors are alike."""
    return any(len(front) > _MOST_EXACT_POINTS.get(front.shape[1], 0) for front in fronts)


def quick_hypervolume(front: Points, reference: float) -> float:
    return hypervolume(front, reference, needs_approximation([front]))


def hypervolume(front: Points, reference: float, approximate: bool) -> float:
    """The volume that `front` dominates, up to `reference` in every cost."""
    inside, corner = front[(front < reference).all(axis=1)], [reference] * front.shape[1]
    if not len(inside):
        return 0.0
    if approximate:
        return float(moocore.hv_approx(inside, ref=corner, nsamples=_DIRECTIONS))
    if front.shape[1] == 4 and len(inside) > _SLAB_SIZE:
        return _by_slabs(inside[np.argsort(inside[:, 0])], corner)
    return float(moocore.hypervolume(inside, ref=corner))


def _by_slabs(front: Points, corner: list[float]) -> float:
    """With four costs the time grows with the square of the points, so f1 is cut into ranges.

    Earlier points reach into a range with their other costs only, in which few are undominated.
    """
    volume, earlier = 0.0, front[:0]
    for start in range(0, len(front), _SLAB_SIZE):
        stop = start + _SLAB_SIZE
        end = front[stop, 0] if stop < len(front) else corner[0]
        points = np.vstack([earlier, front[start:stop]])
        if len(inside := points[points[:, 0] < end]):
            volume += moocore.hypervolume(inside, ref=[end, *corner[1:]])
        earlier = points[moocore.is_nondominated(points[:, 1:])]
        earlier[:, 0] = end
    return float(volume)
