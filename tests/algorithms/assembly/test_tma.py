"""TMA against the paper's Table 1 and, line by line, its Algorithm 1."""

from collections import Counter

import numpy as np
import pytest

from tests.algorithms import reference
from tests.algorithms.assembly.tracing import (
    INSTANCE,
    attacks_in,
    cost_of,
    dominates,
    edge_set,
    fits,
    interpreted,
    is_uniform,
    named,
    plasmid_of_m1,
    points,
    trace,
)
from tests.graphs import is_spanning
from tmabench.algorithms import tma
from tmabench.algorithms.operators import roulette
from tmabench.algorithms.operators.search import EVALUATIONS
from tmabench.algorithms.parameters import TMA_AGENTS, TmaParameters
from tmabench.kernels.archive import archived_costs
from tmabench.kernels.graph import FAILED
from tmabench.kernels.stream import new_stream

TABLE_1 = {
    "plm1": ("s2", "m1"),
    "plm2": ("s2", "m2"),
    "plm3": ("s1", "m1"),
    "plm4": ("s1", "m2"),
    "plm5": ("s3", "m1"),
    "plm6": ("s3", "m2"),
    "plm7": ("s4", "m2"),
}
TRANSPOSONS = {
    "newRemTransp": "rem_transp",
    "krusTransp": "krus_transp",
    "swapTransp": "swap_transp",
}
INFORMATION = ("s1", "s2", "s3", "s4")
OPERATORS = ("m1", "m2", *TRANSPOSONS.values())

POP_SIZE, NUM_SUP, NUM_PLAS, GER_RESET, BUDGET = 30, 8, 6, 5, 5000
PARAMETERS = TmaParameters(
    pop_size=POP_SIZE, num_sup=NUM_SUP, num_plas=NUM_PLAS, ger_reset=GER_RESET
)


def archive_now(given):
    return archived_costs(given.search.archive)


@pytest.fixture(scope="module")
def traced():
    return trace(
        tma,
        PARAMETERS,
        BUDGET,
        ("uniform", *INFORMATION, *OPERATORS),
        generate_population=archive_now,
        spin=lambda given: np.diff(given.roulette.tickets).tolist(),
        m1=plasmid_of_m1,
        settle=lambda given: (
            archive_now(given),
            edge_set(given.selection.child),
            int(given.search.counters[EVALUATIONS]),
        ),
    )


def attacks(part):
    return attacks_in(part.calls, TMA_AGENTS, OPERATORS)


def created_edges(call):
    if call.name == "s3":
        return edge_set(call.given.edges[: call.result[0]])
    return edge_set(call.given.edges[: call.given.size] if call.name == "s4" else call.given.edges)


def inserted_edges(call):
    return call.note if call.name == "m1" else edge_set(call.given.plasmid)


def minimum_tree(weight):
    return frozenset(reference.m2(INSTANCE, [], reference.all_edges(INSTANCE), weight))


def supported_points(traced):
    (call,) = named(traced.preparation, "generate_population")
    return points(call.note)


@pytest.mark.parametrize("agent", TABLE_1)
def test_table_1(agent):
    others = tuple(name for name in TMA_AGENTS if name != agent)
    alone = TmaParameters(pop_size=4, num_sup=2, num_plas=2, disabled_agents=others)
    run, _, generations = trace(tma, alone, 30, (*INFORMATION, *OPERATORS))
    assert {call.name for each in generations for call in each.calls} == {*TABLE_1[agent]}
    assert [name for name, row in zip(run.agents, run.tally, strict=True) if row.any()] == [agent]


def test_line_2_archives_num_sup_supported_solutions_before_line_3_makes_the_population(traced):
    supported = supported_points(traced)
    assert len(supported) == NUM_SUP
    assert supported[0] == cost_of(minimum_tree((1, 0)))
    assert supported[-1] == cost_of(minimum_tree((0, 1)))
    slopes = np.divide(*np.diff(supported, axis=0).T[::-1])
    assert (np.diff(slopes) > 0).all()
    assert len(traced.generations[0].before.trees) == POP_SIZE


