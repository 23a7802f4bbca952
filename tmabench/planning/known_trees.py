"""The trees and the planes that the searches have met, so that few minimum trees are needed."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tmabench.exact.zones.balance import new_game
from tmabench.exact.zones.graph import Graph
from tmabench.exact.zones.spanning import (
    FREE,
    INSIDE,
    NEVER,
    TOP_LEVEL,
    Optimum,
    dearest_key,
    new_optimum,
    set_keys,
    span,
)
from tmabench.kernels.jit import Flags, Integers, Reals, entry_point
from tmabench.planning.mixing import NO_TREE, mix_deepest, new_mix
from tmabench.planning.network import DENSE, Network, Tree

# Edges, each with the side on which it is fixed.
Branch = tuple[tuple[int, int], ...]

# The oldest trees and planes are forgotten, so a long search does not grow.
_MOST_TREES, _LEAST_TREES, _MOST_BYTES = 8192, 128, 150 * 10**6
_MOST_PLANES = 8192


class Planes(NamedTuple):
    """No tree is below any of them. Plane i of the `total[0]` so far is in row i mod the length."""

    weights: Reals
    levels: Integers
    total: Integers


@entry_point
def _span_weighted(graph: Graph, optimum: Optimum, has_hint: bool) -> int:
    set_keys(graph, optimum)
    return span(graph, optimum, dearest_key(optimum) if has_hint else NEVER)


class KnownTrees:
    """
    Attributes:
        count: How many trees were added so far. Tree i is in row i mod `capacity`.
        optimum: The latest minimum tree, with its weights and keys.
    """

    def __init__(self, network: Network, capacity: int | None = None) -> None:
        self.network, self.optimum = network, new_optimum(network.graph)
        m, k = network.graph.weights.shape
        width = -(-m // 8)
        self.capacity = capacity or min(max(_MOST_BYTES // width, _LEAST_TREES), _MOST_TREES)
        self._costs = np.zeros((self.capacity, k), np.int64)
        self._bits = np.zeros((self.capacity, width), np.uint8)
        self._weights = np.full((self.capacity, k), np.nan)
        self._hashes: dict[int, None] = {}
        self._branch: Branch = ()
        self._game, self._mix = new_game(network.ideal, network.top), new_mix(k)
        self._random = np.random.default_rng(0)
        self.count = 0
        self.planes = Planes(
            np.zeros((_MOST_PLANES, k)), np.zeros(_MOST_PLANES, np.int64), np.zeros(1, np.int64)
        )
        self.optima = [self.add_edges(edges) for edges in network.optima]
        for row, cost in enumerate(self.costs):
            self._remember_weights(row, (cost == network.ideal) / np.maximum(network.ranges, 1))

    @property
    def costs(self) -> Integers:
        return self._costs[: self.count]

    @property
    def is_minimum(self) -> Flags:
        """For each row, whether it is known to be the minimum of all trees under some weights."""
        return np.isfinite(self._weights[: self.count, 0])

    def tree(self, row: int) -> Tree:
        return Tree.of(self._costs[row], self._bits[row])

    def add_edges(self, edges: Integers) -> Tree:
        cost = self.network.graph.weights.take(edges, axis=0).sum(axis=0)
        return Tree.of(cost, self._add(edges, cost))

    def rows_since(self, count: int) -> Integers:
        return np.arange(max(count, self.count - self.capacity), self.count) % self.capacity

    def rows_in(self, branch: Branch) -> Integers:
        rows = np.arange(len(self.costs))
        for edge, side in reversed(branch):
            rows = rows[(self._bits[rows, edge >> 3] >> (~edge & 7) & 1) == (side == INSIDE)]
        return rows

    def span(self, weights: Reals, branch: Branch = (), near: int | None = None) -> int:
        """Find and add the branch's minimum tree, and return its level. Row `near` is like it."""
        graph, optimum = self.network.graph, self.optimum
        for edge, _ in self._branch:
            optimum.sides[edge] = FREE
        for edge, side in branch:
            optimum.sides[edge] = side
        self._branch = branch
        highest = math.fsum(weights * np.maximum(self.network.top, 1))
        optimum.weights[:] = weights / highest * TOP_LEVEL if highest else 0
        # In a dense graph it pays to leave out the edges that are dearer than any of that tree.
        has_hint = near is not None and len(graph.ends) > DENSE * graph.n
        if has_hint:
            optimum.tree[:] = np.flatnonzero(np.unpackbits(self._bits[near]).view(np.bool_))
        level = _span_weighted(graph, optimum, has_hint)
        count = self.count
        self._add(optimum.tree, optimum.cost)
        if not branch:
            if self.count > count:
                self._remember_weights(count % self.capacity, optimum.weights)
            place = self.planes.total[0] % _MOST_PLANES
            self.planes.weights[place], self.planes.levels[place] = optimum.weights, level
            self.planes.total[0] += 1
        return level

    def span_at_random(self) -> None:
        # Below 1, the shape gives more weights near the edges of the simplex.
        shares = self._random.gamma(0.7, size=len(self.network.ranges))
        weights = shares / np.maximum(self.network.ranges, 1)
        self.span(weights, near=int((self.costs * weights).sum(axis=1).argmin()))

    def mix(
        self, rows: Integers, apex: Integers, direction: Integers
    ) -> tuple[Reals, Integers, Reals]:
        """The weights for a ray, going by these rows alone; those that it mixes; their shares."""
        offsets = np.ascontiguousarray((self._costs.take(rows, axis=0) - apex).T, np.float64)
        low, high, moves = offsets.min(axis=1), offsets.max(axis=1), direction > 0
        too_deep = (((high - low) / 64 + 1 - low)[moves] / direction[moves]).min(initial=2.0**64)
        spread, pace, mix = np.maximum(-low, high) + 1, direction.astype(np.float64), self._mix
        mix_deepest(self._game, offsets, spread, pace, too_deep, np.empty(len(rows)), mix)
        is_mixed = (mix.trees != NO_TREE) & (mix.shares > 0)
        return mix.weights.copy(), rows[mix.trees[is_mixed]], mix.shares[is_mixed]

    def weights_between(self, rows: Integers, shares: Reals) -> Reals | None:
        """The same mix of the weights under which these trees are minimum, if all are.

        Where the front is smooth, their minimum tree lies next to the mix of the trees.
        """
        weights = (self._weights[rows] * shares[:, None]).sum(axis=0)
        return weights if len(rows) > 1 and np.isfinite(weights).all() else None

    def dividing_edge(self, rows: Integers, shares: Reals) -> int | None:
        """Of the edges that only some of these trees have, the one that matters most to a mix."""
        bits = self._bits[rows]
        differing = np.bitwise_or.reduce(bits) ^ np.bitwise_and.reduce(bits)
        edges = np.flatnonzero(np.unpackbits(differing).view(np.bool_))
        if not len(edges):
            return None
        held = ((bits[:, edges >> 3] >> (~edges & 7) & 1) * shares[:, None]).sum(0) / shares.sum()
        scaled = self.network.graph.weights[edges] / np.maximum(self.network.ranges, 1)
        sizes = np.abs(scaled - np.median(scaled, axis=0)).sum(axis=1)
        return int(edges[(sizes * np.sqrt(np.abs(held * (1 - held)))).argmax()])

    def _remember_weights(self, row: int, weights: Reals) -> None:
        if total := math.fsum(weights * self.network.ranges):
            self._weights[row] = weights / total

    def _add(self, edges: Integers, cost: Integers) -> NDArray[np.uint8]:
        is_inside = np.zeros(8 * self._bits.shape[1], np.bool_)
        is_inside[edges] = True
        packed = np.packbits(is_inside)
        if (key := hash(packed.tobytes())) not in self._hashes:
            if self.count >= self.capacity:
                del self._hashes[next(iter(self._hashes))]
            self._hashes[key], row = None, self.count % self.capacity
            self._costs[row], self._bits[row], self._weights[row] = cost, packed, np.nan
            self.count += 1
        return packed
