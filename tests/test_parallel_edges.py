"""Graphs with parallel edges, through every algorithm and command, against brute force."""

import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import yaml

from tests.algorithms.bench import Bench
from tests.algorithms.operators.test_transposons import exchange
from tests.algorithms.operators.test_variation import children
from tests.graphs import all_trees, is_spanning
from tests.in_process import tmabench
from tests.support import stored_fronts
from tmabench import Evaluator, Instance, load_instance, save_instance, solve
from tmabench.algorithms.operators.rem_transposon import new_rem_transposon, rem_transp
from tmabench.solving.registry import BUILTINS

SHAPES = {
    "one pair": [(0, 1)] * 4,
    "as many as a complete graph": [(0, 1), (0, 1), (1, 2), (1, 2), (2, 3), (0, 3)],
    "more than a complete graph": [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] * 2,
    "path": [(0, 1), (1, 2), (2, 3), (3, 4)] * 2,
    "more edges at a vertex than vertices": [(0, 1)] * 45 + [(1, 2), (0, 2)],
}
PRIM = Path(__file__).parents[1] / "examples" / "prim_program.py"
BUNDLES = Instance.from_arrays([(0, 1), (1, 2)] * 2, [(1, 4), (1, 3), (2, 1), (4, 1)])


@cache
def multigraph(shape, n_obj, seed=0):
    """Opposed weights, with a few edges that a parallel one equals or beats."""
    random, edges = np.random.default_rng(seed), SHAPES[shape]
    weights = random.multinomial(len(edges) + 9, [1 / n_obj] * n_obj, len(edges))
    return Instance.from_arrays(
        edges, weights + random.integers(2, size=weights.shape), all_edges=True
    )


def true_front(instance):
    costs = np.unique(instance.weights[all_trees(instance)].sum(axis=1), axis=0)
    return [cost.tolist() for cost in costs if (costs <= cost).all(axis=1).sum() == 1]


def check_whole_front(instance, points, trees):
    assert points.tolist() == true_front(instance)
    check_costs(instance, points, trees)


def check_costs(instance, points, trees):
    assert all(is_spanning(instance, tree) for tree in trees)
    assert instance.weights[np.asarray(trees)].sum(axis=1).tolist() == points.tolist()


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("label", BUILTINS)
def test_every_search_finds_the_whole_front(label, shape, n_obj):
    result = solve(instance := multigraph(shape, n_obj), label, evals=20_000)
    if label == "tlp" and len(instance.edges) > 40:
        # It has no random mutation, so it never meets some of the 45 alternatives.
        assert np.array_equal(result.points.min(axis=0), np.min(true_front(instance), axis=0))
        check_costs(instance, result.points, result.trees)
    else:
        check_whole_front(instance, result.points, result.trees)


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_exact_solver_proves_it(shape, n_obj):
    for seed in range(5):
        result = solve(instance := multigraph(shape, n_obj, seed), "exact")
        assert result.is_exact
        check_whole_front(instance, result.points, result.trees)


@pytest.mark.parametrize(("n", "n_obj"), [(30, 2), (9, 3)])
def test_a_larger_proof_is_that_of_the_graph_with_a_detour_for_each_edge(n, n_obj):
    """A detour is the edge to a vertex of its own, and a free edge from there."""
    random = np.random.default_rng(n)
    edges = [(u, v) for u in range(n) for v in range(u + 1, min(u + 3, n)) for _ in range(3)]
    weights = random.integers(50, size=(len(edges), n_obj))
    halves = [(edge[end], n + row) for end in (0, 1) for row, edge in enumerate(edges)]
    detours = Instance.from_arrays(halves, np.vstack([weights, 0 * weights]))
    result = solve(instance := Instance.from_arrays(edges, weights, all_edges=True), "exact")
    assert result.is_exact
    assert result.points.tolist() == solve(detours, "exact").points.tolist()
    check_costs(instance, result.points, result.trees)


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_evaluators_operators_reach_it(shape, n_obj):
    evaluator = Evaluator(instance := multigraph(shape, n_obj), budget=3000)
    trees = evaluator.random_tree(1000)
    for batch in (trees, evaluator.exchange(trees), evaluator.crossover(trees, trees[::-1])):
        evaluator.evaluate(batch)
    check_whole_front(instance, evaluator.points, evaluator.trees)
    shares = np.arange(1, n_obj + 1)
    best = instance.weights[evaluator.weighted_sum_tree(weights=shares)].sum(axis=0)
    assert best @ shares == (evaluator.points @ shares).min()


