"""Calling single kernels from Python, and comparing what they return with the reference."""

import dataclasses
import functools
import random
from collections import Counter

import numpy as np
from numba.extending import is_jitted
from scipy.stats import chi2_contingency

from tests.algorithms import reference
from tests.graphs import is_spanning, random_instance
from tmabench.algorithms.operators.search import new_search
from tmabench.algorithms.parameters import TmaParameters
from tmabench.kernels.edges import numbers_of
from tmabench.kernels.graph import FAILED, build_graph, tree_cost, weight_vector
from tmabench.kernels.jit import entry_point
from tmabench.kernels.many.graph import Vector
from tmabench.kernels.twins import Twins
from tmabench.kernels.useful_edges import useful_edges

# Ties, zeros, bridges, opposed and real weights, each in a graph too large to enumerate.
VARIED = [
    {"n": 24, "seed": 1},
    {"n": 24, "seed": 2, "top": 3},
    {"n": 24, "seed": 3, "kind": "opposed", "top": 60},
    {"n": 40, "seed": 4, "density": 0.03},
    {"n": 36, "seed": 5, "kind": "real"},
]
# The same for the general twins, with weights that fit a byte, 16 bits and neither.
VARIED_MANY = [
    {"n": 14, "seed": 1, "top": 3, "n_obj": 3},
    {"n": 16, "seed": 3, "kind": "opposed", "top": 600, "n_obj": 5},
    {"n": 20, "seed": 4, "density": 0.1, "kind": "real", "n_obj": 9},
]


@functools.cache
def callable_kernel(kernel):
    if isinstance(kernel, Twins):
        return Twins(callable_kernel(kernel.for_two), callable_kernel(kernel.for_many))
    if is_jitted(kernel) and kernel.targetoptions.get("no_cpython_wrapper"):
        return entry_point(kernel.py_func)
    return kernel


def instance_with(n_obj=2, **recipe):
    """A `random_instance` whose further weights are its w2, shuffled."""
    instance, rng = random_instance(**recipe), np.random.default_rng(recipe["seed"])
    further = [rng.permutation(instance.weights[:, 1]) for _ in range(n_obj - 2)]
    return dataclasses.replace(instance, weights=np.column_stack([instance.weights, *further]))


def plain(cost):
    """A copy of a pair or a `Vector`, as a tuple."""
    return tuple(np.ravel(cost).tolist())


class Bench:
    """An instance in the kernels' form, with an empty archive and one endosymbiont's row."""

    def __init__(self, instance=None, parameters=None, **recipe):
        self.instance = instance or instance_with(**recipe)
        self.n = self.instance.n
        self.parameters = TmaParameters(**(parameters or {}))
        self.graph, self.whole = build_graph(self.n, self.instance.edges, self.instance.weights)
        self.useful = useful_edges(self.graph, layers=2)
        self.search = new_search(self.graph, 1, 10**6, 1, self.parameters)
        self.stream = self.search.stream
        self.rng = random.Random(1)
        self.child = np.zeros(self.n - 1, np.int64)

    def packed(self, edges):
        return self.graph.edges[self.whole.numbers[list(edges)]]

    def rows(self, packed):
        """Also checks that each packed edge still has its own ends."""
        rows = self.whole.rows[numbers_of(packed)]
        ends = np.sort(np.column_stack([packed & 0xFFFF, packed >> 16 & 0xFFFF]), axis=1)
        assert (ends == self.instance.edges[rows]).all()
        return rows.tolist()

    def weight(self, share):
        """The same weight vector for the kernels and for the reference."""
        return weight_vector(self.graph, self.share(share)), self.shares(share)

    def shares(self, share):
        """The first objective gets `share`; each other but the last takes half of the rest."""
        halves = [(1 - share) / 2**step for step in range(1, self.instance.n_obj - 1)]
        return (share, *halves, halves[-1] if halves else 1 - share)

    def share(self, share):
        return share if self.instance.n_obj == 2 else Vector(np.array(self.shares(share)))

    def point(self, cost):
        """A copy in the kernels' form."""
        return plain(cost) if self.instance.n_obj == 2 else Vector(np.array(plain(cost)))

    def random_tree(self):
        edges = reference.all_edges(self.instance)
        return reference.insert_in_order(self.instance, self.rng.sample(edges, len(edges)))

    def result(self, cost, child=None):
        """An operator's result as rows, checked to be spanning and to cost what was said."""
        cost = plain(cost)
        if cost[0] == FAILED[0]:
            return None
        child = self.child if child is None else child
        assert cost == plain(tree_cost(self.graph, child))
        assert is_spanning(self.instance, self.rows(child))
        return self.rows(child)


def unordered(tree):
    return None if tree is None else frozenset(tree)


def same_distribution(fast, slow, samples=2500, key=unordered):
    """A chi-squared test of two samplers, with their rare outcomes pooled."""
    counts = [Counter(key(sampler()) for _ in range(samples)) for sampler in (fast, slow)]
    total = counts[0] + counts[1]
    common = [outcome for outcome, count in total.items() if count >= 10]
    assert len(common) > 1, "the case is too plain or too varied to show a difference"
    table = np.array([[count[outcome] for outcome in common] for count in counts])
    rare = samples - table.sum(axis=1, keepdims=True)
    return chi2_contingency(np.hstack([table, rare]) if rare.any() else table).pvalue > 1e-3
