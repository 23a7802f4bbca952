"""Lines of a table as people type and export them: delimiters, quotes, comments, decimal marks."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from tmabench.reading.decoding import NumberedLine, TextFile, excerpt, line_error

# In the order to try them: a comma may be a decimal mark. None is any run of white space.
DELIMITERS = (";", "\t", ",", "|", None)
COMMENT_MARKS = ("#", "%", "//")

_CELL_ERROR = re.compile(r"#(N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!)")
_MISSING = re.compile(rf"|[-?]|n/?a|nan|null|none|{_CELL_ERROR.pattern}", re.IGNORECASE)
_NUMBER = re.compile(
    r"[+-]?((\d+\.?|\d*\.\d+|\d+,\d+)(e[+-]?\d+)?|nan|inf|infinity)", re.IGNORECASE | re.ASCII
)
_COMMENT_START = re.compile(r"\s(#|%|//)")
_LEADING_MARK = re.compile(r"^\s*(#+|%+|//) ?")
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")
# Either a fraction with three digits or a whole number with a thousands separator.
MAYBE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def are_numbers(fields: Iterable[str]) -> bool:
    return all(map(is_number, fields))


def to_float(field: str) -> float:
    """The value of a field for which `is_number` holds, with either decimal mark."""
    return float(field.replace(",", "."))


def without_numpy_types(text: str) -> str:
    """NumPy 2 prints its scalars as `np.float64(4.5)`."""
    return _NUMPY_SCALAR.sub(r"\1", text)


def without_comment_mark(text: str) -> str:
    return _LEADING_MARK.sub("", text)


def without_closing_semicolon(text: str) -> str:
    """TNTP and EPANET end each row in `;`, in a cell of its own or right after the last value."""
    bare = text.rstrip()
    return bare[:-1] if bare.endswith(";") and bare.count(";") == 1 else text


def is_missing(field: str) -> bool:
    """Whether a cell is empty, or holds what R, pandas or a spreadsheet put in place of a value."""
    return _MISSING.fullmatch(field) is not None


def whole_number(field: str) -> int | None:
    """The integer that `field` spells, also as `7.0` or `7.000e+00`, or None."""
    if not is_number(field) or len(field) > 100:
        return None
    if field.lstrip("+-").isdigit():
        return int(field)
    value = to_float(field)
    return int(value) if value.is_integer() and abs(value) < 2**53 else None


def whole_numbers(text: str) -> list[int]:
    """The numbers of a line that has only whole numbers; none for any other line."""
    for fields in splits(text).values():
        values = [value for value in map(whole_number, fields) if value is not None]
        if values and len(values) == len(fields):
            return values
    return []


def content_lines(lines: Iterable[NumberedLine]) -> Iterator[NumberedLine]:
    """The lines that are not blank, empty cells or comments."""
    for line in lines:
        text = line.text
        if text and (text[0].isalnum() or all(split_fields(text, d) for d in DELIMITERS)):
            yield line


def first_content_lines(file: TextFile, count: int) -> list[NumberedLine]:
    return list(itertools.islice(content_lines(file.lines()), count))


def splits(text: str) -> dict[str | None, list[str]]:
    """The fields of a line under each delimiter that it may have."""
    return {d: split_fields(text, d) for d in DELIMITERS if d is None or d in text}


def widest_split(text: str) -> list[str]:
    return max(splits(text).values(), key=len)


def split_fields(line: str, delimiter: str | None) -> list[str]:
    """The fields of a line, without quotes, comments or empty cells at its end."""
    if "#" not in line and "%" not in line and "//" not in line:
        return split_cells(line, delimiter)
    # A mark starts a comment only after a number, so that "Gate #2" can be a name.
    for mark in _COMMENT_START.finditer(line):
        before = split_cells(line[: mark.start()], delimiter)
        if not before or is_number(before[-1]):
            line = line[: mark.start()]
            break
    fields = split_cells(line, delimiter)
    is_comment = fields and fields[0].startswith(COMMENT_MARKS) and not _CELL_ERROR.match(fields[0])
    return [] if is_comment else fields


def with_empty_cells(fields: list[str], line: str, delimiter: str | None, width: int) -> list[str]:
    """A line's fields and the empty cells at its end, as far as a table's `width`."""
    cells = min(width, line.count(delimiter) + 1) if delimiter else 0
    return fields + [""] * (cells - len(fields))


def split_cells(line: str, delimiter: str | None) -> list[str]:
    """As `split_fields`, but nothing is taken for a comment."""
    if delimiter is None:
        if '"' not in line:
            return line.split()
        cells = [quoted or plain for quoted, plain in _WORD.findall(line)]
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    fields = [cell.strip() for cell in cells]
    while fields and not fields[-1]:
        fields.pop()
    return fields


class NumberReader:
    """Reads one file's numbers, and refuses a file in which `1.234` or `1,234` could mean either.

    The usual decimal mark is the comma among semicolons and the point elsewhere. The other one is
    believed only if some number, such as `2,5`, shows that it does not separate thousands.
    """

    def __init__(self, path: Path, delimiter: str | None) -> None:
        self.path = path
        self.usual_mark, self.other_mark = (",", ".") if delimiter == ";" else (".", ",")
        self._first_with: dict[str, tuple[int, str]] = {}
        self._proven_decimal: set[str] = set()

    def read(self, field: str, line: int) -> float:
        """The value of a field for which `is_number` holds."""
        mark = "." if "." in field else "," if "," in field else None
        if mark and mark not in self._proven_decimal:
            self._first_with.setdefault(mark, (line, field))
            if not MAYBE_GROUPED.fullmatch(field):
                self._proven_decimal.add(mark)
        return to_float(field)

    def check_marks(self) -> None:
        """Call this once the whole file is read."""
        if len(self._first_with) == 2:
            (first_line, first), (line, field) = sorted(self._first_with.values())
            raise line_error(
                self.path,
                line,
                f"{excerpt(field)} and {excerpt(first)} on line {first_line} mix points and "
                "commas. Use one decimal mark and no thousands separators.",
            )
        if self.other_mark in self._first_with and self.other_mark not in self._proven_decimal:
            line, field = self._first_with[self.other_mark]
            whole, decimal = (field.replace(self.other_mark, new) for new in ("", self.usual_mark))
            raise line_error(
                self.path,
                line,
                f"{excerpt(field)} is ambiguous. Write {whole} if the mark separates thousands, "
                f"or {decimal} if it is a decimal mark, and likewise in the rest of the file.",
            )
