"""Which line of a plain table is its header."""

import itertools
from collections.abc import Iterator

from tmabench.errors import TmabenchError
from tmabench.reading.decoding import NumberedLine, excerpt
from tmabench.reading.headers import (
    TableTop,
    count_vertex_names,
    is_default_header,
    leading_vertices,
)
from tmabench.reading.line_splitting import (
    are_numbers,
    splits,
    without_closing_semicolon,
    without_comment_mark,
)
from tmabench.reading.listed_edges import InstanceFile
from tmabench.reading.plain.further_columns import names_above

# A line and its delimiter.
_Header = tuple[NumberedLine, str | None]


def _possible_headers(file: InstanceFile) -> Iterator[tuple[_Header, list[str]]]:
    """Each of the first lines under each delimiter. NumPy writes its header as a comment."""
    for number, text in itertools.islice(file.lines(), file.head[-1].number if file.head else 0):
        bare = without_comment_mark(without_closing_semicolon(text))
        for delimiter, fields in splits(bare).items():
            yield (NumberedLine(number, bare), delimiter), fields


def header_with_marks(file: InstanceFile, marks: tuple[str, ...]) -> _Header:
    """A title may hold the name of a mark too, so the names of vertices count as well."""
    wanted, uncommented = {mark.casefold() for mark in marks}, {line.number for line in file.head}

    def likeness(candidate: tuple[_Header, list[str]]) -> tuple[int, bool, bool]:
        (line, delimiter), fields = candidate
        found = len(wanted.intersection(map(str.casefold, fields)))
        names_vertices = count_vertex_names(fields) >= 2
        return found + names_vertices, line.number in uncommented, delimiter is not None

    candidates = [one for one in _possible_headers(file) if len(one[1]) >= 4]
    if not candidates:
        raise TmabenchError(f"{file.path}: no header has the column {excerpt(marks[0])}")
    return max(candidates, key=likeness)[0]


def header_with_columns(file: InstanceFile, names: tuple[str, ...]) -> _Header:
    """The first line with most of the names."""
    wanted = {name.casefold() for name in names}
    is_pandas = all(name.isdigit() for name in names)
    best, most = None, 0
    for header, fields in _possible_headers(file):
        found = wanted.intersection(map(str.casefold, fields))
        may_head = is_default_header(fields) if is_pandas else not are_numbers(found)
        if may_head and len(fields) >= len(names) and len(found) > most:
            best, most = header, len(found)
        if most == len(wanted):
            break
    if best is None:
        advice = "Positions count from 1." if is_pandas else "Check them, or give positions from 1."
        raise TmabenchError(f"{file.path}: no header has the columns {', '.join(names)}. {advice}")
    return best


def header_names(
    file: InstanceFile, top: TableTop, first_line: int, width: int, is_chosen: bool
) -> list[str]:
    """A name for each column, or none. Between spaces, a title may have as many words by chance."""
    header = top.header
    if len(header) == width and leading_vertices(header) == 2:
        return header
    if names := names_above(file, top.delimiter, first_line, width):
        return names
    if len(header) != width or is_default_header(header):
        return []
    are_ends = header[0][:-1] == header[1][:-1] or leading_vertices(header)
    return header if top.delimiter or is_chosen or are_ends else []
