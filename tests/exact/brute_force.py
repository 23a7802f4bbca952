"""Tiny graphs and their fronts in exact arithmetic, by code that shares nothing with the solver."""

from fractions import Fraction
from functools import cache

import numpy as np

from tests.graphs import instance_of

KINDS = ("ties", "zeros", "whole", "opposed", "line", "jumps", "decimal", "real", "huge")


def tiny_instance(seed, kind, largest):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    n = int(rng.integers(2, largest + 1)) if seed % 5 == 0 else largest - (seed % 3 == 0)
    pairs = np.transpose(np.triu_indices(n, 1))
    edges = {(int(rng.integers(vertex)), vertex) for vertex in range(1, n)}
    edges |= set(map(tuple, pairs[rng.random(len(pairs)) < rng.uniform(0.3, 1.2)].tolist()))
    return instance_of(n, sorted(edges), random_weights(rng, len(edges), kind))


def random_weights(rng, count, kind):
    def below(top):
        return rng.integers(top, size=count)

    first = below(40)
    columns = {
        "ties": lambda: (3 * (first % 4), 5 * (3 - first % 4) + below(2)),
        "zeros": lambda: (first * below(2), below(40) * below(2)),
        "whole": lambda: (below(1000), below(1000)),
        "opposed": lambda: (first, 40 - first + below(8)),
        "line": lambda: (first**2, 1600 - first**2),
        "jumps": lambda: (below(9) + 500 * (first < 8), below(9) + 500 * (first > 14)),
        "decimal": lambda: (first / 10, (400 - 10 * first + below(90)) / 1000),
        "real": lambda: (rng.random(count), rng.random(count) * 2.0**70),
        # Doubles cannot tell the weighted sums of these apart.
        "huge": lambda: (first % 5 * 2**50 + below(4), (4 - first % 5) * 2**50 + below(4)),
    }
    return np.column_stack(columns[kind]()).astype(float)


def true_front(instance, decimal=False):
    return as_doubles(exact_front(instance, decimal))


def as_doubles(front):
    """That can merge points."""
    return np.array(front_of([(float(x), float(y)) for x, y in front]))


def exact_front(instance, decimal=False):
    """Each edge in turn is left out or joins two components; dominated costs are dropped."""
    exact = (lambda weight: Fraction(str(weight))) if decimal else Fraction
    weights = [[exact(weight) for weight in row] for row in instance.weights.tolist()]
    unit = max(1000 if decimal else weight.denominator for row in weights for weight in row)
    units = [[int(weight * unit) for weight in row] for row in weights]
    edges = instance.edges.tolist()

    @cache
    def completions(index, leaders):
        if not any(leaders):
            return [(0, 0)]
        if index == len(edges):
            return []
        points = completions(index + 1, leaders)
        low, high = sorted(leaders[end] for end in edges[index])
        if low == high:
            return points
        joined = tuple(low if leader == high else leader for leader in leaders)
        first, second = units[index]
        return front_of(
            points + [(x + first, y + second) for x, y in completions(index + 1, joined)]
        )

    points = completions(0, tuple(range(instance.n)))
    return [(Fraction(x, unit), Fraction(y, unit)) for x, y in points]


def front_of(points):
    front, least = [], float("inf")
    for point in sorted(points):
        if point[1] < least:
            front.append(point)
            least = point[1]
    return front
