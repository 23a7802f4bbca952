"""Reducing points to a front."""

import numpy as np
from numpy.typing import NDArray

# Beyond three costs, moocore would be deaf to Ctrl-C for too long on more points.
_MOST_IN_ONE_CALL = 30_000


def front_order(points: NDArray[np.number]) -> NDArray[np.intp]:
    """The rows of the non-dominated points in lexicographic order; of equal points, the first.

    64-bit integers are compared exactly. With two costs, nothing heavy is imported.
    """
    order = np.lexsort(points.T[::-1])
    if points.shape[1] == 2:
        lowest = np.minimum.accumulate(points[order, 1])
        return np.concatenate([order[:1], order[1:][lowest[1:] < lowest[:-1]]])
    if len(order) < 2:
        return order
    order = order[np.append(True, np.diff(points[order], axis=0).any(axis=1))]
    if points.shape[1] > 3 and len(order) > _MOST_IN_ONE_CALL:
        from tmabench.fronts.large_filter import is_nondominated

        return order[is_nondominated(points[order])]
    import moocore

    return order[moocore.is_nondominated(_as_doubles(points[order]))]


def is_sorted_front(points: NDArray[np.number]) -> bool:
    """Whether the points are distinct, mutually non-dominated and in lexicographic order."""
    return np.array_equal(front_order(points), np.arange(len(points)))


def _as_doubles(points: NDArray[np.number]) -> NDArray[np.float64]:
    """Doubles that compare as the costs do. Integers too large for that give way to ranks."""
    if points.dtype.kind == "f" or np.abs(points).max() < 2**53:
        return points.astype(np.float64)
    ranks = [np.unique(column, return_inverse=True)[1] for column in points.T]
    return np.column_stack(ranks).astype(np.float64)
