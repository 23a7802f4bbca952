"""What a few minimum trees tell about all trees of an instance, for any number of objectives."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tmabench.fronts.bound import REFERENCE, Bound, as_points
from tmabench.problem.instance import Instance
from tmabench.problem.trees import RELATIVE_TOLERANCE, tree_costs


@dataclass(frozen=True, eq=False)
class IdealBound:
    """The twin of `Bound` beyond two objectives, where all that is known is each least cost.

    Attributes:
        hull: Shape (n_obj, n_obj): the lexicographic optima, the only vertices of it that are kept.
        integral: Whether all tree costs are whole.
    """

    hull: NDArray[np.float64]
    integral: bool
    description: ClassVar[str] = "the least cost in an objective"

    def gap(self, points: ArrayLike) -> float:
        """The share of a box that the points leave uncovered, with the optima scaled to [0, 1].

        It shows a run's progress, but even the true front leaves much uncovered.
        """
        # Only here, to keep moocore out of a run's start-up.
        from tmabench.fronts.hypervolume import hypervolume, needs_approximation

        n_obj, extent = self.hull.shape[1], np.ptp(self.hull, axis=0)
        front = (as_points(points, n_obj) - self.hull.min(axis=0)) / np.where(extent, extent, 1)
        covered = hypervolume(front, REFERENCE, needs_approximation([front]))
        return round(1 - covered / REFERENCE**n_obj, 7)

    def impossible(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Which points beat the least cost in an objective, so that no tree can cost them."""
        costs = as_points(points, self.hull.shape[1])
        slack = 0 if self.integral else RELATIVE_TOLERANCE * self.hull.max(axis=0)
        return ~((costs + slack >= self.hull.min(axis=0)) & np.isfinite(costs)).all(axis=1)


AnyBound = Bound | IdealBound


def bound_of(hull: NDArray[np.float64], integral: bool) -> AnyBound:
    return Bound(hull, integral) if hull.shape[1] == 2 else IdealBound(hull, integral)


def instance_bound(instance: Instance) -> AnyBound:
    if instance.n_obj > 2:
        return IdealBound(lexicographic_optima(instance), instance.is_integral)
    from tmabench.fronts.hull import supported_hull  # Only here: it imports numba.

    return Bound(supported_hull(instance), instance.is_integral)


def lexicographic_optima(instance: Instance) -> NDArray[np.float64]:
    """Row j is least in objective j, with ties broken by the objectives after it, in a circle."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    trees = []
    for first in range(instance.n_obj):
        order = np.lexsort(np.roll(instance.weights, -first, axis=1).T[::-1])
        ranks = np.arange(1.0, len(order) + 1)
        graph = coo_array((ranks, tuple(instance.edges[order].T)), shape=(instance.n,) * 2)
        trees.append(order[minimum_spanning_tree(graph).data.astype(np.intp) - 1])
    return tree_costs(instance, trees)
