import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.in_process import tmabench
from tests.support import read_runs
from tmabench import Instance, load_instance, save_instance
from tmabench.curation.run_checks import check_front
from tmabench.curation.weighted_sums import LeastSums
from tmabench.fronts.bound import instance_bound
from tmabench.fronts.lexicographic_optima import lexicographic_optima
from tmabench.problem.trees import component_labels, tree_costs
from tmabench.store.folder import RunStore

PAIRS = list(itertools.combinations(range(5), 2))
STORE = RunStore(Path("out"))


@pytest.fixture(autouse=True)
def in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def all_costs(instance):
    choices = map(list, itertools.combinations(range(len(instance.edges)), instance.n - 1))
    trees = [one for one in choices if not component_labels(instance.n, instance.edges[one]).any()]
    return tree_costs(instance, trees)


def bring(points, instance, form="%d", status=0):
    np.savetxt("front.txt", points, form)
    options = "--alg=theirs", "--instance", instance, "--results=out"
    return tmabench("import", "front.txt", *options, status=status).stderr


@pytest.mark.parametrize("n_obj", [3, 8, 20])
@pytest.mark.parametrize("unit", [1, 0.1, 1e-320, 1e95, "mixed"])
def test_the_least_sums_are_those_of_all_trees_and_refuse_none(n_obj, unit):
    random = np.random.default_rng(n_obj)
    units = 10.0 ** random.integers(-30, 30, n_obj) if unit == "mixed" else unit
    instance = Instance.from_arrays(PAIRS, random.integers(0, 4, (10, n_obj)) * units)
    costs, sums = all_costs(instance), LeastSums.of(instance, lexicographic_optima(instance))
    assert not sums.impossible(costs).any()
    assert sums.least == pytest.approx((costs @ sums.factors.T).min(axis=0), rel=2e-9, abs=1e-280)


@pytest.mark.parametrize("far", [0, 1000])
def test_the_lightest_edges_are_enough_only_if_they_span(far):
    from scipy.sparse.csgraph import minimum_spanning_tree

    pairs = np.array(list(itertools.combinations(range(50), 2)))
    weights = np.random.default_rng(1).integers(1, 99, (len(pairs), 3)) + far * (pairs[:, :1] == 0)
    instance = Instance.from_arrays(pairs, weights)
    sums, matrix = LeastSums.of(instance, lexicographic_optima(instance)), np.zeros((50, 50))
    for factors, least in zip(sums.factors, sums.least, strict=True):
        matrix[tuple(pairs.T)] = weights @ factors
        assert least == pytest.approx(minimum_spanning_tree(matrix).sum(), rel=2e-9)


def test_the_ideal_point_is_refused_whether_or_not_the_instance_is_stored(without_workers):
    optima = lexicographic_optima(load_instance("10.anticorr1.3obj"))
    for _ in range(2):
        said = bring([optima.min(axis=0)], "10.anticorr1.3obj", status=2)
        assert "line 1: (137, 130, 133) lies below the least weighted sum of the costs" in said
        bring(optima, "10.anticorr1.3obj")
    (run,) = read_runs(STORE)
    STORE.write_run(replace(run, seed=2, points=optima.min(axis=0, keepdims=True)))
    finding, _ = tmabench("verify", "out", "-j1", status=1).stdout.splitlines()
    assert "2.txt: 1 of its points lie below the least weighted sum" in finding


def test_costs_in_the_wrong_order_are_refused():
    points = np.loadtxt(Path(__file__).with_name("swapped_costs.txt"))
    assert "below the least weighted sum" in bring(points, "20.anticorr3.3obj", status=2)


@pytest.mark.parametrize(("unit", "form"), [(1 / 7, "%.3g"), (1 / 7, "%.2f"), (12_347, "%g")])
def test_true_points_that_were_printed_short_pass_import_and_verify(unit, form):
    weights = np.random.default_rng(2).integers(20, 99, (10, 3)) * unit
    instance = Instance.from_arrays(PAIRS, weights)
    save_instance(instance, "graph.txt")
    assert "points raised" in bring(all_costs(instance), "graph.txt", form)
    (run,), bound = read_runs(STORE), instance_bound(instance)
    sums, printed = LeastSums.of(instance, bound.hull), np.loadtxt("front.txt")
    assert not list(check_front(run, bound, sums, None))
    # Earlier releases raised only what lay below the least cost in an objective.
    unraised = printed[sums.impossible(printed) & ~bound.impossible(printed)][:1]
    assert not list(check_front(replace(run, points=unraised), bound, sums, None))


def test_without_the_instances_file_the_weaker_check_is_said():
    instance = Instance.from_arrays(PAIRS, np.arange(30).reshape(10, 3) % 7)
    save_instance(instance, "graph.txt")
    assert "gone" not in bring(all_costs(instance), "graph.txt")
    Path("graph.txt").rename("moved")
    assert "The file of graph is gone" in bring(all_costs(instance), "graph")


def test_files_that_improve_in_turn_may_be_snapshots():
    for name, cost in [("gen5", 900), ("gen10", 800), ("gen20", 700)]:
        Path(name).write_text(f"{cost} {cost} {cost}\n")
    said = tmabench("import", "gen*", "--alg=x", "--instance=10.anticorr1.3obj").stderr
    assert "From gen5 to gen20, each file's front matches or beats all before it" in said
