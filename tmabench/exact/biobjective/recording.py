"""Between a minor's trees and the history."""

import numpy as np
from numpy.typing import NDArray

from tmabench.exact.biobjective.front import Front, Point, insert, is_new
from tmabench.exact.biobjective.history import ABSENT, History, check_out, toggled
from tmabench.exact.biobjective.minor import Minor
from tmabench.kernels.jit import entry_point


@entry_point
def record_optimum(
    front: Front, history: History, minor: Minor, cost: Point, near: int, flags: NDArray[np.bool_]
) -> int:
    """Offer the front the minor's optimal tree, and return its version.

    The version `near` must agree with the minor on every fixed edge. `flags` is all False, and
    there must be a spare point and a spare version for each of the minor's edges.
    """
    check_out(history, near)
    for index in minor.tree:
        flags[index] = True
    version = near
    for index, edge in enumerate(minor.edges):
        if flags[index] != (history.position[edge["number"]] != ABSENT):
            version = toggled(history, version, edge["number"])
    if is_new(front, cost):
        insert(front, cost, version)
    return version


@entry_point
def record_side(history: History, version: int, edge: int, is_inside: bool) -> int:
    """A version like this one that has the edge on the given side. One must be spare."""
    check_out(history, version)
    if (history.position[edge] != ABSENT) == is_inside:
        return version
    return toggled(history, version, edge)
