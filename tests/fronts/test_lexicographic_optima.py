from itertools import combinations

import numpy as np
import pytest

from tmabench.fronts.lexicographic_optima import lexicographic_optima
from tmabench.problem.instance import Instance
from tmabench.problem.trees import component_labels


@pytest.mark.parametrize("seed", range(5))
def test_parallel_edges_are_alternatives(seed):
    random = np.random.default_rng(seed)
    edges = np.repeat(list(combinations(range(4), 2)), random.integers(1, 4, 6), axis=0)
    weights = random.integers(0, 4, (len(edges), 3)).astype(float)
    subsets = map(list, combinations(range(len(edges)), 3))
    costs = [weights[rows].sum(0) for rows in subsets if not component_labels(4, edges[rows]).any()]
    expected = [min(costs, key=lambda cost: tuple(np.roll(cost, -first))) for first in range(3)]
    instance = Instance("parallel", 4, edges.astype(np.int32), weights, "")
    assert np.array_equal(lexicographic_optima(instance), expected)
