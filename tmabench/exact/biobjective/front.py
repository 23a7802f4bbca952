"""The best points so far, by rising f1, between two sentinels that no tree can beat or reach."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tmabench.kernels.intrinsics import choose, move
from tmabench.kernels.jit import Integers, inlined, kernel

Point = tuple[int, int]
"""Two costs in whole units. A tree's are below `COST_LIMIT`."""
COST_LIMIT = 2**61
POINT = np.dtype([("first", np.int64), ("second", np.int64), ("version", np.int64)])
_MOVES_PER_STEP = 16


class Front(NamedTuple):
    """The first `size[0]` of `points` are in use. Each names its tree's version in the history."""

    points: NDArray[np.void]
    size: Integers


def new_front(capacity: int) -> Front:
    points, far = np.zeros(capacity, POINT), 2 * COST_LIMIT
    points[:2] = [(-far, far, 0), (far, -far, 0)]
    return Front(points, np.array([2], np.int64))


@inlined
def spare_points(front: Front) -> int:
    return len(front.points) - front.size[0]


@inlined
def step_between(front: Front, first: int, low: int, high: int) -> int:
    """`step_at`, for one who knows that the answer is from `low` to `high`."""
    count = high - low + 1
    while count > 1:
        half = count >> 1
        low = choose(front.points[np.uint64(low + half)]["first"] <= first, low + half, low)
        count -= half
    return low


@kernel
def step_at(front: Front, first: int) -> int:
    """The index of the last point whose f1 is at most `first`. It has the best f2 of those."""
    return step_between(front, first, 0, front.size[0] - 1)


@inlined
def is_new(front: Front, point: Point) -> bool:
    return point[1] < front.points[step_at(front, point[0])]["second"]


@kernel
def insert(front: Front, point: Point, version: int) -> int:
    """Put a new point in the place of those that it dominates. There must be a spare place.

    Return the steps that it took, which are many if most of a large front had to move.
    """
    points, size = front.points, front.size[0]
    start = end = step_at(front, point[0] - 1) + 1
    while points[end]["second"] >= point[1]:
        end += 1
    if end != start + 1:
        move(points, end, points, start + 1, size - end)
        front.size[0] = size + start + 1 - end
    points[start]["first"], points[start]["second"] = point
    points[start]["version"] = version
    return (size - start) // _MOVES_PER_STEP
