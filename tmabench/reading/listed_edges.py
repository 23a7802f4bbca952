"""The edges of a file as they are listed, read a block at a time."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tmabench.errors import TmabenchError
from tmabench.problem.instance import MAX_EDGES, MAX_VERTICES
from tmabench.reading.columns import HOW_TO_CHOOSE, HOW_TO_PAIR
from tmabench.reading.decoding import NumberedLine, TextFile, excerpt, line_error
from tmabench.reading.line_splitting import (
    NumberReader,
    are_numbers,
    content_lines,
    is_number,
    split_fields,
    with_empty_cells,
    without_closing_semicolon,
)
from tmabench.reading.remarks import note

_HEAD_LINES = 1100
# A few compressed bytes can stand for any amount of text.
MAX_CHARACTERS = 1 << 32
# A vertex may be spelled in a few ways; the exact limit is applied once they are merged.
_MAX_SPELLINGS = 4 * MAX_VERTICES


class InstanceFile(TextFile):
    """A file within the limits on size, with its first lines at hand to tell its format by."""

    @cached_property
    def line_count(self) -> int:
        return self.count_lines(MAX_EDGES, MAX_CHARACTERS)

    @cached_property
    def head(self) -> list[NumberedLine]:
        """The first lines that are not blank or comments."""
        lines = itertools.islice(self.lines(), self.line_count)
        return list(itertools.islice(content_lines(lines), _HEAD_LINES))

    @contextmanager
    def blaming(self, line: NumberedLine) -> Iterator[None]:
        """Put the file and the line before the message of any error."""
        try:
            yield
        except TmabenchError as error:
            raise line_error(self.path, line.number, str(error)) from None


class Count(NamedTuple):
    value: int
    line: int


class Counts(NamedTuple):
    """What a file says of its size. `form` is the line that would say it."""

    vertices: Count | None = None
    edges: Count | None = None
    form: str = "{n} {m}"


def stated_counts(path: Path, counts: Sequence[Count]) -> Counts:
    """From none, the vertices, or the vertices and the edges."""
    limits = {"vertices": MAX_VERTICES, "edges": MAX_EDGES}
    for count, (what, limit) in zip(counts, limits.items(), strict=False):
        if count.value > limit:
            raise line_error(path, count.line, f"{count.value:,} {what}; the limit is {limit:,}")
    vertices, edges = [*counts, None, None][:2]
    return Counts(vertices, edges)


@dataclass
class Rows:
    """One row for each listed edge, in the order of the listing.

    Attributes:
        origin: The file, or the name of an instance that comes from Python.
        spellings: Each distinct text in the vertex columns, in order of appearance.
        ends: Shape (rows, 2): positions in `spellings`.
        weights: Shape (rows, objectives), or (rows, 1) for a file of `A+B`.
        lines: The line that each row stands on, or whatever else `unit` names.
        unended: Whether the file stops in its last row, without a line end.
        weight_names: What a header calls the columns of `weights`, if there is one.
    """

    origin: Path | str
    spellings: list[str]
    ends: NDArray[np.int32]
    weights: NDArray[np.float64]
    lines: NDArray[np.int32]
    counts: Counts
    unended: bool = False
    unit: str = "line"
    weight_names: tuple[str, ...] = ()

    def place(self, row: int | np.integer) -> str:
        return f"{self.origin}, {self.unit} {self.lines[row]}"

    def error(self, row: int | np.integer, cause: str) -> TmabenchError:
        return TmabenchError(f"{self.place(row)}: {cause}")

    def first_row_with(self, vertex: int) -> int:
        return int(np.argmax(self.ends == vertex)) // 2


class Listing(NamedTuple):
    """A file whose format is known. `taken` tells one choice of columns from another.

    `table` is the layout of a plain table, whose lines are rows with columns of the user's own.
    """

    taken: tuple[int, ...]
    weight_count: int
    read: Callable[[], Rows]
    table: "Layout | None" = None


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How to read edges that stand one on a line.

    Attributes:
        first_line: The number of the line with the first edge.
        width: The fields of a line.
        labels: How many of them stand before the data: a row's number, or a line's type.
        picks: The places of the two vertices and of the weights among the fields.
        marks: The places of the columns that mark links to keep or to forbid.
        names: A name for each field, or none without a header.
        is_chosen: Whether the user chose them, so that a line may have other fields as well.
        rewrite: Turns a block of lines, given its first line's number, into such lines.
        starts_appendix: Whether a line that is no edge, and all after it, can be left out.
        remarks: What is guessed or left out, each with its first line. `rewrite` may add more.
    """

    first_line: int
    delimiter: str | None
    width: int
    labels: int = 0
    picks: tuple[int, ...]
    marks: tuple[int, ...] = ()
    names: tuple[str, ...] = ()
    is_chosen: bool
    counts: Counts
    rewrite: Callable[[int, str], str] = lambda _, text: text
    starts_appendix: Callable[[int], bool] = lambda _: False
    remarks: dict[str, int] = field(default_factory=dict)

    def listing(self, file: InstanceFile) -> Listing:
        return Listing(self.picks, len(self.picks) - 2, lambda: read_rows(file, self))

    def fields(self, line: str) -> list[str]:
        if self.is_chosen and (bare := without_closing_semicolon(line)) != line:
            line = bare + (self.delimiter or "")
        fields = split_fields(line, self.delimiter)
        if self.delimiter == "\t" and len(fields) != self.width and not self.labels:
            # Typed files mix tabs and spaces, but a name between tabs may hold a space.
            words = split_fields(line, None)
            if are_numbers(words) and (not self.is_chosen or len(words) == self.width):
                return words
        if not fields or not self.is_chosen:
            return fields
        fields = with_empty_cells(fields, line, self.delimiter, self.width)
        # Marks at a line's end may be left out. Between spaces, only all of them at once.
        lacks_marks = set(self.marks).issuperset(range(len(fields), self.width))
        if lacks_marks and (self.delimiter or len(fields) - 1 not in self.marks):
            return fields + [""] * (self.width - len(fields))
        return fields

    def fault(self, fields: list[str]) -> str | None:
        """Why these fields are not an edge, or None if they are one."""
        is_last_read = len(fields) != self.width or self.width - 1 in self.picks
        if not self.is_chosen and is_last_read and fields and fields[-1].endswith(";"):
            return f"it ends in ';'. To read such a table, choose its columns with {HOW_TO_CHOOSE}"
        if len(fields) != self.width:
            return self._wrong_width(len(fields) - self.labels)
        cause = self._wrong_value(fields)
        if cause and len(self.picks) > 4 and not self.is_chosen:
            cause += (
                f". If only some of the {self.width - self.labels} columns are vertices and "
                f"weights, choose them with {HOW_TO_CHOOSE}"
            )
        return cause

    def _wrong_value(self, fields: list[str]) -> str | None:
        for place in self.picks:
            if not fields[place]:
                return f"a value is missing in column {place + 1}"
        for place in self.picks[2:]:
            if not is_number(fields[place]):
                return f"the weight {excerpt(fields[place])} is not a number"
        return None

    def _wrong_width(self, found: int) -> str:
        wanted = self.width - self.labels
        has = f"it has {found} columns" if found > wanted else f"it has {found}"
        if self.labels:
            has += " after the first"
        quoting = "quote a name or number that holds the delimiter"
        if self.is_chosen or wanted > 4:
            cause = f"{has}, and the table has {wanted}"
            return f"a column is missing: {cause}" if found < wanted else f"{cause}; {quoting}"
        weights = "two weights" if wanted == 4 else "one weight in each file of A+B"
        cause = f"{has}, and an edge here is two vertices and {weights}"
        if found < wanted:
            advice = f". {HOW_TO_PAIR}" if found == 3 else ""
            return f"a column is missing: {cause}{advice}"
        if wanted == 4:
            choice = f"If a column is no weight, choose the others with {HOW_TO_CHOOSE}"
            return f"{cause}. Give all edges as many weights, or {quoting}. {choice}"
        return f"{cause}. Choose columns with {HOW_TO_CHOOSE}, or {quoting}"


