"""The small set of non-dominated trees from which an exchange transposon returns one."""

import numpy as np

from tmabench.algorithms.operators.many import local_archive as many
from tmabench.kernels.graph import Graph, Point, objective_count
from tmabench.kernels.jit import Integers, inlined, kernel
from tmabench.kernels.stream import Stream, below, uniform
from tmabench.kernels.twins import twinned

LocalArchive = Integers
"""A row for each tree: its costs, and a tag by which its transposon can rebuild it."""

TAG = -1


def new_local_archive(graph: Graph, capacity: int) -> LocalArchive:
    return np.zeros((capacity, objective_count(graph) + 1), np.int64)


@twinned(many.put)
@inlined
def put(local: LocalArchive, row: int, cost: Point, tag: int) -> None:
    local[np.uint32(row), 0], local[np.uint32(row), 1] = cost
    local[np.uint32(row), TAG] = tag


@twinned(many.covers)
@inlined
def covers(local: LocalArchive, size: int, cost: Point) -> bool:
    found = False
    for row in range(size):
        found |= (local[row, 0] <= cost[0]) & (local[row, 1] <= cost[1])
    return found


@twinned(many.add)
@inlined
def add(local: LocalArchive, size: int, cost: Point, tag: int) -> int:
    """Append a tree that is not covered, drop those it dominates, and return the new size."""
    kept = 0
    for row in range(size):
        first, second = local[row, 0], local[row, 1]
        put(local, kept, (first, second), local[row, TAG])
        kept += (first < cost[0]) | (second < cost[1])
    put(local, kept, cost, tag)
    return kept + 1


@twinned(many.nearest_ideal)
@inlined
def nearest_ideal(graph: Graph, local: LocalArchive, skipped: int) -> int:
    ideal_first, ideal_second = local[0, 0], local[0, 1]
    for row in range(len(local)):
        ideal_first, ideal_second = (
            min(ideal_first, local[row, 0]),
            min(ideal_second, local[row, 1]),
        )
    nearest, least = skipped, np.inf
    for row in range(skipped, len(local)):
        across = (local[row, 0] - ideal_first) * graph.unit[0]
        up = (local[row, 1] - ideal_second) * graph.unit[1]
        if across * across + up * up < least:
            nearest, least = row, across * across + up * up
    return nearest


@kernel
def choose_row(
    graph: Graph, local: LocalArchive, skipped: int, prob_nearest_ideal: float, stream: Stream
) -> int:
    """A row from `skipped` on: the one nearest the set's ideal point, or else a random one."""
    if uniform(stream) >= prob_nearest_ideal:
        return skipped + below(stream, len(local) - skipped)
    return nearest_ideal(graph, local, skipped)
