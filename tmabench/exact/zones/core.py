"""The few edges in which the trees of small excess differ from the minimum tree.

Such a tree is the minimum one plus exchanges that each have at most that excess. So an edge that
is in no such exchange keeps its side.
"""

from typing import NamedTuple

import numpy as np

from tmabench.exact.zones.graph import Graph
from tmabench.exact.zones.spanning import FREE, NEVER, Optimum, dearest_key
from tmabench.kernels.jit import Integers, entry_point, inlined, kernel

# So many edges may leave and so many enter, because a set of them is one word.
WIDTH = 64
LEAVING, ENTERING, LEFT_OUT = range(3)


class Core(NamedTuple):
    """
    Attributes:
        sizes: How many edges may be `LEAVING`, how many `ENTERING`, and how many are `LEFT_OUT`.
        edges: The former, by their cheapest exchange, and from `WIDTH` on the latter, by key.
        cuts: For each leaving edge, the set of the entering edges that can take its place.
        slacks: Beside `edges`, the excess of each one's cheapest exchange.
        left_out: The edges that did not fit, the entering ones first.
    """

    sizes: Integers
    edges: Integers
    cuts: Integers
    slacks: Integers
    left_out: Integers


class Rooted(NamedTuple):
    """Scratch space for the minimum tree. Each vertex but the root stands for the edge above it.

    Attributes:
        pending: For each vertex, its edges that are not yet hung below it or above it.
        path: The vertices of the latest cycle.
        slack, cut: What `Core` has for the leaving edges.
    """

    parent: Integers
    edge: Integers
    depth: Integers
    pending: Integers
    path: Integers
    slack: Integers
    cut: Integers


def new_core(room: int = 0) -> Core:
    """With `room` for so many edges that are left out. Further ones are only counted."""
    edges, cuts, slacks = np.zeros((3, 2 * WIDTH), np.int64)
    return Core(np.zeros(3, np.int64), edges, cuts, slacks, np.empty(room, np.int64))


def new_rooted(n: int) -> Rooted:
    return Rooted(*np.zeros((len(Rooted._fields), n), np.int64))


@kernel
def _root(graph: Graph, tree: Integers, rooted: Rooted) -> None:
    """Peel off leaves until vertex 0 is left. The XOR of a leaf's edges is its only edge."""
    parent, above, pending, peeled = rooted.parent, rooted.edge, rooted.pending, rooted.path
    for vertex in range(graph.n):
        above[vertex] = pending[vertex] = 0
    for edge in tree:
        for end in graph.ends[edge]:
            above[end] ^= edge
            pending[end] += 1
    count = 0
    for start in range(1, graph.n):
        leaf = start
        while leaf != 0 and pending[leaf] == 1:
            edge = above[leaf]
            parent[leaf] = graph.ends[edge, 0] + graph.ends[edge, 1] - leaf
            pending[leaf], peeled[count] = 0, leaf
            count, leaf = count + 1, parent[leaf]
            above[leaf] ^= edge
            pending[leaf] -= 1
    rooted.depth[0] = 0
    for place in range(count - 1, -1, -1):
        rooted.depth[peeled[place]] = rooted.depth[parent[peeled[place]]] + 1


@inlined
def _trace_cycle(graph: Graph, optimum: Optimum, rooted: Rooted, edge: int) -> int:
    """Write the other free edges of the cycle that an edge closes to `path`, and count them."""
    one, other, length = graph.ends[edge, 0], graph.ends[edge, 1], 0
    while one != other:
        if rooted.depth[one] < rooted.depth[other]:
            one, other = other, one
        rooted.path[length] = one
        length += (optimum.sides[rooted.edge[one]] == FREE) & (rooted.edge[one] != edge)
        one = rooted.parent[one]
    return length


@kernel
def _admit(core: Core, side: int, member: int, slack: int) -> None:
    """Keep the `WIDTH` members of least slack, in order, and leave out the others."""
    start = side * WIDTH
    if core.sizes[side] == WIDTH:
        last = start + WIDTH - 1
        is_better = slack < core.slacks[last]
        if core.sizes[LEFT_OUT] < len(core.left_out):
            core.left_out[core.sizes[LEFT_OUT]] = core.edges[last] if is_better else member
        core.sizes[LEFT_OUT] += 1
        if not is_better:
            return
        core.sizes[side] -= 1
    place = start + core.sizes[side]
    core.sizes[side] += 1
    while place > start and core.slacks[place - 1] > slack:
        core.edges[place], core.slacks[place] = core.edges[place - 1], core.slacks[place - 1]
        place -= 1
    core.edges[place], core.slacks[place] = member, slack


@inlined
def _choose_entering(
    graph: Graph, optimum: Optimum, rooted: Rooted, bound: int, core: Core
) -> None:
    keys, ceiling = optimum.keys, dearest_key(optimum) + bound
    for edge in range(len(keys)):
        if keys[edge] <= ceiling and optimum.sides[edge] == FREE:
            slack = NEVER
            for place in range(_trace_cycle(graph, optimum, rooted, edge)):
                slack = min(slack, keys[edge] - keys[rooted.edge[rooted.path[place]]])
            if slack <= bound:
                _admit(core, ENTERING, edge, slack)
    entering = core.edges[WIDTH:]
    for end in range(core.sizes[ENTERING]):
        edge, place = entering[end], end
        while place and keys[entering[place - 1]] > keys[edge]:
            entering[place] = entering[place - 1]
            place -= 1
        entering[place] = edge


@inlined
def _choose_leaving(graph: Graph, optimum: Optimum, rooted: Rooted, bound: int, core: Core) -> None:
    for vertex in range(graph.n):
        rooted.slack[vertex], rooted.cut[vertex] = NEVER, 0
    for bit in range(core.sizes[ENTERING]):
        edge = core.edges[WIDTH + bit]
        for place in range(_trace_cycle(graph, optimum, rooted, edge)):
            vertex = rooted.path[place]
            excess = optimum.keys[edge] - optimum.keys[rooted.edge[vertex]]
            rooted.slack[vertex] = min(rooted.slack[vertex], excess)
            rooted.cut[vertex] |= 1 << bit
    first_left_out = core.sizes[LEFT_OUT]
    for vertex in range(1, graph.n):
        if rooted.slack[vertex] <= bound:
            _admit(core, LEAVING, vertex, rooted.slack[vertex])
    for place in range(first_left_out, min(core.sizes[LEFT_OUT], len(core.left_out))):
        core.left_out[place] = rooted.edge[core.left_out[place]]
    for place in range(core.sizes[LEAVING]):
        vertex = core.edges[place]
        core.edges[place], core.cuts[place] = rooted.edge[vertex], rooted.cut[vertex]


@entry_point
def find_core(graph: Graph, optimum: Optimum, rooted: Rooted, bound: int, core: Core) -> bool:
    """For the trees of excess at most `bound`. False if only a part of it fits."""
    core.sizes[LEAVING] = core.sizes[ENTERING] = core.sizes[LEFT_OUT] = 0
    _root(graph, optimum.tree, rooted)
    _choose_entering(graph, optimum, rooted, bound, core)
    _choose_leaving(graph, optimum, rooted, bound, core)
    return core.sizes[LEFT_OUT] == 0