class _Block(NamedTuple):
    ends: list[str]
    weights: NDArray[np.float64]
    lines: NDArray[np.int32]
    is_last: bool = False


def read_rows(file: InstanceFile, layout: Layout) -> Rows:
    capacity = file.line_count
    ends, lines = np.empty((capacity, 2), np.int32), np.empty(capacity, np.int32)
    weights = np.empty((capacity, len(layout.picks) - 2))
    positions: dict[str, int] = defaultdict(itertools.count().__next__)
    numbers = NumberReader(file.path, layout.delimiter)
    count = 0
    for first_line, text in _edge_blocks(file, layout):
        block = _plain_block(text, first_line, layout, numbers)
        block = block or _any_block(text, first_line, layout, numbers, count)
        new = slice(count, count + len(block.lines))
        count = new.stop
        if count > capacity:
            raise TmabenchError(f"{file.path} changed while it was being read")
        ends[new] = np.fromiter(map(positions.__getitem__, block.ends), np.int32).reshape(-1, 2)
        weights[new], lines[new] = block.weights + 0.0, block.lines  # Adding makes -0.0 into 0.0.
        if len(positions) > _MAX_SPELLINGS:
            raise line_error(
                file.path, lines[count - 1], f"over {MAX_VERTICES:,} vertices, the limit"
            )
        if block.is_last:
            break
    if not count:
        raise TmabenchError(f"{file.path} has no edges: it is empty or cut off")
    numbers.check_marks()
    for remark, line in layout.remarks.items():
        note(file.path, remark, line)
    unended = lines[count - 1] == capacity and text[-1].isdigit()
    filled = ends[:count], weights[:count], lines[:count]
    names = tuple(layout.names[place] for place in layout.picks[2:] if layout.names)
    return Rows(file.path, list(positions), *filled, layout.counts, unended, weight_names=names)


