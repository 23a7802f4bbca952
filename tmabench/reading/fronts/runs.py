"""Where one run of a log ends and the next begins, as in the PISA and moocore form."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tmabench.fronts.dominance import front_order
from tmabench.reading.decoding import NumberedLine, excerpt, line_error
from tmabench.reading.fronts.point_blocks import Stretch
from tmabench.reading.fronts.times import run_times
from tmabench.reading.line_splitting import COMMENT_MARKS
from tmabench.reading.remarks import warn

# What ends a run: the end of the file, also a blank line, or also any other line of text.
Split = Literal["file", "blank", "text"]

_STATED_SIZE = re.compile(r"[#\s]*([0-9]{1,9}) (solutions|points)\s*", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class ListedRun:
    """A run's points as they are listed, with `rounding` and `lines` row for row (see Stretch).

    Only a table with such columns names a run's algorithm and instance.
    """

    points: NDArray[np.float64]
    rounding: NDArray[np.float64]
    lines: list[int]
    seconds: float | None
    algorithm: str | None = None
    instance: str | None = None


def runs_of(
    path: Path, stretches: list[Stretch], split: Split | None
) -> tuple[list[ListedRun], list[NumberedLine]]:
    """The runs, and the lines of text that were skipped."""
    text = [line for stretch in stretches for line in stretch.text]
    groups = _group(path, stretches[:-1], split)
    for group in groups:
        _check_stated_size(path, group)
    times = run_times([group[0].lines[0] for group in groups], text)
    runs = [
        ListedRun(
            _points(group),
            np.concatenate([stretch.rounding for stretch in group]),
            [number for stretch in group for number in stretch.lines],
            times[index].seconds if times else None,
        )
        for index, group in enumerate(groups)
    ]
    time_lines = {time.line for time in times}
    return runs, [line for line in text if line.number not in time_lines]


def _points(stretches: list[Stretch]) -> NDArray[np.float64]:
    return np.concatenate([stretch.points for stretch in stretches]) + 0.0


def is_one_front(listed: ArrayLike) -> bool:
    """Two runs nearly always share a point or beat each other somewhere."""
    points = np.asarray(listed)
    return len(front_order(points)) == len(points)


def _group(path: Path, stretches: list[Stretch], split: Split | None) -> list[list[Stretch]]:
    if split == "file":
        return [stretches]
    if split == "text":
        return [[stretch] for stretch in stretches]
    paragraphs: list[list[Stretch]] = []
    for stretch in stretches:
        if stretch.after_blank or not paragraphs:
            paragraphs.append([])
        paragraphs[-1].append(stretch)
    if split == "blank":
        return paragraphs
    groups = [group for paragraph in paragraphs for group in _split_at_text(path, paragraph)]
    if len(groups) > 1 and is_one_front(_points(stretches)):
        _question_split(path, groups)
    return groups


def _split_at_text(path: Path, paragraph: list[Stretch]) -> list[list[Stretch]]:
    """Text among the points either interrupts one run or heads the next."""
    inner = [line for stretch in paragraph[1:] for line in stretch.text]
    repeats_heading = {_wording(line) for line in paragraph[0].text} & set(map(_wording, inner))
    if len(paragraph) == 1 or (is_one_front(_points(paragraph)) and not repeats_heading):
        return [paragraph]
    for stretch in paragraph[1:]:
        if not stretch.text:
            raise line_error(
                path,
                stretch.lines[0],
                "the points on this line and those above are not one front. Give --split text if "
                "each line of points is a run, or --split blank if only blank lines end a run.",
            )
    for line in inner:
        if not line.text.lstrip().startswith(COMMENT_MARKS):
            raise line_error(
                path,
                line.number,
                f"{excerpt(line.text)} stands between points. Give --split text if it starts a "
                "new run, or --split blank if only blank lines do.",
            )
    return [[stretch] for stretch in paragraph]  # As in moocore, a comment ends a run.


def _wording(line: NumberedLine) -> str:
    return re.sub(r"[\d.,\s]+", "", line.text)


def _question_split(path: Path, groups: list[list[Stretch]]) -> None:
    line = groups[1][0].lines[0]
    cause = (
        f"a second run starts here, but all {len(groups)} together look like one front. Give "
        "--split file if they are one run, or --split blank if blank lines do separate runs."
    )
    is_double_spaced = len(groups) > 2 and all(len(_points(group)) == 1 for group in groups)
    if is_double_spaced or groups[0][0].is_csv:
        raise line_error(path, line, cause)
    warn(path, cause, line)


def _check_stated_size(path: Path, group: list[Stretch]) -> None:
    """A file that is cut between two points shows it only by the count in its log."""
    found = sum(len(stretch.points) for stretch in group)
    stated = [(line, size) for line in group[0].text if (size := _STATED_SIZE.fullmatch(line.text))]
    for line, size in stated[-1:]:
        if int(size[1]) > found:
            cause = f"{excerpt(line.text)}, but {found} follow. Is the file cut off?"
            warn(path, cause, line.number)
