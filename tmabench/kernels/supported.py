"""Supported solutions: by Hamacher and Ruhe's dichotomic search, or under spread weights."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple, cast

from tmabench.kernels.edges import Edges
from tmabench.kernels.forest import cheapest_forest
from tmabench.kernels.graph import (
    Graph,
    Point,
    Weight,
    objective_count,
    tree_cost,
    weight_vector,
    weights_of,
)
from tmabench.kernels.many.graph import Vector
from tmabench.kernels.simplex import spread_weights
from tmabench.kernels.twins import twinned

_PROBES_PER_SOLUTION = 4


class Probe(NamedTuple):
    """A minimum tree under `weight`. It is new if no earlier probe reached its point."""

    weight: Weight
    tree: Edges
    cost: Point
    is_new: bool


def dichotomic_search(graph: Graph, useful: Edges) -> Iterator[Probe]:
    """Every tree that the search builds, breadth first from both lexicographic optima.

    Ties go by edge number, that is by w1 and then w2, so each tree is a vertex of the hull.
    """

    def probe(weight: Weight) -> Probe:
        tree = cheapest_forest(graph, useful, weight)
        return Probe(weight, tree, tree_cost(graph, tree), is_new=True)

    best_first = probe((1.0, 0.0))
    yield best_first
    best_second = probe((0.0, 1.0))
    yield best_second._replace(is_new=best_second.cost != best_first.cost)

    segments = deque([(best_first.cost, best_second.cost)])
    while segments:
        left, right = segments.popleft()
        drop, run = left[1] - right[1], right[0] - left[0]
        if drop <= 0 or run <= 0:
            continue
        divisor = math.gcd(drop, run)
        found = probe((float(drop // divisor), float(run // divisor)))
        first, second = found.cost
        is_below = drop * (first - left[0]) + run * (second - left[1]) < 0
        is_new = is_below and left[0] < first < right[0]
        yield found._replace(is_new=is_new)
        if is_new:
            segments.extend([(left, found.cost), (found.cost, right)])


def _spread_search(graph: Any, useful: Edges, wanted: int) -> Iterator[Probe]:
    """The minimum trees under evenly spread weights, from the lexicographic optima on.

    The weights are whole numbers, so that equal costs tie exactly. Ties go by edge number, so no
    tree dominates one of these.
    """
    seen = set()
    for share in spread_weights(objective_count(graph), _PROBES_PER_SOLUTION * wanted):
        weight = weight_vector(graph, share)
        tree = cheapest_forest(graph, useful, weight)
        cost = weights_of(graph, tree).sum(axis=0)
        yield Probe(weight, tree, cast(Point, Vector(cost)), is_new=cost.tobytes() not in seen)
        seen.add(cost.tobytes())


@twinned(_spread_search)
def supported_search(graph: Graph, useful: Edges, wanted: int) -> Iterator[Probe]:
    """The probes of a search that its caller ends once `wanted` of them were new."""
    return dichotomic_search(graph, useful)