def test_line_2_finds_them_breadth_first_at_an_evaluation_each():
    def between(left, right):
        return cost_of(minimum_tree((left[1] - right[1], right[0] - left[0])))

    left, right = (cost_of(minimum_tree(weight)) for weight in ((1, 0), (0, 1)))
    middle = between(left, right)
    expected = [left, between(left, middle), middle, between(middle, right), right]
    assert points(trace(tma, PARAMETERS, 5).run.reported()[0]) == expected


@pytest.mark.parametrize("operator", ["m2", "krus_transp"])
def test_weight_vectors_are_drawn_evenly_from_those_of_the_supported_solutions(traced, operator):
    drawn = [call.given.weight for call in named(traced.calls, operator)]
    optimum = {weight: cost_of(minimum_tree(weight)) for weight in set(drawn)}
    assert is_uniform([optimum[weight] for weight in drawn], supported_points(traced))


def test_s4_and_krus_transp_get_the_supported_trees(traced):
    for call in named(traced.calls, "s4"):
        costs = [cost_of(edge_set(tree)) for tree in call.given.supported]
        assert sorted(costs) == supported_points(traced)
    calls = named(traced.calls, "krus_transp")
    for weight, tree in {(call.given.weight, edge_set(call.given.supported)) for call in calls}:
        assert tree == minimum_tree(weight)


def test_lines_4_7_12_17_and_23_the_roulette_counts_successes_since_the_last_reset(traced):
    successes, most = Counter(), 0
    for gen, generation in enumerate(traced.generations, start=1):
        expected = [1 + successes[agent] for agent in TMA_AGENTS]
        assert all(call.note == expected for call in named(generation.calls, "spin")), gen
        most = max(most, *expected)
        successes.update(attack.agent for attack in attacks(generation) if attack.settling.result)
        if gen % GER_RESET == 0:
            successes.clear()
    assert most > 5
    assert gen > 3 * GER_RESET


@pytest.mark.parametrize("agents", [(0, 7), (7, 10)], ids=["plasmids", "transposons"])
def test_the_roulette_draws_within_a_class_in_proportion_to_successes_plus_one(agents):
    plain, _ = interpreted(roulette)
    wheel, stream = roulette.new_roulette(TmaParameters()), new_stream(1)
    wheel.successes[:] = 3, 0, 1, 7, 0, 2, 5, 4, 0, 1
    plain.set_probabilities(wheel)
    drawn = Counter(plain.spin(wheel, agents, stream) for _ in range(3000))
    assert sorted(drawn) == [*range(*agents)]
    assert fits([drawn[agent] for agent in range(*agents)], wheel.successes[slice(*agents)] + 1)


def test_line_7_creates_num_plas_plasmids_of_the_types_that_the_roulette_draws(traced):
    for generation in traced.generations:
        calls = named(generation.calls, "spin", *INFORMATION, *OPERATORS)
        first_attack = [call.name in OPERATORS for call in calls].index(True)
        types = [TMA_AGENTS[call.result] for call in named(calls[:first_attack], "spin")]
        created = [call.name for call in named(calls[:first_attack], *INFORMATION)]
        assert created == [TABLE_1[name][0] for name in types if name in TABLE_1]
        assert len(created) == len(named(calls, *INFORMATION)) == NUM_PLAS


def test_a_plasmid_has_a_quarter_to_a_half_of_n_edges_and_s3_takes_40_percent_by_s1(traced):
    sizes = [
        call.given.size if call.name == "s4" else len(call.given.edges)
        for call in named(traced.calls, *INFORMATION)
    ]
    assert is_uniform(sizes, range(10, 21))
    assert {call.given.share for call in named(traced.calls, "s3")} == {0.4}


