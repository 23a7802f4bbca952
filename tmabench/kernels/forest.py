"""Minimum spanning forests by Borůvka's method.

Under a strict order of the edges this is the forest that Kruskal's method returns. It needs no
sort and hardly a branch, which makes it the faster of the two on a few thousand edges.
"""

from typing import NamedTuple

import numpy as np

from tmabench.kernels.edges import Edges, head, number, other_end, pack, tail
from tmabench.kernels.graph import Graph, Weight, scalar_cost
from tmabench.kernels.intrinsics import choose, double_bits
from tmabench.kernels.jit import Integers, Vertices, entry_point, inlined, kernel

_NO_KEY = 2**63 - 1


class Contraction(NamedTuple):
    """Scratch space. The caller fills `edges` and `keys`; equal keys go by position.

    As components merge, the edges' ends are rewritten to name components instead of vertices.
    """

    edges: Edges
    keys: Integers
    best_edge: Edges
    best_key: Integers
    leader: Vertices
    label: Vertices
    chosen: Edges


def new_contraction(n: int, edge_count: int) -> Contraction:
    return Contraction(
        edges=np.empty(edge_count, np.int64),
        keys=np.empty(edge_count, np.int64),
        best_edge=np.empty(n, np.int64),
        best_key=np.empty(n, np.int64),
        leader=np.empty(n, np.uint16),
        label=np.empty(n, np.uint16),
        chosen=np.empty(n, np.int64),
    )


@inlined
def _find_best_edges(space: Contraction, components: int, count: int) -> None:
    best_edge, best_key = space.best_edge, space.best_key
    for component in range(components):
        best_edge[component] = pack(0, component, component)
        best_key[component] = _NO_KEY
    for index in range(count):
        edge, key = space.edges[index], space.keys[index]
        for end in (tail(edge), head(edge)):
            known_edge, known_key = best_edge[end], best_key[end]
            best_edge[end] = choose(key < known_key, edge, known_edge)
            best_key[end] = choose(key < known_key, key, known_key)


@inlined
def _follow_best_edges(space: Contraction, components: int, found: int) -> int:
    """Label the merged components from 0 and record the edges that merge them; count the former.

    Following best edges always ends at two components that chose each other. The lower one leads.
    """
    leader, label = space.leader, space.label
    merged = 0
    for component in range(components):
        edge = space.best_edge[component]
        other = other_end(edge, component)
        leads = (space.best_edge[other] == edge) & (component <= other)
        leader[component] = choose(leads, component, other)
        label[component] = merged
        space.chosen[np.uint32(found + component - merged)] = edge
        merged += leads
    for component in range(components):
        # Nearly all chains are this short, which makes the loop's test predictable.
        top = leader[leader[leader[leader[component]]]]
        while leader[top] != top:
            leader[top] = leader[leader[top]]
            top = leader[top]
        leader[component] = top
        label[component] = label[top]
    return merged


@inlined
def _drop_inner_edges(space: Contraction, count: int) -> int:
    kept = 0
    for index in range(count):
        edge, key = space.edges[index], space.keys[index]
        first, second = space.label[tail(edge)], space.label[head(edge)]
        space.edges[np.uint32(kept)] = pack(number(edge), first, second)
        space.keys[np.uint32(kept)] = key
        kept += first != second
    return kept


@kernel
def minimum_forest(graph: Graph, space: Contraction, count: int, forest: Edges) -> int:
    """Write the minimum forest of the first `count` edges of `space`, and return its size."""
    components = graph.n
    while count > 0:
        _find_best_edges(space, components, count)
        components = _follow_best_edges(space, components, graph.n - components)
        count = _drop_inner_edges(space, count)
    for index in range(graph.n - components):
        forest[index] = graph.edges[number(space.chosen[index])]
    return graph.n - components


@entry_point
def _cheapest_forest(
    graph: Graph, space: Contraction, edges: Edges, weight: Weight, forest: Edges
) -> int:
    for index, edge in enumerate(edges):
        space.edges[index] = edge
        space.keys[index] = double_bits(scalar_cost(graph, weight, edge))
    return minimum_forest(graph, space, len(edges), forest)


def cheapest_forest(graph: Graph, edges: Edges, weight: Weight) -> Edges:
    """The minimum forest of `edges`, which are in the order of their numbers, under `weight`."""
    forest = np.empty(graph.n - 1, np.int64)
    space = new_contraction(graph.n, len(edges))
    return forest[: _cheapest_forest(graph, space, edges, weight, forest)]
