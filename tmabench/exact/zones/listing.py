"""Listing a cap: every tree of at most some excess, once each.

The trees below a listed one are divided by the last of its movable edges that they lack. The best
of each part replaces that edge by the cheapest across its cut, which is the lowest bit of the
cut's set. An edge that has left never returns, and an exchange changes other cuts by an XOR.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tmabench.exact.zones.core import ENTERING, LEAVING, WIDTH, Core
from tmabench.exact.zones.graph import Graph
from tmabench.exact.zones.sieve import Sieve, columns_of, find_at_most
from tmabench.exact.zones.spanning import Optimum
from tmabench.kernels.intrinsics import choose, lowest_bit
from tmabench.kernels.jit import Integers, entry_point, inlined

WHOLE, TOO_MANY, NO_ROOM = range(3)
# An edge of a listed tree that may yet leave. Its slot is its place in the core's edges.
_MOVABLE = np.dtype([("cut", np.int64), ("key", np.int64), ("slot", np.int64)])
_FRAME = np.dtype(
    [
        ("start", np.uint64),  # Its movable edges that are still to be tried stand from here
        ("end", np.uint64),  # to just before here.
        ("spare", np.int64),  # The excess that the trees below it may add.
    ]
)


class Walk(NamedTuple):
    """Scratch space, with a frame for each tree on the way down from the minimum one.

    Attributes:
        negated: Each frame's cost, negated as the corners in the sieve are.
        keys, weights: Those of the core's edges.
    """

    frames: NDArray[np.void]
    movable: NDArray[np.void]
    negated: Integers
    keys: Integers
    weights: Integers
    zone: Integers


class Catch(NamedTuple):
    """The listed trees that lie in a zone.

    Attributes:
        changes: For each, the sets of the core's `LEAVING` and `ENTERING` edges that changed sides.
    """

    costs: Integers
    changes: Integers


def new_walk(k: int) -> Walk:
    # An edge enters at most once on the way down.
    depth = WIDTH + 1
    return Walk(
        frames=np.zeros(depth, _FRAME),
        movable=np.zeros((depth + 1) * WIDTH, _MOVABLE),
        negated=np.zeros((depth, k), np.int64),
        keys=np.zeros(2 * WIDTH, np.int64),
        weights=np.zeros((2 * WIDTH, k), np.int64),
        zone=np.zeros(1, np.int64),
    )


@inlined
def _begin(graph: Graph, optimum: Optimum, core: Core, walk: Walk, bound: int) -> None:
    for side in (LEAVING, ENTERING):
        for slot in range(side * WIDTH, side * WIDTH + core.sizes[side]):
            walk.keys[slot] = optimum.keys[core.edges[slot]]
            for objective in range(len(optimum.cost)):
                walk.weights[slot, objective] = graph.weights[core.edges[slot], objective]
    for slot in range(core.sizes[LEAVING]):
        edge = walk.movable[slot]
        edge["cut"], edge["key"], edge["slot"] = core.cuts[slot], walk.keys[slot], slot
    for objective in range(len(optimum.cost)):
        walk.negated[0, objective] = -optimum.cost[objective]
    root = walk.frames[0]
    root["start"], root["end"], root["spare"] = 0, core.sizes[LEAVING], bound


@inlined
def _cheapest_slot(cut: int) -> np.uint64:
    """It is some slot even if the cut is empty."""
    return np.uint64(WIDTH + lowest_bit(cut | (-1 << (WIDTH - 1))))


@inlined
def _keep_if_movable(
    walk: Walk, end: np.uint64, cut: int, key: int, slot: np.uint64, spare: int
) -> np.uint64:
    """Write an edge at `end`, and return the new end."""
    edge = walk.movable[end]
    edge["cut"], edge["key"], edge["slot"] = cut, key, slot
    return end + np.uint64((cut != 0) & (walk.keys[_cheapest_slot(cut)] - key <= spare))


@inlined
def _descend(k: int, walk: Walk, depth: int) -> None:
    """Exchange the frame's last movable edge, and write the next frame."""
    frame, child = walk.frames[np.uint64(depth)], walk.frames[np.uint64(depth + 1)]
    last = frame["end"] = frame["end"] - np.uint64(1)
    leaving = walk.movable[last]
    cut, slot = leaving["cut"], np.uint64(leaving["slot"])
    bit, entering = cut & -cut, _cheapest_slot(cut)
    spare = frame["spare"] - (walk.keys[entering] - leaving["key"])
    end = start = last + np.uint64(1)
    for place in range(frame["start"], last):
        edge = walk.movable[place]
        new_cut = edge["cut"] ^ choose((edge["cut"] & bit) != 0, cut, 0)
        end = _keep_if_movable(walk, end, new_cut, edge["key"], edge["slot"], spare)
    end = _keep_if_movable(walk, end, cut ^ bit, walk.keys[entering], entering, spare)
    child["start"], child["end"], child["spare"] = start, end, spare
    old, new = walk.negated[np.uint64(depth)], walk.negated[np.uint64(depth + 1)]
    for objective in range(k):
        change = walk.weights[entering, objective] - walk.weights[slot, objective]
        new[objective] = old[objective] - change


@inlined
def _write_down(walk: Walk, depth: int, catch: Catch, row: int) -> None:
    for objective in range(catch.costs.shape[1]):
        catch.costs[row, objective] = -walk.negated[depth, objective]
    changes = catch.changes[row]
    changes[LEAVING] = changes[ENTERING] = 0
    for above in range(depth):
        edge = walk.movable[walk.frames[above]["end"]]
        changes[edge["slot"] // WIDTH] ^= 1 << (edge["slot"] % WIDTH)
        changes[ENTERING] ^= edge["cut"] & -edge["cut"]


@entry_point
def list_cap(
    graph: Graph,
    optimum: Optimum,
    core: Core,
    bound: int,
    most: int,
    sieve: Sieve,
    negated_corners: Integers,
    walk: Walk,
    catch: Catch,
) -> tuple[int, int, int]:
    """List up to `most` trees of the core with at most `bound` excess. Catch those in a zone.

    Return whether the listing is `WHOLE` or why not, how many it listed, and how many it caught.
    """
    _begin(graph, optimum, core, walk, bound)
    depth = caught = 0
    for listed in range(1, most + 1):
        negated = walk.negated[np.uint64(depth)]
        if find_at_most(sieve, negated_corners, negated, walk.zone, len(negated_corners)):
            if caught == len(catch.costs):
                return NO_ROOM, listed, caught
            _write_down(walk, depth, catch, caught)
            caught += 1
        while walk.frames[np.uint64(depth)]["end"] == walk.frames[np.uint64(depth)]["start"]:
            if depth == 0:
                return WHOLE, listed, caught
            depth -= 1
        _descend(columns_of(sieve), walk, depth)
        depth += 1
    return TOO_MANY, most, caught
