"""From what a file calls its vertices to their numbers."""

import logging
import re
import unicodedata
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from tmabench.errors import TmabenchError
from tmabench.problem.fields import COMMENT_MARKS, MAYBE_GROUPED, MISSING_VALUES, whole_number
from tmabench.problem.instance import MAX_VERTICES
from tmabench.problem.rows import Rows
from tmabench.problem.text import UNDECODED, excerpt

logger = logging.getLogger(__name__)

_PADDED = re.compile(r"0\d+")


def number_vertices(rows: Rows) -> tuple[list[str], NDArray[np.int32]]:
    """The names in natural order (v2 before v10), and each spelling's position among them."""
    names = [unicodedata.normalize("NFC", spelling.strip()) for spelling in rows.spellings]
    _check_names(rows, names)
    values = [whole_number(name) for name in names]
    if None in values:
        _check_for_slips(rows, names, values)
    else:
        names = _plain_integers(rows, names, values)
    ordered = sorted(set(names), key=natural_key)
    if len(ordered) > MAX_VERTICES:
        raise TmabenchError(
            f"{rows.path}: {len(ordered):,} vertices; the limit is {MAX_VERTICES:,}"
        )
    position = {name: number for number, name in enumerate(ordered)}
    return ordered, np.array([position[name] for name in names], dtype=np.int32)


def natural_key(name: str) -> tuple:
    """Sorts whole numbers by value, and then other names by their words and numbers."""
    value = whole_number(name)
    if value is not None:
        return (0, value, name)
    parts = re.split(r"([0-9]{1,100})", name.casefold())
    return (1, [int(part) if k % 2 else part for k, part in enumerate(parts)], name)


def _check_names(rows: Rows, names: list[str]) -> None:
    for spelling, name in enumerate(names):
        if not name:
            cause = "a vertex is missing"
        elif UNDECODED.search(name):
            cause = f"the vertex {excerpt(name)} is not UTF-8; save the file as UTF-8"
        elif name.startswith(COMMENT_MARKS):
            cause = f"the vertex {excerpt(name)} would make a comment of any line it starts"
        else:
            continue
        raise rows.error(rows.first_row_with(spelling), cause)


def _plain_integers(rows: Rows, names: list[str], values: list[int | None]) -> list[str]:
    """`7` and `7.0` are one vertex. `007` keeps its zeros, so it must not also appear as `7`."""
    first_names: dict[int | None, str] = {}
    for spelling, (name, value) in enumerate(zip(names, values, strict=True)):
        first = first_names.setdefault(value, name)
        unclear = any(_PADDED.fullmatch(n) or MAYBE_GROUPED.fullmatch(n) for n in (first, name))
        if first != name and unclear:
            raise rows.error(
                rows.first_row_with(spelling),
                f"are {excerpt(name)} and {excerpt(first)} the same vertex? "
                "Spell each vertex one way, without thousands separators.",
            )
    return [n if _PADDED.fullmatch(n) else str(v) for n, v in zip(names, values, strict=True)]


def _check_for_slips(rows: Rows, names: list[str], values: list[int | None]) -> None:
    """Any text can name a vertex, so a typing slip makes a new one. Point out the likely ones."""
    if values.count(None) == 1 and len(names) > 2:
        spelling = values.index(None)
        row, name = rows.first_row_with(spelling), names[spelling]
        if name.lower() in MISSING_VALUES:
            raise rows.error(row, f"a vertex is missing: found {excerpt(name)}")
        if np.count_nonzero(rows.ends == spelling) == 1:
            cause = f"{excerpt(name)} is read as a vertex, though all the others are numbers"
            logger.warning("%s", rows.error(row, cause))
    by_lower_case: dict[str, dict[str, int]] = defaultdict(dict)
    for spelling, name in enumerate(names):
        by_lower_case[name.casefold()].setdefault(name, spelling)
    for twins in by_lower_case.values():
        if len(twins) > 1:
            first, second, *_ = twins
            cause = f"{excerpt(first)} and {excerpt(second)} are read as different vertices"
            logger.warning("%s", rows.error(rows.first_row_with(twins[second]), cause))
            return
