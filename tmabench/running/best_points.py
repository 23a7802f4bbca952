"""`--front best`: remember what a search offers, and choose the points that it reports."""

import functools
import itertools

import numpy as np
from numpy.typing import NDArray

from tmabench.fronts.best_subset import best_subset
from tmabench.fronts.bound import reference_point
from tmabench.fronts.dominance import front_order
from tmabench.kernels.edges import Edges
from tmabench.kernels.jit import Integers
from tmabench.kernels.offer_log import new_offer_log
from tmabench.kernels.supported import supported_search
from tmabench.kernels.useful_edges import useful_edges
from tmabench.problem.conversion import graph_of
from tmabench.problem.instance import Instance
from tmabench.running.offered_trees import OfferFront, OfferPile
from tmabench.running.rules import REPORTED_POINTS

_LOG_BYTES = 2**25
_REFERENCE_TREES = 256


def best_rows(instance: Instance, points: NDArray[np.float64]) -> NDArray[np.intp]:
    """The rows of a front that a run reports, in order.

    They have the greatest hypervolume on the scale of the true gap, or with more than two
    objectives come near it. Points that add nothing there, being beyond the reference point, fill
    what room is left.
    """
    if len(points) <= REPORTED_POINTS:
        return np.arange(len(points))
    chosen = best_subset(points, REPORTED_POINTS, _reference(instance))
    if room := REPORTED_POINTS - len(chosen):
        others = np.setdiff1d(np.arange(len(points)), chosen)
        filling = best_subset(points[others], room, reference_point(points[others]))
        chosen = np.union1d(chosen, others[filling])
    return chosen


@functools.lru_cache(maxsize=1)
def _reference(instance: Instance) -> NDArray[np.float64]:
    """From the optima. With more objectives those miss the front's far side, so more trees join."""
    graph, whole = graph_of(instance)
    count = 2 if instance.n_obj == 2 else _REFERENCE_TREES
    probes = itertools.islice(supported_search(graph, useful_edges(graph, layers=1), count), count)
    return reference_point(np.vstack([probe.cost for probe in probes]) / whole.scale)


class Watch:
    """All non-dominated trees that have been offered to an archive that writes to `log`.

    The log holds `batch` offers and `spare` more, so call `take_in` after every `batch`.
    `is_packed` says that trees come as the kernels' edges, and not as rows of the instance.
    """

    def __init__(self, instance: Instance, spare: int = 0, is_packed: bool = False) -> None:
        self._instance = instance
        self.batch = max(256, _LOG_BYTES // (8 * (instance.n + instance.n_obj)))
        self.log = new_offer_log(instance.n, self.batch + spare, instance.n_obj)
        # Memory is mapped when it is first written, which must not be in the search's time.
        self.log.trees[: self.batch] = self.log.costs[: self.batch] = 0
        self._kept = OfferFront(instance) if instance.n_obj == 2 else OfferPile(instance, is_packed)

    def take_in(self) -> None:
        """Empty the log."""
        if self.log.size[0]:
            self._kept.take(self.log)
            self.log.size[0] = 0

    def best(self, scale: tuple[float, ...]) -> tuple[Integers, Edges]:
        """The costs and trees to report now. `scale` is the whole units that make 1."""
        self.take_in()
        rows = self._best_rows(scale)
        rows = rows[front_order(self._kept.costs[rows])]
        return self._kept.costs[rows], self._kept.trees(rows)

    def _best_rows(self, scale: tuple[float, ...]) -> NDArray[np.intp]:
        if isinstance(self._kept, OfferPile):
            points = self._kept.costs / scale
            rows = best_subset(points, REPORTED_POINTS, _reference(self._instance))
            if len(rows) == REPORTED_POINTS:
                return rows
            self._kept.sift()
        return best_rows(self._instance, self._kept.costs / scale)
