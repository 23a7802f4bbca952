"""Edge lists in no named format. Only here is anything guessed."""

from dataclasses import replace

from tmabench.reading.columns import Choice
from tmabench.reading.listed_edges import InstanceFile, Listing, Rows, read_rows
from tmabench.reading.plain import doubts
from tmabench.reading.plain.appended_front import starts_front
from tmabench.reading.plain.layout import guess_layout
from tmabench.reading.remarks import note


def listing(file: InstanceFile, choice: Choice) -> Listing:
    guess = guess_layout(file, choice)
    objectives = max(2, guess.layout.width - guess.layout.labels - 2)
    layout = replace(guess.layout, starts_appendix=lambda at: starts_front(file, at, objectives))

    def read() -> Rows:
        rows = read_rows(file, layout)
        if not guess.has_header and doubts.first_row_is_heading(file, layout, rows):
            rows = read_rows(file, replace(layout, first_line=layout.first_line + 1))
        doubts.check_titles(rows, layout, guess.titles)
        if not layout.counts.vertices:
            doubts.warn_of_line_types(rows)
        if layout.labels:
            note(file.path, "the first column only labels the rows, and is ignored")
        if not guess.has_header and not layout.is_chosen:
            doubts.warn_of_key_column(rows)
        return rows

    return Listing((*layout.picks, layout.first_line), read)
