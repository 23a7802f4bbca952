"""How much hypervolume a stopped or cut front can miss, on the bound gap's scale."""

import numpy as np

from tmabench.exact.biobjective.facets import Hull
from tmabench.fronts.bound import REFERENCE, area_under_steps
from tmabench.kernels.jit import Integers, Reals

# More than the rounding error of the areas below, so that the limit errs upwards.
_MARGIN = 1e-12


def missing_share(found: Integers, reported: Integers, hull: Hull) -> float:
    """An upper limit on the share of the true front's hypervolume that `reported` misses.

    Points can only be missing above the floors of the hull's remaining segments.
    """
    ideal, nadir = found[[0, -1], [0, 1]], found[[-1, 0], [0, 1]]
    extent = np.maximum(nadir - ideal, 1).astype(np.float64)
    scaled = (found - ideal) / extent
    segments = [*hull.facets, *hull.unprobed]
    ends = np.array([(one.left.cost, one.right.cost) for one in segments], np.int64)
    ends = ends.reshape(-1, 2, 2) - ideal

    area_before = np.append(0, np.cumsum(np.diff(scaled[:, 0]) * scaled[:-1, 1]))
    under_front = np.diff(np.interp(ends[:, :, 0] / extent[0], scaled[:, 0], area_before))[:, 0]
    widths = (ends[:, 1, 0] - ends[:, 0, 0]).astype(np.float64)
    under_floor = widths * ends[:, 1, 1]
    for place in range(len(hull.facets)):
        under_floor[place] = area_under_steps(ends[place])
    under_floor = np.maximum(under_floor - widths * [float(one.sag) for one in segments], 0)
    most = _hypervolume(scaled) + np.maximum(under_front - under_floor / extent.prod(), 0).sum()

    # A cost that no double holds may be reported as a little more than it is.
    rounding = np.where(nadir < 2**53, 0, nadir * 2.0**-52)
    least = _hypervolume(np.minimum((reported - ideal + rounding) / extent, REFERENCE))
    return float(np.clip(1 - least / most + _MARGIN, 0, 1))


def _hypervolume(front: Reals) -> float:
    return float((np.diff(front[:, 0], append=REFERENCE) * (REFERENCE - front[:, 1])).sum())
