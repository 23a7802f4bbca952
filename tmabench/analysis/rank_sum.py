"""The p-value of the rank-sum test of two samples, given their ties."""

import math
from functools import lru_cache

import numpy as np
from scipy import optimize, special, stats

from tmabench.analysis.permutations import EXACT, Floats, Integers

SADDLEPOINT = "saddlepoint"
_MOST_ADDITIONS = 2 * 10**7


def rank_sum_p_value(ranks: Floats, size: int) -> tuple[float, str]:
    """The chance that `size` random ranks are as far from their expected sum as the first are.

    Returns it with its method: it is counted, unless that would take long.
    """
    doubled = (2 * ranks - (len(ranks) + 1)).astype(np.int64)
    distance = abs(int(doubled[:size].sum()))
    if distance == 0:
        return 1.0, EXACT
    # The rest of the ranks is just as far from its expected sum, so the smaller part will do.
    size = min(size, len(ranks) - size)
    null = _null_sums(tuple(np.sort(doubled).tolist()), size)
    if null is not None:
        return min(float(null[distance:].sum()), 1.0), EXACT
    both_tails = _upper_tail(doubled, size, distance) + _upper_tail(-doubled, size, distance)
    return min(both_tails, 1.0), SADDLEPOINT


@lru_cache(maxsize=256)
def _null_sums(values: tuple[int, ...], size: int) -> Floats | None:
    """The chance of each absolute sum of `size` of the sorted `values`, drawn at random.

    Only the values outside the largest tie are counted one by one. How many of them are drawn
    is hypergeometric, and the tie supplies the rest.
    """
    distinct, counts = np.unique(values, return_counts=True)
    commonest = int(distinct[counts.argmax()])
    others = [value - values[0] for value in values if value != commonest]
    most = min(size, len(others))
    width = sum(others[len(others) - most :]) + 1
    if len(others) * most * width > _MOST_ADDITIONS:
        return None
    # ways[drawn, total]: the subsets of so many of the others, with that sum above the least value.
    ways = np.zeros((most + 1, width))
    ways[0, 0] = 1
    for value in others:
        ways[1:, value:] += ways[:-1, : width - value].copy()
    drawn = np.arange(most + 1)[:, None]
    chances = (
        stats.hypergeom.pmf(drawn, len(values), len(others), size)
        * ways
        / ways.sum(axis=1)[:, None]
    )
    sums = np.arange(width) + drawn * values[0] + (size - drawn) * commonest
    return np.bincount(np.abs(sums).ravel(), chances.ravel()).astype(np.float64)


def _upper_tail(values: Integers, size: int, least: int) -> float:
    """The chance that `size` of the `values`, whose mean is zero, add up to `least` or more.

    This is Skovgaard's double saddlepoint approximation with a continuity correction, in
    Barndorff-Nielsen's form. The normal approximation is too large by orders of magnitude in the
    far tail, so with it one more seed could raise a p-value that had been counted.
    """
    greatest = int(np.sort(values)[-size:].sum())
    if least > greatest:
        return 0.0
    # Sums are whole steps apart. The tail starts half a step below the first sum that is in it.
    step = int(np.gcd.reduce(values - values[0]))
    start = least + (greatest - least) % step - step / 2
    scale, share = float(values.std()), size / len(values)
    terms = np.column_stack([np.ones(len(values)), values / scale])
    target = np.array([size, start / scale])

    # Each value is drawn on its own, with odds tilted until count and sum average the target.
    def exponent(tilt: Floats) -> tuple[float, Floats]:
        cumulants = np.logaddexp(math.log(1 - share), math.log(share) + terms @ tilt).sum()
        return cumulants - tilt @ target, terms.T @ chances(tilt) - target

    def chances(tilt: Floats) -> Floats:
        return special.expit(special.logit(share) + terms @ tilt)

    def covariance(tilt: Floats) -> Floats:
        drawn = chances(tilt)
        return (terms.T * drawn * (1 - drawn)) @ terms

    saddle = optimize.minimize(
        exponent, np.zeros(2), jac=True, hess=covariance, method="trust-exact", tol=1e-8
    )
    z = math.copysign(math.sqrt(max(-2 * saddle.fun, 0)), start)
    # At the centre the correction is 0 / 0, and not needed.
    if abs(z) > 0.01:
        spread = math.sqrt(np.linalg.det(covariance(saddle.x)) / (size * (1 - share)))
        half_step = step / scale / 2
        z += math.log(math.sinh(saddle.x[1] * half_step) / half_step * spread / z) / z
    return float(stats.norm.sf(z))
