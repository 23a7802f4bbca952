"""Branch and bound, one facet of the hull at a time. docs/reference/exact.md has the argument.

The constants only steer the work. Any values give the same front.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tmabench.algorithms.exact.exchanges import BY_BUSIER, BY_ENTERING, BY_LEAVING, Exchanges
from tmabench.algorithms.exact.facets import Hull
from tmabench.algorithms.exact.minor import INSIDE, OUTSIDE, Minor, with_edge
from tmabench.algorithms.exact.search import Round, Search
from tmabench.algorithms.exact.targets import (
    TOLERANCE,
    Line,
    Targets,
    Weight,
    greatest_allowance,
    still_open,
    whole_range,
    within,
)
from tmabench.algorithms.exact.widening import widened
from tmabench.kernels.jit import Integers

# Each round admits so many times as many more entering edges, and at least so many.
_GROWTH = 1.0
_LEAST_NEW_EDGES = 16
# Smaller cores are quicker to branch on than to sweep, halve or group in every way.
_LARGE_CORE = 64
_HUGE_CORE = 200
_DEPTHS_BETWEEN_SWEEPS = 4
# With so many, nearly all of the knapsack's sums would clash, so a sweep comes first.
_MANY_EXCHANGES = 2000
# Targets so many times the bound away are worth a look for a jump before the last round.
_FAR = 4
# A jump is so many times as long as the mean exchange. Before any search, it must be plainer.
_JUMP_LENGTH = 8
_EARLY_JUMP_LENGTH = 24
_MOST_JUMPS = 3


class Task(NamedTuple):
    """To find the trees of `minor` that reach `targets`.

    Attributes:
        near: A version that agrees with the minor's fixed edges.
        depth: How many tasks before it, since a facet of some hull, ended their last round open.
        half: If it has only the "left" or "right" half of that facet, which.
    """

    minor: Minor
    weight: Weight
    near: int
    targets: Targets
    depth: int = 0
    half: str | None = None

    @property
    def is_whole_facet(self) -> bool:
        return not self.depth and not self.half

    def halves(self, targets: Targets) -> list["Task"]:
        """Each starts from the tree at its own end, near which the knapsack is small and tight."""
        start, end = int(self.targets["start"][0]), int(self.targets["first"][-1]) + 1
        spans = {"left": (start, (start + end) // 2), "right": ((start + end) // 2, end)}
        parts = {half: within(targets, *span) for half, span in spans.items()}
        return [self._replace(targets=part, half=half) for half, part in parts.items() if len(part)]


class Proof:
    """When `hull` has no segment left, the search's front is the whole Pareto front."""

    def __init__(self, search: Search, has_local_search: bool) -> None:
        self._search = search
        self._has_local_search = has_local_search
        self.hull = Hull(search, search.graph, 0)

    def run(self) -> None:
        """Raises `Stopped` at a limit. A facet leaves the hull once nothing is missing above it."""
        search = self._search
        self.hull.find_facets(whole_range(*self.hull.ends.span))
        while self.hull.facets:
            facet = self.hull.facets[0]
            task = Task(search.graph, facet.weight, facet.left.version, whole_range(*facet.span))
            stack = [(task, 0)]
            while stack:
                task, held = stack.pop()
                search.hold(held)
                tasks = self._settle(task)
                held += sum({id(task.minor): task.minor.edges.nbytes for task in tasks}.values())
                stack += [(task, held) for task in reversed(tasks)]
            self.hull.facets.popleft()

    def _settle(self, task: Task) -> list[Task]:
        """Close the task's targets in rounds of rising excess. Return the tasks it leaves."""
        search, minor = self._search, task.minor
        cost, version = search.optimum(minor, task.weight, task.near, task.half == "right")
        line, bound = Line(task.weight, cost), 0.0
        targets = still_open(search.front, line, task.targets)
        while len(targets):
            is_first, bound = bound == 0, _next_bound(task, line, bound, targets)
            this = Round(search.core(minor, bound), line, version, bound)
            exchanges = search.exchanges(this)
            is_early = is_first and task.is_whole_facet and len(this.core.edges) >= _LARGE_CORE
            if is_early and (jump := _jump(this, exchanges, _EARLY_JUMP_LENGTH)) is not None:
                return self._split_at_jump(minor, this, jump, targets)
            if is_early and self._has_local_search and len(exchanges) >= _MANY_EXCHANGES:
                return task.halves(search.sweep(this, targets))
            targets, clashes = self._close_within_bound(this, exchanges, targets, task.depth)
            if not len(targets):
                break
            limit = greatest_allowance(targets)
            is_last, is_far = limit <= bound, not is_first and limit > _FAR * bound
            if is_last or is_far:
                jump = _jump(this, exchanges, _JUMP_LENGTH, height=limit * is_last)
                if jump is not None:
                    return self._split_at_jump(minor, this, jump, targets)
            if is_last:
                return self._split(task, this, targets, clashes)
        return []

    def _close_within_bound(
        self, this: Round, exchanges: Exchanges, targets: Targets, depth: int
    ) -> tuple[Targets, Integers]:
        """Return the targets left, and how many of the knapsack's sums each edge spoiled."""
        search, size = self._search, len(this.core.edges)
        this = this._replace(bound=min(this.bound, greatest_allowance(targets)))
        targets, clashes = search.combine(this, exchanges, BY_BUSIER, targets)
        may_sweep = self._has_local_search and depth % _DEPTHS_BETWEEN_SWEEPS == 0
        if len(targets) and may_sweep and size >= _LARGE_CORE and clashes.any():
            targets = search.unrefuted(this, search.sweep(this, targets))
        if depth and size >= _HUGE_CORE:
            for rule in (BY_ENTERING, BY_LEAVING):
                if len(targets):
                    targets, clashes = search.combine(this, exchanges, rule, targets)
        return targets, clashes

    def _split(self, task: Task, this: Round, targets: Targets, clashes: Integers) -> list[Task]:
        """Halve a facet with a large core. Otherwise branch on the edge that clashed most."""
        if task.is_whole_facet and len(this.core.edges) >= _LARGE_CORE:
            return task._replace(minor=this.core, near=this.version, depth=1).halves(targets)
        number = int(this.core.edges["number"][clashes.argmax()])
        return [
            Task(side, task.weight, near, targets, task.depth + 1, task.half)
            for side, near in self._sides(this.core, number, this.version)
        ]

    def _sides(self, core: Minor, number: int, version: int) -> Iterator[tuple[Minor, int]]:
        """The trees with an edge and those without it, each with a version that agrees."""
        index = int(core.edges["number"].searchsorted(number))
        for side in (INSIDE, OUTSIDE):
            near = self._search.with_side(version, number, side == INSIDE)
            yield with_edge(core, index, side), near

    def _split_at_jump(self, minor: Minor, this: Round, jump: int, targets: Targets) -> list[Task]:
        """Each side of a jump has a hull of its own, which lies far closer to the targets."""
        core = self._search.core(minor, max(this.bound, greatest_allowance(targets)))
        tasks = []
        for side, near in self._sides(core, jump, this.version):
            hull = Hull(self._search, side, near)
            hull.find_facets(targets)
            tasks += [
                Task(side, facet.weight, facet.left.version, within(targets, *facet.span))
                for facet in hull.facets
            ]
        return sorted(tasks, key=lambda task: task.targets["start"][0])


