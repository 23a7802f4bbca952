from itertools import combinations, permutations, product

import numpy as np
import pytest
import scikit_posthocs
from scipy import stats
from statsmodels.stats.multitest import multipletests

from tmabench.analysis.paper import published
from tmabench.analysis.statistics import (
    critical_difference,
    friedman,
    holm,
    holm_adjusted,
    holm_from_mean_ranks,
    nemenyi,
    obstacle,
    rank,
    rank_sum_test,
    seeds_suffice,
)


def test_holm_gives_the_papers_exceptions():
    tests = published().holm

    def cells(verdict):
        rows = tests[tests["verdict"] == verdict]
        return set(zip(rows["indicator"], rows["algorithm"], rows["group"], strict=True))

    concave = ["conc 1", "conc 2", "conc 3"]
    assert cells("not significant") == {
        *(("hv", "tlp", group) for group in ["corr 1", "corr 5", "anticorr 1", "anticorr 2"]),
        *(("hv", "tlp", group) for group in concave),
        *(("igd", "tlp", group) for group in ["corr 5", *concave]),
        ("igd", "nsga2", "anticorr 1"),
    }
    assert len(cells("worse")) == 60 - 12


def test_holm_by_hand():
    # The standard error is sqrt(3 * 4 / (6 * 8)) = 0.5; P(|z| > 1) and P(|z| > 2) are tabulated.
    result = holm_from_mean_ranks(np.array([1.0, 2.0, 2.5]), instances=8, control=1)
    assert result.z == pytest.approx([-2, 1])
    assert result.p_holm == pytest.approx([2 * 0.0455, 0.3173], abs=1e-4)


def random_ranks(seed, algorithms):
    scores = np.random.default_rng(seed).integers(0, 4, (11, algorithms)) + np.arange(algorithms)
    return scores, np.array([rank(row, 0) for row in scores])


@pytest.mark.parametrize("algorithms", [3, 4, 8])
@pytest.mark.parametrize("instances", [8, 11])
def test_without_ties_the_tests_are_the_studys(algorithms, instances):
    scores = np.random.default_rng(0).normal(np.arange(algorithms), 1, (instances, algorithms))
    ranks = stats.rankdata(scores, axis=1)
    assert friedman(ranks)[:2] == pytest.approx(tuple(stats.friedmanchisquare(*scores.T)))
    pairs = scikit_posthocs.posthoc_siegel_friedman(scores).to_numpy()
    assert holm(ranks, 1).p_value == pytest.approx(np.delete(pairs[1], 1))
    assert holm(ranks, 1).z == pytest.approx(holm_from_mean_ranks(ranks.mean(0), instances, 1).z)
    all_pairs = scikit_posthocs.posthoc_nemenyi_friedman(scores).to_numpy()
    assert nemenyi(ranks) == (pytest.approx(all_pairs), "asymptotic")


@pytest.mark.parametrize("algorithms", [3, 4, 8])
def test_large_samples_are_corrected_for_ties(algorithms):
    random = np.random.default_rng(algorithms)
    scores = random.integers(0, 3, (150, algorithms))
    scores[:45, 0] -= 1
    scores = np.vstack([scores, np.zeros((100, algorithms))])
    ranks = stats.rankdata(scores, axis=1)
    assert friedman(ranks)[:2] == pytest.approx(tuple(stats.friedmanchisquare(*scores.T)))
    variance = sum(np.var([a - b for a, b in permutations(row, 2)]) for row in ranks)
    z = (ranks.sum(axis=0)[1:] - ranks[:, 0].sum()) / np.sqrt(variance)
    assert holm(ranks, 0).z == pytest.approx(z)
    assert holm(ranks, 0).p_value == pytest.approx(stats.chi2.sf(z**2, 1))
    apart = np.abs(np.subtract.outer(ranks.mean(axis=0), ranks.mean(axis=0)))
    differ = nemenyi(ranks)[0] < 0.05
    assert differ.any()
    assert ((apart > critical_difference(ranks)) == differ).all()


def test_holms_adjustment_is_that_of_statsmodels():
    p_values = np.array([0.04, 0.001, 0.3, 0.04, 0.011, 0.9])
    assert holm_adjusted(p_values) == pytest.approx(multipletests(p_values, method="holm")[1])


@pytest.mark.parametrize(
    ("wins", "ties", "losses"), [(4, 7, 0), (9, 0, 2), (8, 1, 2), (190, 9, 166)]
)
def test_two_algorithms_get_the_exact_sign_test(wins, ties, losses):
    ranks = np.array([[1, 2]] * wins + [[1.5, 1.5]] * ties + [[2, 1]] * losses)
    exact = pytest.approx(stats.binomtest(wins, wins + losses).pvalue)
    assert friedman(ranks) == (pytest.approx(stats.chisquare([wins, losses])[0]), exact, "exact")
    assert holm(ranks, 0).p_holm[0] == exact
    assert nemenyi(ranks)[0][0, 1] == exact


