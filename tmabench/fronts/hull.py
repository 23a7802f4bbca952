"""The supported points of an instance: the lower convex hull of all its trees' costs."""

import numpy as np
from numpy.typing import NDArray

from tmabench.errors import TmabenchError
from tmabench.fronts.dominance import front_order
from tmabench.kernels.edges import numbers_of
from tmabench.kernels.supported import dichotomic_search
from tmabench.kernels.useful_edges import useful_edges
from tmabench.problem.conversion import graph_of
from tmabench.problem.instance import Instance
from tmabench.problem.trees import tree_costs


def supported_hull(instance: Instance) -> NDArray[np.float64]:
    """The hull's vertices, sorted by the first cost. The ends are the lexicographic optima."""
    if instance.n_obj != 2:
        raise TmabenchError(
            f"{instance.name} has {instance.n_obj} objectives, and the supported hull needs two"
        )
    graph, whole = graph_of(instance)
    probes = dichotomic_search(graph, useful_edges(graph, layers=1))
    # Each tree is costed as it comes: a large sparse graph has gigabytes of them.
    trees = (whole.rows[numbers_of(probe.tree)] for probe in probes if probe.is_new)
    points = np.vstack([tree_costs(instance, tree[np.newaxis]) for tree in trees])
    return points[front_order(points)]
