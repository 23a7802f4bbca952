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
        kept += not find_at_most(
            costs.shape[1], sieve, rivals, costs[suspect], rival, suspect - start
        )
    return kept


def undominated(
    sieve: Sieve, costs: Integers, suspects: Integers, pause: Callable[[], None]
) -> Integers:
    """Those rows among `suspects` that no row of `costs` dominates, and no earlier one equals."""
    rival, suspects = np.empty(1, np.int64), suspects.copy()
    for start in range(0, len(costs), CAPACITY):
        fill(sieve, costs[start : start + CAPACITY])
        total = 0
        for first in range(0, len(suspects), CAPACITY):
            pause()
            part = suspects[first : first + CAPACITY]
            kept = _keep_unbeaten(sieve, costs, start, part, rival)
            suspects[total : total + kept] = part[:kept]
            total += kept
        suspects = suspects[:total]
    return suspects