def _edge_blocks(file: TextFile, layout: Layout) -> Iterator[tuple[int, str]]:
    for first_line, text in file.blocks():
        above = max(0, layout.first_line - first_line)
        parts = text.split("\n", above)
        if len(parts) > above:
            edges = layout.rewrite(first_line + above, parts[above])
            if edges.strip():
                yield first_line + above, edges


def _plain_block(
    text: str, first_line: int, layout: Layout, numbers: NumberReader
) -> _Block | None:
    """The fast way, for a block without comments or faults; None for any other."""
    decimal_comma = numbers.usual_mark == ","
    other_mark = "" if layout.delimiter == "," else numbers.other_mark
    if any(mark in text for mark in "#%/" + other_mark):
        return None
    lines = (text.replace(",", ".") if decimal_comma else text).removesuffix("\n").split("\n")
    columns = [(str(k), "f8" if k in layout.picks[2:] else "O") for k in range(layout.width)]
    try:
        table = np.loadtxt(lines, np.dtype(columns), None, layout.delimiter, ndmin=1, quotechar='"')
    except ValueError:
        return None
    filled = np.arange(len(lines), dtype=np.int32)
    if len(table) < len(lines):
        filled = filled[[bool(line.strip()) for line in lines]]
    ends = np.column_stack([table[str(k)] for k in layout.picks[:2]]).ravel().tolist()
    weights = np.column_stack([table[str(k)] for k in layout.picks[2:]])
    # Signs of a quote that spans lines or was not seen as one, of a closing semicolon, and of a
    # comma in a name.
    names = "".join(ends) if decimal_comma or '"' in text or ";" in text else ""
    if len(table) != len(filled) or any(sign in names for sign in '";' + "." * decimal_comma):
        return None
    # One fraction tells `numbers` that the usual decimal mark is in use.
    for row, column in np.argwhere(weights != np.floor(weights))[:1]:
        fields = layout.fields(text.split("\n")[filled[row]])
        if layout.fault(fields):
            return None
        numbers.read(fields[layout.picks[2 + column]], first_line + filled[row])
    return _Block(ends, weights, first_line + filled)


def _any_block(
    text: str, first_line: int, layout: Layout, numbers: NumberReader, rows_above: int
) -> _Block:
    ends: list[str] = []
    weights: list[float] = []
    filled: list[int] = []
    is_last = False
    lines = text.split("\n")
    for number, line in enumerate(lines, first_line):
        fields = layout.fields(line)
        if not fields:
            continue
        if fault := layout.fault(fields):
            if is_last := layout.starts_appendix(number):
                break
            if number > layout.first_line:
                fault = fault.removesuffix(f". {HOW_TO_PAIR}")
            if _are_all_edges(rows_above + len(filled), layout.counts):
                fault = (
                    f"by the count line, the {rows_above + len(filled)} edges end above this "
                    f"line. It is neither an edge ({fault}) nor the start of a front with its "
                    "number of points above it. If the rest of the file is not part of the graph, "
                    "remove it; tmabench applies no constraints, such as pairs of edges in conflict"
                )
            elif number == first_line + len(lines) - 1 and len(fields) <= layout.width:
                fault += ". The file ends in this line, so it looks cut off"
            raise line_error(numbers.path, number, f"{excerpt(line)}: {fault}")
        ends += [fields[place] for place in layout.picks[:2]]
        weights += [numbers.read(fields[place], number) for place in layout.picks[2:]]
        filled.append(number)
    table = np.reshape(weights, (-1, len(layout.picks) - 2))
    return _Block(ends, table, np.array(filled, dtype=np.int32), is_last)


def _are_all_edges(count: int, counts: Counts) -> bool:
    if counts.edges:
        return count == counts.edges.value
    n = counts.vertices.value if counts.vertices else 0
    return n > 1 and count == n * (n - 1) // 2
