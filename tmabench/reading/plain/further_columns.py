"""Which columns to read in a table with more than two vertices and two weights."""

import itertools
from collections.abc import Sequence

from tmabench.errors import TmabenchError
from tmabench.reading.columns import HOW_TO_CHOOSE, check_weight_count
from tmabench.reading.decoding import TextFile, excerpt
from tmabench.reading.headers import (
    TableTop,
    begins_with_label_name,
    count_vertex_names,
    leading_vertices,
    named_weights,
)
from tmabench.reading.line_splitting import (
    is_number,
    split_fields,
    whole_number,
    without_comment_mark,
)


def column_names(file: TextFile, top: TableTop, first_line: int) -> list[str]:
    """A name for each column, or none. NumPy writes its header as a comment."""
    width = len(top.first_row)
    if len(top.header) == width or (top.delimiter and len(top.header) > width):
        return top.header[:width]
    return names_above(file, top.delimiter, first_line, width)


def names_above(file: TextFile, delimiter: str | None, first_line: int, width: int) -> list[str]:
    """Those of the last line above the edges that names two vertices, be it a comment."""
    for _, text in reversed(list(itertools.islice(file.lines(), first_line - 1))):
        names = split_fields(without_comment_mark(text), delimiter)
        if len(names) == width and count_vertex_names(names) >= 2:
            return names
    return []


def pick_columns(file: TextFile, top: TableTop, names: list[str], labels: int) -> tuple[int, ...]:
    """The places of the vertices and the weights. `labels` columns stand before them."""
    width = len(top.first_row)
    _refuse_empty_vertex(top, labels)
    if names:
        weights = [labels + 2 + place for place in named_weights(names[labels:], file.path)]
    else:
        _refuse_short_header(top)
        _refuse_matrix([split_fields(text, top.delimiter) for text in top.rows[:width]], width)
        weights = list(range(labels + 2, width))
    check_weight_count(len(weights))
    return (labels, labels + 1, *weights)


def pick_beside_marks(
    file: TextFile, top: TableTop, labels: int, marks: Sequence[int]
) -> tuple[int, ...]:
    """The same, as if the table did not have the columns that mark links."""
    others = [place for place in range(len(top.header)) if place not in marks]
    names = [top.header[place] for place in others]
    labels = labels or int(begins_with_label_name(names))
    if len(others) < labels + 4:
        raise TmabenchError(
            f"beside the marks the columns are {excerpt(', '.join(names))}, and an edge is two "
            "vertices and two or more weights"
        )
    weights = [others[labels + 2 + place] for place in named_weights(names[labels:], file.path)]
    check_weight_count(len(weights))
    rows = [split_fields(text, top.delimiter) for text in top.rows]
    for place in weights:
        if not any(is_number(row[place]) for row in rows if place < len(row)):
            raise TmabenchError(
                f"the column {excerpt(top.header[place])} has no numbers in its first rows. If it "
                f"is no weight, choose the vertices and the weights with {HOW_TO_CHOOSE}"
            )
    return (*others[labels : labels + 2], *weights)


def _refuse_empty_vertex(top: TableTop, labels: int) -> None:
    for place in (labels, labels + 1):
        if not top.first_row[place]:
            raise TmabenchError(
                f"column {place + 1} is read as a vertex, but the first edge has nothing there. If "
                f"the vertices are in other columns, say so with {HOW_TO_CHOOSE}"
            )


def _refuse_short_header(top: TableTop) -> None:
    """The columns without a name may come from a decimal comma, or from a name with a space."""
    header, width = top.header, len(top.first_row)
    is_header = leading_vertices(header) == 2 or (top.delimiter is not None and len(header) >= 4)
    if is_header and 2 < len(header) < width:
        raise TmabenchError(
            f"{excerpt(top.rows[0])}: it has {width} columns, and the header has {len(header)}. "
            f"Name every column, choose columns with {HOW_TO_CHOOSE}, or quote a name or number "
            "that holds the delimiter"
        )


def _refuse_matrix(rows: Sequence[list[str]], width: int) -> None:
    is_square = len(rows) == width and all(len(row) == width for row in rows)
    if is_square and all(whole_number(row[place]) == 0 for place, row in enumerate(rows)):
        raise TmabenchError(
            "the table is square with zeros on its diagonal, so it looks like a matrix of weights. "
            "Write a line for each edge, with two vertices and its weights. If these lines are "
            f"edges, say so with {HOW_TO_CHOOSE}"
        )