def test_crossover_mixes_the_parents_alternatives():
    every_mix = {(0, 2), (0, 3), (1, 2), (1, 3)}
    built_in = children(Bench(BUNDLES), [[0, 2], [1, 3]], [(0, 1)] * 50)
    offered = Evaluator(BUNDLES, budget=1).crossover([[0, 2]] * 50, [[1, 3]] * 50)
    for found in (built_in, offered.tolist()):
        assert {tuple(sorted(child)) for child in found} == every_mix


def test_an_exchange_can_bring_in_a_parallel_edge():
    bench, neighbours = Bench(BUNDLES), {(1, 2), (0, 3)}
    agent = new_rem_transposon(bench.graph, bench.useful, [bench.weight(0.0)[0]], 1, 0.0)
    built_in = [bench.result(exchange(bench, rem_transp, agent, [0, 2])) for _ in range(50)]
    evaluator, trees = Evaluator(BUNDLES, budget=1), [[0, 2]] * 50
    for found in (built_in, evaluator.exchange(trees), evaluator.exchange(trees, weights=[0, 1])):
        assert {tuple(sorted(child)) for child in found} == neighbours


@pytest.mark.parametrize("n_obj", [2, 3])
def test_a_study_keeps_the_trees_through_every_command(n_obj, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    listed = multigraph("as many as a complete graph", n_obj, seed=1)
    named = np.array(["Bern", "Chur", "Sion", "Zug"])[listed.edges]
    save_instance(Instance.from_arrays(named, listed.weights / 4), "links.csv")
    instance = load_instance("links.csv")
    assert instance.has_parallel_edges
    program = [sys.executable, str(PRIM), "{instance}", "{budget}", "{seed}", "50"]
    algorithms = {"tma": {}, "prim": {"command": program}}
    Path("study.yaml").write_text(yaml.safe_dump({"seeds": 1, "algorithms": algorithms}))
    study = ["--instance-file=links.csv", "--results=out", "--jobs=1", "--keep-trees"]
    tmabench("run", "--config=study.yaml", "--evals=5000", *study)
    tmabench("prove", *study)

    fronts, front = stored_fronts("out"), true_front(instance)
    assert fronts["tma", "links", 1] == front
    assert len(fronts["prim", "links", 1]) > 1
    assert all(point in front for point in fronts["prim", "links", 1])
    checked = tmabench("verify", "--results=out", "--jobs=1").stdout
    assert "Proofs checked: 1." in checked and "Runs checked: 2 (2 with trees" in checked

    tmabench("pack", "--results=out", "--output=runs.pack")
    tmabench("merge", "runs.pack", "--results=merged")
    checked = tmabench("verify", "--results=merged", "--instance-file=links.csv", "--jobs=1").stdout
    assert "(2 with trees" in checked
    assert stored_fronts("merged") == fronts
    assert "prim" in tmabench("analyze", "--results=merged").stdout
    for folder, options in {
        "merged": ["--alg=tma"],
        "out": ["--exact", "--instance=links"],
    }.items():
        tmabench("export", folder, f"--output={folder}-fronts", *options)
        (exported,) = Path(f"{folder}-fronts").rglob("*links*")
        assert np.loadtxt(exported).tolist() == front