def _next_bound(task: Task, line: Line, bound: float, targets: Targets) -> float:
    limit = greatest_allowance(targets)
    if task.depth:
        return limit
    # With this, a bound at some slack also covers the targets of just that excess.
    margin = 4 * TOLERANCE * (line.weight[0] * line.cost[0] + line.weight[1] * line.cost[1])
    return min(limit, widened(task.minor, bound, limit, _LEAST_NEW_EDGES, _GROWTH) + margin)


def _jump(this: Round, exchanges: Exchanges, ratio: float, height: float = 0) -> int | None:
    """The entering edge of a long, cheap exchange, if such a one keeps the hull from the targets.

    The signs are a target whose `height` above the hull exceeds the mean length, or a length of
    over `ratio` times the mean that few edges offer. If many do, another just takes its place.
    """
    if not len(exchanges):
        return None
    weight = this.line.weight
    lengths = np.abs(exchanges["first"]) * weight[0] + np.abs(exchanges["second"]) * weight[1]
    longest, usual = (lengths * (2 * this.bound - exchanges["excess"])).argmax(), lengths.mean()
    if height <= usual:
        if lengths[longest] <= ratio * usual:
            return None
        rivals = exchanges[lengths > lengths[longest] / 2]
        offering = (np.count_nonzero(np.bincount(rivals[end])) for end in ("entering", "leaving"))
        if min(offering) > _MOST_JUMPS:
            return None
    return int(this.core.edges["number"][exchanges["entering"][longest]])
