"""Putting similar rows side by side, so that a question to their sieve skips most of its lines."""

import numpy as np

from tmabench.exact.zones.sieve import LINE_ROWS, range_of
from tmabench.kernels.jit import Integers, entry_point, inlined

_CELL_BITS = 10


@inlined
def _find_cells(rows: Integers, cells: Integers, spread: Integers) -> None:
    """Interleave the leading bits of all columns but the last, which on a front they decide."""
    columns = min(max(rows.shape[1] - 1, 1), _CELL_BITS)
    bits = _CELL_BITS // columns
    spread[0] = 0
    for share in range(1, 2**bits + 1):
        spread[share] = spread[share >> 1] << columns | share & 1
    for column in range(columns):
        low, high = range_of(rows, column)
        scale = (2**bits - 0.5) / max(high - low, 1)
        for row in range(len(rows)):
            cells[row] |= spread[np.uint64((rows[row, column] - low) * scale)] << column


@entry_point
def _sort_by_cell(
    rows: Integers, cells: Integers, starts: Integers, order: Integers, result: Integers
) -> None:
    _find_cells(rows, cells, starts)
    for cell in range(len(starts)):
        starts[cell] = 0
    for cell in cells:
        starts[np.uint64(cell + 1)] += 1
    for cell in range(1, len(starts)):
        starts[cell] += starts[cell - 1]
    for row, cell in enumerate(cells):
        place = np.uint64(starts[np.uint64(cell)])
        starts[np.uint64(cell)] += 1
        order[place] = row
        for column in range(rows.shape[1]):
            result[place, column] = rows[row, column]


def arranged(rows: Integers) -> tuple[Integers, Integers]:
    """The rows along a Z-shaped curve, and where each came from."""
    order = np.arange(len(rows))
    if len(rows) <= LINE_ROWS:
        return rows, order
    result, starts = np.empty_like(rows), np.empty(2**_CELL_BITS + 1, np.int64)
    _sort_by_cell(rows, np.zeros(len(rows), np.int64), starts, order, result)
    return result, order
