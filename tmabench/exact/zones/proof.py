"""Closing every zone, one cap at a time. docs/reference/exact.md has the argument.

The constants only steer the work. Any values give the same front.
"""

from collections.abc import Callable, Iterator

import numpy as np

from tmabench.exact.zones.arranging import arranged
from tmabench.exact.zones.balance import balance, new_game
from tmabench.exact.zones.core import LEAVING, WIDTH, find_core, new_core, new_rooted
from tmabench.exact.zones.dominance import undominated
from tmabench.exact.zones.graph import Graph
from tmabench.exact.zones.listing import NO_ROOM, WHOLE, Catch, list_cap, new_walk
from tmabench.exact.zones.memory import Memory
from tmabench.exact.zones.open_zones import Cap, OpenZones
from tmabench.exact.zones.points import Points
from tmabench.exact.zones.sieve import CAPACITY, LINE_ROWS, fill, new_sieve
from tmabench.exact.zones.spanning import (
    FREE,
    INSIDE,
    OUTSIDE,
    new_optimum,
    span_by,
)
from tmabench.exact.zones.steering import Steering
from tmabench.kernels.jit import Integers

_TREES_PER_BRANCH = 2000
_MOST_CAUGHT = 2**19
# All trees are listed at once if they are at most this to the power of the number of objectives.
_FEW_TREES_BASE = 8
# A step takes as long as listing about so many trees, beside those that it does list.
_TREES_PER_STEP = 2000


class Proof:
    """When `zones` has none open, `points` has the whole Pareto front.

    Attributes:
        work: What has been done so far, in listed trees.
    """

    def __init__(
        self, graph: Graph, points: Points, memory: Memory, pause: Callable[[], None]
    ) -> None:
        self._graph, self._points, self._memory, self._pause = graph, points, memory, pause
        k = graph.weights.shape[1]
        self._steering = Steering(graph.n, k)
        self._optimum = new_optimum(graph)
        ideal, top = self._extreme_costs(1), self._extreme_costs(-1)
        self.zones, self._game = OpenZones(ideal, top, memory), new_game(ideal, top)
        self._core, self._rooted, self._walk = new_core(), new_rooted(graph.n), new_walk(k)
        self._sieve = new_sieve(k)
        self._catch = Catch(np.empty((1024, k), np.int64), np.empty((1024, 2), np.int64))
        self._random = np.random.default_rng(0)
        self._caps = self.work = 0

    def steps(self) -> Iterator[None]:
        """Yield after each short step. Raises `Stopped` at a limit."""
        if _has_few_trees(self._graph):
            floor, excess = self._balance(self._game.top)
            self._close_cap(0, floor, excess, excess)
        while (zone := self.zones.newest()) is not None:
            yield from self._settle(zone)

    def _extreme_costs(self, sign: int) -> Integers:
        """The least that a tree costs in each objective, or for the sign -1 the most."""
        costs = []
        for objective, weights in enumerate(self._graph.weights.T):
            self._pause()
            span_by(self._graph, self._optimum, sign * weights)
            costs.append(self._optimum.cost[objective])
        return np.array(costs)

    def _settle(self, zone: int) -> Iterator[None]:
        """List ever higher caps until one splits or closes the zone, or else branch."""
        floor, excess = self._balance(self.zones.corner(zone))
        if excess < 0:
            self.zones.ask(Cap(0, self._optimum.weights, floor, floor - 1), floor - 1)
            yield
            return
        bound = self._steering.first_bound(excess)
        while True:
            is_whole = self._close_cap(zone, floor, bound, excess)
            yield
            if not self.zones.is_open(zone):
                return
            if is_whole:
                bound = self._steering.next_bound(bound, excess)
            elif bound > excess:
                bound = excess
            else:
                yield from self._branch(zone)
                return

    def _close_cap(self, zone: int, floor: int, bound: int, excess: int) -> bool:
        """Find the trees up to `bound` in the zones nearby. False if it had to give up."""
        cap = self._new_cap(floor, bound)
        near = self.zones.ask(cap, floor + self._steering.reach(bound, excess))
        if len(near.zones) == CAPACITY:
            # Not all fit, and the zone must be among those that do.
            cap = self._new_cap(floor, bound)
            near = self.zones.ask(cap, floor + max(bound, excess), newest=zone)
        most = self._steering.most_trees(len(near.zones))
        is_whole, caught = self._list(near.negated_corners, bound, most)
        self._steering.learn(bound, excess, is_whole)
        if not is_whole:
            cap = cap._replace(ceiling=floor - 1)
        self.zones.close(near.zones[near.levels <= cap.ceiling])
        self._keep(caught, cap)
        return is_whole

    def _new_cap(self, floor: int, bound: int) -> Cap:
        self._caps += 1
        return Cap(self._caps, self._optimum.weights, floor, floor + bound)

    def _branch(self, zone: int) -> Iterator[None]:
        """Search depth first, with and then without an edge, until the zone is split or empty."""
        corner, sides, core = self.zones.corner(zone), self._optimum.sides, self._core
        fixed: list[int] = []
        while self.zones.is_open(zone):
            if not self._exhaust_branch(corner):
                fixed.append(int(core.edges[core.sizes[LEAVING] - 1]))
                sides[fixed[-1]] = INSIDE
            else:
                while fixed and sides[fixed[-1]] == OUTSIDE:
                    sides[fixed.pop()] = FREE
                if fixed:
                    sides[fixed[-1]] = OUTSIDE
                else:
                    self.zones.close(zone)
            yield
        sides[fixed] = FREE

    def _exhaust_branch(self, corner: Integers) -> bool:
        """Whether all its trees up to the corner were seen. Other zones gain from them too."""
        floor, excess = self._balance(corner)
        if excess < 0:
            return True
        # A branch has only some of the trees, so its cap closes nothing.
        cap = Cap(0, self._optimum.weights, floor=0, ceiling=-1)
        near = self.zones.ask(cap, floor + self._steering.reach(excess, excess))
        others = near.negated_corners[near.levels >= floor][: LINE_ROWS - 1]
        is_whole, caught = self._list(np.vstack([-corner, others]), excess, _TREES_PER_BRANCH)
        self._keep(caught, cap)
        return is_whole

    def _balance(self, corner: Integers) -> tuple[int, int]:
        self._pause()
        self.work += _TREES_PER_STEP + len(self._graph.ends)
        return balance(self._graph, self._optimum, self._game, corner)

    def _list(self, negated_corners: Integers, bound: int, most: int) -> tuple[bool, int]:
        """Return whether it saw every tree up to `bound`, and how many it caught in the zones."""
        fits = find_core(self._graph, self._optimum, self._rooted, bound, self._core)
        corners, _ = arranged(negated_corners)
        fill(self._sieve, corners)
        task = self._graph, self._optimum, self._core, bound, most, self._sieve, corners, self._walk
        while True:
            self._pause()
            outcome, listed, caught = list_cap(*task, self._catch)
            self.work += listed
            if outcome != NO_ROOM or caught >= _MOST_CAUGHT:
                return fits and outcome == WHOLE, caught
            room = min(4 * caught, _MOST_CAUGHT)
            self._catch = Catch(*(self._memory.with_room(array, room) for array in self._catch))

    def _keep(self, caught: int, cap: Cap) -> None:
        """Make points of the best trees of the catch, and split the zones by them."""
        if not caught:
            return
        costs, order = arranged(self._catch.costs[:caught])
        rows = order[undominated(self._sieve, costs, np.arange(caught), self._pause)]
        # In a random order, few zones are made only to be split again.
        self._random.shuffle(rows)
        known = len(self._points)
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
