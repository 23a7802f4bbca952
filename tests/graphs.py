"""Small graphs, and slow answers about them that share no code with the package."""

from fractions import Fraction
from itertools import combinations

import numpy as np
from hypothesis import strategies as st

from tmabench.problem.instance import Instance

WHOLE_WEIGHTS = st.integers(0, 30)
REAL_WEIGHTS = st.floats(0, 1e6).map(abs)


def make_instance(n, weighted_edges, names=None):
    edges = sorted(weighted_edges)
    weights = np.array([weighted_edges[edge] for edge in edges], dtype=np.float64)
    return Instance("tiny", n, np.array(edges, dtype=np.int32), weights, "", names)


def instance_of(n, edges, weights):
    return make_instance(n, dict(zip(map(tuple, edges), weights, strict=True)))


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


@st.composite
def instances(draw, weights=WHOLE_WEIGHTS, max_n=6):
    n = draw(st.integers(2, max_n))
    tree = {(draw(st.integers(0, vertex - 1)), vertex) for vertex in range(1, n)}
    others = draw(st.sets(st.sampled_from(list(combinations(range(n), 2)))))
    return make_instance(
        n, {edge: draw(st.tuples(weights, weights)) for edge in sorted(tree | others)}
    )


def spans(n, pairs):
    reached = {0}
    while new := {end for u, v in pairs if (u in reached) != (v in reached) for end in (u, v)}:
        reached |= new
    return len(reached) == n


def is_spanning(instance, tree):
    return len(tree) == instance.n - 1 and spans(instance.n, instance.edges[tree].tolist())


def all_trees(instance):
    pairs = instance.edges.tolist()
    subsets = combinations(range(len(pairs)), instance.n - 1)
    return [tree for tree in subsets if spans(instance.n, [pairs[edge] for edge in tree])]


def all_costs(instance):
    return sorted({tuple(instance.weights[list(tree)].sum(axis=0)) for tree in all_trees(instance)})


def pareto_front(instance):
    front = []
    for point in sorted(map(tuple, np.round(all_costs(instance), 9))):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return np.array(front)


def lower_hull(points):
    """Andrew's monotone chain over the non-dominated points, in exact arithmetic."""
    hull = []
    for x, y in sorted((Fraction(x), Fraction(y)) for x, y in points):
        if hull and y >= hull[-1][1]:
            continue
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((x, y))
    return np.array(hull, dtype=np.float64)
