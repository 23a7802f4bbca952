"""A crossover's costs for any number of objectives, which are taken two at a time."""

import numpy as np
from numpy.typing import NDArray

from tmabench.kernels.edges import Edges, number
from tmabench.kernels.intrinsics import sum_of_pairs
from tmabench.kernels.jit import Indices, inlined
from tmabench.kernels.many.graph import ManyGraph, Vector

LIMB_BITS = 16


@inlined
def _contents(graph: ManyGraph, plane: int) -> tuple[int, int, int]:
    """A plane's two objectives and its shift. An odd last objective is paired with itself."""
    n_obj = len(graph.scratch_cost)
    limb, pair = divmod(plane, (n_obj + 1) // 2)
    return 2 * pair, min(2 * pair + 1, n_obj - 1), limb * LIMB_BITS


@inlined
def split_weights(graph: ManyGraph, limbs: NDArray[np.void], row: int, tree: Edges) -> None:
    for plane in range(len(limbs)):
        first, second, shift = _contents(graph, plane)
        pieces = limbs[plane, row]
        for slot in range(len(tree)):
            whole = graph.weights[number(tree[slot])]
            pieces[slot]["first"] = whole[first] >> shift
            pieces[slot]["second"] = whole[second] >> shift


@inlined
def sum_limbs(graph: ManyGraph, limbs: NDArray[np.void], places: Indices) -> Vector:
    graph.scratch_cost.fill(0)
    for plane in range(len(limbs)):
        first, second, shift = _contents(graph, plane)
        sums = sum_of_pairs(limbs[plane], places, 0)
        graph.scratch_cost[first] += sums[0] << shift
        if second != first:
            graph.scratch_cost[second] += sums[1] << shift
    return Vector(graph.scratch_cost)
