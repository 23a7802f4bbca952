"""Putting similar rows side by side, so that a question to their sieve skips most of its lines.

It is sort-tile-recursive packing: sort by one column, cut into slabs, sort each by the next.
"""

import numpy as np

from tmabench.exact.zones.sieve import LINE_ROWS, range_of
from tmabench.kernels.jit import Integers, entry_point

_BUCKETS = 256
_MOST_COLUMNS = 3


@entry_point
def _sort_slabs(
    rows: Integers, column: int, slab: int, order: Integers, result: Integers, starts: Integers
) -> None:
    """Write `order` to `result`, with each slab's rows sorted by their bucket in the column."""
    low, high = range_of(rows, column)
    scale = (_BUCKETS - 0.5) / max(high - low, 1)
    for first in range(0, len(order), slab):
        for bucket in range(len(starts)):
            starts[bucket] = 0
        for row in order[first : first + slab]:
            starts[np.uint64((rows[np.uint64(row), column] - low) * scale + 1)] += 1
        starts[0] = first
        for bucket in range(1, len(starts)):
            starts[bucket] += starts[bucket - 1]
        for row in order[first : first + slab]:
            own = np.uint64((rows[np.uint64(row), column] - low) * scale + 1) - np.uint64(1)
            result[np.uint64(starts[own])] = row
            starts[own] += 1


def arranged(rows: Integers) -> tuple[Integers, Integers]:
    """The rows in tiles of a line each, and where each came from."""
    order = np.arange(len(rows))
    if len(rows) <= LINE_ROWS:
        return rows, order
    # On a front the other columns decide the last.
    columns = min(max(rows.shape[1] - 1, 1), _MOST_COLUMNS)
    cuts = round((len(rows) / LINE_ROWS) ** (1 / columns))
    spare, starts = np.empty_like(order), np.empty(_BUCKETS + 1, np.int64)
    for column in range(columns if cuts > 1 else 1):
        slab = LINE_ROWS * cuts ** (columns - column) if column else len(rows)
        _sort_slabs(rows, column, slab, order, spare, starts)
        order, spare = spare, order
    return rows.take(order, axis=0), order
