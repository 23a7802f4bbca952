"""Dividing a cap whose core does not fit into parts whose cores do.

The first part has the trees in which no edge that was left out changes its side. Each further one
has those in which a certain one does, and none before it. Such an edge uses up most of the excess,
so these parts are small.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from tmabench.exact.zones.core import LEFT_OUT, Core, Rooted, find_core, new_core
from tmabench.exact.zones.graph import Graph
from tmabench.exact.zones.spanning import FREE, INSIDE, NEVER, OUTSIDE, Optimum, span


class Part(NamedTuple):
    """The trees of a core with at most `bound` excess over its own minimum tree."""

    optimum: Optimum
    core: Core
    bound: int


def parts_of(
    graph: Graph, optimum: Optimum, rooted: Rooted, bound: int
) -> Generator[Part, None, None]:
    """Each tree up to `bound` lies in one of them.

    Edges are fixed in `optimum.sides` until the iterator ends or is closed.
    """
    part = Part(optimum, new_core(room=len(graph.ends)), bound)
    fits = find_core(graph, optimum, rooted, bound, part.core)
    yield part
    if fits:
        return
    ceiling, tree = int(optimum.keys[optimum.tree].sum()) + bound, set(optimum.tree.tolist())
    left_out = part.core.left_out[: part.core.sizes[LEFT_OUT]]
    try:
        for edge in left_out.tolist():
            usual, other = (INSIDE, OUTSIDE) if edge in tree else (OUTSIDE, INSIDE)
            optimum.sides[edge] = other
            own = optimum._replace(tree=np.empty_like(optimum.tree), cost=optimum.cost.copy())
            if (spare := ceiling - span(graph, own, NEVER)) >= 0:
                yield from parts_of(graph, own, rooted, spare)
            optimum.sides[edge] = usual
    finally:
        optimum.sides[left_out] = FREE
