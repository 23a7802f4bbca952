"""The initial population against section 2 of the paper."""

import numpy as np
import pytest

from tests.algorithms.assembly.tracing import (
    GRAPH,
    WHOLE,
    cost_of,
    dominates,
    edge_set,
    fits,
    has_chance,
    interpreted,
    named,
    points,
    trace,
)
from tmabench.algorithms import nsga2, tlp, tma
from tmabench.algorithms.operators import initial_population
from tmabench.algorithms.operators.rmc_prim import new_prim
from tmabench.algorithms.operators.search import EVALUATIONS, new_search
from tmabench.algorithms.parameters import (
    Nsga2Parameters,
    PaperParameters,
    TlpParameters,
    TmaParameters,
)
from tmabench.kernels.archive import archived_costs
from tmabench.kernels.useful_edges import useful_edges


class Generated:
    """A population, and every tree that was built on the way to it."""

    def __init__(self, **settings):
        parameters = PaperParameters(archive_size=5000, **settings)
        self.search = new_search(GRAPH, parameters.pop_size, 10**6, 1, parameters)
        prim = new_prim(GRAPH, useful_edges(GRAPH, layers=1), parameters, depth=1)
        module, calls = interpreted(initial_population, ("rmc_prim", "random_tree"))
        module.generate_population(self.search, WHOLE, prim, parameters)
        self.shares = [call.given.share for call in named(calls, "rmc_prim")]
        self.attempts = [edge_set(call.given.edges) for call in named(calls, "rmc_prim")]
        self.walks = [edge_set(call.result) for call in named(calls, "random_tree")]
        self.population = [edge_set(tree) for tree in self.search.trees]
        self.greedy = self.population[: len(self.population) - len(self.walks)]

    def verdicts(self):
        """For each attempt: its kind, given the attempts before it, and whether it was kept."""
        seen, kept = [], []
        for tree in self.attempts:
            cost = cost_of(tree)
            is_dominated = any(dominates(other, cost) for other in seen)
            kind = "repeat" if cost in kept else "dominated" if is_dominated else "good"
            is_kept = tree in self.greedy[len(kept) : len(kept) + 1]
            yield kind, is_kept
            seen.append(cost)
            kept += [cost] * is_kept


@pytest.fixture(scope="module")
def usual():
    """The default beta finds fewer than 135 distinct trees in so small a graph."""
    return Generated(beta=0.2)


def test_90_percent_come_from_rmc_prim_and_the_rest_from_random_walk(usual):
    assert len(usual.population) == 150
    assert {*usual.population[:135]} <= {*usual.attempts}
    assert usual.population[135:] == usual.walks


def test_dominated_trees_are_kept_with_a_chance_of_60_percent_and_the_others_always():
    verdicts = list(Generated(pop_size=500, beta=0.3).verdicts())
    dominated = [is_kept for kind, is_kept in verdicts if kind == "dominated"]
    assert len(dominated) > 300
    assert has_chance(sum(dominated), len(dominated), 0.6)
    assert {is_kept for kind, is_kept in verdicts if kind == "good"} == {True}


def test_repeats_are_refused_and_random_walk_fills_up_after_one_and_a_half_times_135_attempts():
    plain_prim = Generated(beta=0.0)
    assert {is_kept for kind, is_kept in plain_prim.verdicts() if kind == "repeat"} == {False}
    assert len({cost_of(tree) for tree in plain_prim.greedy}) == len(plain_prim.greedy) < 135
    assert len(plain_prim.attempts) == 203
    assert plain_prim.population[len(plain_prim.greedy) :] == plain_prim.walks


def test_the_weights_sweep_from_0_to_1_and_are_then_random():
    shares = Generated(beta=0.0, greedy_attempts=4.0, prob_keep_dominated=0.0).shares
    assert shares[:135] == pytest.approx(np.linspace(0, 1, 135))
    assert len(shares) > 300
    assert fits(np.histogram(shares[135:], bins=5, range=(0, 1))[0], np.ones(5))


def test_every_tree_built_is_paid_for_and_offered_to_the_archive(usual):
    costs = [cost_of(tree) for tree in usual.attempts + usual.walks]
    front = {cost for cost in costs if not any(dominates(other, cost) for other in costs)}
    assert usual.search.counters[EVALUATIONS] == len(costs) > 150
    assert points(archived_costs(usual.search.archive)) == sorted(front)
    assert points(usual.search.costs) == [cost_of(tree) for tree in usual.population]


@pytest.mark.parametrize(
    ("module", "kind"), [(tma, TmaParameters), (tlp, TlpParameters), (nsga2, Nsga2Parameters)]
)
def test_each_algorithm_starts_this_way(module, kind):
    parameters = kind(beta=0.2)
    (call,) = trace(module, parameters, 1, ["generate_population"]).preparation
    assert call.given.parameters == parameters
    assert call.given.prim.beta == 0.2
