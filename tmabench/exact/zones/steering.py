"""How high to make a cap. This only steers the work: any choice gives the same front."""

from typing import NamedTuple

from tmabench.exact.zones.spanning import TOP_LEVEL


class _Style(NamedTuple):
    """
    Attributes:
        margin: A cap goes up to so many times its zone's excess, to close the neighbours too.
        first_share: A large zone is first split by a cap of this share of the usual bound.
        reach: A cap asks the zones that have up to so many times its bound as their excess.
        least_trees: A cap may have so many trees, however few zones it asks.
    """

    margin: float
    first_share: float
    reach: float
    least_trees: int


_UP_TO_THREE_OBJECTIVES = _Style(margin=1.3, first_share=1, reach=14, least_trees=30_000)
# Zones multiply with the objectives, so fewer and higher caps pay.
_MORE_OBJECTIVES = _Style(margin=1.4, first_share=1.15, reach=2.5, least_trees=300_000)
_GROWTH = 1.3
_LEARNING_RATE = 0.1
# A cap is given up after so many more trees for each zone that it asks, or at the most.
_TREES_PER_ZONE, _MOST_TREES = 4000, 4_000_000
# That is fewer if each is held against many zones, so that the limits are looked at in time.
_MOST_COMPARISONS = 4 * 10**11
# In large zones a cap catches mostly dominated trees. A lower one finds the points that dominate
# them for far less, so a cap whose catch is not small is lowered, at most so often for one zone.
LOWERINGS = 4
_LOWERED_SHARE = 0.7


def small_catch(asked: int) -> int:
    return 3000 + asked


class Steering:
    def __init__(self, n: int, k: int) -> None:
        self._k = k
        self._style = _UP_TO_THREE_OBJECTIVES if k <= 3 else _MORE_OBJECTIVES
        # The bound that lately closed zones. Too low a guess costs a few small caps.
        self._usual = TOP_LEVEL / (4096 * n)

    def first_bound(self, excess: int) -> int:
        return self._at_most_enough(self._style.first_share * self._usual, excess)

    def next_bound(self, bound: int, excess: int) -> int:
        """After a cap that neither split nor closed its zone."""
        self._usual = max(self._usual, _GROWTH * bound)
        return self._at_most_enough(_GROWTH * bound + 1, excess)

    def lowered(self, bound: int) -> int:
        """After a cap whose catch was not small."""
        self._usual /= _GROWTH
        return int(_LOWERED_SHARE * bound)

    def reach(self, bound: int, excess: int) -> int:
        """The greatest excess of the zones that a cap asks. They include its own."""
        return max(int(min(self._style.reach * bound, 2 * TOP_LEVEL)), excess)

    def most_trees(self, asked: int) -> int:
        in_time = _MOST_COMPARISONS // (self._k * asked)
        return min(self._style.least_trees + _TREES_PER_ZONE * asked, _MOST_TREES, in_time)

    def learn(self, bound: int, excess: int, is_whole: bool) -> None:
        if not is_whole:
            self._usual /= _GROWTH
        elif bound >= excess:
            self._usual += _LEARNING_RATE * (bound - self._usual)

    def _at_most_enough(self, bound: float, excess: int) -> int:
        return min(int(bound), max(int(self._style.margin * excess), excess))
