"""Instances and numbers as text."""

import csv
import io

import numpy as np
from numpy.typing import NDArray

from tmabench.problem.instance import Instance

_ROWS_PER_BLOCK = 1 << 16
_LARGEST_IN_TABLE = 99_999


def format_number(value: float) -> str:
    """The shortest text that reads back as `value`; a whole number has no decimal point."""
    return repr(float(value)).removesuffix(".0")


def are_whole(points: NDArray[np.float64]) -> bool:
    """Whether all costs are whole numbers, and small enough for no digit to be in doubt."""
    return bool(((points == np.trunc(points)) & (np.abs(points) < 2**53)).all())


def format_points(points: NDArray[np.float64]) -> str:
    """A line `f1 f2 ...` for each point."""
    if not are_whole(points):
        return _any_rows(points).decode()
    line = " ".join(["%d"] * points.shape[1]) + "\n"
    return line * len(points) % tuple(points.astype(np.int64).ravel().tolist())


def format_instance(instance: Instance) -> bytes:
    """The authors' format: a line `n`, then `i j w1 w2 ...` for each edge, with vertices from 0.

    A graph that is not complete starts with `n m`, so that a reader can tell it is whole.
    """
    n, m = instance.n, len(instance.edges)
    parts = [(f"{n}\n" if m == n * (n - 1) // 2 else f"{n} {m}\n").encode()]
    largest = max(n, int(instance.weights.max()))
    table = _digit_table(largest) if largest <= _LARGEST_IN_TABLE and instance.is_integral else None
    for start in range(0, m, _ROWS_PER_BLOCK):
        block = slice(start, start + _ROWS_PER_BLOCK)
        rows = np.hstack([instance.edges[block], instance.weights[block]])
        parts.append(_any_rows(rows) if table is None else _whole_rows(rows, table))
    return b"".join(parts)


def format_named_instance(instance: Instance) -> bytes:
    """CSV with a header, in the instance's own names for the vertices."""
    names, text = instance.vertex_names or range(instance.n), io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["u", "v", *(f"w{number + 1}" for number in range(instance.n_obj))])
    for (u, v), weights in zip(instance.edges.tolist(), instance.weights.tolist(), strict=True):
        table.writerow([names[u], names[v], *map(format_number, weights)])
    return text.getvalue().encode()


def _digit_table(largest: int) -> NDArray[np.uint64]:
    """Each number's digits in one word, padded with zero bytes and ended by a space."""
    words = b"".join((b"%d" % value).ljust(7, b"\0") + b" " for value in range(largest + 1))
    return np.frombuffer(words, dtype=np.uint64)


def _whole_rows(rows: NDArray[np.float64], table: NDArray[np.uint64]) -> bytes:
    characters = table[rows.astype(np.intp, order="C")].view(np.uint8)
    characters[:, -1] = ord("\n")
    return characters.tobytes().translate(None, b"\0")


def _any_rows(rows: NDArray[np.float64]) -> bytes:
    return "".join(" ".join(map(format_number, row)) + "\n" for row in rows.tolist()).encode()
