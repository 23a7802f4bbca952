"""Rooting a tree in place, so that one pass over its edges goes from the leaves to the root."""

from typing import NamedTuple

import numpy as np

from tmabench.kernels.edges import Edges, flipped, head, tail
from tmabench.kernels.jit import Vertices, kernel

CENTRE = np.int64(-1)


class Peeling(NamedTuple):
    """Scratch space. `mixed[v]` is the XOR of the edges left at v: at a leaf, its one edge."""

    degree: Vertices
    mixed: Edges
    leaves: Vertices


def new_peeling(n: int) -> Peeling:
    return Peeling(np.empty(n, np.uint16), np.empty(n, np.int64), np.empty(n + 1, np.uint16))


@kernel
def root_tree(tree: Edges, space: Peeling, root: int | np.int64) -> None:
    """Point each edge from child (tail) to parent (head), and put it after those below it.

    Leaves are peeled off layer by layer, so a centre remains last unless a root is named.
    """
    degree, mixed, leaves = space
    for vertex in range(len(degree)):
        degree[vertex] = 0
        mixed[vertex] = 0
    for edge in tree:
        degree[tail(edge)] += 1
        mixed[tail(edge)] ^= edge
        degree[head(edge)] += 1
        mixed[head(edge)] ^= flipped(edge)
    if root != CENTRE:
        degree[root] += 2
    found = 0
    for vertex in range(len(degree)):
        leaves[np.uint32(found)] = vertex
        found += degree[vertex] == 1
    for index in range(len(tree)):
        edge = mixed[leaves[index]]
        tree[index] = edge
        parent = head(edge)
        mixed[parent] ^= flipped(edge)
        degree[parent] -= 1
        leaves[np.uint32(found)] = parent
        found += degree[parent] == 1
