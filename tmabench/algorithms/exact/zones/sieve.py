"""Which of many rows are at most a given one in every column.

Each column's range is cut into buckets, and each bucket has the bit set of the rows that lie in it
or below. The intersection of one set for each column holds every answer and few other rows. Those
are then compared exactly.
"""

from typing import NamedTuple

import numpy as np

from tmabench.algorithms.exact.zones.intrinsics import LINE_WORDS, words_in_common
from tmabench.kernels.intrinsics import CACHE_LINE, lowest_bit
from tmabench.kernels.jit import Integers, entry_point, inlined

LINE_ROWS = 64 * LINE_WORDS
CAPACITY = 64 * LINE_ROWS
# The first stays empty, for values below all rows.
_BUCKETS = 256


class Sieve(NamedTuple):
    """
    Attributes:
        sets: For each column and bucket, a bit set of `width[0]` words.
        lines: For each column and bucket, a bit for each line of its set that is not empty.
        low: The least value in each column.
        shift: A bucket of each column spans 2^shift values.
        places: Where the sets of the latest question begin.
    """

    sets: Integers
    width: Integers
    lines: Integers
    low: Integers
    shift: Integers
    places: Integers


def new_sieve(columns: int) -> Sieve:
    words = np.empty(columns * _BUCKETS * CAPACITY // 64 + LINE_WORDS, np.int64)
    aligned = words[-words.ctypes.data % CACHE_LINE // words.itemsize :]
    low, shift, places = np.zeros((3, columns), np.int64)
    lines = np.empty(columns * _BUCKETS, np.int64)
    return Sieve(aligned, np.zeros(1, np.int64), lines, low, shift, places)


@inlined
def _set_of(sieve: Sieve, column: int, value: int) -> int:
    bucket = ((value - sieve.low[column]) >> (sieve.shift[column] & 63)) + 1
    return column * _BUCKETS + min(max(bucket, 0), _BUCKETS - 1)


@inlined
def _choose_buckets(sieve: Sieve, rows: Integers, column: int) -> None:
    low = high = rows[0, column]
    for row in range(len(rows)):
        low, high = min(low, rows[row, column]), max(high, rows[row, column])
    shift = 0
    while (high - low) >> shift >= _BUCKETS - 1:
        shift += 1
    sieve.low[column], sieve.shift[column] = low, shift


@entry_point
def fill(sieve: Sieve, rows: Integers) -> None:
    """Take from 1 to `CAPACITY` rows."""
    sets, lines = sieve.sets, sieve.lines
    width = sieve.width[0] = -(-len(rows) // LINE_ROWS) * LINE_WORDS
    for word in range(len(lines) * width):
        sets[word] = 0
    for own in range(len(lines)):
        lines[own] = 0
    for column in range(rows.shape[1]):
        _choose_buckets(sieve, rows, column)
        for row in range(len(rows)):
            own = _set_of(sieve, column, rows[row, column])
            sets[np.uint64(own * width + (row >> 6))] |= 1 << (row & 63)
            lines[np.uint64(own)] |= 1 << (row // LINE_ROWS)
        for own in range(column * _BUCKETS + 1, (column + 1) * _BUCKETS):
            lines[own] |= lines[own - 1]
            below, above = sets[(own - 1) * width :], sets[own * width :]
            for word in range(width):
                above[word] |= below[word]


@inlined
def _is_at_most(rows: Integers, row: int, limit: Integers, may_equal: bool) -> bool:
    is_within, differs = True, False
    for column in range(len(limit)):
        is_within &= rows[np.uint64(row), column] <= limit[column]
        differs |= rows[np.uint64(row), column] != limit[column]
    return is_within & (differs | may_equal)


@inlined
def find_at_most(
    sieve: Sieve, rows: Integers, limit: Integers, found: Integers, equal_before: int
) -> int:
    """Write the first `rows` that are at most `limit`, as many as fit in `found`, and count them.

    A row that equals `limit` counts only if it stands before `equal_before`.
    """
    lines, width, count = -1, sieve.width[0], 0
    for column in range(len(limit)):
        own = _set_of(sieve, column, limit[column])
        lines &= sieve.lines[np.uint64(own)]
        sieve.places[column] = own * width
    while lines:
        line = lowest_bit(lines) * LINE_WORDS
        lines &= lines - 1
        words = words_in_common(sieve.sets, sieve.places, line)
        while words:
            word, bits = line + lowest_bit(words), -1
            words &= words - 1
            for place in sieve.places:
                bits &= sieve.sets[np.uint64(place + word)]
            while bits:
                row = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                if _is_at_most(rows, row, limit, row < equal_before):
                    found[np.uint64(count)] = row
                    count += 1
                    if count == len(found):
                        return count
    return count
