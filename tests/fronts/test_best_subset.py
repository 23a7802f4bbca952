from itertools import combinations

import moocore
import numpy as np
import pytest

from tmabench.fronts.best_subset import best_subset


def staircase(rng, size, longest_step):
    steps = rng.integers(1, longest_step + 1, size=(size, 2)).cumsum(axis=0)
    return np.column_stack([steps[:, 0], steps[::-1, 1]]).astype(float)


def best_by_table(front, k, reference):
    """The plain dynamic programme, in k n^2 steps."""
    widths, heights = (reference - front).T
    gains = widths[:, None] * (heights[:, None] - heights[None, :])
    gains[np.triu_indices(len(front))] = -np.inf
    best = widths * heights
    for _ in range(k - 1):
        best = (best[None, :] + gains).max(axis=1)
    return best.max()


def test_it_equals_brute_force_on_any_points():
    rng = np.random.default_rng(1)
    for _ in range(200):
        points = rng.integers(12, size=(8, 2)).astype(float)
        points[:, 1] = 11 - points[:, 0] + points[:, 1] // 4
        k, reference = int(rng.integers(1, 6)), [11, 13]
        chosen = best_subset(points, k, reference)
        best = max(
            moocore.hypervolume(points[list(rows)], ref=reference)
            for rows in combinations(range(8), k)
        )
        assert len(chosen) <= k
        assert moocore.hypervolume(points[chosen], ref=reference) == best


@pytest.mark.parametrize("longest_step", [1, 2, 1000])
def test_it_equals_the_plain_table_even_where_many_subsets_tie(longest_step):
    front = staircase(np.random.default_rng(2), 120, longest_step)
    reference = front.max(axis=0) + 1
    for k in range(1, 120, 3):
        chosen = best_subset(front, k, reference)
        assert len(chosen) == k
        assert (np.diff(chosen) > 0).all()
        found = moocore.hypervolume(front[chosen], ref=reference)
        assert found == best_by_table(front, k, reference)


def test_points_that_add_nothing_are_left_out():
    points = [[5, 1], [1, 5], [5, 5], [1, 5], [0, 9]]
    assert best_subset(points, 4, [9, 9]).tolist() == [1, 0]
    assert best_subset(points, 0, [9, 9]).tolist() == []
    assert best_subset([], 3, [9, 9]).tolist() == []


def sphere(count, n_obj):
    """A front of about so many points, with whole costs up to 1000."""
    rays = np.abs(np.random.default_rng(count).normal(size=(count, n_obj)))
    points = np.rint(1000 * (1 - rays / np.linalg.norm(rays, axis=1, keepdims=True)))
    return moocore.filter_dominated(points)


@pytest.mark.parametrize("n_obj", [3, 5])
def test_with_more_objectives_it_is_nearly_as_good_as_greed_by_exact_hypervolume(n_obj):
    points, reference, greedy = sphere(200, n_obj), [1100] * n_obj, []

    def volume(rows):
        return moocore.hypervolume(points[rows], ref=reference)

    for _ in range(12):
        greedy.append(max(range(len(points)), key=lambda row: volume([*greedy, row])))
    assert volume(best_subset(points, 12, reference)) > 0.99 * volume(greedy)


@pytest.mark.parametrize("n_obj", [3, 8, 20])
def test_with_more_objectives_the_choice_ignores_order_repeats_and_dominated_points(n_obj):
    front, reference, rng = sphere(3000, n_obj), [1100] * n_obj, np.random.default_rng(1)
    worse = front + np.eye(n_obj)[rng.integers(n_obj, size=len(front))]
    beyond = np.array([[1100] + [-5] * (n_obj - 1)])
    mixed = rng.permutation(np.concatenate([front, front, worse, beyond]))
    chosen = front[best_subset(front, 100, reference)]
    assert len(np.unique(chosen, axis=0)) == 100 and chosen.tolist() == sorted(chosen.tolist())
    assert np.array_equal(mixed[best_subset(mixed, 100, reference)], chosen)


def test_with_more_objectives_it_takes_k_points_whenever_the_front_has_them():
    front = sphere(2000, 3)
    for k in (0, 1, len(front) - 1, len(front), len(front) + 1):
        rows = best_subset(front, k, [1100] * 3)
        assert len(rows) == len(set(rows)) == min(k, len(front))
    assert len(best_subset(front, 5, [0] * 3)) == len(best_subset([], 5, [1] * 3)) == 0
