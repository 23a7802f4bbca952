import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.stats import kstest

from tests.algorithms import reference
from tests.algorithms.bench import VARIED, Bench, callable_kernel
from tests.graphs import all_costs, instance_of, lower_hull, random_instance
from tmabench.fronts.hull import supported_hull
from tmabench.kernels.forest import cheapest_forest
from tmabench.kernels.graph import tree_cost, weights_of
from tmabench.kernels.stream import new_stream, random_word, uniform
from tmabench.kernels.useful_edges import useful_edges
from tmabench.problem.conversion import graph_of

TRIANGLE = [(0, 1), (0, 2), (1, 2)]


def test_decimal_weights_become_exact_whole_units():
    bench = Bench(instance_of(3, TRIANGLE, [(0.1, 7), (0.2, 0), (0.35, 12)]))
    assert bench.whole.scale == (100, 1)
    assert weights_of(bench.graph, bench.packed(range(3))).tolist() == [[10, 7], [20, 0], [35, 12]]


@pytest.mark.parametrize("size", [1e-300, 1e-12, 1.0, 1e100])
def test_other_weights_keep_nearly_all_their_digits(size):
    weights = np.random.default_rng(1).random((3, 2)) * size
    bench = Bench(instance_of(3, TRIANGLE, weights))
    restored = weights_of(bench.graph, bench.packed(range(3))) / bench.whole.scale
    np.testing.assert_allclose(restored, weights, rtol=1e-7 if size < 1e-200 else 1e-15)


@pytest.mark.parametrize("recipe", [*VARIED, {"n": 150, "seed": 6, "kind": "real"}])
def test_one_layer_of_useful_edges_holds_every_minimum_tree(recipe):
    bench = Bench(**recipe)
    useful, instance = useful_edges(bench.graph, layers=1), bench.instance
    for share in np.linspace(0, 1, 9):
        weight, plain = bench.weight(share)
        tree = cheapest_forest(bench.graph, useful, weight)
        assert {*tree} == {*cheapest_forest(bench.graph, bench.graph.edges, weight)}
        costs = instance.weights @ plain + 1
        scipys = minimum_spanning_tree(coo_array((costs, instance.edges.T), shape=(bench.n,) * 2))
        assert costs[bench.rows(tree)].sum() == pytest.approx(scipys.sum(), rel=1e-12)


def test_useful_edges_are_those_that_no_path_dominates():
    bench = Bench(n=12, seed=1, top=8)
    instance, expected = bench.instance, set()
    order = reference.by_cost(instance, (1, 0), reference.all_edges(instance))
    for position, edge in enumerate(order):
        better = [e for e in order[:position] if reference.covers(*instance.weights[[e, edge]])]
        if edge in reference.insert_in_order(instance, [*better, edge]):
            expected.add(edge)
    assert {*bench.rows(useful_edges(bench.graph, layers=1))} == expected


@pytest.mark.parametrize("kind", ["whole", "opposed", "real"])
@pytest.mark.parametrize("seed", range(3))
def test_the_hull_is_that_of_all_trees(kind, seed):
    instance = random_instance(6, seed, kind=kind, top=9)
    np.testing.assert_allclose(supported_hull(instance), lower_hull(all_costs(instance)))


def test_the_stream_is_wyrand_and_is_uniform():
    counter, words = 12345, []
    for _ in range(2000):
        counter = (counter + 0xA0761D6478BD642F) % 2**64
        high, low = divmod(counter * (counter ^ 0xE7037ED1A0B428DB), 2**64)
        words.append(high ^ low)
    stream = new_stream(12345)
    assert [callable_kernel(random_word)(stream) for _ in range(1000)] == words[:1000]
    reals = [uniform(stream) for _ in range(1000)]
    assert reals == [(word >> 11) / 2**53 for word in words[1000:]]
    assert kstest(reals, "uniform").pvalue > 1e-3


def test_a_cost_of_three_objectives_outlives_the_next_one():
    triangle = instance_of(3, [(0, 1), (0, 2), (1, 2)], [(1, 2, 3), (10, 20, 30), (100, 200, 300)])
    graph, _ = graph_of(triangle)
    first, second = tree_cost(graph, graph.edges[:2]), tree_cost(graph, graph.edges[1:])
    assert (first.values.tolist(), second.values.tolist()) == ([11, 22, 33], [110, 220, 330])