@pytest.mark.parametrize(("algorithms", "untied"), [(3, 5), (4, 3)])
def test_few_untied_instances_agree_with_trying_every_arrangement(algorithms, untied):
    ranks = random_ranks(1, algorithms)[1][:untied]
    ranks[0, :2] = ranks[0, :2].mean()
    sums = np.array(list(product(*map(permutations, ranks)))).sum(axis=1)
    seen = ranks.sum(axis=0)
    apart = np.abs(seen[1:] - seen[0])
    padded = np.vstack([ranks, np.full((11 - untied, algorithms), (algorithms + 1) / 2)])
    assert friedman(padded).p_value == pytest.approx(np.mean(sums.var(axis=1) > seen.var() - 1e-9))
    pair = [np.mean(np.abs(sums[:, 1] - sums[:, 0]) >= least) for least in apart]
    assert holm(padded, 0).p_value == pytest.approx(pair)
    any_pair = [np.mean(np.ptp(sums, axis=1) >= least) for least in apart]
    assert nemenyi(padded)[0][0, 1:] == pytest.approx(any_pair)


def test_too_many_arrangements_are_sampled():
    ranks = np.array([[1, *[5] * 7]] * 3, dtype=float)
    # One algorithm of eight wins thrice in 1 of 64 arrangements.
    assert friedman(ranks)[1:] == (pytest.approx(1 / 64, rel=0.1), "sampled")


@pytest.mark.parametrize("seed", range(6))
def test_the_rank_sum_test_agrees_with_trying_every_split(seed):
    random = np.random.default_rng(seed)
    ours, theirs = (random.integers(0, 2 + 2 * seed, size) * 1.0 for size in (2 + seed, 6))
    ranks = stats.rankdata(np.r_[ours, theirs]) - (len(ours) + 7) / 2
    splits = np.abs([sum(part) for part in combinations(ranks, len(ours))])
    test = rank_sum_test(ours, theirs, 0)
    assert test.p_value == pytest.approx(np.mean(splits >= abs(ranks[: len(ours)].sum())))
    assert test.a12 == pytest.approx(np.mean(1 + np.sign(theirs - ours[:, None])) / 2)


@pytest.mark.parametrize(
    ("size", "shift", "method", "error"),
    [
        (30, 0.4, "exact", 1e-6),
        (60, 0, "saddlepoint", 0.001),
        (60, 0.4, "saddlepoint", 0.001),
        (60, 2, "saddlepoint", 0.01),
        (60, 20, "saddlepoint", 0.25),
    ],
)
def test_the_rank_sum_test_agrees_with_scipys_exact_one(size, shift, method, error):
    ours, theirs = np.random.default_rng(0).normal([[0], [shift]], 1, (2, size))
    test, exact = rank_sum_test(ours, theirs, 0), stats.mannwhitneyu(ours, theirs, method="exact")
    assert (test.p_value, test.method) == (pytest.approx(exact.pvalue, rel=error, abs=0), method)


def test_many_runs_with_two_outcomes_are_close_to_fishers_test():
    test = rank_sum_test(np.repeat([0.0, 1], [140, 60]), np.repeat([0.0, 1], [80, 120]), 0)
    exact = stats.fisher_exact([[140, 60], [80, 120]]).pvalue
    assert (test.p_value, test.method) == (pytest.approx(exact, rel=0.01, abs=0), "saddlepoint")


@pytest.mark.parametrize("size", [30, 300])
def test_a_few_misses_among_perfect_runs_are_fishers_test(size):
    test = rank_sum_test(np.r_[np.ones(4), np.zeros(size - 4)], np.zeros(size), 0)
    assert test.p_value == pytest.approx(stats.fisher_exact([[4, size - 4], [0, size]]).pvalue)


def test_which_numbers_of_seeds_can_show_a_difference():
    pairs = [(1, 30), (3, 3), (3, 4), (4, 4), (3, 5), (2, 30)]
    assert [seeds_suffice(*pair) for pair in pairs] == [False] * 3 + [True] * 3


def test_critical_difference_of_demsars_example():
    assert critical_difference(np.tile([1, 2, 3, 4], (14, 1))) == pytest.approx(1.25, abs=0.005)


def test_ties_ignore_rounding_noise_but_not_small_differences():
    assert rank([0.1 + 0.2, 0.3, 0.2], 1e-12).tolist() == [2.5, 2.5, 1]
    assert rank([0.3 + 1e-10, 0.3, 0.2], 1e-12).tolist() == [3, 2, 1]


@pytest.mark.parametrize(
    ("ranks", "reason"),
    [
        ([[1]] * 9, "only one algorithm"),
        ([[1, 2]] * 5, "fewer than 6 instances"),
        ([[1, 2]] * 6, None),
        ([[1, 2, 3]] * 2, "fewer than 3 instances"),
        ([[1, 2, 3]] * 3, None),
        ([[2, 2, 2]] * 9, "all algorithms tie on every instance"),
    ],
)
def test_what_cannot_be_tested(ranks, reason):
    assert obstacle(np.array(ranks)) == reason
