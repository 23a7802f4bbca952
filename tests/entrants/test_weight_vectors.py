"""The evaluator with any number of objectives."""

import numpy as np
import pytest

import tmabench
from tests.algorithms import reference
from tests.algorithms.bench import instance_with
from tests.algorithms.test_many_objectives import brute_force_front
from tests.graphs import all_trees
from tmabench import Evaluator, TmabenchError

THREE = instance_with(n=8, seed=1, density=0.6, n_obj=3)


@pytest.mark.parametrize(("kind", "n_obj"), [("whole", 3), ("decimal", 4), ("real", 9)])
def test_evaluating_every_tree_gives_its_costs_and_the_pareto_front(kind, n_obj):
    instance = instance_with(n=5, seed=1, kind=kind, n_obj=n_obj)
    evaluator, trees = Evaluator(instance, 1000), np.array(all_trees(instance))
    assert np.allclose(evaluator.evaluate(trees), instance.weights[trees].sum(axis=1))
    assert np.allclose(evaluator.points, instance.weights[evaluator.trees].sum(axis=1))
    assert np.array_equal(np.unique(evaluator.points.round(9), axis=0), brute_force_front(instance))


@pytest.mark.parametrize("n_obj", [2, 3, 6])
@pytest.mark.parametrize("kind", ["whole", "real"])
def test_weighted_sums_are_kruskals_trees_whatever_the_size_of_the_weights(n_obj, kind):
    instance = instance_with(n=9, seed=2, top=6, kind=kind, n_obj=n_obj)
    evaluator, edges = Evaluator(instance, 1), reference.all_edges(instance)
    weights = np.vstack([np.eye(n_obj), np.random.default_rng(1).integers(1, 5, (6, n_obj))])
    for tree, row in zip(evaluator.weighted_sum_tree(weights=weights), weights, strict=True):
        assert {*tree} == {*reference.m2(instance, [], edges, row)}
        assert {*evaluator.weighted_sum_tree(weights=row * 2.0**1020)} == {*tree}


@pytest.mark.parametrize("n_obj", [2, 4])
def test_each_tree_exchanges_an_edge_for_the_cheapest_under_its_own_weights(n_obj):
    instance = instance_with(n=8, seed=3, kind="real", n_obj=n_obj)
    evaluator = Evaluator(instance, 1)
    trees, weights = evaluator.random_tree(30), evaluator.random.dirichlet(np.ones(n_obj), 30)
    children = evaluator.exchange(trees, weights=weights)
    for tree, child, row in zip(trees.tolist(), children, weights, strict=True):
        (removed,), (added,) = {*tree} - {*child}, {*child} - {*tree}
        cut = reference.cut_set(instance, tree, removed)
        assert added == reference.by_cost(instance, row, cut)[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"share": 0.5}, "a share is for two objectives, and this instance has 3: give weights="),
        ({"share": [0.2, 0.3, 0.5]}, "a share is for two objectives"),
        ({"share": 0.5, "weights": [1, 1, 1]}, "either share or weights"),
        *(
            ({"weights": weights}, "weights must be 3 finite numbers")
            for weights in (
                *(1, [1, 1], [0, 0, 0], [1, -1, 1], [1, np.nan, 1], [1, np.inf, 1], "even"),
                *([[1, 1, 1], [1, 1]], np.ones((1, 1, 3))),
            )
        ),
    ],
)
def test_wrong_weights_are_refused(arguments, message):
    evaluator = Evaluator(THREE, 1)
    with pytest.raises(TmabenchError, match=message):
        evaluator.weighted_sum_tree(**arguments)
    with pytest.raises(TmabenchError, match=message):
        evaluator.exchange(evaluator.random_tree(), **arguments)


def test_there_must_be_one_row_of_weights_or_one_for_each_tree():
    evaluator = Evaluator(THREE, 1)
    trees = evaluator.random_tree(3)
    assert evaluator.exchange(trees, weights=[1, 2, 3]).shape == trees.shape
    with pytest.raises(TmabenchError, match="one such row for each tree"):
        evaluator.exchange(trees, weights=np.ones((2, 3)))


def local_search(evaluator):
    while True:
        weights = evaluator.random.dirichlet(np.ones(evaluator.instance.n_obj), 200)
        evaluator.evaluate(
            evaluator.exchange(evaluator.weighted_sum_tree(weights=weights), weights=weights)
        )


@pytest.mark.parametrize("front", ["archive", "best"])
def test_a_function_runs_under_either_rule(front):
    result = tmabench.solve("15.anticorr2.4obj", local_search, evals=2000, front=front)
    assert result.points.shape == (300, 4) and result.evaluations == 2000
    assert len(result.snapshots) > 6 and not result.chose_points
