"""The points that `archive_size` keeps."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from tmabench.errors import TmabenchError
from tmabench.kernels.jit import Integers
from tmabench.problem.best_subset import best_subset
from tmabench.problem.bound import reference_point

# Choosing among so many points takes about a tenth of a second.
_QUICK_CANDIDATES = 8000


def best_rows(front: Integers, count: int, pause: Callable[[], None]) -> NDArray[np.intp]:
    """The `count` rows of greatest hypervolume. `pause` may raise to end a long choice."""
    if count >= len(front):
        return np.arange(len(front))
    if front.shape[1] > 2:
        raise TmabenchError("exact.archive_size is for two objectives; leave it out")
    costs = (front - (front[0, 0], front[-1, 1])).astype(np.float64)
    return best_subset(costs, count, reference_point(costs[[0, -1]]), pause)


def quick_rows(front: Integers, count: int) -> NDArray[np.intp]:
    """At most `count` rows, the best of a few that are spread evenly along the front."""
    candidates = np.arange(len(front))
    if len(front) > (most := max(count, _QUICK_CANDIDATES)):
        first, second = front.T
        extent = np.abs(front[-1] - front[0])
        along = (first - first[0]) / extent[0] + (second[0] - second) / extent[1]
        candidates = np.unique(along.searchsorted(np.linspace(0, along[-1], most)))
    return candidates[best_rows(front[candidates], count, lambda: None)]
