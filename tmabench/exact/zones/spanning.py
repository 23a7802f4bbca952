"""Minimum trees under weighted costs, among the trees that agree with some fixed edges.

An edge's *key* is its weighted cost, rounded down to a whole number, so keys add up exactly. A
tree's *level* is the sum of its keys, and its *excess* is that less the minimum tree's level.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tmabench.exact.zones.graph import Graph
from tmabench.kernels.intrinsics import choose
from tmabench.kernels.jit import Integers, Reals, entry_point, inlined, kernel

FREE, INSIDE, OUTSIDE = range(3)
# Weights are scaled so that no tree and no corner has a higher level.
TOP_LEVEL = 2.0**60
NEVER = 2**62
# 128 roundings of a double. A key and a corner's level have at most 22 each, for 20 objectives.
_TOLERANCE = 2.0**-46
_CROSSING = np.dtype(
    [("key", np.int64), ("edge", np.uint32), ("tail", np.uint16), ("head", np.uint16)]
)


class Optimum(NamedTuple):
    """
    Attributes:
        weights: One for each objective, none negative.
        sides: For each edge, whether it is `FREE`, or fixed `INSIDE` or `OUTSIDE` the tree.
        tree: The edges of the minimum tree.
        cost: That tree's.
        sums, crossing, choice, price, leader: Scratch space.
    """

    weights: Reals
    sides: NDArray[np.uint8]
    keys: Integers
    tree: Integers
    cost: Integers
    sums: Reals
    crossing: NDArray[np.void]
    choice: Integers
    price: Integers
    leader: NDArray[np.uint32]


def new_optimum(graph: Graph) -> Optimum:
    m, k = graph.weights.shape
    return Optimum(
        weights=np.zeros(k),
        sides=np.full(m, FREE, np.uint8),
        keys=np.zeros(m, np.int64),
        tree=np.zeros(graph.n - 1, np.int64),
        cost=np.zeros(k, np.int64),
        sums=np.empty(m),
        crossing=np.empty(m, _CROSSING),
        choice=np.empty(graph.n, np.int64),
        price=np.empty(graph.n, np.int64),
        leader=np.empty(graph.n, np.uint32),
    )


@inlined
def highest_level(k: int, weights: Reals, corner: Integers) -> int:
    """No tree that costs at most `corner` has a higher level, however the doubles were rounded."""
    total = 0.0
    for objective in range(k):
        total += weights[objective] * corner[objective]
    return int(total * (1 + _TOLERANCE))


@inlined
def leader_of(leader: NDArray[np.uint32], vertex: int) -> np.uint32:
    member = np.uint32(vertex)
    while leader[member] != member:
        leader[member] = leader[leader[member]]
        member = leader[member]
    return member


@inlined
def _list_candidates(graph: Graph, optimum: Optimum, ceiling: int) -> int:
    count = 0
    for edge in range(len(graph.ends)):
        key = choose(optimum.sides[edge] == INSIDE, -1, optimum.keys[edge])
        crossing = optimum.crossing[np.uint64(count)]
        crossing["key"], crossing["edge"] = key, edge
        crossing["tail"], crossing["head"] = graph.ends[edge, 0], graph.ends[edge, 1]
        count += (key <= ceiling) & (optimum.sides[edge] != OUTSIDE)
    return count


@inlined
def _join_by_cheapest(optimum: Optimum, parts: int, count: int) -> int:
    """Add each part's cheapest edge to the tree. Then `leader` numbers the new parts from 0.

    Of equal keys the first wins, so the order is strict.
    """
    choice, price, leader = optimum.choice, optimum.price, optimum.leader
    for part in range(parts):
        price[part], leader[part] = NEVER, part
    for place in range(count):
        crossing = optimum.crossing[place]
        for end in (crossing["tail"], crossing["head"]):
            choice[end] = choose(crossing["key"] < price[end], place, choice[end])
            price[end] = min(crossing["key"], price[end])
    size = len(leader) - parts
    for part in range(parts):
        chosen = optimum.crossing[choice[part]]
        one, other = leader_of(leader, chosen["tail"]), leader_of(leader, chosen["head"])
        if one != other:
            leader[max(one, other)], optimum.tree[size] = min(one, other), chosen["edge"]
            size += 1
    left = 0
    for part in range(parts):
        leads = leader[part] == part
        leader[part] = choose(leads, left, leader[leader[part]])
        left += leads
    return left


@inlined
def _drop_loops(optimum: Optimum, count: int) -> int:
    kept = 0
    for place in range(count):
        old, new = optimum.crossing[place], optimum.crossing[np.uint64(kept)]
        tail, head = optimum.leader[old["tail"]], optimum.leader[old["head"]]
        new["key"], new["edge"], new["tail"], new["head"] = old["key"], old["edge"], tail, head
        kept += tail != head
    return kept


@entry_point
def span(graph: Graph, optimum: Optimum, ceiling: int) -> int:
    """Find the minimum tree for the keys, by Borůvka's method, and return its level.

    It needs no key above `ceiling`.
    """
    parts, count = graph.n, _list_candidates(graph, optimum, ceiling)
    while count:
        parts = _join_by_cheapest(optimum, parts, count)
        count = _drop_loops(optimum, count)
    level = 0
    for objective in range(len(optimum.cost)):
        optimum.cost[objective] = 0
    for edge in optimum.tree:
        level += optimum.keys[edge]
        for objective in range(len(optimum.cost)):
            optimum.cost[objective] += graph.weights[edge, objective]
    return level


@kernel
def set_keys(graph: Graph, optimum: Optimum) -> None:
    sums = optimum.sums
    for edge in range(len(sums)):
        sums[edge] = 0.0
    for objective, weight in enumerate(optimum.weights):
        for edge in range(len(sums)):
            sums[edge] += weight * graph.columns[objective, edge]
    for edge in range(len(sums)):
        optimum.keys[edge] = np.int64(sums[edge])


@inlined
def dearest_key(optimum: Optimum) -> int:
    dearest = 0
    for edge in optimum.tree:
        dearest = max(dearest, optimum.keys[edge])
    return dearest


def span_by(graph: Graph, optimum: Optimum, values: NDArray[np.number]) -> None:
    """Find the tree that is minimum for these values of the edges, and else lexicographically."""
    optimum.keys[np.argsort(values, kind="stable")] = np.arange(len(values))
    span(graph, optimum, NEVER)
