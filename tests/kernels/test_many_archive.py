from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from tests.algorithms.bench import Bench, callable_kernel
from tests.algorithms.reference import covers
from tmabench.kernels.archive import (
    archive_for,
    archived_costs,
    archived_trees,
    is_dominated,
    least_crowded_row,
    offer,
)
from tmabench.kernels.many.archive import cells_a_side
from tmabench.kernels.many.graph import Vector
from tmabench.kernels.stream import new_stream


def empty_archive(n_obj, capacity, grid_size, rule="less_crowded", seed=1):
    """Each tree will be its own point, so that a mix-up of rows shows."""
    graph = Bench(n=n_obj + 1, seed=1, n_obj=n_obj).graph
    return archive_for(graph, capacity, grid_size, rule, seed)


def offered(archive, point):
    return offer(archive, Vector(np.array(point)), np.array(point))


def members_of(archive):
    return list(map(tuple, archived_costs(archive).tolist()))


def cell(point, low, span, side):
    return tuple(np.minimum((point - low) * side // span, side - 1))


def allowed_outcomes(members, new, capacity, side, rule, arrival):
    """Every archive that the rule can leave."""
    if any(covers(member, new) for member in members):
        return [members]
    pooled = {member for member in members if not covers(new, member)} | {new}
    if len(pooled) <= capacity:
        return [pooled]
    best = {min(pooled, key=lambda point: (point[j], point)) for j in range(len(new))}
    gridded = list(pooled if new in best else members)
    grid = np.min(gridded, axis=0), np.maximum(1, np.ptp(gridded, axis=0)), side
    cells = {point: cell(point, *grid) for point in pooled}
    crowding = Counter(cells[point] for point in gridded)
    most = max((crowding[cells[point]] for point in members - best), default=0)
    own = crowding[cells[new]] + (rule == "less_crowded")
    is_admitted = own < most or rule in ("always_admit", "replace_newest") or new in best
    if most == 0 or not is_admitted:
        return [members]
    victims = [point for point in members - best if crowding[cells[point]] == most]
    if rule == "replace_newest":
        victims = [max(victims, key=arrival.get)]
    return [pooled - {point} for point in victims]


@pytest.mark.parametrize(
    "rule", ["less_crowded", "always_admit", "newcomer_uncounted", "replace_newest"]
)
@pytest.mark.parametrize(
    ("n_obj", "capacity", "grid_size", "side"), [(3, 3, 8, 4), (3, 40, 8, 4), (5, 33, 6, 2)]
)
def test_every_offer_follows_the_rule(rule, n_obj, capacity, grid_size, side):
    rng = np.random.default_rng(capacity)
    archive, members, arrival = empty_archive(n_obj, capacity, grid_size, rule), set(), {}
    for step in range(400):
        costs = rng.integers(20 - step // 50, 32, n_obj - 1).tolist()
        new = (*costs, 200 - sum(costs) + int(rng.integers(3)) - step // 100)
        expected = any(covers(member, new) and member != new for member in members)
        assert is_dominated(archive, Vector(np.array(new))) == expected
        is_stored, now = offered(archive, new), members_of(archive)
        assert set(now) in allowed_outcomes(members, new, capacity, side, rule, arrival)
        assert is_stored == (set(now) != members)
        assert now == sorted(now) == list(map(tuple, archived_trees(archive)))
        members = set(now)
        if is_stored:
            arrival[new] = step
    assert len(members) > 0.8 * capacity


def test_the_grid_has_about_as_many_cells_as_with_two_objectives():
    sides = {n_obj: cells_a_side(32, n_obj) for n_obj in (2, 3, 4, 5, 6, 7, 8, 20)}
    assert sides == {2: 32, 3: 10, 4: 6, 5: 4, 6: 3, 7: 3, 8: 2, 20: 2}
    assert cells_a_side(1, 3) == 1


# With two cells a side, these fill cells with 3, 1 and 1 members. The corners are the best points.
CORNERS = [(0, 60, 60), (60, 0, 60), (60, 60, 0)]
BESIDE_THE_FIRST = [(5, 57, 58), (10, 55, 55)]


def filled(seed):
    archive = empty_archive(3, capacity=5, grid_size=3, seed=seed)
    assert all(offered(archive, point) for point in CORNERS + BESIDE_THE_FIRST)
    return archive


def test_evicts_uniformly_from_the_most_crowded_cells_but_no_best_point():
    evicted = Counter()
    for seed in range(200):
        archive = filled(seed)
        assert offered(archive, (40, 40, 40))
        evicted.update({*CORNERS, *BESIDE_THE_FIRST} - {*members_of(archive)})
    assert set(evicted) == {*BESIDE_THE_FIRST}
    assert chisquare(list(evicted.values())).pvalue > 1e-3


def test_sources_come_uniformly_from_the_least_crowded_cells_or_are_the_newest_there():
    archive, stream, source = filled(1), new_stream(1), callable_kernel(least_crowded_row)
    drawn = Counter(tuple(archive.trees[source(archive, stream, False)]) for _ in range(400))
    assert set(drawn) == {*CORNERS[1:]}
    assert chisquare(list(drawn.values())).pvalue > 1e-3
    assert tuple(archive.trees[source(archive, stream, True)]) == CORNERS[2]
