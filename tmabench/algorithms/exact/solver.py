"""Running the exact solver: from an instance to a checked result."""

import contextlib
import functools
import time
from collections.abc import Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from tmabench.algorithms.exact.choice import best_rows, quick_rows
from tmabench.algorithms.exact.display import showing_progress
from tmabench.algorithms.exact.exchanges import BY_BUSIER
from tmabench.algorithms.exact.limits import PRECISION, Limits, Stopped, stopping_on_ctrl_c
from tmabench.algorithms.exact.minor import EDGE, NO_EDGE, Minor
from tmabench.algorithms.exact.parameters import ExactParameters
from tmabench.algorithms.exact.proof import Proof
from tmabench.algorithms.exact.scaling import Scaling
from tmabench.algorithms.exact.search import Round, Search
from tmabench.algorithms.exact.shortfall import missing_share
from tmabench.algorithms.exact.targets import Line, still_open, whole_range
from tmabench.algorithms.exact.trees import ExactTrees
from tmabench.algorithms.exact.widening import widened
from tmabench.algorithms.result import Result
from tmabench.kernels.edges import numbers_of
from tmabench.kernels.graph import build_graph, weights_of
from tmabench.kernels.jit import Reals
from tmabench.kernels.useful_edges import useful_edges
from tmabench.problem.dominance import front_order
from tmabench.problem.instance import Instance


def run_exact(
    instance: Instance, parameters: Mapping[str, object], interactive: bool = False
) -> Result:
    """The whole Pareto front, or the best points so far if a limit comes first.

    If `interactive`, long work shows its progress, and Ctrl-C is one more limit.
    """
    options = ExactParameters.from_mapping(parameters)
    compile_exact()
    cpu_began, wall_began = time.process_time(), time.perf_counter()
    limits = Limits(options)
    with stopping_on_ctrl_c(limits) if interactive else contextlib.nullcontext():
        scaling = Scaling(instance)
        graph, rows = _useful_graph(instance, scaling.weights())
        search = Search(graph, limits)
        proof = Proof(search, options.local_search)
        stopped_by = _prove(search, proof, interactive)

        found = np.column_stack([search.points["first"], search.points["second"]])
        points = scaling.points(found)
        kept = distinct = _distinct_rows(points)
        if options.archive_size is not None:
            try:
                kept = distinct[best_rows(found[distinct], options.archive_size, limits.check_time)]
            except Stopped as stop:
                kept = distinct[quick_rows(found[distinct], options.archive_size)]
                stopped_by = stopped_by or str(stop)
        trees = ExactTrees(search.history, graph, rows, search.points[kept])
        stopped_by = stopped_by or _check(trees, limits)
    if stopped_by is None and len(distinct) < len(found):
        stopped_by = PRECISION
    is_exact = stopped_by is None and len(kept) == len(found)
    return Result(
        points=points[kept],
        trees=cast(Any, trees),
        evaluations=None,
        is_exact=is_exact,
        stopped_by=stopped_by,
        missing_hypervolume=0.0 if is_exact else missing_share(found, found[kept], proof.hull),
        front_size=len(found),
        rounding=scaling.tell_rounding(found),
        cpu_time=time.process_time() - cpu_began,
        wall_time=time.perf_counter() - wall_began,
    )


def _useful_graph(instance: Instance, weights: Reals) -> tuple[Minor, NDArray[np.int32]]:
    """The edges that a front needs, with these whole weights, and their rows in the instance."""
    graph, whole = build_graph(instance.n, instance.edges, weights)
    useful = useful_edges(graph, layers=1)
    rows = whole.rows[numbers_of(useful)]
    edges = np.zeros(len(rows), EDGE)
    edges["first"], edges["second"] = weights_of(graph, useful).T
    edges["tail"], edges["head"] = instance.edges[rows].T
    edges["number"] = np.arange(len(rows))
    no_tree = np.full(instance.n - 1, NO_EDGE, np.uint32)
    return Minor(int(instance.n), edges, (0, 0), no_tree), rows


def _distinct_rows(points: Reals) -> NDArray[np.intp]:
    """Two costs that differ in whole units can be one double. Then the better point stays."""
    return np.arange(len(points)) if np.diff(points, axis=0).all() else front_order(points)


def _prove(search: Search, proof: Proof, interactive: bool) -> str | None:
    """Return what stopped the proof, if anything did."""
    try:
        with contextlib.ExitStack() as cleanup:
            if interactive:
                search.on_pause = cleanup.enter_context(showing_progress(proof.hull))
            proof.run()
    except Stopped as stop:
        return str(stop)
    return None


def _check(trees: ExactTrees, limits: Limits) -> str | None:
    """Return what stopped the check, if anything did."""
    try:
        trees.check(limits.check_time)
    except Stopped as stop:
        return str(stop)
    return None


@functools.cache
def compile_exact() -> None:
    """Compile or load every kernel, by taking each step once on a triangle."""
    ends = np.array([(0, 1), (0, 2), (1, 2)], np.int32)
    weights = np.array([(0, 0), (0, 4), (4, 0)], np.float64)
    graph, rows = _useful_graph(Instance("triangle", 3, ends, weights, ""), weights)
    search = Search(graph, Limits(ExactParameters()))
    cost, version = search.optimum(graph, (1.0, 1.0), 0)
    bound = widened(graph, 0.0, 4.0, 1, 1.0)
    round_ = Round(search.core(graph, bound), Line((1.0, 1.0), cost), version, bound)
    targets = still_open(search.front, round_.line, whole_range(0, 4))
    search.sweep(round_, targets)
    search.combine(round_, search.exchanges(round_), BY_BUSIER, targets)
    search.with_side(version, 0, True)
    ExactTrees(search.history, graph, rows, search.points).check(search.pause)
