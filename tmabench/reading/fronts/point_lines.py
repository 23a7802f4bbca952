"""Telling the points in another program's output from the log lines around them."""

import itertools
import re
from pathlib import Path

from tmabench.reading.columns import names_swapped
from tmabench.reading.decoding import Line, TextFile, excerpt, line_error
from tmabench.reading.fronts.bracketed import has_only_pairs
from tmabench.reading.fronts.stretches import Stretch, add_text, ended, read_point
from tmabench.reading.line_splitting import (
    DELIMITERS,
    NumberReader,
    content_lines,
    is_missing,
    is_number,
    split_fields,
)
from tmabench.reading.remarks import note

HOW_TO_CHOOSE = "--objectives F1,F2 (header names, or positions from 1)"
POINT_FORM = "a point is two numbers"
_DEFAULT_HEADER = ["0", "1"]
_HEAD_LINES = 100
_DAMAGED_NUMBER = re.compile(r"[-+−.]?\d[\d.,'’ ]*[^\s:]?[\d.,]*")


def read_stretches(file: TextFile) -> list[Stretch]:
    """The last stretch has no points: it holds whatever follows them all."""
    stretches = [Stretch()]
    numbers = None
    has_row_labels = False
    has_default_header = _has_default_header(file)
    for line in file.lines():
        delimiter, fields = _best_split(line.text)
        if fields == ["", *_DEFAULT_HEADER] or (has_default_header and fields == _DEFAULT_HEADER):
            has_row_labels = not fields[0]
            add_text(stretches, line)
            continue
        if has_row_labels and len(fields) == 3:
            fields = fields[1:]
        if len(fields) == 2 and all(map(is_number, fields)):
            numbers = numbers or NumberReader(file.path, delimiter)
            stretches[-1].add(line.number, read_point(line, fields, numbers), fields)
            stretches[-1].is_csv = delimiter not in (None, "\t")
            continue
        if len(fields) > 2 and all(map(is_number, fields)):
            cause = _why_too_wide(file, len(fields), delimiter, stretches[-1].text)
            raise line_error(file.path, line.number, f"{excerpt(line.text)}: {cause}")
        _refuse_damaged_point(file.path, line, fields, follows_point=bool(stretches[-1].points))
        has_row_labels |= numbers is None and len(fields) == 3 and not fields[0]
        add_text(stretches, line)
    if numbers:
        numbers.check_marks()
    if numbers and has_row_labels:
        note(file.path, "the first column only labels the rows, and is ignored")
    return ended(stretches)


def is_point(text: str) -> bool:
    fields = _best_split(text)[1]
    return len(fields) == 2 and all(map(is_number, fields))


def _has_default_header(file: TextFile) -> bool:
    """Whether a first point `0,1` is pandas' header: it would beat others, or is unlike them."""
    texts = [text for _, text in itertools.islice(content_lines(file.lines()), _HEAD_LINES)]
    above = list(itertools.takewhile(lambda text: not is_point(text), texts))
    points = [_best_split(text) for text in itertools.takewhile(is_point, texts[len(above) :])]
    if not points or points[0][1] != _DEFAULT_HEADER:
        return False
    if above and len(split_fields(above[-1], points[0][0])) == 2:
        return False  # The columns have names already.
    others = [fields for _, fields in points if fields != _DEFAULT_HEADER]
    beats_one = any(float(f2.replace(",", ".")) >= 1 for _, f2 in others)
    has_fraction = not all(cost.isdigit() for fields in others for cost in fields)
    return beats_one or (has_fraction and points[0][0] is not None)


def _best_split(text: str) -> tuple[str | None, list[str]]:
    """The split that gives only numbers or, failing that, the first that gives several fields."""
    splits = [(d, split_fields(text, d)) for d in DELIMITERS if d is None or d in text]
    numeric = (
        split
        for split in splits
        if all(map(is_number, split[1])) or split[1] == ["", *_DEFAULT_HEADER]
    )
    return next(numeric, None) or next((split for split in splits if len(split[1]) > 1), splits[-1])


def _why_too_wide(file: TextFile, width: int, delimiter: str | None, above: list[Line]) -> str:
    """A line of too many numbers may be a table's row, a tree's edge, or a point after all."""
    cause = f"it has {width} columns, and {POINT_FORM}"
    point = next((at for at, text in file.lines() if is_point(text) or has_only_pairs(text)), None)
    if point is not None:
        return (
            f"{cause}, as on line {point}. If lines like this one are not points, but the edges "
            "of trees or part of the log, remove them or put # before each; add --split file if "
            "all points are of one run. If it is a point, remove its thousands separators."
        )
    limit = "Three or more objectives are not supported"
    if above and len(split_fields(above[-1].text, delimiter)) == width:
        return (
            f"{cause}. The header {excerpt(above[-1].text)} does not show which columns are the "
            f"objectives; name two with {HOW_TO_CHOOSE}. {limit}."
        )
    return (
        f"{cause}. {limit}; name other columns in a header, such as f1,f2,run, and remove "
        "thousands separators. If it is a log line, put # before it."
    )


def _refuse_damaged_point(path: Path, line: Line, fields: list[str], follows_point: bool) -> None:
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
    elif len(fields) >= 2 and names_swapped(*fields[-2:]) and not any(fields[:-2]):
        cause = "the first column is read as f1. Swap the columns, or give --objectives"
    else:
        return
    advice = "If it is a log line, put # before it."
    raise line_error(path, line.number, f"{excerpt(line.text)}: {cause}. {advice}")
