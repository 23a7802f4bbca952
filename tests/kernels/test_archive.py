from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from tests.algorithms.bench import callable_kernel
from tests.algorithms.reference import covers
from tmabench.kernels.archive import (
    archived_costs,
    archived_trees,
    is_dominated,
    least_crowded_row,
    new_archive,
    offer,
)
from tmabench.kernels.stream import new_stream


def cells(points, grid_size):
    low, span = np.min(points, axis=0), np.maximum(1, np.ptp(points, axis=0))
    return {p: tuple(np.minimum((p - low) * grid_size // span, grid_size - 1)) for p in points}


def allowed_outcomes(members, new, capacity, grid_size, rule, arrival):
    """Every archive that the rule can leave."""
    if any(covers(member, new) for member in members):
        return [members]
    others = {member for member in members if not covers(new, member)}
    pooled = others | {new}
    if len(pooled) <= capacity:
        return [pooled]
    cell, extremes = cells(list(pooled), grid_size), {min(pooled), max(pooled)}
    crowding = Counter(cell[point] for point in (pooled if new in extremes else others))
    most = max((crowding[cell[point]] for point in others - extremes), default=0)
    own = crowding[cell[new]] + (rule == "less_crowded")
    is_admitted = own < most or rule in ("always_admit", "replace_newest") or new in extremes
    if most == 0 or not is_admitted:
        return [members]
    victims = [point for point in others - extremes if crowding[cell[point]] == most]
    if rule == "replace_newest":
        victims = [max(victims, key=arrival.get)]
    return [pooled - {point} for point in victims]


def filled(points, capacity, grid_size, seed=1):
    """Each tree is its own point, so that a mix-up of rows shows."""
    archive = new_archive(3, capacity, grid_size, "less_crowded", seed)
    for point in points:
        offer(archive, point, np.array(point))
    return archive


@pytest.mark.parametrize(
    "rule", ["less_crowded", "always_admit", "newcomer_uncounted", "replace_newest"]
)
@pytest.mark.parametrize(("capacity", "grid_size"), [(2, 4), (3, 1), (5, 32), (12, 4), (20, 5)])
def test_every_offer_follows_the_rule(rule, capacity, grid_size):
    rng = np.random.default_rng(capacity)
    archive, members = new_archive(3, capacity, grid_size, rule, 1), set()
    arrival = {}
    for step in range(600):
        first = int(rng.integers(-step // 8 - 20, 100))
        new = first, int(100 - first + rng.integers(6) - step // 50)
        assert is_dominated(archive, new) == any(covers(m, new) and m != new for m in members)
        is_stored = offer(archive, new, np.array(new))
        now = list(map(tuple, archived_costs(archive).tolist()))
        assert set(now) in allowed_outcomes(members, new, capacity, grid_size, rule, arrival)
        assert is_stored == (set(now) != members)
        assert now == sorted(now) == list(map(tuple, archived_trees(archive)))
        members = set(now)
        if is_stored:
            arrival[new] = step


# On a 4 x 4 grid these fill cells with 3, 3, 1 and 1 members.
STAIRCASE = [(first, 100 - first) for first in (0, 5, 10, 30, 35, 40, 60, 100)]


def test_evicts_uniformly_from_the_most_crowded_cells_but_no_extreme():
    evicted = Counter()
    for seed in range(500):
        archive = filled([*STAIRCASE, (70, 30)], capacity=8, grid_size=4, seed=seed)
        evicted.update({*STAIRCASE} - set(map(tuple, archived_costs(archive))))
    assert {first for first, _ in evicted} == {5, 10, 30, 35, 40}
    assert chisquare(list(evicted.values())).pvalue > 1e-3


def test_sources_come_uniformly_from_the_least_crowded_cells():
    archive, stream = filled(STAIRCASE, capacity=8, grid_size=4), new_stream(1)
    rows = [callable_kernel(least_crowded_row)(archive, stream, False) for _ in range(400)]
    drawn = Counter(archive.trees[rows, 0])
    assert set(drawn) == {60, 100}
    assert chisquare(list(drawn.values())).pvalue > 1e-3


@pytest.mark.parametrize(("points", "newest"), [(STAIRCASE, 100), (STAIRCASE[::-1], 60)])
def test_the_newest_source_is_the_last_stored_in_the_least_crowded_cells(points, newest):
    archive = filled(points, capacity=8, grid_size=4)
    row = callable_kernel(least_crowded_row)(archive, new_stream(1), True)
    assert archive.trees[row, 0] == newest
