"""Reducing points to a front."""

import numpy as np
from numpy.typing import NDArray


def front_order(points: NDArray[np.number]) -> NDArray[np.intp]:
    """The rows of the non-dominated points by rising f1; of equal points, the first.

    Unlike moocore's filter this compares 64-bit integers exactly, and is free to import.
    """
    order = np.lexsort((points[:, 1], points[:, 0]))
    lowest = np.minimum.accumulate(points[order, 1])
    return np.concatenate([order[:1], order[1:][lowest[1:] < lowest[:-1]]])
