"""An algorithm on the built-in ones' terms: Pareto local search from weighted sums.

The evaluator counts the evaluations, keeps the archive and ends the search at the budget.
"""

import numpy as np
from scipy.spatial.distance import cdist


def search(evaluator):
    random, n_obj = evaluator.random, evaluator.instance.n_obj
    batch = evaluator.parameters.get("batch", 200)
    crossover_rate = evaluator.parameters.get("crossover_rate", 0.2)

    # Minimum trees under weighted sums are optimal, and span the whole front.
    if n_obj == 2:
        start, survey = evaluator.weighted_sum_tree(np.linspace(0, 1, 100)), along_a_curve
    else:
        weights = np.vstack([np.eye(n_obj), random.dirichlet(np.ones(n_obj), 300 - n_obj)])
        start, survey = evaluator.weighted_sum_tree(weights=weights), on_a_surface
    evaluator.evaluate(start)

    while True:
        trees, points = evaluator.trees, evaluator.points
        picks = random.integers(len(trees), size=batch)
        neighbours, weights = survey(points, picks)
        if random.random() < crossover_rate:
            # Neighbours on the front share most edges, so their children lie near it.
            children = evaluator.crossover(trees[picks], trees[neighbours])
        else:
            children = evaluator.exchange(trees[picks], weights=weights)
        evaluator.evaluate(children)


def along_a_curve(points, picks):
    """For each pick, a neighbour on the front, and a weighted sum that it nearly minimises."""
    before, after = np.maximum(picks - 2, 0), np.minimum(picks + 2, len(points) - 1)
    # The slope of the front gives the weights.
    run, drop = np.abs(points[after] - points[before]).T + 1e-9
    share = drop / (drop + run)
    return after, np.column_stack([share, 1 - share])


def on_a_surface(points, picks):
    """The same for more than two objectives, where the points' order says nothing."""
    ranges = np.ptp(points, axis=0) + 1e-9
    scaled = (points - points.min(axis=0)) / ranges
    distances = cdist(scaled[picks], scaled)
    distances[np.arange(len(picks)), picks] = np.inf
    # A tree is pushed on in the objectives in which it is good already.
    return distances.argmin(axis=1), (1.01 - scaled[picks]) ** 2 / ranges
