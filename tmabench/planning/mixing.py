"""The mix of known trees that lies deepest along a ray, and the weights that say so.

It is the game of `exact.zones.balance` among trees that are known, so it needs no minimum tree.
Any weights give a valid proof, so nothing here has to be exact.
"""

from typing import NamedTuple

import numpy as np

from tmabench.exact.zones.balance import (
    NEGLIGIBLE,
    PAYOFF_SHIFT,
    PIVOTS_PER_OBJECTIVE,
    Game,
    begin,
    pivot,
    update_prices,
)
from tmabench.kernels.jit import Integers, Reals, entry_point, inlined

NO_TREE = -1
_ROUNDS = 12


class Mix(NamedTuple):
    """
    Attributes:
        trees, shares: The mixed trees, or `NO_TREE`, and how much it has of each.
        target, basis: Scratch space.
    """

    weights: Reals
    trees: Integers
    shares: Reals
    target: Reals
    basis: Integers


def new_mix(k: int) -> Mix:
    return Mix(np.zeros(k), np.zeros(k, np.int64), np.zeros(k), np.zeros(k), np.zeros(k, np.int64))


@inlined
def _cheapest(game: Game, offsets: Reals, sums: Reals) -> int:
    """The best tree at the game's prices. `sums` gets the weighted offsets of all."""
    for tree in range(len(sums)):
        sums[tree] = 0.0
    for objective in range(len(offsets)):
        weight = game.prices[objective] / game.extent[objective]
        for tree in range(len(sums)):
            sums[tree] += weight * offsets[objective, tree]
    best = 0
    for tree in range(len(sums)):
        if sums[tree] < sums[best]:
            best = tree
    return best


@inlined
def _play(game: Game, offsets: Reals, sums: Reals, mix: Mix) -> None:
    """Solve the game in which a tree's payoff is its offset less the target."""
    k, lowest = len(offsets), 0
    begin(game)
    for objective in range(k):
        mix.basis[objective] = NO_TREE
    for _ in range(PIVOTS_PER_OBJECTIVE * k):
        tree, payoff = NO_TREE, 0.0
        if game.prices[lowest] >= -NEGLIGIBLE:
            tree = _cheapest(game, offsets, sums)
        for objective in range(k):
            scaled = (offsets[objective, tree] - mix.target[objective]) / game.extent[objective]
            game.column[objective] = PAYOFF_SHIFT + scaled if tree >= 0 else objective == lowest
            payoff += game.prices[objective] * game.column[objective]
        row = pivot(game) if payoff < 1 - NEGLIGIBLE / 100 else -1
        if row < 0:
            return
        game.is_tree[row], mix.basis[row] = tree >= 0, tree
        lowest = update_prices(game)


@entry_point
def mix_deepest(
    game: Game, offsets: Reals, spread: Reals, pace: Reals, depth: float, sums: Reals, mix: Mix
) -> None:
    """`offsets` has a column for each tree: its cost less the ray's apex, at most `spread` in size.

    This is Newton's method: the target begins at a `depth` that no mix reaches, and moves up to
    each game's plane.
    """
    k = len(pace)
    for turn in range(_ROUNDS):
        for objective in range(k):
            # With half a unit to spare, a limit that is met exactly does not take all the weight.
            mix.target[objective] = -depth * pace[objective] if pace[objective] else 0.5
            game.extent[objective] = spread[objective] + abs(mix.target[objective])
        _play(game, offsets, sums, mix)
        excess, total, speed = sums[_cheapest(game, offsets, sums)], 0.0, 0.0
        for objective in range(k):
            weight = game.prices[objective] / game.extent[objective]
            excess -= weight * mix.target[objective]
            speed += weight * pace[objective]
            total += game.prices[objective]
        is_reached = excess <= NEGLIGIBLE * total
        if turn and is_reached:
            return
        for place in range(k):
            mix.weights[place] = max(game.prices[place], 0.0) / game.extent[place]
            mix.trees[place], mix.shares[place] = mix.basis[place], game.inverse[place, k]
        if speed <= 0:
            return
        depth -= excess / speed