def test_line_8_attacks_each_endosymbiont_once(traced):
    for generation in traced.generations[:-1]:
        assert len(attacks(generation)) == POP_SIZE
        for member, attack in enumerate(attacks(generation)):
            given = attack.operator.given
            assert attack.settling.given.member == member
            if attack.operator.name == "m1":
                assert given.member == member
            else:
                assert edge_set(given.tree) == generation.before.trees[member]


def test_lines_9_and_21_a_plasmid_attacks_below_a_level_that_rises_from_a_half(traced):
    for generation in traced.generations:
        level = max(0.5, generation.before.evaluations / BUDGET)
        for attack in attacks(generation):
            assert (attack.agent in TABLE_1) == (attack.draws[0] < level)


def test_line_10_takes_any_of_the_generations_plasmids_and_credits_its_type(traced):
    taken = []
    for generation in traced.generations:
        created = named(generation.calls, *INFORMATION)
        edges = [created_edges(call) for call in created]
        for attack in attacks(generation):
            if attack.agent in TABLE_1:
                taken.append(edges.index(inserted_edges(attack.operator)))
                assert (created[taken[-1]].name, attack.operator.name) == TABLE_1[attack.agent]
    assert is_uniform(taken, range(NUM_PLAS))


def test_line_15_runs_and_credits_the_transposon_that_the_roulette_draws(traced):
    drawn = [TMA_AGENTS[call.result] for call in named(traced.calls, "spin")]
    made = [(attack.agent, attack.operator.name) for attack in attacks(traced)]
    expected = [(name, TRANSPOSONS[name]) for name in drawn if name in TRANSPOSONS]
    assert [pair for pair in made if pair[0] in TRANSPOSONS] == expected
    assert dict(expected) == TRANSPOSONS


def test_the_transposons_have_the_papers_settings(traced):
    agents = {call.name: call.given.agent for call in named(traced.calls, *TRANSPOSONS.values())}
    assert len(agents["rem_transp"].history) == 0.05 * INSTANCE.n
    assert agents["rem_transp"].prob_nearest_ideal == 0.7
    assert agents["swap_transp"].prob_nearest_ideal == 0.7
    assert agents["krus_transp"].removals == (36, 38)


def test_lines_11_and_16_the_result_replaces_p_just_when_it_is_better(traced):
    outcomes = set()
    for generation in traced.generations:
        for member, attack in enumerate(attacks(generation)):
            (archive, child, _), cost = attack.settling.note, attack.settling.given.cost
            tree = generation.before.trees[member]
            is_new = not (archive <= cost).all(axis=1).any()
            is_better = cost != FAILED and (dominates(cost, cost_of(tree)) or is_new)
            assert attack.settling.result == is_better
            assert generation.after.trees[member] == (child if is_better else tree)
            outcomes.add((is_better, is_new))
        after = generation.after
        assert [cost_of(tree) for tree in after.trees] == points(after.costs)
    assert outcomes == {(True, True), (True, False), (False, False)}
    assert all(is_spanning(INSTANCE, list(tree)) for tree in after.trees)


def test_line_26_stops_with_the_attack_that_spends_the_budget(traced):
    spent = traced.generations[0].before.evaluations
    for attack in attacks(traced):
        assert spent < BUDGET
        if attack.agent == "swapTransp":
            spent += attack.operator.result[1]
        else:
            spent += 0.05 * INSTANCE.n if attack.agent == "newRemTransp" else 1
        assert attack.settling.note[2] == spent
    assert traced.generations[-1].after.evaluations == spent >= BUDGET


def test_line_27_returns_the_archive_and_each_agents_record(traced):
    run = traced.run
    assert points(run.reported()[0]) == points(archived_costs(run.search.archive))
    outcomes = Counter((attack.agent, attack.settling.result) for attack in attacks(traced))
    for agent, record in zip(run.agents, run.tally.tolist(), strict=True):
        assert record == [outcomes[agent, False] + outcomes[agent, True], outcomes[agent, True]]
