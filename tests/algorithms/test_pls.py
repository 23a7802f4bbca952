"""The Pareto local search: its parts against plain versions, and its fronts against exact ones."""

import dataclasses

import networkx as nx
import numpy as np
import pytest

import tmabench
from tests.graphs import all_costs, instance_of, random_instance
from tmabench.algorithms import pls
from tmabench.algorithms.operators.search import EVALUATIONS, new_search
from tmabench.algorithms.parameters import PlsParameters
from tmabench.fronts.best_subset import best_subset
from tmabench.fronts.bound import reference_point
from tmabench.fronts.hull import supported_hull
from tmabench.kernels.edges import PARTS, numbers_of
from tmabench.kernels.graph import weights_of
from tmabench.problem.conversion import checked_rows, graph_of
from tmabench.running.rules import Rules
from tmabench.solving.builtin import run_builtin


def with_weights(n_obj, n, density=1.0, top=50):
    shape = random_instance(n, n_obj, density)
    weights = np.random.default_rng(n).integers(top, size=(len(shape.edges), n_obj))
    return instance_of(n, shape.edges, weights)


MEDIUM = {2: random_instance(60, 1, top=200, kind="opposed"), 3: with_weights(3, 20)}
each_twin = pytest.mark.parametrize("n_obj", MEDIUM)


def run(instance, budget=20_000, seed=1, front="archive", **parameters):
    return run_builtin("pls", instance, Rules(budget, front=front), seed, parameters)


def started(instance, budget, monkeypatch, **settings):
    """The run, its state and the way back to the instance."""
    states, enter = [], pls._enter_frame
    monkeypatch.setattr(
        pls, "_enter_frame", lambda *given: states.append(given[1]) or enter(*given)
    )
    graph, whole = graph_of(instance)
    parameters = PlsParameters(**settings)
    started = pls.start(new_search(graph, 1, budget, 1, parameters), whole, parameters)
    return started, states[0], whole


def brute_force_front(instance):
    costs = np.unique(np.round(all_costs(instance), 9), axis=0)
    return costs[(costs[:, None] >= costs).all(axis=2).sum(axis=1) == 1]


@pytest.mark.parametrize(
    "instance",
    [
        random_instance(2, 1),
        random_instance(3, 1),
        random_instance(6, 1, kind="opposed"),
        random_instance(6, 3, top=1),
        random_instance(6, 5, kind="decimal"),
        random_instance(6, 6, kind="real"),
        random_instance(8, 7, density=0.2),
        random_instance(8, 8, density=0.0),
        with_weights(3, 6),
        with_weights(5, 5),
        with_weights(20, 5),
    ],
)
def test_finds_the_brute_force_front(instance):
    np.testing.assert_allclose(run(instance).points, brute_force_front(instance), atol=1e-8)


@pytest.mark.parametrize(("scale", "offset"), [((1e-200, 1e90), 0), (1, 2.0**50)])
def test_copes_with_extreme_magnitudes(scale, offset):
    plain = random_instance(5, 1)
    points = run(instance_of(5, plain.edges, plain.weights * scale + offset)).points
    expected = brute_force_front(plain)[[0, -1]] * scale + 4 * offset
    np.testing.assert_allclose(points[[0, -1]], expected, rtol=1e-14)


@each_twin
@pytest.mark.parametrize("budget", [1, 2, 5, 2001, 2500, 7777])
def test_spends_exactly_its_budget(n_obj, budget):
    result = run(MEDIUM[n_obj], budget)
    assert result.evaluations == budget
    assert 1 <= len(result.points) <= budget


@each_twin
def test_the_seed_decides_the_result_and_pauses_do_not(n_obj, monkeypatch):
    straight, paused = (started(MEDIUM[n_obj], 9000, monkeypatch)[0] for _ in range(2))
    straight.advance(9000)
    for pause in range(0, 9100, 7):
        paused.advance(pause)
    assert np.array_equal(straight.reported()[1], paused.reported()[1])
    assert not np.array_equal(run(MEDIUM[n_obj]).points, run(MEDIUM[n_obj], seed=2).points)


