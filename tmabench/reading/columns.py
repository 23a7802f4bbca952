"""Which column of a table holds what: by `--columns`, or by what its header says."""

import csv
import numbers
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from tmabench.errors import TmabenchError, suggest
from tmabench.reading.decoding import excerpt
from tmabench.reading.line_splitting import split_fields, whole_number
from tmabench.reading.remarks import warn

# As users give them: "u,v,km,toll", or a list of names and positions.
Columns = str | Iterable[str | int]

HOW_TO_CHOOSE = "--columns U,V,W1,W2 (header names, or positions from 1)"
HOW_TO_PAIR = "If a second file holds the other weight, give both as A+B"

_POSITION = re.compile(r"[1-9][0-9]{0,8}")
_VERTEX = re.compile(
    r"[uvij]|from|to|src|dst|source|target|tail|head|origin|destination|start|end"
    r"|(v|node|vertex)[ _]?[12abuv]|(from|to|source|target|start|end)[ _]?(node|vertex|id)",
    re.IGNORECASE,
)
# What pandas, R and igraph call a column of row numbers, also after reading it back.
_ROW_LABEL = re.compile(r"|unnamed: 0|\.\.\.1|edge[ _.]?(id|index|no|number)", re.IGNORECASE)
_IDENTIFIER = re.compile(r"(edge[ _.]?)?(key|id|name|label)|eid|osmid", re.IGNORECASE)
# Either a row's number or, as in a risk index, a weight.
_INDEX = re.compile(r"(edge[ _.]?)?(index|idx)|row", re.IGNORECASE)


class Choice(NamedTuple):
    """What to take from one file.

    Attributes:
        columns: Those of the two vertices and of the weights, or None for the usual order.
        weights: How many the file is to give: two, or one if it is half of a pair.
    """

    columns: tuple[str, ...] | None
    weights: int = 2

    @property
    def is_by_position(self) -> bool:
        return self.columns is not None and are_positions(self.columns)


def parse_columns(columns: object, form: str = "U,V,W1,W2") -> tuple[str, ...]:
    """As many names or positions as `form` has. In a string, quotes protect a comma."""
    given: list[object] = []
    if isinstance(columns, str):
        if "\n" not in columns and "\r" not in columns and len(columns) < csv.field_size_limit():
            given += next(csv.reader([columns], skipinitialspace=True), [])
    elif isinstance(columns, Iterable) and not isinstance(columns, dict | set):
        given += columns
    words = [str(one).strip() for one in given if isinstance(one, str | numbers.Integral)]
    if not len(words) == len(given) == form.count(",") + 1 or not all(words):
        raise TmabenchError(
            f"must name the columns {form}, by header name or by position from 1, not {columns!r}"
        )
    return tuple(words)


def are_positions(columns: Iterable[str]) -> bool:
    return all(map(_POSITION.fullmatch, columns))


def find_columns(columns: Sequence[str], header: Sequence[str], width: int) -> tuple[int, ...]:
    """Places from 0. Numbers alone are positions; beside a name, a number may be a name too."""
    names = [] if are_positions(columns) else list(header)
    picks = tuple(_find_column(word, names, width) for word in columns)
    if len(set(picks)) < len(picks):
        raise TmabenchError(f"{','.join(columns)} names one column twice")
    return picks


def _find_column(word: str, header: list[str], width: int) -> int:
    places = [k for k, name in enumerate(header) if name == word] or [
        k for k, name in enumerate(header) if name.casefold() == word.casefold()
    ]
    if len(places) > 1:
        raise TmabenchError(f"{len(places)} columns are named {excerpt(word)}; give a position")
    if places:
        return places[0]
    if not word.isdigit():
        advice = suggest(word, filter(None, header)) if header else "Give positions from 1."
        raise TmabenchError(f"no column is named {excerpt(word)}. {advice}")
    if not _POSITION.fullmatch(word) or int(word) > width:
        raise TmabenchError(f"there is no column {word}: positions run from 1 to {width}")
    return int(word) - 1


