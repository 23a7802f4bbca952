"""Lists of points as bytes that compress well and give every double back exactly.

Along a front f1 rises and f2 falls, so the steps between neighbours are small numbers. Their high
bytes are nearly all zero, and are kept apart from the low ones. Steps are taken modulo 2^64, so
points that are no front only take more room.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from tmabench.problem.writer import are_whole

WHOLE, REAL = 0, 1


def encode_points(lists: Sequence[NDArray[np.float64]]) -> bytes:
    words = np.concatenate([_words(points) for points in lists]).astype("<i8")
    return words.view(np.uint8).reshape(-1, 8).T.tobytes()


def decode_points(content: bytes) -> Iterator[NDArray[np.float64]]:
    """Raises ValueError if the content is not what `encode_points` makes."""
    words = np.frombuffer(content, np.uint8).reshape(8, -1).T.copy().view("<i8").ravel()
    while len(words):
        count, kind = words[:2].tolist()
        if kind not in (WHOLE, REAL) or not 0 <= 2 * count <= len(words) - 2:
            raise ValueError("a list of points is malformed")
        first, second = words[2 : 2 + 2 * count].reshape(2, count).cumsum(axis=1, dtype=np.int64)
        values = np.column_stack([first, second[::-1]])
        yield values.astype(np.float64) if kind == WHOLE else values.view(np.float64)
        words = words[2 + 2 * count :]


def _words(points: NDArray[np.float64]) -> NDArray[np.int64]:
    # The sign bit keeps -0.0 from becoming the integer 0.
    kind = WHOLE if are_whole(points) and not np.signbit(points).any() else REAL
    values = points.astype(np.int64) if kind == WHOLE else points.view(np.int64)
    steps = [np.diff(column, prepend=0) for column in (values[:, 0], values[::-1, 1])]
    return np.concatenate([[len(points), kind], *steps])
