"""Raidl and Julstrom's recombination: RandomWalk on the union of two trees."""

from typing import NamedTuple

import numpy as np

from tmabench.algorithms.random_walk import Walk, new_walk, random_walk
from tmabench.kernels.adjacency import Adjacency, fill_adjacency, new_adjacency
from tmabench.kernels.edges import Edges, number
from tmabench.kernels.graph import Graph
from tmabench.kernels.jit import Flags, kernel
from tmabench.kernels.stream import Stream, below


class Crossover(NamedTuple):
    is_marked: Flags
    union: Edges
    adjacency: Adjacency
    walk: Walk


def new_crossover(graph: Graph) -> Crossover:
    n = graph.n
    is_marked = np.zeros(len(graph.edges), np.bool_)
    return Crossover(
        is_marked, np.empty(2 * n, np.int64), new_adjacency(n, 2 * n), new_walk(n, 2 * n)
    )


@kernel
def crossover(space: Crossover, stream: Stream, first: Edges, second: Edges, child: Edges) -> None:
    for index, edge in enumerate(first):
        space.is_marked[number(edge)] = True
        space.union[index] = edge
    size = len(first)
    for edge in second:
        space.union[size] = edge
        size += not space.is_marked[number(edge)]
    for edge in first:
        space.is_marked[number(edge)] = False
    fill_adjacency(space.adjacency, space.union[:size])
    random_walk(space.adjacency, space.walk, stream, below(stream, len(child) + 1), child)
