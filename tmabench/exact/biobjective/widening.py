"""How much excess the next round may consider."""

import numpy as np
from numpy.typing import NDArray

from tmabench.exact.biobjective.minor import Minor
from tmabench.kernels.intrinsics import double_bits
from tmabench.kernels.jit import entry_point

_BAND = np.dtype([("edges", np.int64), ("greatest", np.float64)])
_BANDS = 256
# The bits of a double are nearly its logarithm, so this shift makes eight bands to each doubling.
_BAND_SHIFT = 49


@entry_point
def _slack_after(
    minor: Minor, bound: float, limit: float, least: int, growth: float, bands: NDArray[np.void]
) -> float:
    admitted = 1 - minor.n
    for edge in minor.edges:
        slack = edge["slack"]
        admitted += slack <= bound
        if bound < slack <= limit:
            band = bands[min((double_bits(limit) - double_bits(slack)) >> _BAND_SHIFT, _BANDS - 1)]
            band["edges"], band["greatest"] = band["edges"] + 1, max(band["greatest"], slack)
    wanted = max(least, growth * admitted)
    beyond, slack = 0, limit
    for index in range(_BANDS - 1, -1, -1):
        if beyond < wanted <= beyond + bands[index]["edges"]:
            slack = bands[index]["greatest"]
        beyond += bands[index]["edges"]
    return slack if beyond > 1.5 * wanted else limit


def widened(minor: Minor, bound: float, limit: float, least: int, growth: float) -> float:
    """A slack that admits `growth` times as many more edges as `bound` does, and `least` or more.

    It is `limit` if that admits hardly more.
    """
    return _slack_after(minor, bound, limit, least, growth, np.zeros(_BANDS, _BAND))
