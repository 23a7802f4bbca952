"""A tree as rings of half-edges, for exchanging edges and finding the sides of a cut.

The edge in slot s has the halves 2(n + s) at its tail and 2(n + s) + 1 at its head. The ring of
vertex v runs from node 2v + 1 through its halves to node 2v. Stepping from node x to
`following[x ^ 1]` then walks round the tree, and meets each vertex once, as the node 2v.
"""

from typing import NamedTuple

import numpy as np

from tmabench.kernels.edges import Edges, head, number, tail
from tmabench.kernels.jit import Flags, Indices, Vertices, inlined, kernel


class LinkedTree(NamedTuple):
    """The rings, and scratch space for walks.

    Attributes:
        visited: What the last walks met: a row for each side of a cut.
        is_inside: Marks the side that `mark_smaller_side` found, until `unmark_side`.
    """

    following: Indices
    visited: Vertices
    is_inside: Flags


def new_linked_tree(n: int) -> LinkedTree:
    return LinkedTree(
        np.empty(4 * n, np.uint32), np.empty((2, n + 1), np.uint16), np.zeros(n, np.bool_)
    )


@inlined
def _half(linked: LinkedTree, slot: int) -> int:
    return 2 * (len(linked.is_inside) + slot)


@inlined
def _attach(linked: LinkedTree, slot: int, edge: int) -> None:
    following, half = linked.following, _half(linked, slot)
    for node, vertex in ((half, tail(edge)), (half + 1, head(edge))):
        following[np.uint32(node)] = following[2 * vertex + 1]
        following[2 * vertex + 1] = node


@inlined
def _detach(linked: LinkedTree, slot: int, edge: int) -> None:
    following, half = linked.following, _half(linked, slot)
    for node, vertex in ((half, tail(edge)), (half + 1, head(edge))):
        before = 2 * vertex + 1
        while following[before] != node:
            before = following[before]
        following[before] = following[node]


@kernel
def link_tree(linked: LinkedTree, tree: Edges) -> None:
    for vertex in range(len(linked.is_inside)):
        linked.following[2 * vertex + 1] = 2 * vertex
    for slot, edge in enumerate(tree):
        _attach(linked, slot, edge)


@inlined
def exchange(linked: LinkedTree, tree: Edges, slot: int, edge: int) -> None:
    _detach(linked, slot, tree[slot])
    _attach(linked, slot, edge)
    tree[slot] = edge


@inlined
def mark_smaller_side(linked: LinkedTree, slot: int) -> tuple[int, int]:
    """Mark the smaller side of the cut that the edge in `slot` spans.

    Returns the row of `visited` that lists it and its size. Both sides are walked in step, so the
    time is that of the smaller: mostly a handful of vertices.
    """
    following, visited = linked.following, linked.visited
    half, first_half = _half(linked, slot), _half(linked, 0)
    near, far = following[half], following[half + 1]
    near_size = far_size = 0
    while (near != half) & (far != half + 1):
        visited[0, np.uint32(near_size)] = near >> 1
        visited[1, np.uint32(far_size)] = far >> 1
        near_size += near < first_half
        far_size += far < first_half
        near, far = following[near ^ 1], following[far ^ 1]
    row, size = (0, near_size) if near == half else (1, far_size)
    for vertex in visited[row, :size]:
        linked.is_inside[vertex] = True
    return row, size


@inlined
def unmark_side(linked: LinkedTree, side: Vertices) -> None:
    for vertex in side:
        linked.is_inside[vertex] = False


@inlined
def holds(linked: LinkedTree, tree: Edges, edge: int) -> bool:
    node = linked.following[2 * tail(edge) + 1]
    while node != 2 * tail(edge):
        if number(tree[(node >> 1) - len(linked.is_inside)]) == number(edge):
            return True
        node = linked.following[node]
    return False


@inlined
def trace_path(linked: LinkedTree, source: int, target: int) -> int:
    """List the slots on the path between two vertices in `visited[0, 1:]`; return how many.

    The walk round the tree leaves a dead end by the edge that it came in by, which cancels it.
    """
    n, path = len(linked.is_inside), linked.visited[0]
    path[0] = n
    length = 0
    node = linked.following[2 * source + 1]
    while node != 2 * target:
        slot = (node >> 1) - n
        goes_back = path[length] == slot
        path[length + 1] = slot
        length += (slot >= 0) * (1 - 2 * goes_back)
        node = linked.following[node ^ 1]
    return length
