"""Tiny networks and all their trees in exact arithmetic, by code that shares nothing with ours."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np

from tests.graphs import spans
from tmabench import Instance

KINDS = ("whole", "ties", "opposed", "jumps", "decimal", "real", "huge", "flat")


def tiny_network(seed, kind, k, n=6, extra=6):
    """A random tree and `extra` more links, some of them parallel."""
    rng = np.random.default_rng([seed, KINDS.index(kind), k])
    ends = [(int(rng.integers(vertex)), vertex) for vertex in range(1, n)]
    ends += [tuple(rng.choice(n, 2, replace=False).tolist()) for _ in range(extra)]
    return Instance.from_arrays(ends, _weights(rng, (len(ends), k), kind), all_edges=True)


def _weights(rng, shape, kind):
    whole = rng.integers(100, size=shape).astype(float)
    if kind == "ties":
        return whole % 3
    if kind == "opposed":
        whole[:, -1] = 100 * shape[1] - whole[:, :-1].sum(axis=1) + whole[:, -1] % 4
    elif kind == "jumps":
        return whole % 9 + 500 * (rng.random(shape) < 0.4)
    elif kind == "decimal":
        return whole / 100
    elif kind == "real":
        return rng.random(shape) * 7.0 ** (np.arange(shape[1]) % 5)
    elif kind == "huge":
        # Doubles cannot tell the weighted sums of these apart.
        return whole % 5 * 2.0**47 + whole % 7
    elif kind == "flat":
        # One objective has no range: it is constant, or at least no optimum pays for it.
        whole[:, 0] = 7 + (rng.integers(2) * whole[:, 0] > 70)
    return whole


class Truth:
    """Every tree that has `keep` and lacks `forbid`, with its costs as fractions."""

    def __init__(self, instance, keep=(), forbid=()):
        is_decimal = np.array_equal(instance.weights.round(2), instance.weights)
        exact = (lambda weight: Fraction(str(weight))) if is_decimal else Fraction
        weights = [[exact(weight) for weight in row] for row in instance.weights.tolist()]
        unit = math.lcm(*(weight.denominator for row in weights for weight in row))
        units = np.array([[int(weight * unit) for weight in row] for row in weights], object)
        pairs, allowed = instance.edges.tolist(), set(range(len(weights))) - set(forbid)
        self.unit, self.trees = (
            unit,
            {
                tree: tuple(units[list(tree)].sum(axis=0))
                for tree in combinations(sorted(allowed), instance.n - 1)
                if set(keep) <= set(tree) and spans(instance.n, [pairs[edge] for edge in tree])
            },
        )
        costs = sorted(set(self.trees.values()))
        self.front = []
        for cost in costs:
            if not any(all(map(int.__le__, other, cost)) for other in self.front):
                self.front.append(cost)
        self.optima = [
            min(costs, key=lambda cost, first=first: cost[first:] + cost[:first])
            for first in range(instance.n_obj)
        ]
        self.ideal = [min(column) for column in zip(*self.optima, strict=True)]
        self.ranges = [max(column) - min(column) for column in zip(*self.optima, strict=True)]

    def cost(self, tree):
        """A KeyError unless it is one of the trees."""
        return self.trees[tuple(tree.tolist())]

    def values(self, costs):
        return np.array([[float(Fraction(part, self.unit)) for part in cost] for cost in costs])

    def worst_share(self, cost, other):
        """The least share of the ranges within which `cost` matches `other`."""
        shares = (
            Fraction(own - least, whole) if whole else math.inf
            for own, least, whole in zip(cost, other, self.ranges, strict=True)
            if own > least
        )
        return max(shares, default=0)

    def tolerance(self, costs):
        return max(min(self.worst_share(cost, tree) for cost in costs) for tree in self.front)


def float_tolerance(points, front):
    """Of some points against a whole front, for whole costs."""
    k = front.shape[1]
    optima = [front[np.lexsort(np.roll(front, -first, axis=1).T[::-1])[0]] for first in range(k)]
    ranges, gaps = np.ptp(optima, axis=0), np.full(len(front), np.inf)
    for point in points:
        gaps = np.minimum(gaps, ((point - front) / ranges).max(axis=1))
    return max(gaps.max(), 0)
