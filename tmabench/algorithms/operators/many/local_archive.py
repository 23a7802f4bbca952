"""The local archive for any number of objectives. A row has the costs, and then the tag."""

import numpy as np

from tmabench.kernels.intrinsics import move
from tmabench.kernels.jit import Integers, inlined
from tmabench.kernels.many.graph import ManyGraph, Vector, is_no_worse, put_point


@inlined
def put(local: Integers, row: int, cost: Vector, tag: int) -> None:
    put_point(local, row, cost)
    local[row, len(cost.values)] = tag


@inlined
def covers(local: Integers, size: int, cost: Vector) -> bool:
    found = False
    for row in range(size):
        found |= is_no_worse(local[row], cost.values, len(cost.values))
    return found


@inlined
def add(local: Integers, size: int, cost: Vector, tag: int) -> int:
    kept = 0
    for row in range(size):
        if not is_no_worse(cost.values, local[row], len(cost.values)):
            if kept != row:
                move(local[row], 0, local[kept], 0, local.shape[1])
            kept += 1
    put(local, kept, cost, tag)
    return kept + 1


@inlined
def nearest_ideal(graph: ManyGraph, local: Integers, skipped: int) -> int:
    ideal = graph.scratch_cost
    for objective in range(len(ideal)):
        lowest = local[0, objective]
        for row in range(len(local)):
            lowest = min(lowest, local[row, objective])
        ideal[objective] = lowest
    nearest, least = skipped, np.inf
    for row in range(skipped, len(local)):
        square = 0.0
        for objective in range(len(ideal)):
            offset = (local[row, objective] - ideal[objective]) * graph.unit[objective]
            square += offset * offset
        if square < least:
            nearest, least = row, square
    return nearest
