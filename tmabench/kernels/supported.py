"""Supported solutions by Hamacher and Ruhe's dichotomic search."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from tmabench.kernels.edges import Edges
from tmabench.kernels.forest import cheapest_forest
from tmabench.kernels.graph import Graph, Point, Weight, tree_cost


class Probe(NamedTuple):
    """A minimum tree under `weight`. It is new if no earlier probe reached its hull vertex."""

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
