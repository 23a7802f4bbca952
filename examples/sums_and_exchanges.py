"""The simplest rival worth trying: random weighted sums, each followed by a few exchanges.

With the parameter `rounds` at 0 it is plain random sums.
"""

import numpy as np


def search(evaluator):
    random = evaluator.random
    while True:
        weights = random.dirichlet(np.full(evaluator.instance.n_obj, 0.7), 200)
        starts = evaluator.weighted_sum_tree(weights=weights)
        evaluator.evaluate(starts)
        for _ in range(evaluator.parameters.get("rounds", 2)):
            trees = starts
            for _ in range(2):
                nearby = np.abs(weights + random.normal(0, 0.05, weights.shape)) + 1e-6
                trees = evaluator.exchange(trees, weights=nearby)
                evaluator.evaluate(trees)
