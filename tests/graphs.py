"""Small random instances, and all their spanning trees."""

from itertools import combinations

import numpy as np

from tmabench.problem.instance import Instance


def instance_of(n, edges, weights):
    edges = np.sort(np.array(edges, np.int32), axis=1)
    order = np.lexsort(edges.T[::-1])
    return Instance("test", n, edges[order], np.array(weights, np.float64)[order], sha256="")


def random_instance(n, seed, density=1.0, top=20, kind="whole"):
    """Connected. Weights are whole below `top`, whole and opposed, in hundredths, or any real."""
    rng = np.random.default_rng(seed)
    order = rng.permutation(n)
    backbone = {tuple(sorted((order[k], order[rng.integers(k)]))) for k in range(1, n)}
    pairs = np.transpose(np.triu_indices(n, 1))
    edges = sorted(backbone | set(map(tuple, pairs[rng.random(len(pairs)) < density])))
    weights = rng.integers(top, size=(len(edges), 2)).astype(float)
    if kind == "opposed":
        weights[:, 1] = top - weights[:, 0] + weights[:, 1] // 4
    elif kind == "decimal":
        weights /= 100
    elif kind == "real":
        weights = rng.random(weights.shape) * (top, top / 7)
    return instance_of(n, edges, weights)


def join(component, one, other):
    """Merge two components in a list of labels. False if they were one already."""
    old, new = component[one], component[other]
    component[:] = [new if label == old else label for label in component]
    return old != new


def is_spanning(instance, tree):
    component = list(range(instance.n))
    return len(tree) == instance.n - 1 and all(join(component, *instance.edges[e]) for e in tree)


def pareto_front(instance):
    """By trying every set of n - 1 edges."""
    sets = combinations(range(len(instance.edges)), instance.n - 1)
    trees = [list(tree) for tree in sets if is_spanning(instance, tree)]
    front = []
    for point in sorted({tuple(instance.weights[tree].sum(axis=0).round(9)) for tree in trees}):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return np.array(front)
