"""The random stream: Wang Yi's wyrand, a counter scrambled by one wide multiplication."""

import numpy as np
from numpy.typing import NDArray

from tmabench.kernels.intrinsics import high_product, store_singly
from tmabench.kernels.jit import entry_point, inlined, kernel

Stream = NDArray[np.uint64]
"""One word of state."""

_STEP = np.uint64(0xA0761D6478BD642F)
_MASK = np.uint64(0xE7037ED1A0B428DB)
_SPARE_BITS = np.uint64(64 - 53)


def new_stream(seed: int) -> Stream:
    return np.array([seed], dtype=np.uint64)


@inlined
def _scrambled(counter: np.uint64) -> np.uint64:
    return high_product(counter, counter ^ _MASK) ^ (counter * (counter ^ _MASK))


@inlined
def _next_word(stream: Stream) -> np.uint64:
    stream[0] += _STEP
    return _scrambled(stream[0])


@inlined
def below(stream: Stream, bound: int) -> int:
    """A uniform integer from 0 to `bound` - 1."""
    return np.int64(high_product(_next_word(stream), bound))  # type: ignore[return-value]


@inlined
def between(stream: Stream, bounds: tuple[int, int]) -> int:
    """A uniform integer within `bounds`, both included."""
    return bounds[0] + below(stream, bounds[1] - bounds[0] + 1)


@entry_point
def uniform(stream: Stream) -> float:
    """A uniform real in [0, 1)."""
    return float(np.int64(_next_word(stream) >> _SPARE_BITS)) * 2.0**-53


@kernel
def fill_randomly(stream: Stream, draws: NDArray[np.uint32]) -> None:
    """Fill `draws`, whose length is even, with random bits. Hot loops read these instead."""
    words = draws.view(np.uint64)
    counter = stream[0]
    for index in range(len(words)):
        counter += _STEP
        # Vector units have no wide multiplication; faking it takes twice as long.
        store_singly(words, index, _scrambled(counter))
    stream[0] = counter
