"""More evidence must not raise a p-value, least of all where it changes the method."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from tmabench.analysis.statistics import friedman, holm, nemenyi, rank_sum_test


def p_values(rows):
    """Friedman's, and Holm's and Nemenyi's of the first algorithm against the last."""
    ranks = np.array(rows, dtype=float)
    return np.array([friedman(ranks).p_value, holm(ranks, 0).p_value[-1], nemenyi(ranks)[0][0, -1]])


def enumerated(rows):
    """The same three, from whole-number counts of all arrangements."""
    ways = Counter({(0,) * len(rows[0]): 1})
    for row in rows:
        before, ways = ways, Counter()
        for order in set(permutations(row)):
            for sums, count in before.items():
                ways[tuple(total + rank for total, rank in zip(sums, order, strict=True))] += count
    seen = np.sum(rows, axis=0)
    apart = abs(seen[-1] - seen[0])
    events = (
        lambda sums: sum(total**2 for total in sums) >= seen @ seen,
        lambda sums: abs(sums[-1] - sums[0]) >= apart,
        lambda sums: max(sums) - min(sums) >= apart,
    )
    counts = [sum(count for sums, count in ways.items() if event(sums)) for event in events]
    return np.array([count / ways.total() for count in counts])


def assert_no_rise(before, after, rows):
    # SciPy's studentized range has an absolute error of about 1e-15.
    assert (after <= before * (1 + 1e-9) + [0, 0, 1e-14]).all(), rows


@pytest.mark.parametrize(("wins", "p_holm"), [(7, 1.4289e-5), (8, 2.3815e-6), (9, 3.9692e-7)])
@pytest.mark.parametrize("ties", [20, 200])
def test_wins_among_many_ties_are_counted(ties, wins, p_holm):
    rows = [[2, 2, 2]] * ties + [[1, 2, 3]] * wins
    assert holm(np.array(rows), 0).p_holm[1] == pytest.approx(p_holm, rel=1e-4)
    assert p_values(rows) == pytest.approx(enumerated(rows), rel=1e-9)


@pytest.mark.parametrize(("algorithms", "instances"), [(3, 11), (3, 30), (4, 8)])
def test_tied_ranks_agree_with_enumeration(algorithms, instances):
    scores = np.random.default_rng(instances).integers(0, 4, (instances, algorithms))
    rows = stats.rankdata(scores + np.arange(algorithms) // 2, axis=1).tolist()
    assert p_values(rows) == pytest.approx(enumerated(rows), rel=1e-9)


@pytest.mark.parametrize("ties", [0, 1, 3])
def test_a_conservative_p_value_says_so_and_is_above_the_exact_one(ties):
    rows = [[2, 2, 2]] * ties + [[1, 2, 3]] * 7
    ranks = np.array(rows)
    assert friedman(ranks).method == holm(ranks, 0).method == nemenyi(ranks)[1] == "conservative"
    assert (p_values(rows) > enumerated(rows)).all()


@pytest.mark.parametrize(
    ("algorithms", "ties", "most_wins"),
    [(2, 5, 203), (3, 0, 12), (3, 1, 42), (3, 200, 42), (4, 20, 18), (5, 0, 9), (6, 20, 17)],
)
def test_each_win_of_a_clean_sweep_lowers_the_p_values(algorithms, ties, most_wins):
    rows, before = [[(algorithms + 1) / 2] * algorithms] * ties, np.ones(3)
    for _ in range(most_wins):
        rows = [*rows, list(range(1, algorithms + 1))]
        after = p_values(rows)
        assert_no_rise(before, after, rows)
        before = after


@pytest.mark.parametrize("seed", range(60))
def test_one_more_win_for_the_leader_raises_no_significant_p_value(seed):
    """The win is a new instance, or settles a tied one. Sizes are those where methods change."""
    random = np.random.default_rng(seed)
    algorithms = (3, 3, 4, 3, 4, 5)[seed % 6]
    instances = random.choice([7, 7, 11, 39 if algorithms == 3 else 15])
    noise = random.uniform(0.1, 1.2)
    scores = random.normal(np.arange(algorithms), noise, (instances, algorithms))
    ranks = stats.rankdata(scores.round(random.choice([0, 1, 9])), axis=1)
    rows = ranks[:, np.argsort(ranks.sum(axis=0))].tolist()
    win, tie = list(range(1, algorithms + 1)), [(algorithms + 1) / 2] * algorithms
    for ties in (0, 1, 20):
        before = p_values(rows + [tie] * ties)
        allowed = np.maximum(before, np.where(before < 0.05, 0, 1))
        for ties_left in {ties, max(ties - 1, 0)}:
            assert_no_rise(allowed, p_values([*rows, win] + [tie] * ties_left), rows)


@pytest.mark.parametrize("untied", [5, 11, 39, 60])
def test_further_tied_instances_raise_no_p_value(untied):
    scores = np.random.default_rng(untied).normal([0, 0.5, 1], 1, (untied, 3))
    rows = stats.rankdata(scores, axis=1).tolist()
    assert_no_rise(p_values([*rows, [2, 2, 2]]), p_values(rows + [[2, 2, 2]] * 500), rows)


@pytest.mark.parametrize(("shift", "digits"), [(0.6, 9), (2, 9), (20, 9), (1, 0), (3, 0)])
def test_one_more_winning_seed_lowers_the_rank_sum_p_value(shift, digits):
    random = np.random.default_rng(1)
    ours, theirs = (random.normal(mean, 1, 25).round(digits) for mean in (0, shift))
    tests = []
    for seed in range(30):
        ours, theirs = np.append(ours, -50 - seed), np.append(theirs, 50 + seed)
        tests.append(rank_sum_test(ours, theirs, 0))
    assert tests[0].method == "exact" != tests[-1].method
    assert (np.diff([test.p_value for test in tests]) < 0).all()
