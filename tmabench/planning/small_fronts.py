"""Where the whole front may be small, the exact solver gets a short try."""

import math
from collections.abc import Callable
from typing import cast

import numpy as np

from tmabench.exact.limits import Limits, Stopped
from tmabench.exact.parameters import ExactParameters
from tmabench.exact.zones.method import ZoneMethod
from tmabench.fronts.dominance import front_order
from tmabench.kernels.jit import Reals
from tmabench.planning.known_trees import KnownTrees
from tmabench.planning.network import Network
from tmabench.problem.instance import Instance

# The try may list so many trees for each point that is asked for, times the objectives squared.
_WORK_PER_POINT = 2000
# It holds some points that it later finds dominated, and a few more than were asked for still help.
_POINTS_PER_POINT, _SPARE_POINTS = 4, 1000
_FEW_SUBSETS = 20_000
_SECONDS_WITHOUT_LIMIT = 60


def exact_options(count: int, time_limit: float | None) -> ExactParameters:
    most = _POINTS_PER_POINT * count + _SPARE_POINTS
    return ExactParameters(time_limit=time_limit, point_limit=most)


def has_few_trees(network: Network) -> bool:
    m, n = len(network.graph.ends), network.graph.n
    return min(n - 1, m - n + 1) < 20 and math.comb(m, n - 1) <= _FEW_SUBSETS


def may_be_small(known: KnownTrees, count: int) -> bool:
    """Whether the front may have at most `count` points.

    Every minimum tree is on it. Of the other known trees that none beats, a few may not be.
    """
    rows = front_order(known.costs)
    return known.is_minimum[rows].sum() <= count and len(rows) <= 1.1 * count + 10


def whole_front(
    network: Network,
    count: int,
    limits: Limits,
    options: ExactParameters,
    pause: Callable[[], None],
) -> KnownTrees | None:
    """A tree for each point of the Pareto front, unless that takes half the time that is left."""
    graph = network.graph
    weights = cast(Reals, graph.weights)
    instance = Instance("", graph.n, graph.ends.astype(np.int32), weights, "")
    most_work = _WORK_PER_POINT * max(count, _SPARE_POINTS // 4) * instance.n_obj**2
    deadline = (limits.wall_time() + (options.time_limit or _SECONDS_WITHOUT_LIMIT)) / 2
    try:
        method = ZoneMethod(instance, weights, limits, options)
        for work in method.steps():
            pause()
            if work > most_work or limits.wall_time() > deadline:
                return None
    except Stopped:
        return None
    size = len(method.front())
    known = KnownTrees(network, capacity=size + instance.n_obj)
    for edges in method.trees(np.arange(size)):
        pause()
        known.add_edges(edges.astype(np.int64))
    return known
