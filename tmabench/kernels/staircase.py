"""Dominance among points of two costs that are sorted by the first, so that the second falls."""

import numpy as np

from tmabench.kernels.graph import Point
from tmabench.kernels.intrinsics import choose
from tmabench.kernels.jit import Integers, inlined


@inlined
def count_up_to(steps: Integers, size: int, first: int) -> int:
    """How many of the first `size` rows have a first cost of at most `first`."""
    low, span = 0, size
    while span > 1:
        half = span >> 1
        low = choose(steps[np.uint32(low + half), 0] <= first, low + half, low)
        span -= half
    return low + ((span == 1) & (steps[low, 0] <= first))


@inlined
def covers(steps: Integers, size: int, point: Point) -> bool:
    """Whether one of the first `size` rows is at least as good in both costs."""
    count = count_up_to(steps, size, point[0])
    return count > 0 and steps[count - 1, 1] <= point[1]
