"""Telling the points in another program's output from the log lines around them."""

import itertools
import re
from pathlib import Path

from tmabench.reading.columns import OBJECTIVES_LIMIT
from tmabench.reading.decoding import NumberedLine, TextFile, excerpt, line_error
from tmabench.reading.fronts.bracketed import has_only_pairs
from tmabench.reading.fronts.stretches import OBJECTIVES, Stretch, add_text, ended, read_point
from tmabench.reading.headers import ROW_LABELS_IGNORED, is_default_header, names_swapped
from tmabench.reading.line_splitting import (
    NumberReader,
    are_numbers,
    first_content_lines,
    is_missing,
    is_number,
    split_fields,
    splits,
    to_float,
)
from tmabench.reading.remarks import note

HOW_TO_CHOOSE = "--objectives F1,F2 (header names, or positions from 1)"
POINT_FORM = "a point is two numbers"
HEAD_LINES = 100
_DAMAGED_NUMBER = re.compile(r"[-+−.]?\d[\d.,'’ ]*[^\s:]?[\d.,]*")


def read_stretches(file: TextFile) -> list[Stretch]:
    """The last stretch has no points: it holds whatever follows them all."""
    stretches = [Stretch()]
    numbers = None
    has_row_labels = False
    has_default_header = _has_default_header(file)
    for line in file.lines():
        delimiter, fields = _best_split(line.text)
        if _is_default_header(fields) and (has_default_header or not fields[0]):
            has_row_labels = not fields[0]
            add_text(stretches, line)
            continue
        if has_row_labels and len(fields) == OBJECTIVES + 1:
            fields = fields[1:]
        if _are_costs(fields):
            numbers = numbers or NumberReader(file.path, delimiter)
            stretches[-1].add(line.number, read_point(line, fields, numbers), fields)
            stretches[-1].is_csv = delimiter not in (None, "\t")
            continue
        if len(fields) > OBJECTIVES and are_numbers(fields):
            cause = _why_too_wide(file, len(fields), delimiter, stretches[-1].text)
            raise line_error(file.path, line.number, f"{excerpt(line.text)}: {cause}")
        _refuse_damaged_point(file.path, line, fields, follows_point=bool(stretches[-1].points))
        if numbers is None and len(fields) == OBJECTIVES + 1 and not fields[0]:
            has_row_labels = True  # A header such as `,f1,f2`.
        add_text(stretches, line)
    if numbers:
        numbers.check_marks()
    if numbers and has_row_labels:
        note(file.path, ROW_LABELS_IGNORED)
    return ended(stretches)


def is_point(text: str) -> bool:
    return _are_costs(_best_split(text)[1])


def _are_costs(fields: list[str]) -> bool:
    return len(fields) == OBJECTIVES and are_numbers(fields)


def _is_default_header(fields: list[str]) -> bool:
    """With or without an empty cell above the row labels."""
    return is_default_header(fields) and len(list(filter(None, fields))) == OBJECTIVES


def _has_default_header(file: TextFile) -> bool:
    """Whether a first point `0,1` is pandas' header: it would beat others, or is unlike them."""
    texts = [line.text for line in first_content_lines(file, HEAD_LINES)]
    above = list(itertools.takewhile(lambda text: not is_point(text), texts))
    points = [_best_split(text) for text in itertools.takewhile(is_point, texts[len(above) :])]
    if not points:
        return False
    delimiter, first = points[0]
    has_names = bool(above) and len(split_fields(above[-1], delimiter)) == OBJECTIVES
    if has_names or not is_default_header(first):
        return False
    others = [fields for _, fields in points if fields != first]
    beats_one = any(to_float(fields[1]) >= 1 for fields in others)
    has_fraction = not all(cost.isdigit() for fields in others for cost in fields)
    return beats_one or (has_fraction and delimiter is not None)


def _best_split(text: str) -> tuple[str | None, list[str]]:
    """The split that gives only numbers or, failing that, the first that gives several fields."""
    found = splits(text)
    for delimiter, fields in found.items():
        if are_numbers(fields) or _is_default_header(fields):
            return delimiter, fields
    delimiter = next((d for d, fields in found.items() if len(fields) > 1), None)
    return delimiter, found[delimiter]


def _why_too_wide(
    file: TextFile, width: int, delimiter: str | None, above: list[NumberedLine]
) -> str:
    """A line of too many numbers may be a table's row, a tree's edge, or a point after all."""
    cause = f"it has {width} columns, and {POINT_FORM}"
    point = next((at for at, text in file.lines() if is_point(text) or has_only_pairs(text)), None)
    if point is not None:
        return (
            f"{cause}, as on line {point}. If lines like this one are not points, but the edges "
            "of trees or part of the log, remove them or put # before each; add --split file if "
            "all points are of one run. If it is a point, remove its thousands separators."
        )
    if above and len(split_fields(above[-1].text, delimiter)) == width:
        return (
            f"{cause}. The header {excerpt(above[-1].text)} does not show which columns are the "
            f"objectives; name two with {HOW_TO_CHOOSE}. {OBJECTIVES_LIMIT}."
        )
    return (
        f"{cause}. {OBJECTIVES_LIMIT}; name other columns in a header, such as f1,f2,run, "
        "and remove thousands separators. If it is a log line, put # before it."
    )


def _refuse_damaged_point(
    path: Path, line: NumberedLine, fields: list[str], follows_point: bool
) -> None:
    """Skipping a line that was meant as a point would change the front."""
    numeric = [is_number(text) for text in fields]
    near = [
        is_number(text) or is_missing(text) or _DAMAGED_NUMBER.fullmatch(text) for text in fields
    ]
    if numeric == [True] and (follows_point or "\t" in line.text):
        cause = f"a column is missing or the file is cut off: {POINT_FORM}"
    elif len(fields) >= 2 and all(near) and not all(map(is_missing, fields)):
        cause = f"a value is missing or is not a plain number: {POINT_FORM}"
    elif numeric[:2] == [True, True]:
        cause = f"{POINT_FORM} and nothing else"
    elif len(fields) >= 2 and names_swapped(fields[-2:]) and not any(fields[:-2]):
        cause = "the first column is read as f1. Swap the columns, or give --objectives"
    else:
        return
    advice = "If it is a log line, put # before it."
    raise line_error(path, line.number, f"{excerpt(line.text)}: {cause}. {advice}")
