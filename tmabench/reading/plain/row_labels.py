"""Whether the first column of a table of edges labels its rows, or holds a vertex."""

from tmabench.reading.columns import Choice
from tmabench.reading.headers import (
    TableTop,
    begins_with_label_name,
    is_default_header,
    leading_vertices,
)


def has_row_labels(top: TableTop, choice: Choice) -> bool:
    if len(top.header) >= len(top.first_row):
        return _header_names_labels(top, choice)
    if top.is_one_name_short:
        return _is_header_not_title(top, choice) and top.rows_begin_with_labels()
    # Without a header, only the quoted "1", "2", ... of R are clear.
    return top.first_row[0] == "1" and top.is_quoted_as_by_r and top.rows_begin_with_labels()


def _header_names_labels(top: TableTop, choice: Choice) -> bool:
    if not begins_with_label_name(top.header):
        return False
    if len(top.header) > choice.width:
        # A row of units, or pandas' header over an index of pairs, leaves both vertices unnamed.
        has_unnamed_vertices = not any(top.header[:2]) and bool(top.header[2])
        return not has_unnamed_vertices or top.rows_begin_with_labels()
    # With no column to spare, an unnamed first one may also be a vertex.
    other_names = top.header[1:]
    if vertices := leading_vertices(other_names):
        return vertices == 2
    return all(other_names) and top.rows_begin_with_labels()


def _is_header_not_title(top: TableTop, choice: Choice) -> bool:
    """A title is often one word shorter than the rows by chance."""
    has_spare_column = len(top.first_row) > choice.width and not choice.is_by_position
    return (
        has_spare_column
        or leading_vertices(top.header) == 2
        or is_default_header(top.header)
        or top.is_quoted_as_by_r
    )
