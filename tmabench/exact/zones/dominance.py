"""Dropping dominated costs, in steps short enough for the limits to hold."""

from collections.abc import Callable

import numpy as np

from tmabench.exact.zones.sieve import CAPACITY, Sieve, fill, find_at_most
from tmabench.kernels.jit import Integers, entry_point


@entry_point
def _keep_unbeaten(
    sieve: Sieve, costs: Integers, start: int, suspects: Integers, rival: Integers
) -> int:
    """Move to the front the suspects that no row beats of the sieve, which begins at `start`."""
    rivals, kept = costs[start:], 0
    for suspect in suspects:
        suspects[kept] = suspect
        kept += not find_at_most(sieve, rivals, costs[suspect], rival, suspect - start)
    return kept


def unbeaten(
    sieve: Sieve, costs: Integers, start: int, suspects: Integers, pause: Callable[[], None]
) -> Integers:
    """As `undominated`, against only the `CAPACITY` rows from `start` on."""
    fill(sieve, costs[start : start + CAPACITY])
    rival, kept = np.empty(1, np.int64), [suspects[:0]]
    for first in range(0, len(suspects), CAPACITY):
        pause()
        part = suspects[first : first + CAPACITY].copy()
        kept.append(part[: _keep_unbeaten(sieve, costs, start, part, rival)])
    return np.concatenate(kept)


def undominated(
    sieve: Sieve, costs: Integers, suspects: Integers, pause: Callable[[], None]
) -> Integers:
    """Those rows among `suspects` that no row of `costs` dominates, and no earlier one equals."""
    for start in range(0, len(costs), CAPACITY):
        suspects = unbeaten(sieve, costs, start, suspects, pause)
    return suspects
