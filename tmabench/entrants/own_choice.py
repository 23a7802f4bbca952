"""Signs that a search with an evaluator chose its points, in place of the grid archive.

Such a search remembers or privately costs many trees, and evaluates the best few hundred. Counts do
not show that, since they can be padded. The shape of what was offered does.
"""

from collections.abc import Set
from typing import NamedTuple

import numpy as np

from tmabench.fronts.dominance import front_order
from tmabench.kernels.archive import Archive, archived_costs, archived_trees, is_covered
from tmabench.kernels.graph import Point
from tmabench.kernels.jit import Flags, Integers, inlined
from tmabench.running.rules import REPORTED_POINTS

_NUMBER, _IS_NEW = 2, 3
# A longer burst overfills the archive, which then does the choosing.
_LONGEST_BURST = REPORTED_POINTS + 10
_FEWEST_EVEN_POINTS = 200
# The median factor between the areas of neighbouring steps of a front. It is above 2 for a grid
# archive, and mostly below 1.5 for the best 300 of twice as many points.
_EVEN_FACTOR = 1.6


class Contenders(NamedTuple):
    """The evaluations that no member of the archive dominated.

    Attributes:
        rows: A ring of the latest: both costs, the evaluation's number, and whether the archive
            lacked the point.
        met_full_archive: Whether a point that the archive lacked has ever found it full.
    """

    rows: Integers
    noted: Integers
    met_full_archive: Flags


def new_contenders() -> Contenders:
    rows = np.zeros((_LONGEST_BURST + 1, 4), np.int64)
    return Contenders(rows, np.zeros(1, np.int64), np.zeros(1, np.bool_))


@inlined
def note_contender(contenders: Contenders, archive: Archive, point: Point, number: int) -> None:
    """Call this before the point is offered."""
    is_new = not is_covered(archive, point)
    row = contenders.rows[contenders.noted[0] % len(contenders.rows)]
    row[0], row[1], row[_NUMBER], row[_IS_NEW] = point[0], point[1], number, is_new
    contenders.noted[0] += 1
    contenders.met_full_archive[0] |= is_new and archive.size[0] == REPORTED_POINTS


def looks_chosen(archive: Archive, contenders: Contenders, sums: Set[tuple[int, ...]]) -> bool:
    """Whether the search ended on a chosen front. `sums` has the costs of its weighted sums."""
    rows = contenders.rows[: contenders.noted[0]]
    rows = rows[np.argsort(rows[:, _NUMBER])]
    last = rows[-REPORTED_POINTS:]
    offered = last[front_order(last[:, :_NUMBER]), :_NUMBER]
    return (
        (_was_filled_at_once(archive) and not contenders.met_full_archive[0])
        or _ends_with_an_archive_full(rows)
        or is_spaced_by_choice(archived_costs(archive), sums)
        or is_spaced_by_choice(offered, sums)
    )


def _was_filled_at_once(archive: Archive) -> bool:
    """A search that finds its points displaces many on the way."""
    if archive.size[0] < REPORTED_POINTS:
        return False
    # `arrival` has a row for each row of `trees`.
    arrivals = archived_trees(archive._replace(trees=archive.arrival))
    return bool(np.ptp(arrivals) < 1.1 * REPORTED_POINTS)


def _ends_with_an_archive_full(rows: Integers) -> bool:
    last = rows[-REPORTED_POINTS:]
    # Evaluating the archive's own trees again chooses nothing.
    has_new = bool(last[:, _IS_NEW].any())
    return has_new and _is_burst(last, REPORTED_POINTS) and not _is_burst(rows, _LONGEST_BURST + 1)


def _is_burst(rows: Integers, size: int) -> bool:
    """Whether these are `size` evaluations in a row, of which none covers another."""
    in_a_row = len(rows) == size and rows[-1, _NUMBER] - rows[0, _NUMBER] == size - 1
    return bool(in_a_row and len(front_order(rows[:, :_NUMBER])) == size)


def is_spaced_by_choice(front: Integers, sums: Set[tuple[int, ...]]) -> bool:
    """Whether the points are spaced more evenly than a search or a grid leaves them."""
    if len(front) < _FEWEST_EVEN_POINTS or front.shape[1] > 2:
        return False
    # On a large graph, even weights give even points without any choosing.
    if 2 * len(sums & set(map(tuple, front.tolist()))) > len(front):
        return False
    steps = np.abs(np.diff(front, axis=0))
    # So does a front that leaves no room between its points.
    if (steps == np.gcd.reduce(steps, axis=0)).any(axis=1).mean() >= 0.5:
        return False
    log_factors = np.abs(np.diff(np.log(steps).sum(axis=1)))
    return bool(np.median(log_factors) < np.log(_EVEN_FACTOR))
