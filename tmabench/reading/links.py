"""An instance together with the user's own table of its links, and the links that are marked."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tmabench.problem.instance import Instance
from tmabench.problem.writer import edge_rows_as_text
from tmabench.reading.columns import Columns
from tmabench.reading.decoding import excerpt, line_error
from tmabench.reading.instances import Table, read_with_table
from tmabench.reading.line_splitting import COMMENT_MARKS, split_cells, without_closing_semicolon
from tmabench.reading.listed_edges import InstanceFile, Layout
from tmabench.reading.remarks import note

_MARKED = ("1", "yes", "true", "x")
_UNMARKED = ("0", "no", "false")
# pandas writes a column of whole numbers as 1.0 and 0.0 once it has an empty cell.
_MEANINGS = dict.fromkeys((*_MARKED, "1.0", "1,0"), True) | dict.fromkeys(
    (*_UNMARKED, "0.0", "0,0", ""), False
)


@dataclass(frozen=True, eq=False)
class Links:
    """`Links(instance)` serves a graph that has no table. Links are rows of `instance.edges`.

    Attributes:
        keep, forbid: The links that the table marks so, rising.
    """

    instance: Instance
    keep: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))
    forbid: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))
    _table: Table | None = None
    _lines: Sequence[str] = ()

    def place(self, link: int) -> str | None:
        """Where the link is listed, such as `roads.csv, line 7`, or None without a table."""
        return self._table.rows.place(self._table.places[link]) if self._table else None

    def as_csv(self, links: ArrayLike) -> bytes:
        """A header, and the user's own line for each link, in the table's order and delimiter.

        Columns between spaces get commas. Without a table, they are the ends and the weights.
        The text is UTF-8, apart from any bytes that were not so in the file.
        """
        chosen = np.sort(np.asarray(links, dtype=np.intp))
        if self._table is None:
            header = ["from", "to", *self.instance.objective_names]
            return _csv([header, *edge_rows_as_text(self.instance, chosen)], ",")
        _, layout, rows, places = self._table
        lines = [self._lines[number - 1] for number in np.sort(rows.lines[places[chosen]])]
        header = _header(layout, self.instance)
        if layout.delimiter is None:
            return _csv([header, *map(layout.fields, lines)], ",")
        return _csv([header], layout.delimiter) + _encoded("".join(f"{one}\n" for one in lines))


def read_links(
    path: str | os.PathLike[str],
    columns: Columns | None = None,
    keep: str | None = None,
    forbid: str | None = None,
) -> Links:
    """`keep` and `forbid` name columns that mark links, and which are then no weights.

    With either, every listed link is an edge, even one that a parallel link equals or beats.
    Without them, the instance is that of `read_instance`.
    """
    marks = {
        flag: name for flag, name in (("--keep", keep), ("--forbid", forbid)) if name is not None
    }
    instance, table = read_with_table(path, columns, tuple(marks.values()), all_edges=bool(marks))
    if table is None:
        return Links(instance)
    lines = _lines(table.file)
    marked = dict(zip(marks, _marked_rows(table, lines), strict=True))
    kept, forbidden = (
        marked.get(flag, np.zeros(len(table.rows.lines), np.bool_))
        for flag in ("--keep", "--forbid")
    )
    for row in np.flatnonzero(kept & forbidden)[:1]:
        raise table.rows.error(row, "the link is marked both to keep and to forbid")
    for flag, name in marks.items():
        if not marked[flag].any():
            note(table.file.path, f"{flag}: the column {excerpt(name)} marks no link")
    kept_links = _without_return_trips(table, instance, np.flatnonzero(kept[table.places]))
    return Links(instance, kept_links, np.flatnonzero(forbidden[table.places]), table, lines)


def _lines(file: InstanceFile) -> list[str]:
    """Read now, since the user may edit the file while a tree is sought."""
    return [line for _, block in file.blocks() for line in block.removesuffix("\n").split("\n")]


def _marked_rows(table: Table, lines: list[str]) -> NDArray[np.bool_]:
    """For each column of marks, whether it marks each of the rows."""
    layout, numbers = table.layout, table.rows.lines
    marked = np.zeros((len(layout.marks), len(numbers)), np.bool_)
    for row, number in enumerate(numbers.tolist() if layout.marks else ()):
        fields = _mark_fields(layout, lines[number - 1])
        for column, place in enumerate(layout.marks):
            if (meaning := _MEANINGS.get(fields[place].casefold())) is None:
                name = excerpt(layout.names[place]) if layout.names else place + 1
                raise line_error(
                    table.rows.origin,
                    number,
                    f"{excerpt(fields[place])} in the column {name} is no mark. Mark a link with "
                    f"{', '.join(_MARKED)}, and the others with {', '.join(_UNMARKED)} or nothing.",
                )
            marked[column, row] = meaning
    return marked


def _mark_fields(layout: Layout, line: str) -> list[str]:
    """A cell such as `5 % slope` looks like the start of a comment, and must not hide a mark."""
    fields = layout.fields(line)
    if layout.delimiter and any(sign in line for sign in COMMENT_MARKS):
        cells = split_cells(without_closing_semicolon(line), layout.delimiter)
        return [one or cell for one, cell in zip_longest(fields, cells, fillvalue="")]
    return fields


def _without_return_trips(
    table: Table, instance: Instance, kept: NDArray[np.intp]
) -> NDArray[np.intp]:
    """A link that is listed and kept in both directions is one link, and no cycle."""
    edges, weights = instance.edges[kept], instance.weights[kept]
    tails = table.rows.ends[table.places[kept], 0]
    is_return = np.zeros(len(kept), np.bool_)
    is_return[1:] = (
        (edges[1:] == edges[:-1]).all(axis=1)
        & (weights[1:] == weights[:-1]).all(axis=1)
        & (tails[1:] != tails[:-1])
    )
    if is_return.any():
        remark = "a link that is kept in both directions, with the same weights, is kept once"
        note(table.rows.place(table.places[kept[is_return]].min()), remark)
    return kept[~is_return]


def _header(layout: Layout, instance: Instance) -> list[str]:
    if layout.names:
        return list(layout.names)
    known = dict(zip(layout.picks, ["from", "to", *instance.objective_names], strict=True))
    return [known.get(place, f"column {place + 1}") for place in range(layout.width)]


def _csv(rows: Iterable[list[str]], delimiter: str) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return _encoded(text.getvalue())


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogateescape")
