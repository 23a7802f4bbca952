"""Rank tests over a matrix with one row per instance and one column per algorithm."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats
from statsmodels.stats.multitest import multipletests

Floats = NDArray[np.float64]

LEVEL = 0.05


class Friedman(NamedTuple):
    statistic: float
    p_value: float


class Holm(NamedTuple):
    """One value per algorithm other than the control. A positive z is worse than the control."""

    z: Floats
    p_value: Floats
    p_holm: Floats


def rank(scores: ArrayLike, noise: float) -> Floats:
    """Rank 1 for the lowest score. Neighbours within `noise` share their mean rank."""
    values = np.asarray(scores, dtype=float)
    order = np.argsort(values)
    levels = np.zeros(len(values))
    levels[order[1:]] = np.cumsum(np.diff(values[order]) > noise)
    return stats.rankdata(levels)


def instances_needed(algorithms: int) -> int:
    """The fewest instances that are tested.

    The p-values are large-sample approximations. With two algorithms and five instances even a
    clean sweep has an exact p of 1/16, so they would claim what no data can show.
    """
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


def friedman(ranks: Floats) -> Friedman:
    """Friedman's chi-squared test, corrected for ties. Unlike SciPy's, it takes two algorithms."""
    algorithms = ranks.shape[1]
    centred = ranks - (algorithms + 1) / 2
    statistic = (algorithms - 1) * float((centred.sum(axis=0) ** 2).sum() / (centred**2).sum())
    return Friedman(statistic, float(stats.chi2.sf(statistic, algorithms - 1)))


def _standard_error(algorithms: int, instances: int) -> float:
    return math.sqrt(algorithms * (algorithms + 1) / (6 * instances))


def holm(mean_ranks: Floats, instances: int, control: int) -> Holm:
    """Two-sided tests against column `control`, adjusted over those k - 1 comparisons only."""
    differences = np.delete(mean_ranks, control) - mean_ranks[control]
    z = differences / _standard_error(len(mean_ranks), instances)
    p_values = 2 * stats.norm.sf(np.abs(z))
    return Holm(z, p_values, multipletests(p_values, method="holm")[1])


def critical_difference(algorithms: int, instances: int) -> float:
    """By how much two mean ranks must differ in Nemenyi's test of all pairs."""
    quantile = float(stats.studentized_range.ppf(1 - LEVEL, algorithms, np.inf))
    return quantile / math.sqrt(2) * _standard_error(algorithms, instances)
