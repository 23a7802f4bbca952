"""The union of two trees, put together quickly from what is kept ready for each.

A ready tree is rooted at the last vertex, and slot v holds the edge from v to its parent. An arc
is a negative 32-bit number: the sign bit, its head in the next 15 bits, a bit that says which
tree it is from, and 15 bits for its slot in that tree.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tmabench.kernels.edges import Edges, other_end, tail
from tmabench.kernels.intrinsics import ROW, copy_row, move
from tmabench.kernels.jit import Flags, Vertices, inlined, kernel
from tmabench.kernels.rooting import Peeling, new_peeling, root_tree

Arcs = NDArray[np.int32]
Spans = NDArray[np.void]
SPAN = np.dtype([("start", np.uint32), ("others", np.int32)])
"""Where a vertex's arcs start, and how many others follow the first."""

FROM_SECOND = 0x8000
_NO_ROOT = 0xFFFF


class Parents(NamedTuple):
    """For each row of trees that `is_ready`: its parents, its adjacency, and its hubs.

    A hub has more arcs than `copy_row` copies. A tree parents thousands of children, so all this
    is worked out once. A tree that is not ready may have a `root` elsewhere, in whose slot is the
    edge of the last vertex. The rest is scratch space.
    """

    is_ready: Flags
    root: Vertices
    parent: Vertices
    start: Vertices
    arcs: Arcs
    hubs: Vertices
    hub_count: Vertices
    peeling: Peeling
    edges: Edges
    unshared: Vertices


def new_parents(n: int, rows: int) -> Parents:
    return Parents(
        is_ready=np.zeros(rows, np.bool_),
        root=np.full(rows, _NO_ROOT, np.uint16),
        parent=np.full((rows, n), n - 1, np.uint16),
        start=np.empty((rows, n + 1), np.uint16),
        arcs=np.zeros((rows, 2 * n + ROW), np.int32),
        hubs=np.empty((rows, 2 * n // ROW + 1), np.uint16),
        hub_count=np.empty(rows, np.uint16),
        peeling=new_peeling(n),
        edges=np.empty(n - 1, np.int64),
        unshared=np.empty(n, np.uint16),
    )


@inlined
def _arc(head_vertex: int, slot: int) -> int:
    return -(2**31) | head_vertex << 16 | slot


@inlined
def arc_head(arc: int) -> int:
    return arc >> 16 & 0x7FFF


@inlined
def forget(parents: Parents, row: int) -> None:
    """Call this when a row's tree changes."""
    parents.is_ready[row], parents.root[row] = False, _NO_ROOT


@inlined
def _root_at_last_vertex(parents: Parents, row: int, tree: Edges) -> None:
    root, vertex = parents.root[row], len(tree)
    if root == _NO_ROOT:
        move(tree, 0, parents.edges, 0, len(tree))
        root_tree(parents.edges, parents.peeling, vertex)
        for edge in parents.edges:
            tree[tail(edge)] = edge
    elif root != vertex:
        # Only the edges between the old root and the new one change slots.
        edge = tree[root]
        while vertex != root:
            vertex = other_end(edge, vertex)
            edge, tree[vertex] = tree[vertex], edge


@inlined
def _count_arcs(parents: Parents, row: int) -> None:
    """List the hubs, and leave in `start[v]` where the arcs of v end."""
    parent, start = parents.parent[row], parents.start[row]
    last = len(parent) - 1
    start.fill(1)
    start[last] = 0
    for vertex in range(last):
        start[parent[vertex]] += 1
    end = hub_count = 0
    for vertex in range(last + 1):
        if start[vertex] > ROW:
            parents.hubs[row, hub_count] = vertex
            hub_count += 1
        end += start[vertex]
        start[vertex] = end
    start[last + 1], parents.hub_count[row] = end, hub_count


@kernel
def make_ready(parents: Parents, row: int, tree: Edges) -> None:
    _root_at_last_vertex(parents, row, tree)
    parent, start, arcs = parents.parent[row], parents.start[row], parents.arcs[row]
    for vertex in range(len(tree)):
        parent[vertex] = other_end(tree[vertex], vertex)
    _count_arcs(parents, row)
    for vertex in range(len(tree)):
        above = parent[vertex]
        start[vertex] -= 1
        arcs[start[vertex]] = _arc(above, vertex)
        start[above] -= 1
        arcs[start[above]] = _arc(vertex, vertex)
    parents.is_ready[row] = True


@kernel
def unite(parents: Parents, first: int, second: int, spans: Spans, arcs: Arcs) -> int:
    """Fill `spans` and `arcs` for two ready rows. Returns how many edges only the second has.

    A vertex gets room for the arc to its parent in the second tree, all its arcs of the first,
    and those to its children in the second. Later vertices overwrite what a copy spills.
    """
    in_first, in_second, unshared = parents.parent[first], parents.parent[second], parents.unshared
    own_start, other_start = parents.start[first], parents.start[second]
    own_arcs = parents.arcs[first]
    count = np.uint64(0)
    for vertex in range(len(spans)):
        parent, source = in_second[vertex], own_start[vertex]
        is_unshared = np.uint64((in_first[vertex] != parent) & (in_first[parent] != vertex))
        unshared[count] = vertex
        count += is_unshared
        target, degree = source + other_start[vertex], own_start[vertex + 1] - source
        arcs[target] = _arc(parent, FROM_SECOND | vertex)
        copy_row(own_arcs, source, arcs, np.int64(target + is_unshared))
        spans[vertex]["start"], spans[vertex]["others"] = target, np.int64(degree + is_unshared) - 1
    for hub in parents.hubs[first, : parents.hub_count[first]]:
        size = np.int64(own_start[hub + 1] - own_start[hub])
        end = spans[hub]["start"] + spans[hub]["others"] + 1
        move(own_arcs, own_start[hub], arcs, end - size, size)
    for index in range(count):
        vertex = unshared[index]
        span = spans[in_second[vertex]]
        span["others"] += 1
        arcs[np.uint32(span["start"] + span["others"])] = _arc(vertex, FROM_SECOND | vertex)
    return np.int64(count)  # type: ignore[return-value]
