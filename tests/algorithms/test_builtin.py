"""The three algorithms as wholes."""

import dataclasses

import numpy as np
import pytest

from tests.graphs import instance_of, pareto_front, random_instance
from tmabench.algorithms import nsga2, tlp, tma
from tmabench.algorithms.operators.search import new_search
from tmabench.algorithms.parameters import TMA_AGENTS, TMA_PLASMIDS, TMA_TRANSPOSONS
from tmabench.errors import TmabenchError
from tmabench.fronts.bound import Bound
from tmabench.fronts.hull import supported_hull
from tmabench.problem.conversion import checked_rows, graph_of
from tmabench.reading.instances import read_instance
from tmabench.running.rules import Rules
from tmabench.solving.builtin import run_builtin
from tmabench.solving.registry import BUILTINS

MODULES = {"tma": tma, "tlp": tlp, "nsga2": nsga2}
MEDIUM = random_instance(40, 1, top=100, kind="opposed")
each_algorithm = pytest.mark.parametrize("algorithm", MODULES)


def run(algorithm, instance=MEDIUM, budget=20_000, seed=1, **parameters):
    return run_builtin(algorithm, instance, Rules(budget), seed, parameters)


def started(algorithm, budget, **settings):
    return started_on(MEDIUM, algorithm, budget, BUILTINS[algorithm].parameters(**settings))


def started_on(instance, algorithm, budget, parameters):
    graph, whole = graph_of(instance)
    search = new_search(graph, parameters.trees_held, budget, 1, parameters)
    return MODULES[algorithm].start(search, whole, parameters)


def attacks(result, agents):
    return sum(result.agents[agent].attacks for agent in agents)


@each_algorithm
@pytest.mark.parametrize(
    "recipe",
    [
        {"n": 2, "seed": 1},
        {"n": 3, "seed": 1},
        {"n": 5, "seed": 1, "kind": "opposed"},
        {"n": 6, "seed": 2},
        {"n": 6, "seed": 3, "top": 1},
        {"n": 6, "seed": 4, "top": 3},
        {"n": 6, "seed": 5, "kind": "decimal"},
        {"n": 6, "seed": 6, "kind": "real"},
        {"n": 8, "seed": 7, "density": 0.2},
        {"n": 8, "seed": 8, "density": 0.0},
    ],
)
def test_finds_the_brute_force_front(algorithm, recipe):
    instance = random_instance(**recipe)
    points = run(algorithm, instance, budget=100_000).points
    np.testing.assert_allclose(points, pareto_front(instance), atol=1e-8)


@each_algorithm
@pytest.mark.parametrize(
    "name",
    [
        *(f"x10.{kind}2" for kind in ("corr", "anticorr", "conc")),
        *("x20.anticorr2", "x30.corr2", "x30.conc2", "x100.corr2"),
        *(f"x50.{kind}2" for kind in ("corr", "anticorr", "conc")),
    ],
)
def test_never_beats_an_exact_front_and_tma_finds_most_of_it(algorithm, name, reference_data):
    instance = read_instance(reference_data / "exact" / f"{name}.in")
    exact = np.loadtxt(reference_data / "exact" / f"{name}.front")
    points = run(algorithm, instance, budget=10**6 if algorithm == "tma" else 10**5).points
    assert (exact <= points[:, None]).all(axis=2).any(axis=1).all()
    if algorithm == "tma" and len(exact) <= 300:
        assert (exact == points[:, None]).all(axis=2).any(axis=0).mean() >= 0.95


