import numpy as np
import pytest

from tests.algorithms import reference
from tests.algorithms.bench import (
    VARIED,
    VARIED_MANY,
    Bench,
    callable_kernel,
    plain,
    same_distribution,
    unordered,
)
from tests.graphs import instance_of
from tmabench.algorithms.operators.rebuild_transposons import (
    krus_transp,
    new_rebuilding,
    prim_transp,
)
from tmabench.algorithms.operators.rem_transposon import new_rem_transposon, rem_transp
from tmabench.algorithms.operators.rmc_prim import new_prim
from tmabench.algorithms.operators.swap_transposon import new_swap_transposon, swap_transp
from tmabench.kernels.forest import cheapest_forest
from tmabench.kernels.graph import put_point, tree_cost
from tmabench.kernels.jit import entry_point

SMALL = [
    {"n": 6, "seed": 1, "kind": "opposed"},
    {"n": 6, "seed": 2, "top": 4},
    {"n": 8, "seed": 6, "density": 0.2, "kind": "real"},
    {"n": 6, "seed": 3, "top": 5, "n_obj": 3},
]


# These two return part of an array as their cost, which does not reach Python as such.
@entry_point
def rem_into(result, graph, agent, stream, tree, cost, child):
    put_point(result, 0, rem_transp(graph, agent, stream, tree, cost, child))


@entry_point
def swap_into(result, graph, agent, stream, tree, cost, child):
    new_cost, spent = swap_transp(graph, agent, stream, tree, cost, child)
    put_point(result, 0, new_cost)
    return spent


def exchange(bench, kernel, agent, tree):
    packed, result = bench.packed(tree), np.zeros((1, bench.instance.n_obj), np.int64)
    cost = bench.point(tree_cost(bench.graph, packed))
    arguments = result, bench.graph, agent, bench.stream, packed, cost, bench.child
    if kernel is rem_transp:
        rem_into(*arguments)
        return plain(result)
    spent = swap_into(*arguments)
    return plain(result), spent


@pytest.mark.parametrize("recipe", SMALL)
@pytest.mark.parametrize("prob_nearest_ideal", [0.0, 0.7])
def test_rem_transp_has_the_references_distribution(recipe, prob_nearest_ideal):
    bench = Bench(**recipe)
    tree = bench.random_tree()
    weights, shares = zip(bench.weight(0.25), bench.weight(1.0), strict=True)
    agent = new_rem_transposon(bench.graph, bench.useful, weights, 3, prob_nearest_ideal)
    assert same_distribution(
        lambda: bench.result(exchange(bench, rem_transp, agent, tree)),
        lambda: reference.rem_transp(
            bench.instance, tree, shares, 3, prob_nearest_ideal, bench.rng
        ),
        samples=1500,
    )


@pytest.mark.parametrize("recipe", VARIED + VARIED_MANY)
@pytest.mark.parametrize("share", [0.0, 0.375, 1.0])
def test_rem_transp_finds_the_best_other_edge_of_every_cut(recipe, share):
    bench = Bench(**recipe)
    instance, (weight, shares) = bench.instance, bench.weight(share)
    agent = new_rem_transposon(bench.graph, bench.useful, [weight], 1, 0.0)
    optimum = bench.rows(cheapest_forest(bench.graph, bench.useful, weight))
    for tree in (optimum, bench.random_tree()):
        expected = set()
        for removed in tree:
            best = reference.by_cost(instance, shares, reference.cut_set(instance, tree, removed))[
                :1
            ]
            enters = best and not reference.covers(*instance.weights[[removed, *best]])
            expected.add(frozenset(tree) - {removed} | {*best} if enters else None)
        attacks = (exchange(bench, rem_transp, agent, tree) for _ in range(12 * bench.n))
        assert {unordered(bench.result(cost)) for cost in attacks} == expected


@pytest.mark.parametrize("recipe", SMALL)
@pytest.mark.parametrize("swap_cost", ["non_dominated", "cut_set"])
@pytest.mark.parametrize("swap_cut", ["without_removed", "with_removed"])
def test_swap_transp_has_the_references_distribution_and_price(recipe, swap_cost, swap_cut):
    bench = Bench(**recipe, parameters={"swap_cost": swap_cost, "swap_cut": swap_cut})
    tree = bench.random_tree()
    agent = new_swap_transposon(bench.graph, bench.whole, bench.useful, bench.parameters)

    def fast():
        cost, spent = exchange(bench, swap_transp, agent, tree)
        return bench.result(cost), spent

    assert same_distribution(
        fast,
        lambda: reference.swap_transp(
            bench.instance, tree, 0.7, swap_cost == "cut_set", bench.rng, swap_cut == "with_removed"
        ),
        samples=1500,
        key=lambda outcome: (unordered(outcome[0]), outcome[1]),
    )