def test_every_parameter_has_an_effect():
    changes = {"second_phase": "none", "full_archive": "always_admit"}
    usual = run(MEDIUM[2], 6000).points
    for entry in dataclasses.fields(PlsParameters):
        value = changes.get(entry.name) or entry.default // 8
        assert not np.array_equal(run(MEDIUM[2], 6000, **{entry.name: value}).points, usual), entry


def test_without_its_second_phase_it_finds_the_hull_and_nothing_above_it():
    instance = random_instance(12, 1, kind="real")
    sums = run(instance, 5000, second_phase="none").points
    assert np.array_equal(sums, supported_hull(instance))
    assert len(run(instance, 5000).points) > 2 * len(sums)


@each_twin
def test_each_ray_is_led_by_the_farthest_reaching_tree_that_is_kept(n_obj, monkeypatch):
    search, state, whole = started(MEDIUM[n_obj], 20_000, monkeypatch, rays=200)
    search.advance(20_000)
    leaders = state.leaders
    slots = np.unique(leaders.slot)
    checked_rows(MEDIUM[n_obj], whole, leaders.trees[slots], leaders.costs[slots])
    kept = np.vstack([leaders.costs[slots], search.reported()[0]])
    gains = 1 - (kept - leaders.ideal) / leaders.extent
    reaches = (gains[:, None] / leaders.directions).min(axis=2)
    np.testing.assert_allclose(leaders.reach, reaches.max(axis=0), rtol=1e-6)
    assert sorted([*slots, *leaders.free[: leaders.free[-1]]]) == list(range(201))


@each_twin
def test_the_additions_are_the_edges_of_least_reduced_cost(n_obj, monkeypatch):
    search, state, _ = started(MEDIUM[n_obj], 10**6, monkeypatch, sums=0, additions=10)
    graph, leaders = search.search.graph, state.leaders
    for _ in range(5):
        state.cursor[pls.NEXT_ADDITION] = 10
        trees, slots = leaders.trees.copy(), leaders.slot.copy()
        search.advance(search.search.counters[EVALUATIONS] + 1)
        tree, useful = trees[slots[state.cursor[pls.RAY]]], state.exchanges.useful

        def priced(edges):
            parts, prices = edges.view(PARTS), weights_of(graph, edges) @ state.weight[0]
            return zip(parts["tail"].tolist(), parts["head"].tolist(), prices, strict=True)

        links = nx.Graph((u, v, {"price": price}) for u, v, price in priced(tree))
        reduced = [
            price - max(links.edges[e]["price"] for e in nx.utils.pairwise(path))
            for u, v, price in priced(useful[~np.isin(numbers_of(useful), numbers_of(tree))])
            for path in [nx.shortest_path(links, u, v)]
        ]
        np.testing.assert_allclose(state.exchanges.additions.keys, sorted(reduced)[:10], atol=1e-7)


@pytest.mark.parametrize("name", ["100.anticorr1", "200.conc3"])
def test_it_comes_twice_as_near_the_best_300_points_as_tma_on_the_studys_budget(name):
    instance = tmabench.load_instance(name)
    front = tmabench.exact_front(instance)
    floor, ours, theirs = (
        tmabench.score(instance, points)["true_gap"]
        for points in (
            front[best_subset(front, 300, reference_point(front))],
            *(tmabench.solve(instance, a, front="best").points for a in ("pls", "tma")),
        )
    )
    assert 0 <= ours - floor < (theirs - floor) / 2


def test_it_mostly_follows_the_long_chains_of_a_large_concave_front():
    instance = tmabench.load_instance("800.conc1")
    fronts = [tmabench.solve(instance, "pls", seed=seed, front="best") for seed in range(1, 6)]
    gaps = [tmabench.score(instance, front.points)["true_gap"] for front in fronts]
    # The best 300 points miss about 0.1%. A chain that stalls, as it can here, misses over 1%.
    assert np.median(gaps) < 0.003