@each_algorithm
@pytest.mark.parametrize("budget", [1, 2, 100, 151, 1234, 20_000])
def test_stops_at_the_budget_but_for_one_attack(algorithm, budget):
    result = run(algorithm, budget=budget)
    longest_attack = {"tma": MEDIUM.n**2 // 4, "tlp": 2, "nsga2": 1}[algorithm]
    assert budget <= result.evaluations < budget + (longest_attack if budget > 151 else 1)
    assert result.snapshots[-1].evaluations == result.evaluations
    assert (result.snapshots[-1].points == result.points).all()


@each_algorithm
def test_the_seed_decides_the_result_and_pauses_do_not(algorithm):
    straight, paused = started(algorithm, 9000), started(algorithm, 9000)
    straight.advance(9000)
    for pause in range(0, 9500, 77):
        paused.advance(pause)
    assert (straight.reported()[1] == paused.reported()[1]).all()
    assert np.array_equal(run(algorithm).trees, run(algorithm).trees)
    assert not np.array_equal(run(algorithm).points, run(algorithm, seed=2).points)


@each_algorithm
def test_every_parameter_and_reading_has_an_effect(algorithm):
    changes = {"pop_size": 20, "archive_size": 30, "grid_size": 4, "greedy_attempts": 3}
    changes |= {"disabled_agents": ["plm2"], "plasmid_max": 0.9, "remove_max": 1.0}
    instance = random_instance(40, 1, top=40, kind="opposed")
    baseline = run(algorithm, instance, budget=60_000, archive_size=100, prob_keep_dominated=0.1)
    for entry in dataclasses.fields(BUILTINS[algorithm].parameters):
        usual = entry.default
        values = entry.metadata.get("choices", ())[1:] or [
            changes.get(entry.name) or (2 if entry.type is int else usual / 2)
        ]
        for value in values:
            settings = {"archive_size": 100, "prob_keep_dominated": 0.1, entry.name: value}
            result = run(algorithm, instance, budget=60_000, **settings)
            assert not np.array_equal(result.trees, baseline.trees), (entry.name, value)


@each_algorithm
def test_scaling_both_objectives_scales_the_front(algorithm):
    hundredths = instance_of(MEDIUM.n, MEDIUM.edges, MEDIUM.weights / 100)
    np.testing.assert_allclose(run(algorithm, hundredths).points * 100, run(algorithm).points)


@each_algorithm
@pytest.mark.parametrize("scales", [(1e-200, 1e-200), (1e90, 1e-90), (2.0**45, 1)])
def test_copes_with_extreme_magnitudes(algorithm, scales):
    plain = random_instance(5, 1)
    points = run(algorithm, instance_of(5, plain.edges, plain.weights * scales)).points / scales
    assert (pareto_front(plain) <= points[:, None] + 1e-9).all(axis=2).any(axis=1).all()
    assert len(points) > 1


@each_algorithm
def test_a_huge_weight_is_harmless_or_refused(algorithm):
    plain = random_instance(6, 1, kind="real")

    def with_first_edge_at(weight):
        return instance_of(6, plain.edges, [(weight, weight), *plain.weights[1:]])

    tolerable = with_first_edge_at(1e9)
    points = run(algorithm, tolerable, budget=100_000).points
    np.testing.assert_allclose(points, pareto_front(tolerable), atol=1e-8)
    with pytest.raises(TmabenchError, match=r"w1, such as .* and 1e\+30, are too far apart"):
        run(algorithm, with_first_edge_at(1e30))


def test_a_wrong_cost_or_a_cycle_is_not_reported():
    (_, whole), (costs, trees) = graph_of(MEDIUM), started("tlp", 200).reported()
    with pytest.raises(TmabenchError, match="does not have its reported cost"):
        checked_rows(MEDIUM, whole, trees, costs + np.eye(*costs.shape, dtype=int))
    trees[-1, 0] = trees[-1, 1]
    with pytest.raises(TmabenchError, match="is not a spanning tree"):
        checked_rows(MEDIUM, whole, trees, costs)


def test_tma_starts_from_well_spread_supported_solutions():
    hull = {*map(tuple, supported_hull(MEDIUM))}
    points = [*map(tuple, run("tma", budget=5).points)]
    assert len(hull) > 20
    assert len(points) == 5
    assert {min(hull), max(hull)} < {*points} < hull


@pytest.mark.parametrize("agent", TMA_AGENTS)
def test_each_tma_agent_can_run_alone_and_pays_its_price(agent):
    spent_before = started("tma", 5000).search.counters[0]
    result = started("tma", 5000, disabled_agents=tuple({*TMA_AGENTS} - {agent}))
    result.advance(5000)
    made, succeeded = result.tally[TMA_AGENTS.index(agent)]
    price = (result.search.counters[0] - spent_before) / made
    assert made == result.tally[:, 0].sum()
    assert 0 < succeeded < made
    assert price > 2 if agent == "swapTransp" else price == 1 + (agent == "newRemTransp")


def test_tma_level_rises_from_a_half_to_one():
    result = run("tma", budget=200_000, disabled_agents=["newRemTransp", "swapTransp"])
    share = attacks(result, TMA_PLASMIDS) / attacks(result, TMA_AGENTS)
    assert share == pytest.approx(0.5 * 0.5 + 0.5 * 0.75, abs=0.01)


# The transposons succeed about equally often here, unless krusTransp may rebuild known points.
@pytest.mark.parametrize(
    ("agents", "equal_point"), [(TMA_PLASMIDS, "rejected"), (TMA_TRANSPOSONS, "accepted")]
)
def test_the_roulette_favours_success_unless_it_is_off_or_forgets(agents, equal_point):
    def imbalance(**settings):
        records = run("tma", budget=200_000, equal_point=equal_point, **settings).agents
        worst, *_, best = sorted(
            (records[agent] for agent in agents), key=lambda own: own.successes / own.attacks
        )
        return best.attacks / worst.attacks

    assert imbalance() > 2
    assert imbalance(agent_choice="uniform") == pytest.approx(1, abs=0.15)
    assert imbalance(ger_reset=1) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [("generations", 4 * 150 * (0.4 + 0.3 + 0.2 + 0.1)), ("stretched", 60_000 * 2 / 15)],
)
def test_tlp_phases_out_its_transposons(schedule, expected):
    result = run("tlp", budget=60_000, schedule=schedule, size_rem=0)
    transposons = attacks(result, ["remTransp", "primTransp"])
    assert transposons == pytest.approx(expected, rel=0.12)
    assert attacks(result, ["remTransp"]) / transposons == pytest.approx(0.3, abs=0.06)


def test_nsga2s_archive_takes_no_part_in_the_search():
    small = run("nsga2", report="population", archive_size=5, greedy_share=0)
    large = run("nsga2", report="population", archive_size=500, greedy_share=0)
    assert np.array_equal(small.points, large.points)
    assert 5 < len(small.points) <= 150


def test_the_initial_population_is_greedy_without_repeats_then_random():
    search = started("tlp", 10**6).search
    hull = Bound(supported_hull(MEDIUM), integral=True)
    greedy, walked = search.costs[:135], search.costs[135:]
    assert len(np.unique(greedy, axis=0)) == 135
    greedy_heights, walked_heights = (
        f2 - np.interp(f1, *hull.hull.T) for f1, f2 in (np.transpose(greedy), np.transpose(walked))
    )
    assert np.percentile(greedy_heights, 90) < walked_heights.min()


def test_the_initial_population_gives_up_on_repeats():
    flat = random_instance(6, 1, top=1)
    run = started_on(flat, "tlp", 10**6, BUILTINS["tlp"].parameters())
    assert run.search.counters[0] == 203 + 149
