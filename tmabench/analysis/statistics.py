"""Rank tests. `ranks` has one row per instance and one column per algorithm.

The study's large-sample formulas give the p-values of eight or more instances without a tie, and,
corrected for ties, those of many instances. All others are counted.
"""

import math
from collections.abc import Callable, Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from tmabench.analysis.permutations import null_rank_sums
from tmabench.analysis.rank_sum import rank_sum_p_value

Floats = NDArray[np.float64]

LEVEL = 0.05
ASYMPTOTIC, CONSERVATIVE = "asymptotic", "conservative"
_LARGE_SAMPLE_WITHOUT_TIES = 8


class PValue(NamedTuple):
    value: float
    method: str


class Friedman(NamedTuple):
    statistic: float
    p_value: float
    method: str


class Holm(NamedTuple):
    """One value per algorithm other than the control. A positive z is worse than the control."""

    z: Floats
    p_value: Floats
    p_holm: Floats
    method: str


class RankSumTest(NamedTuple):
    """`a12` is the chance that a run is better than a run of the control; a tie counts half."""

    p_value: float
    a12: float
    method: str


def rank(scores: ArrayLike, noise: float) -> Floats:
    """Rank 1 for the lowest score. Neighbours within `noise` share their mean rank."""
    values = np.asarray(scores, dtype=float)
    order = np.argsort(values)
    levels = np.zeros(len(values))
    levels[order[1:]] = np.cumsum(np.diff(values[order]) > noise)
    return stats.rankdata(levels)


def instances_needed(algorithms: int) -> int:
    """The fewest instances on which even a clean sweep is significant."""
    return 6 if algorithms == 2 else 3


def obstacle(ranks: Floats) -> str | None:
    """Why these ranks cannot be tested, or None if they can."""
    instances, algorithms = ranks.shape
    if algorithms < 2:
        return "only one algorithm"
    if instances < instances_needed(algorithms):
        return f"fewer than {instances_needed(algorithms)} instances"
    if (ranks == ranks[0, 0]).all():
        return "all algorithms tie on every instance"
    return None


def _large_sample_with_ties(algorithms: int) -> int:
    """In instances on which not all tie. Counting gets slow sooner with more algorithms."""
    return 40 if algorithms == 3 else 16


def _instances_lacking(ranks: Floats) -> int:
    """How many more instances would make a large sample, whatever its ties."""
    untied = int(np.count_nonzero(np.ptp(ranks, axis=1)))
    return _large_sample_with_ties(ranks.shape[1]) - untied


def _is_large_sample(ranks: Floats) -> bool:
    has_ties = (np.diff(np.sort(ranks, axis=1), axis=1) == 0).any()
    if not has_ties and len(ranks) >= _LARGE_SAMPLE_WITHOUT_TIES:
        return True
    return _instances_lacking(ranks) <= 0


def _p_value(
    ranks: Floats, formula: Callable[[Floats], float], count: Callable[[], float], win: Floats
) -> PValue:
    """By the large-sample `formula` where it holds, and otherwise by `count`.

    Far out in the tail the formula gives more than counting does, so a p-value would rise where
    more evidence brings the formula in. A counted one is therefore never less than what the
    formula will give there, if each instance on the way ends with the ranks `win`.
    """
    if ranks.shape[1] == 2:
        # This is the sign test, which can be counted at any size.
        return PValue(count(), null_rank_sums(ranks).method)
    if _is_large_sample(ranks):
        return PValue(formula(ranks), ASYMPTOTIC)
    ties_broken = stats.rankdata(ranks + win / (2 * len(win)), axis=1)
    floor = max(
        formula(_with_wins(ties_broken, win, _LARGE_SAMPLE_WITHOUT_TIES - len(ranks))),
        formula(_with_wins(ranks, win, _instances_lacking(ranks))),
    )
    if (counted := count()) < floor:
        return PValue(floor, CONSERVATIVE)
    return PValue(counted, null_rank_sums(ranks).method)


def _with_wins(ranks: Floats, win: Floats, count: int) -> Floats:
    return np.vstack([ranks, np.tile(win, (max(count, 0), 1))])


def _shared_method(p_values: Iterable[PValue]) -> str:
    methods = {p_value.method for p_value in p_values}
    return CONSERVATIVE if CONSERVATIVE in methods else methods.pop()


def _centred(ranks: Floats) -> Floats:
    return ranks - (ranks.shape[1] + 1) / 2


def _squared_sums(ranks: Floats) -> float:
    return float((_centred(ranks).sum(axis=0) ** 2).sum())


def _chi_squared(ranks: Floats) -> float:
    return (ranks.shape[1] - 1) * _squared_sums(ranks) / float((_centred(ranks) ** 2).sum())


