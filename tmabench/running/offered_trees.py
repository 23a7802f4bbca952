"""What the watch keeps of the offers that it reads from a log."""

import numpy as np
from numpy.typing import NDArray

from tmabench.fronts.dominance import front_order
from tmabench.kernels.edges import numbers_of
from tmabench.kernels.jit import Integers
from tmabench.kernels.offer_log import OfferLog, set_known_points
from tmabench.problem.conversion import graph_of
from tmabench.problem.instance import Instance

_UNSIFTED_BYTES = 2**28
_GROWTH_BETWEEN_SIFTS = 1.5


class OfferFront:
    """For two objectives: the non-dominated offers, which the log learns so as to skip others."""

    def __init__(self, instance: Instance) -> None:
        self.costs = np.empty((0, 2), np.int64)
        self._trees, self._tree_size = np.empty(0, object), instance.n - 1

    def take(self, log: OfferLog) -> None:
        known = len(self.costs)
        costs = np.concatenate([self.costs, log.costs[: log.size[0]]])
        kept = front_order(costs)
        trees = np.concatenate([self._trees, np.empty(log.size[0], object)])
        for row in kept[kept >= known].tolist():
            trees[row] = log.trees[row - known].copy()
        self.costs, self._trees = costs[kept], trees[kept]
        set_known_points(log, self.costs)

    def trees(self, rows: NDArray[np.intp]) -> Integers:
        return np.array(self._trees[rows].tolist(), np.int64).reshape(len(rows), self._tree_size)


class OfferPile:
    """For more objectives: all offers, with each edge's number in as few bytes as hold it.

    With many objectives sifting out the dominated would take longer than the search, and the choice
    of points does not need it. So it waits until memory calls for it.
    """

    def __init__(self, instance: Instance, is_packed: bool) -> None:
        self._packed_edges = graph_of(instance)[0].edges if is_packed else None
        self._number_type = np.min_scalar_type(len(instance.edges))
        self._bytes_each = (instance.n - 1) * self._number_type.itemsize + 8 * instance.n_obj
        self._costs = [np.empty((0, instance.n_obj), np.int64)]
        self._trees = [np.empty((0, instance.n - 1), self._number_type)]
        self._size = self._sifted_size = 0

    @property
    def costs(self) -> Integers:
        if len(self._costs) > 1:
            self._costs = [np.concatenate(self._costs)]
        return self._costs[0]

    def take(self, log: OfferLog) -> None:
        costs, trees = log.costs[: log.size[0]], log.trees[: log.size[0]]
        numbers = trees if self._packed_edges is None else numbers_of(trees)
        self._costs.append(costs.copy())
        self._trees.append(numbers.astype(self._number_type))
        self._size += len(costs)
        is_large = self._size * self._bytes_each > _UNSIFTED_BYTES
        if is_large and self._size > _GROWTH_BETWEEN_SIFTS * self._sifted_size:
            self.sift()

    def sift(self) -> None:
        """Drop the dominated trees, a block at a time so that no second copy of all is needed."""
        is_kept = np.zeros(self._size, np.bool_)
        is_kept[front_order(self.costs)] = True
        self._costs = [self.costs[is_kept]]
        for block, kept in enumerate(np.split(is_kept, self._block_starts()[1:])):
            self._trees[block] = self._trees[block][kept]
        self._size = self._sifted_size = int(is_kept.sum())

    def trees(self, rows: NDArray[np.intp]) -> Integers:
        starts = self._block_starts()
        blocks = np.searchsorted(starts, rows, side="right") - 1
        trees = np.empty((len(rows), self._trees[0].shape[1]), np.int64)
        for tree, row, block in zip(trees, rows, blocks, strict=True):
            tree[:] = self._trees[block][row - starts[block]]
        return trees if self._packed_edges is None else self._packed_edges[trees]

    def _block_starts(self) -> NDArray[np.intp]:
        return np.cumsum([0, *map(len, self._trees[:-1])])
