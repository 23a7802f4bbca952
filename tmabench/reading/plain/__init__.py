"""Edge lists in no named format. Only here is anything guessed."""

from dataclasses import replace

from tmabench.reading.columns import HOW_TO_PAIR, Choice
from tmabench.reading.headers import ROW_LABELS_IGNORED
from tmabench.reading.listed_edges import InstanceFile, Listing, Rows, read_rows
from tmabench.reading.plain.appended_front import starts_front
from tmabench.reading.plain.first_row import first_row_is_heading
from tmabench.reading.plain.layout import guess_layout
from tmabench.reading.plain.titles import check_titles
from tmabench.reading.remarks import note, warn


def listing(file: InstanceFile, choice: Choice) -> Listing:
    guess = guess_layout(file, choice)
    objectives = max(2, guess.layout.width - guess.layout.labels - 2)
    layout = replace(guess.layout, starts_appendix=lambda at: starts_front(file, at, objectives))

    def read() -> Rows:
        rows = read_rows(file, layout)
        if not guess.has_header and first_row_is_heading(file, layout, rows):
            rows = read_rows(file, replace(layout, first_line=layout.first_line + 1))
        check_titles(rows, layout, guess.titles)
        if not layout.counts.vertices:
            _warn_of_line_types(rows)
        if layout.labels:
            note(file.path, ROW_LABELS_IGNORED)
        if not guess.has_header and not layout.is_chosen:
            _warn_of_key_column(rows)
        return rows

    return Listing((*layout.picks, layout.first_line), read)


def _warn_of_key_column(rows: Rows) -> None:
    """A multigraph's edges are listed as `u v key weight`, and most keys are 0."""
    if len(rows.lines) > 1 and rows.weights.shape[1] == 2 and not rows.weights[:, 0].any():
        remark = "the first weight is 0 on every edge. Is that column a multigraph's key?"
        warn(rows.origin, f"{remark} {HOW_TO_PAIR}.")


def _warn_of_line_types(rows: Rows) -> None:
    """Below a stray line, DIMACS arcs are not recognised, and look like a star around `a`."""
    first = rows.spellings[0].strip()
    if first in ("a", "e") and len(rows.lines) > 1 and not rows.ends[:, 0].any():
        remark = (
            f"'{first}' begins every edge, and is read as a vertex. If the file is DIMACS, begin "
            "its other lines with `c`."
        )
        warn(rows.place(0), remark)