def friedman(ranks: Floats) -> Friedman:
    """Friedman's chi-squared test, corrected for ties. Unlike SciPy's, it takes two algorithms."""
    p_value = _p_value(
        ranks,
        formula=lambda table: float(stats.chi2.sf(_chi_squared(table), table.shape[1] - 1)),
        count=lambda: null_rank_sums(ranks).chance_of_squares(_squared_sums(ranks)),
        win=stats.rankdata(ranks.sum(axis=0), method="ordinal"),
    )
    return Friedman(_chi_squared(ranks), *p_value)


def _standard_error(ranks: Floats) -> float:
    """Of a difference of mean ranks. Without ties it is the study's sqrt(k (k + 1) / 6 N)."""
    instances, algorithms = ranks.shape
    return math.sqrt(2 * (_centred(ranks) ** 2).sum() / (algorithms - 1)) / instances


def _z_score(ranks: Floats, one: int, other: int) -> float:
    return float((ranks[:, one] - ranks[:, other]).mean()) / _standard_error(ranks)


def _pair_p_value(ranks: Floats, one: int, other: int, among_all_pairs: bool) -> PValue:
    """That chance sets these two so far apart or, `among_all_pairs`, any two."""
    algorithms, sums = ranks.shape[1], ranks.sum(axis=0)

    def formula(table: Floats) -> float:
        z = abs(_z_score(table, one, other))
        if among_all_pairs:
            return float(stats.studentized_range.sf(z * math.sqrt(2), algorithms, np.inf))
        return float(_two_sided(z))

    def count() -> float:
        null, apart = null_rank_sums(ranks), abs(sums[one] - sums[other])
        return null.chance_of_range(apart) if among_all_pairs else null.chance_of_pair(apart)

    better, worse = sorted((one, other), key=lambda column: sums[column])
    scores = np.zeros(algorithms)
    scores[better], scores[worse] = -1, 1
    return _p_value(ranks, formula, count, win=stats.rankdata(scores, method="ordinal"))


def _two_sided(z: ArrayLike) -> Floats:
    return 2 * stats.norm.sf(np.abs(z))


def holm(ranks: Floats, control: int) -> Holm:
    """Two-sided tests against column `control`, adjusted over those k - 1 comparisons only."""
    others = [column for column in range(ranks.shape[1]) if column != control]
    tests = [_pair_p_value(ranks, column, control, among_all_pairs=False) for column in others]
    z = np.array([_z_score(ranks, column, control) for column in others])
    p_values = np.array([test.value for test in tests])
    return Holm(z, p_values, holm_adjusted(p_values), _shared_method(tests))


def holm_from_mean_ranks(mean_ranks: Floats, instances: int, control: int) -> Holm:
    """`holm` for a large sample without ties, from a printed table of mean ranks."""
    algorithms = len(mean_ranks)
    differences = np.delete(mean_ranks, control) - mean_ranks[control]
    z = differences / math.sqrt(algorithms * (algorithms + 1) / (6 * instances))
    p_values = _two_sided(z)
    return Holm(z, p_values, holm_adjusted(p_values), ASYMPTOTIC)


def holm_adjusted(p_values: Floats) -> Floats:
    """Holm's step-down adjustment.

    statsmodels has it too, but collects garbage in each call, which takes the longer the more
    runs are in memory.
    """
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)]


def nemenyi(ranks: Floats) -> tuple[Floats, str]:
    """The p-values of Nemenyi's test of all pairs, as a square matrix, and their method."""
    algorithms = ranks.shape[1]
    p_values, tests = np.ones((algorithms, algorithms)), []
    for one, other in combinations(range(algorithms), 2):
        tests.append(_pair_p_value(ranks, one, other, among_all_pairs=True))
        p_values[one, other] = p_values[other, one] = tests[-1].value
    return p_values, _shared_method(tests)


def seeds_suffice(runs: int, control_runs: int) -> bool:
    """Whether the rank-sum test would reject if all runs were better than all of the control."""
    p_of_clean_sweep = 2 / math.comb(runs + control_runs, runs)
    return p_of_clean_sweep < LEVEL


def rank_sum_test(scores: Floats, control_scores: Floats, noise: float) -> RankSumTest:
    """The two-sided test of Wilcoxon, Mann and Whitney. Lower scores are better."""
    ranks, size = rank(np.concatenate([scores, control_scores]), noise), len(scores)
    pairs_lost = ranks[:size].sum() - size * (size + 1) / 2
    a12 = float(1 - pairs_lost / (size * len(control_scores)))
    p_value, method = rank_sum_p_value(ranks, size)
    return RankSumTest(p_value, a12, method)


def critical_difference(ranks: Floats) -> float:
    """By how much two mean ranks must differ in the large-sample form of Nemenyi's test."""
    quantile = float(stats.studentized_range.ppf(1 - LEVEL, ranks.shape[1], np.inf))
    return quantile / math.sqrt(2) * _standard_error(ranks)
