"""Edge lists in no named format. Only here is anything guessed."""

from dataclasses import replace

from tmabench.reading.columns import HOW_TO_PAIR, Choice
from tmabench.reading.headers import ROW_LABELS_IGNORED, is_default_header, leading_vertices
from tmabench.reading.listed_edges import InstanceFile, Layout, Listing, Rows, read_rows
from tmabench.reading.non_weight_columns import refuse_row_labels, warn_of_identifiers
from tmabench.reading.plain.appended_front import starts_front
from tmabench.reading.plain.first_row import first_row_is_heading
from tmabench.reading.plain.layout import guess_layout
from tmabench.reading.plain.titles import check_titles
from tmabench.reading.remarks import note, warn


def listing(file: InstanceFile, choice: Choice) -> Listing:
    guess = guess_layout(file, choice)
    weight_count = len(guess.layout.picks) - 2
    # A front has a cost for each of the file's weights, whichever of them were chosen.
    all_weights = guess.layout.width - guess.layout.labels - 2
    objectives = max(2, all_weights if guess.layout.is_chosen else weight_count)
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
        if not layout.is_chosen and all_weights > 2:
            _check_further_columns(rows, layout, guess.names[layout.labels :])
        elif not layout.is_chosen and not guess.has_header:
            _warn_of_key_column(rows)
        return rows

    return Listing((*layout.picks, layout.first_line), weight_count, read, layout)


def _check_further_columns(rows: Rows, layout: Layout, names: list[str]) -> None:
    """Where the header does not say what a column is, its values may."""
    if leading_vertices(names) < 2:
        refuse_row_labels(rows, layout.picks)
    if not names or not all(names) or is_default_header(names):
        warn_of_identifiers(rows)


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