@pytest.mark.parametrize("recipe", VARIED + VARIED_MANY)
def test_swap_transp_sees_every_non_dominated_tree_of_every_cut(recipe):
    bench = Bench(**recipe, parameters={"prob_nearest_ideal": 0.0})
    agent = new_swap_transposon(bench.graph, bench.whole, bench.useful, bench.parameters)
    tree = bench.rows(cheapest_forest(bench.graph, bench.useful, bench.weight(0.5)[0]))
    sets = {removed: reference.swap_set(bench.instance, tree, removed) for removed in tree}
    for _ in range(10 * bench.n):
        cost, spent = exchange(bench, swap_transp, agent, tree)
        if result := bench.result(cost):
            (removed,) = {*tree} - {*result}
            assert result in sets[removed]
            assert spent == len(sets[removed])


@pytest.mark.parametrize("recipe", VARIED + VARIED_MANY)
def test_swap_transp_with_the_removed_edge_returns_nothing_that_the_tree_dominates(recipe):
    bench = Bench(**recipe, parameters={"prob_nearest_ideal": 0.0, "swap_cut": "with_removed"})
    agent = new_swap_transposon(bench.graph, bench.whole, bench.useful, bench.parameters)
    tree = bench.rows(cheapest_forest(bench.graph, bench.useful, bench.weight(0.5)[0]))
    sets = [reference.swap_set(bench.instance, tree, removed, True) for removed in tree]
    own_cost = plain(tree_cost(bench.graph, bench.packed(tree)))
    for _ in range(10 * bench.n):
        cost, spent = exchange(bench, swap_transp, agent, tree)
        result = bench.result(cost)
        assert any(result in trees and spent == len(trees) for trees in sets)
        assert cost == own_cost or not reference.covers(own_cost, cost)


@pytest.mark.parametrize("recipe", SMALL)
@pytest.mark.parametrize("share", [0.25, 1.0])
def test_krus_transp_has_the_references_distribution(recipe, share):
    bench = Bench(**recipe, parameters={"remove_min": 0.4, "remove_max": 0.7})
    tree, agent = bench.random_tree(), new_rebuilding(bench.n, bench.parameters)
    weight, shares = bench.weight(share)
    supported = cheapest_forest(bench.graph, bench.useful, weight)
    arguments = bench.graph, agent, bench.stream, bench.packed(tree), weight, supported, bench.child
    assert same_distribution(
        lambda: bench.result(callable_kernel(krus_transp)(*arguments)),
        lambda: reference.krus_transp(bench.instance, tree, shares, agent.removals, bench.rng),
    )


@pytest.mark.parametrize("rule", ["ratio", "every_edge"])
@pytest.mark.parametrize("n_obj", [2, 3])
def test_prim_transp_has_the_references_distribution(rule, n_obj):
    settings = {"remove_min": 0.4, "remove_max": 0.7, "beta": 0.3, "candidate_list": rule}
    bench = Bench(n=6, seed=3, kind="real", n_obj=n_obj, parameters=settings)
    tree, agent = bench.random_tree(), new_rebuilding(bench.n, bench.parameters)
    prim = new_prim(bench.graph, bench.useful, bench.parameters, depth=3)
    arguments = bench.graph, agent, prim, bench.stream, bench.packed(tree), bench.child
    assert same_distribution(
        lambda: bench.result(callable_kernel(prim_transp)(*arguments)),
        lambda: reference.prim_transp(bench.instance, tree, 0.3, rule, agent.removals, bench.rng),
    )


@pytest.mark.parametrize("top", [4, 100])
def test_with_correlated_objectives_few_edges_are_useful_and_swap_transp_misses_none(top):
    pairs, rng = np.transpose(np.triu_indices(16, 1)), np.random.default_rng(1)
    weights = rng.integers(top, size=(120, 1)) + rng.integers(top // 10 + 2, size=(120, 3))
    bench = Bench(instance_of(16, pairs.tolist(), weights), {"prob_nearest_ideal": 0.0})
    assert len(bench.useful) < 0.7 * len(pairs)
    agent = new_swap_transposon(bench.graph, bench.whole, bench.useful, bench.parameters)
    tree = bench.rows(cheapest_forest(bench.graph, bench.useful, bench.weight(0.25)[0]))
    sets = [reference.swap_set(bench.instance, tree, removed) for removed in tree]
    results = {
        tuple(bench.result(exchange(bench, swap_transp, agent, tree)[0])) for _ in range(900)
    }
    assert results == {tuple(result) for trees in sets for result in trees}
