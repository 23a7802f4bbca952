"""The paper's better(), and what follows from its verdict."""

import pytest

from tests.algorithms import reference
from tests.algorithms.assembly.tracing import GRAPH, INSTANCE, cost_of, interpreted, points
from tests.algorithms.bench import Bench, unordered
from tests.algorithms.operators.test_plasmids import m1_attack
from tmabench.algorithms.operators import acceptance
from tmabench.algorithms.operators.search import new_search
from tmabench.algorithms.parameters import TmaParameters
from tmabench.kernels.archive import archived_costs, offer
from tmabench.kernels.graph import FAILED

ARCHIVED = [(10, 50), (30, 30), (50, 10)]
P = (40, 40)
AGENT, MEMBER = 2, 1
EDGES = reference.all_edges(INSTANCE)


def settled(cost, current=P, **settings):
    """Whether a result of this cost replaces p, and the archive afterwards."""
    parameters = TmaParameters(pop_size=2, **settings)
    search = new_search(GRAPH, 2, 100, 1, parameters)
    selection = acceptance.new_selection(GRAPH.n, 3, parameters)
    for point in ARCHIVED:
        offer(search.archive, point, search.trees[0])
    search.costs[MEMBER] = current
    selection.child[:] = 7

    replaced = interpreted(acceptance)[0].settle(search, selection, AGENT, MEMBER, cost)
    assert points(search.costs) == [(0, 0), cost if replaced else current]
    assert [{*tree} for tree in search.trees] == [{0}, {7 if replaced else 0}]
    assert selection.tally.tolist() == [[0, 0], [0, 0], [1, replaced]]
    return replaced, points(archived_costs(search.archive))


@pytest.mark.parametrize("cost", [(35, 35), (39, 40), (40, 39), (30, 30)])
def test_a_result_that_dominates_p_replaces_it_whatever_the_archive_holds(cost):
    assert settled(cost) == (True, ARCHIVED)


@pytest.mark.parametrize("cost", [(20, 45), (45, 20), (9, 99), (99, 9), (29, 49), (49, 29)])
def test_a_result_that_no_archived_tree_dominates_replaces_p_and_is_archived(cost):
    assert settled(cost) == (True, sorted([*ARCHIVED, cost]))


def test_a_result_drives_out_the_archived_trees_that_it_dominates():
    assert settled((10, 30)) == (True, [(10, 30), (50, 10)])


@pytest.mark.parametrize("equal_point", ["rejected", "accepted"])
@pytest.mark.parametrize("cost", [P, (41, 41), (35, 45), (45, 30), (10, 51), FAILED])
def test_any_other_result_changes_nothing(cost, equal_point):
    assert settled(cost, equal_point=equal_point) == (False, ARCHIVED)


def test_a_result_equal_to_an_archived_point_is_better_only_on_request():
    assert settled((10, 50)) == (False, ARCHIVED)
    assert settled((10, 50), equal_point="accepted") == (True, ARCHIVED)


def test_a_result_that_finds_no_room_in_the_archive_is_better_unless_it_must_be_stored():
    full = {"archive_size": 3}
    assert settled((20, 45), **full) == (True, ARCHIVED)
    assert settled((20, 45), **full, acceptance="archived") == (False, ARCHIVED)
    assert settled((20, 45), acceptance="archived") == (True, sorted([*ARCHIVED, (20, 45)]))


def test_where_it_must_be_stored_a_result_that_dominates_p_is_not_offered():
    assert settled((20, 35), acceptance="archived") == (True, ARCHIVED)


@pytest.mark.parametrize("equal_point", ["rejected", "accepted"])
def test_m1_gives_up_early_on_just_those_results_that_better_would_refuse(equal_point):
    def attack(archived):
        """The plasmid is a whole tree, so the result is that tree."""
        bench = Bench(INSTANCE, {"equal_point": equal_point})
        offer(bench.search.archive, archived, bench.child)
        return unordered(m1_attack(bench, plasmid, tree, is_connected=True)())

    tree, plasmid = (reference.m2(INSTANCE, [], EDGES, weight) for weight in ((1, 0), (0, 1)))
    first, second = cost_of(plasmid)
    assert attack((first + 1, second)) == {*plasmid}
    assert attack((first, second)) == ({*plasmid} if equal_point == "accepted" else None)
    assert attack((first - 1, second)) is None
