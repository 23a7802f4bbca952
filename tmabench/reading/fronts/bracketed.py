"""Points as `(f1,f2)` or `[f1, f2]`, one or many on a line, as solvers and Python print them."""

import re

from tmabench.errors import TmabenchError
from tmabench.reading.decoding import NumberedLine, TextFile, excerpt, line_error
from tmabench.reading.fronts.stretches import Stretch, add_text, ended, read_point
from tmabench.reading.line_splitting import COMMENT_MARKS, NumberReader, without_numpy_types

_NUMBER = r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|nan|inf)"
_COMMA_NUMBER = rf"(?:[0-9]+,[0-9]+|{_NUMBER})"
_PAIR = re.compile(
    rf"[(\[]\s*+(?:({_NUMBER})(?:\s*+,\s*+|\s++)({_NUMBER})"
    rf"|({_COMMA_NUMBER})\s*+;\s*+({_COMMA_NUMBER}))\s*+[)\]]",
    re.IGNORECASE,
)
_PUNCTUATION = '()[]{},;" \t\xa0'
_BEGUN_PAIR = re.compile(rf'[\s"]*+[(\[][(\[\s]*+(?:{_NUMBER}|NA|None)\s*+[,;]', re.IGNORECASE)
_BRACKET = re.compile(r"[()[\]]")
_LETTER = re.compile(r"[^\W\d_]")


def read_bracketed(file: TextFile) -> list[Stretch]:
    """As `read_stretches`. A line of several points starts a stretch, since it may be a run."""
    stretches = [Stretch()]
    numbers = NumberReader(file.path, None)
    for line in file.lines():
        label, points = _label_and_points(file, line)
        if label or (not points and line.text.strip() not in ("[", "]")):
            add_text(stretches, NumberedLine(line.number, label or line.text))
        elif len(points) > 1 and stretches[-1].points:
            stretches.append(Stretch())
        for point in points:
            stretches[-1].add(line.number, read_point(line, point, numbers), point)
    numbers.check_marks()
    return ended(stretches)


def has_only_pairs(text: str) -> bool:
    rest, count = _PAIR.subn("", text)
    return count > 0 and not rest.strip(_PUNCTUATION)


def _label_and_points(file: TextFile, line: NumberedLine) -> tuple[str, list[list[str]]]:
    """The words before a line's points, and the points. A log line has neither."""
    text = without_numpy_types(line.text).replace("array(", "(")
    if text.lstrip().startswith(COMMENT_MARKS):
        return "", []
    points = [list(filter(None, groups)) for groups in _PAIR.findall(text)]
    before, *after = _PAIR.sub("\n", text).split("\n")
    label, rest = before.strip(_PUNCTUATION), "".join(after).strip(_PUNCTUATION)
    if _BEGUN_PAIR.match(before):
        raise _damaged(file, line, rest or label)
    has_words = _LETTER.search(label) is not None
    if has_words and (_LETTER.search(rest) or not _is_list(before, len(points))):
        return "", []
    if not has_words and _BRACKET.search(text) is None:
        return "", []
    if rest or (label and not has_words):
        raise _damaged(file, line, rest or label)
    return label, points


def _is_list(before: str, count: int) -> bool:
    """One pair after words is more often a reference point or a bound, unless a `[` is open."""
    return count > 1 or (count == 1 and "[" in before and "]" not in before)


def _damaged(file: TextFile, line: NumberedLine, piece: str) -> TmabenchError:
    return line_error(
        file.path,
        line.number,
        f"{excerpt(piece)} is not a whole pair of numbers in brackets: the line is cut off or "
        "damaged, or has three or more objectives. If it is a log line, put # before it.",
    )
