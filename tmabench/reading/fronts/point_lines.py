"""Telling the points in another program's output from the log lines around them."""

import itertools
import math
import re
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from tmabench.reading.columns import names_swapped
from tmabench.reading.decoding import Line, TextFile, excerpt, line_error
from tmabench.reading.line_splitting import (
    DELIMITERS,
    NumberReader,
    content_lines,
    is_missing,
    is_number,
    split_fields,
)

POINT_FORM = "a point is two numbers"
_DEFAULT_HEADER = ["0", "1"]
_HEAD_LINES = 100
_DAMAGED_NUMBER = re.compile(r"[-+−.]?\d[\d.,'’ ]*[^\s:]?[\d.,]*")


@dataclass
class Stretch:
    """Points on consecutive lines, with what stands between them and the points before.

    Attributes:
        rounding: For each coordinate, half a unit of its last printed digit.
        text: Comments and log lines.
        is_csv: Whether the points are cells of a table, which the PISA form never has.
    """

    points: list[list[float]] = field(default_factory=list)
    rounding: list[list[float]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    text: list[Line] = field(default_factory=list)
    after_blank: bool = False
    is_csv: bool = False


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
            add_point(stretches[-1], line, fields, numbers)
            stretches[-1].is_csv = delimiter not in (None, "\t")
            continue
        _refuse_damaged_point(file.path, line, fields, follows_point=bool(stretches[-1].points))
        has_row_labels |= numbers is None and len(fields) == 3 and not fields[0]
        add_text(stretches, line)
    if numbers:
        numbers.check_marks()
    return ended(stretches)


def add_text(stretches: list[Stretch], line: Line) -> None:
    """Add a line that holds no point."""
    if stretches[-1].points:
        stretches.append(Stretch())
    if line.text.strip().strip(',;| \t"'):
        stretches[-1].text.append(line)
    else:
        stretches[-1].after_blank = True


def ended(stretches: list[Stretch]) -> list[Stretch]:
    return [*stretches, Stretch()] if stretches[-1].points else stretches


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


def add_point(stretch: Stretch, line: Line, fields: list[str], numbers: NumberReader) -> None:
    point = [numbers.read(text, line.number) for text in fields]
    if not all(map(math.isfinite, point)):
        raise line_error(numbers.path, line.number, f"{excerpt(line.text)} is not finite")
    stretch.points.append(point)
    stretch.rounding.append([_rounding(text) for text in fields])
    stretch.lines.append(line.number)


def _rounding(text: str) -> float:
    try:
        return 0.5 * 10.0 ** int(Decimal(text.replace(",", ".")).as_tuple().exponent)
    except ArithmeticError:
        return 0.0


def _refuse_damaged_point(path: Path, line: Line, fields: list[str], follows_point: bool) -> None:
    """Skipping a line that was meant as a point would change the front."""
    numeric = [is_number(text) for text in fields]
    near = [
        is_number(text) or is_missing(text) or _DAMAGED_NUMBER.fullmatch(text) for text in fields
    ]
    if len(fields) > 2 and all(numeric):
        cause = (
            f"it has {len(fields)} columns, and {POINT_FORM}. Three or more objectives are not "
            "supported; name other columns in a header, such as f1,f2,run, and remove thousands "
            "separators"
        )
    elif numeric == [True] and (follows_point or "\t" in line.text):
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
