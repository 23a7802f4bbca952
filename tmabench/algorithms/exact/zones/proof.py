"""Closing every zone, one cap at a time. docs/reference/exact.md has the argument.

The constants only steer the work. Any values give the same front.
"""

from collections.abc import Callable, Iterator

import numpy as np

from tmabench.algorithms.exact.zones.balance import balance, most_disputed_edge, new_game
from tmabench.algorithms.exact.zones.core import WIDTH, find_core, new_core, new_rooted
from tmabench.algorithms.exact.zones.dominance import undominated
from tmabench.algorithms.exact.zones.graph import Graph
from tmabench.algorithms.exact.zones.listing import NO_ROOM, WHOLE, Catch, list_cap, new_walk
from tmabench.algorithms.exact.zones.memory import Memory
from tmabench.algorithms.exact.zones.open_zones import Cap, OpenZones
from tmabench.algorithms.exact.zones.points import Points
from tmabench.algorithms.exact.zones.sieve import fill, new_sieve
from tmabench.algorithms.exact.zones.spanning import FREE, INSIDE, OUTSIDE, new_optimum, span_by
from tmabench.kernels.jit import Integers

_MARGIN = 1.3
_GROWTH = 1.3
_NEAR = 3.0
_REACH = 0.8
_MEMORY = 0.1
_LEAST_TREES = 20_000
_TREES_PER_ZONE = 5000
_MOST_TREES = 4_000_000
_BRANCH_TREES = 2000
_MOST_CAUGHT = 2**19
_TREES_PER_EDGE = 4
_TREES_PER_STEP = 2000
_FEW_TREES_BASE = 8


class Proof:
    def __init__(
        self, graph: Graph, points: Points, memory: Memory, pause: Callable[[], None]
    ) -> None:
        self._graph, self._points, self._memory, self._pause = graph, points, memory, pause
        k = graph.weights.shape[1]
        self._optimum = new_optimum(graph)
        ideal, top = self._least_costs(1), self._least_costs(-1)
        self.zones = OpenZones(ideal, top, memory)
        self._game = new_game(graph.n, ideal, top)
        self._core, self._rooted, self._walk = new_core(), new_rooted(graph.n), new_walk(k)
        self._sieve = new_sieve(k)
        self._catch = Catch(np.empty((1024, k), np.int64), np.empty((1024, 2), np.int64))
        self._random = np.random.default_rng(0)
        self._caps = self.work = 0
        self._reach = 2.0**60 / 4096 / graph.n

    def _least_costs(self, sign: int) -> Integers:
        costs = []
        for objective, weights in enumerate(self._graph.weights.T):
            self._pause()
            span_by(self._graph, self._optimum, sign * weights)
            costs.append(self._optimum.cost[objective])
        return np.array(costs)

    def steps(self) -> Iterator[None]:
        if _has_few_trees(self._graph):
            floor, excess = self._balance(self._game.top)
            self._close_cap(floor, excess, excess)
        while (zone := self.zones.newest()) is not None:
            yield from self._settle(zone)

    def _settle(self, zone: int) -> Iterator[None]:
        corner = self.zones.corners(zone)
        floor, excess = self._balance(corner)
        if excess < 0:
            self.zones.ask(Cap(0, self._optimum.weights, floor, floor - 1), floor - 1)
            yield
            return
        wanted = int(_MARGIN * excess)
        bound = min(wanted, int(_REACH * self._reach))
        while True:
            is_whole = self._close_cap(floor, bound, excess)
            yield
            if not self.zones.is_open(zone):
                break
            if not is_whole:
                yield from self._branch(zone, corner)
                break
            bound = min(wanted, int(_GROWTH * bound) + 1)
            self._reach = max(self._reach, bound / _REACH * 0.9)
        if is_whole and bound >= excess:
            self._reach += _MEMORY * (bound - self._reach)
        elif not is_whole:
            self._reach = max(self._reach / _GROWTH, 2.0**30)

    def _balance(self, corner: Integers) -> tuple[int, int]:
        self._pause()
        self.work += _TREES_PER_EDGE * len(self._graph.ends) + _TREES_PER_STEP
        return balance(self._graph, self._optimum, self._game, corner)

    def _close_cap(self, floor: int, bound: int, excess: int) -> bool:
        self._pause()
        self._caps += 1
        cap = Cap(self._caps, self._optimum.weights, floor, floor + bound)
        near, levels = self.zones.ask(cap, floor + max(min(int(_NEAR * bound), 2**61), excess))
        most = min(_LEAST_TREES + _TREES_PER_ZONE * len(near), _MOST_TREES)
        is_whole, caught = self._list(self.zones.corners(near), bound, most)
        if not is_whole:
            cap = cap._replace(ceiling=floor - 1)
        self.zones.close(near[levels <= cap.ceiling])
        self._keep(caught, cap)
        return is_whole

    def _branch(self, zone: int, corner: Integers) -> Iterator[None]:
        sides = self._optimum.sides
        fixed: list[int] = []
        while True:
            _, excess = self._balance(corner)
            is_whole, caught = True, 0
            if excess >= 0:
                is_whole, caught = self._list(corner[None], excess, _BRANCH_TREES)
            if caught:
                self._keep(caught, Cap(0, self._optimum.weights, 0, -1))
                break
            if is_whole:
                while fixed and sides[fixed[-1]] == OUTSIDE:
                    sides[fixed.pop()] = FREE
                if not fixed:
                    self.zones.close(zone)
                    break
                sides[fixed[-1]] = OUTSIDE
            else:
                edge = most_disputed_edge(self._game, len(sides))
                fixed.append(int(self._core.edges[WIDTH]) if edge is None else edge)
                sides[fixed[-1]] = INSIDE
            yield
        sides[fixed] = FREE

    def _list(self, corners: Integers, bound: int, most: int) -> tuple[bool, int]:
        fits = find_core(self._graph, self._optimum, self._rooted, bound, self._core)
        negated = -corners
        fill(self._sieve, negated)
        task = self._graph, self._optimum, self._core, bound, most, self._sieve, negated, self._walk
        while True:
            outcome, listed, caught = list_cap(*task, self._catch)
            self.work += listed
            if outcome != NO_ROOM or caught >= _MOST_CAUGHT:
                return fits and outcome == WHOLE, caught
            self._pause()
            self._catch = Catch(*(self._memory.with_room(one, 4 * caught) for one in self._catch))

    def _keep(self, caught: int, cap: Cap) -> None:
        if not caught:
            return
        costs, known = self._catch.costs[:caught], len(self._points)
        rows = undominated(self._sieve, costs, np.arange(caught), self._pause)
        self._random.shuffle(rows)
        self._points.add(self._graph, self._optimum, self._core, self._catch, rows, cap.ceiling)
        self._pause()
        self.zones.split(self._sieve, self._points.costs, known, cap, self._pause)


def _has_few_trees(graph: Graph) -> bool:
    """Whether listing them all is quicker than making zones, which multiply with the objectives."""
    m, k = graph.weights.shape
    if graph.n > WIDTH or m - graph.n >= WIDTH:
        return False
    laplacian = np.diag(np.bincount(graph.ends.ravel()).astype(np.float64))
    tails, heads = graph.ends.T
    laplacian[tails, heads] = laplacian[heads, tails] = -1
    # By Kirchhoff's theorem. The half keeps rounding from deciding.
    return bool(np.linalg.det(laplacian[1:, 1:]) < min(_FEW_TREES_BASE**k, _MOST_CAUGHT) + 0.5)
