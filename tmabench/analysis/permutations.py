"""What chance alone does to sums of ranks, given their ties: the source of exact p-values.

Ranks are multiples of a half, so their sums and squares are compared without rounding.
"""

from functools import lru_cache
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.stats import binom

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

EXACT, SAMPLED = "exact", "sampled"
SAMPLES = 50_000
# The number of algorithms alone decides. A sample cannot show a chance below 1 / SAMPLES, so a
# change from listing to sampling as instances are added would raise small p-values.
_MOST_LISTED_ALGORITHMS = 4


class RankSums(NamedTuple):
    """The outcomes of giving each instance's ranks to the algorithms at random.

    Attributes:
        sums: A row for each outcome: the algorithms' rank sums less their mean, in any order.
        chances: Of each row.
    """

    sums: Floats
    chances: Floats
    method: str

    def chance_of_squares(self, least: float) -> float:
        return self._chance((self.sums**2).sum(axis=1) >= least)

    def chance_of_range(self, least: float) -> float:
        """That any two algorithms differ by so much."""
        return self._chance(np.ptp(self.sums, axis=1) >= least)

    def chance_of_pair(self, least: float) -> float:
        """That two algorithms named beforehand differ by so much."""
        pairs = combinations(self.sums.T, 2)
        return float(np.mean([self._chance(np.abs(one - other) >= least) for one, other in pairs]))

    def _chance(self, outcomes: NDArray[np.bool_]) -> float:
        chance = min(float(self.chances[outcomes].sum()), 1.0)
        # What was observed counts as one more sample, so that no p-value is zero.
        return chance if self.method == EXACT else (chance * SAMPLES + 1) / (SAMPLES + 1)


def null_rank_sums(ranks: Floats) -> RankSums:
    """All outcomes, or a seeded sample of them if there are too many to list."""
    algorithms = ranks.shape[1]
    doubled = np.sort(2 * ranks - (algorithms + 1), axis=1).astype(np.int64)
    untied = doubled[doubled.any(axis=1)]
    return _null_rank_sums(tuple(sorted(map(tuple, untied.tolist()))), algorithms)


@lru_cache(maxsize=8)
def _null_rank_sums(rows: tuple[tuple[int, ...], ...], algorithms: int) -> RankSums:
    if algorithms == 2:
        wins = np.arange(len(rows) + 1)
        lead = wins - len(rows) / 2
        return RankSums(np.column_stack([lead, -lead]), binom.pmf(wins, len(rows), 0.5), EXACT)
    if rows and algorithms > _MOST_LISTED_ALGORITHMS:
        return _sample(rows)
    sums, chances = np.zeros((1, algorithms), dtype=np.int64), np.ones(1)
    for row in rows:
        sums, chances = _add_instance(sums, chances, np.array(sorted(set(permutations(row)))))
    return RankSums(sums / 2, chances, EXACT)


def _add_instance(sums: Integers, chances: Floats, orders: Integers) -> tuple[Integers, Floats]:
    """The algorithms are interchangeable, so outcomes that are equal once sorted are merged."""
    grown = np.sort((sums[:, None] + orders).reshape(-1, sums.shape[1]), axis=1)
    # One number for each row, since rows are slow to compare.
    shifted = grown - grown.min()
    keys = shifted @ (shifted.max() + 1) ** np.arange(shifted.shape[1])
    _, first, merged = np.unique(keys, return_index=True, return_inverse=True)
    spread = np.repeat(chances / len(orders), len(orders))
    return grown[first], np.bincount(merged, spread).astype(np.float64)


def _sample(rows: tuple[tuple[int, ...], ...]) -> RankSums:
    random = np.random.default_rng(0)
    sums = np.sum([random.permuted(np.tile(row, (SAMPLES, 1)), axis=1) for row in rows], axis=0)
    return RankSums(np.asfortranarray(sums / 2), np.full(SAMPLES, 1 / SAMPLES), SAMPLED)
