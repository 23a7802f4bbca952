"""The union of two trees, put together quickly from what is kept ready for each.

A ready tree is rooted at the last vertex, and slot v holds the edge from v to its parent. An arc
is a negative 32-bit number: the sign bit, its head in the next 15 bits, a bit that says which
tree it is from, and 15 bits for its slot in that tree.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tmabench.kernels.adjacency import Adjacency, fill_adjacency, new_adjacency
from tmabench.kernels.edges import Edges, head, number, pack, tail
from tmabench.kernels.intrinsics import ROW, copy_row, move
from tmabench.kernels.jit import Flags, Vertices, inlined, kernel
from tmabench.kernels.rooting import Peeling, new_peeling, root_tree

Arcs = NDArray[np.int32]
Spans = NDArray[np.void]
SPAN = np.dtype([("start", np.uint32), ("others", np.int32)])
"""Where a vertex's arcs start, and how many others follow the first."""

FROM_SECOND = 0x8000


class Parents(NamedTuple):
    """For each row of trees that `is_ready`: its parents, its adjacency, and its hubs.

    A hub has more arcs than `copy_row` copies. A tree parents thousands of children, so all this
    is worked out once. The rest is scratch space.
    """

    is_ready: Flags
    parent: Vertices
    start: Vertices
    arcs: Arcs
    hubs: Vertices
    hub_count: Vertices
    peeling: Peeling
    adjacency: Adjacency
    edges: Edges
    unshared: Vertices


def new_parents(n: int, rows: int) -> Parents:
    return Parents(
        is_ready=np.zeros(rows, np.bool_),
        parent=np.full((rows, n), n - 1, np.uint16),
        start=np.empty((rows, n + 1), np.uint16),
        arcs=np.zeros((rows, 2 * n + ROW), np.int32),
        hubs=np.empty((rows, 2 * n // ROW + 1), np.uint16),
        hub_count=np.empty(rows, np.uint16),
        peeling=new_peeling(n),
        adjacency=new_adjacency(n, n - 1),
        edges=np.empty(n - 1, np.int64),
        unshared=np.empty(n, np.uint16),
    )


@inlined
def _arc(head_vertex: int, slot: int) -> int:
    return -(2**31) | head_vertex << 16 | slot


@inlined
def arc_head(arc: int) -> int:
    return arc >> 16 & 0x7FFF


@kernel
def make_ready(parents: Parents, row: int, tree: Edges) -> None:
    edges = parents.edges
    move(tree, 0, edges, 0, len(tree))
    root_tree(edges, parents.peeling, len(tree))
    for index, edge in enumerate(edges):
        tree[tail(edge)] = edge
        parents.parent[row, tail(edge)] = head(edge)
        edges[index] = pack(tail(edge), tail(edge), head(edge))
    fill_adjacency(parents.adjacency, edges)
    for vertex, start in enumerate(parents.adjacency.start):
        parents.start[row, vertex] = start
    for index, edge in enumerate(parents.adjacency.arcs):
        parents.arcs[row, index] = _arc(head(edge), number(edge))
    parents.hub_count[row] = 0
    for vertex in range(len(tree) + 1):
        if parents.start[row, vertex + 1] - parents.start[row, vertex] > ROW:
            parents.hubs[row, parents.hub_count[row]] = vertex
            parents.hub_count[row] += 1
    parents.is_ready[row] = True


@inlined
def _copy_first(parents: Parents, first: int, second: int, spans: Spans, arcs: Arcs) -> None:
    """Each vertex gets room for its arcs of both trees. Later rows overwrite what a copy spills."""
    own_start, other_start = parents.start[first], parents.start[second]
    own_arcs = parents.arcs[first]
    for vertex in range(len(spans)):
        source = own_start[vertex]
        target, degree = source + other_start[vertex], own_start[vertex + 1] - source
        spans[vertex]["start"], spans[vertex]["others"] = target, np.int64(degree) - 1
        copy_row(own_arcs, source, arcs, target)
    for hub in parents.hubs[first, : parents.hub_count[first]]:
        move(own_arcs, own_start[hub], arcs, spans[hub]["start"], spans[hub]["others"] + 1)


@kernel
def unite(parents: Parents, first: int, second: int, spans: Spans, arcs: Arcs) -> int:
    """Fill `spans` and `arcs` for two ready rows. Returns how many edges only the second has."""
    _copy_first(parents, first, second, spans, arcs)
    in_first, in_second, unshared = parents.parent[first], parents.parent[second], parents.unshared
    count = 0
    for vertex in range(len(spans) - 1):
        parent = in_second[vertex]
        unshared[np.uint32(count)] = vertex
        count += (in_first[vertex] != parent) & (in_first[parent] != vertex)
    for index in range(count):
        vertex = unshared[index]
        for one, other in ((vertex, in_second[vertex]), (in_second[vertex], vertex)):
            span = spans[one]
            span["others"] += 1
            arcs[np.uint32(span["start"] + span["others"])] = _arc(other, FROM_SECOND | vertex)
    return count
