import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist
from scipy.stats import beta, kstest

from tests.algorithms import reference
from tests.algorithms.bench import VARIED_MANY, Bench, plain
from tmabench.algorithms.kernels.shares import even_shares, new_random_share
from tmabench.kernels.simplex import spread_weights
from tmabench.kernels.supported import supported_search


@pytest.mark.parametrize("n_obj", [3, 8])
def test_random_shares_are_uniform_on_the_simplex(n_obj):
    bench = Bench(n=2, seed=1, n_obj=n_obj)
    shares = np.vstack([new_random_share(bench.graph, bench.stream) for _ in range(2000)])
    assert (shares >= 0).all() and np.allclose(shares.sum(axis=1), 1)
    assert all(kstest(one, beta(1, n_obj - 1).cdf).pvalue > 1e-3 for one in shares.T)
    assert kstest(shares[:, 0] + shares[:, -1], beta(2, n_obj - 2).cdf).pvalue > 1e-3


@pytest.mark.parametrize("n_obj", [3, 4, 8, 20])
def test_spread_weights_start_at_the_corners_and_leave_no_hole_wider_than_their_spacing(n_obj):
    weights = spread_weights(n_obj, 135)
    shares = weights / weights[0].sum()
    assert np.array_equal(shares[:n_obj], np.eye(n_obj)) and np.allclose(shares.sum(axis=1), 1)
    assert np.array_equal(spread_weights(n_obj, 59), weights[:59])
    anywhere = np.random.default_rng(1).dirichlet(np.ones(n_obj), 2000)
    assert cdist(anywhere, shares).min(axis=1).max() < 1.35 * pdist(shares).min()


def test_five_spread_weights_of_two_objectives_are_the_quarters():
    assert sorted(spread_weights(2, 5)[:, 0] / 4096) == [0, 0.25, 0.5, 0.75, 1]


def test_even_shares_favour_no_objective_by_leaving_out_a_corner():
    assert np.array_equal(np.vstack(even_shares(Bench(n=2, seed=1, n_obj=8).graph, 5)), np.eye(8))


@pytest.mark.parametrize("recipe", VARIED_MANY)
def test_supported_trees_are_the_lexicographic_optima_and_then_kruskals_under_spread_weights(
    recipe,
):
    bench = Bench(**recipe)
    instance, seen = bench.instance, []
    probes = supported_search(bench.graph, bench.useful, 10)
    for probe, weight in zip(probes, spread_weights(instance.n_obj, 40), strict=True):
        tree = reference.m2(instance, [], reference.all_edges(instance), weight.tolist())
        assert {*bench.result(probe.cost, probe.tree)} == {*tree}
        assert probe.is_new == (plain(probe.cost) not in seen)
        seen.append(plain(probe.cost))
    assert seen[: instance.n_obj] == [
        min(seen, key=lambda cost: (cost[j], cost)) for j in range(instance.n_obj)
    ]
