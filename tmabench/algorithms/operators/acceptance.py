"""When the result of an attack replaces its endosymbiont."""

from typing import NamedTuple

import numpy as np

from tmabench.algorithms.operators.search import Search
from tmabench.algorithms.parameters import TransgeneticParameters
from tmabench.kernels.archive import Archive, is_covered, is_dominated, offer
from tmabench.kernels.edges import Edges
from tmabench.kernels.graph import Point, dominates, has_failed, put_point, vector_at
from tmabench.kernels.intrinsics import move
from tmabench.kernels.jit import Flags, Integers, inlined

ATTACKS, SUCCESSES = range(2)


class Selection(NamedTuple):
    """The readings of better(), and what it keeps track of.

    Attributes:
        child: Where an agent writes its result.
        is_rooted: Whether each endosymbiont is still as `root_tree` left it.
        tally: Attacks and successes of each agent over the whole run.
    """

    child: Edges
    is_rooted: Flags
    tally: Integers
    accepts_equal: bool
    needs_storing: bool


def new_selection(n: int, agents: int, parameters: TransgeneticParameters) -> Selection:
    return Selection(
        child=np.empty(n - 1, np.int64),
        is_rooted=np.zeros(parameters.pop_size, np.bool_),
        tally=np.zeros((agents, 2), np.int64),
        accepts_equal=parameters.equal_point == "accepted",
        needs_storing=parameters.acceptance == "archived",
    )


@inlined
def cost_of_member(search: Search, member: int) -> Point:
    return vector_at(search.graph, search.costs, member)


@inlined
def is_improvement(candidate: Point, current: Point, archive: Archive, accepts_equal: bool) -> bool:
    """The paper's better(): beats its parent, or nothing archived is at least as good."""
    if dominates(candidate, current):
        return True
    if accepts_equal:
        return not is_dominated(archive, candidate)
    return not is_covered(archive, candidate)


@inlined
def settle(search: Search, selection: Selection, agent: int, member: int, cost: Point) -> bool:
    """Archive `selection.child`, and let it replace the member if it is better. Say if so."""
    selection.tally[agent, ATTACKS] += 1
    current = cost_of_member(search, member)
    if has_failed(cost):
        return False
    if not is_improvement(cost, current, search.archive, selection.accepts_equal):
        return False
    if not selection.needs_storing:
        offer(search.archive, cost, selection.child)
    elif not (dominates(cost, current) or offer(search.archive, cost, selection.child)):
        return False
    move(selection.child, 0, search.trees[member], 0, len(selection.child))
    put_point(search.costs, member, cost)
    selection.is_rooted[member] = False
    selection.tally[agent, SUCCESSES] += 1
    return True