def pick_weights(choice: Choice, weights: Sequence[str]) -> tuple[int, ...]:
    """The columns to read in a format whose edges are `u`, `v` and then `weights`."""
    if len(weights) < choice.weights:
        if weights:
            raise TmabenchError(f"an edge has one weight, and two are needed. {HOW_TO_PAIR}")
        raise TmabenchError("the edges have no weights")
    if choice.columns is not None:
        picks = find_columns(choice.columns, ["u", "v", *weights], 2 + len(weights))
        if sorted(picks[:2]) != [0, 1]:
            raise TmabenchError("--columns must begin with the vertices, u,v or 1,2")
        return picks
    if len(weights) > choice.weights:
        limit = "Three or more objectives are not supported"
        raise TmabenchError(
            f"an edge has {len(weights)} values, {excerpt(', '.join(weights))}. "
            f"{limit if choice.weights == 2 else 'Each file of a pair gives one'}: choose with "
            f"--columns, as in --columns u,v,{weights[0]},{weights[choice.weights - 1]}"
        )
    return tuple(range(2 + choice.weights))


def check_header(header: Sequence[str], origin: Path | str) -> None:
    """Columns are read by position, so a header that says otherwise must not be passed over."""
    shown = excerpt(", ".join(header))
    is_vertex = [bool(_VERTEX.fullmatch(name)) for name in header]
    vertices_elsewhere = sum(is_vertex[2:]) > 0 and sum(is_vertex[:2]) < 2 <= sum(is_vertex)
    if vertices_elsewhere or (len(header) == 4 and names_swapped(*header[2:])):
        raise TmabenchError(
            f"the header orders the columns {shown}, but they are read as vertex, vertex, first "
            f"weight, second weight. Say which is which with {HOW_TO_CHOOSE}."
        )
    for name in filter(_IDENTIFIER.fullmatch, header[2:]):
        count = "one weight" if len(header) == 4 else "no weight"
        raise TmabenchError(
            f"by the header {shown}, an edge has {count}: {excerpt(name)} only identifies it. "
            f"{HOW_TO_PAIR}. If it is a weight after all, say so with {HOW_TO_CHOOSE}."
        )
    for name in filter(_INDEX.fullmatch, header[2:]):
        warn(origin, f"the column {excerpt(name)} is read as a weight. Is it one?")


def names_swapped(left: str, right: str) -> bool:
    """Whether two column names are in the order `w2`, `w1`."""
    return left != right and right.replace("1", "2") == left


def is_default_header(fields: Sequence[str]) -> bool:
    """Whether these are the names 0, 1, 2, ... that pandas gives unnamed columns."""
    names = fields[1:] if fields and not fields[0] else fields
    return len(names) > 1 and all(name == str(k) for k, name in enumerate(names))


def names_rows(name: str) -> bool:
    """Whether a column of this name tells the rows apart and means nothing else."""
    return any(pattern.fullmatch(name) for pattern in (_ROW_LABEL, _IDENTIFIER, _INDEX))


def header_has_row_labels(header: Sequence[str]) -> bool:
    """`id` may be a vertex, as in `id,parent`, so it labels rows only before two vertices."""
    if len(header) < 3:
        return False
    is_before_vertices = leading_vertices(header[1:]) == 2
    return bool(_ROW_LABEL.fullmatch(header[0])) or (names_rows(header[0]) and is_before_vertices)


def leading_vertices(header: Sequence[str]) -> int:
    """How many of the first two names are usual ones for a vertex."""
    return sum(bool(_VERTEX.fullmatch(name)) for name in header[:2])


def rows_are_labelled(rows: Sequence[str], delimiter: str | None) -> bool:
    """Whether the first column counts the rows, or has the distinct, quoted names that R writes."""
    firsts = ["".join(split_fields(text, delimiter)[:1]) for text in rows]
    counted = [whole_number(first.strip("[,]")) for first in firsts]
    if any(counted == list(range(start, start + len(rows))) for start in (0, 1)):
        return True
    return all(quoted_as_by_r(text, delimiter) for text in rows) and len(set(firsts)) == len(rows)


def quoted_as_by_r(row: str, delimiter: str | None) -> bool:
    """R quotes the label and no number, and so either both vertices or neither."""
    quoted = [cell.strip().startswith('"') for cell in row.split(delimiter)]
    is_named = quoted[:3] == [True, True, True] and len(quoted) > 4
    return (quoted[:3] == [True, False, False] or is_named) and not quoted[-1]
