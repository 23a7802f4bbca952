"""The runs in another program's file of fronts. docs/reference/importing.md lists the forms."""

from pathlib import Path

from tmabench.errors import TmabenchError
from tmabench.reading.decoding import NumberedLine, TextFile, excerpt
from tmabench.reading.fronts.bracketed import has_only_pairs, read_bracketed
from tmabench.reading.fronts.long_table import read_long_table
from tmabench.reading.fronts.point_lines import POINT_FORM, read_stretches
from tmabench.reading.fronts.runs import ListedRun, Split, runs_of
from tmabench.reading.remarks import warn

__all__ = ["ListedRun", "Split", "read_fronts"]

MAX_LINES = 10_000_000
MAX_CHARACTERS = 1 << 28
# Some solvers print a whole front on one line.
_LONGEST_LINE = 1 << 24


def read_fronts(
    path: Path, split: Split | None = None, objectives: tuple[str, ...] | None = None
) -> tuple[list[ListedRun], list[NumberedLine]]:
    """The runs, and the lines of text that were skipped. `objectives` are two columns' names."""
    file = TextFile(path, _LONGEST_LINE)
    file.count_lines(MAX_LINES, MAX_CHARACTERS)
    if table := read_long_table(file, split, objectives):
        return table
    stretches = read_stretches(file)
    if stretches[0].points:
        _warn_of_pairs(path, [line for stretch in stretches for line in stretch.text])
    else:
        stretches = read_bracketed(file)
    if not stretches[0].points:
        text = stretches[0].text
        found = f", not {excerpt(text[-1].text)} as on line {text[-1].number}" if text else ""
        raise TmabenchError(f"{path} has no points: {POINT_FORM} on a line or in brackets{found}")
    return runs_of(path, stretches, split)


def _warn_of_pairs(path: Path, skipped: list[NumberedLine]) -> None:
    """Beside plain points, pairs in brackets are taken for something else, such as edges."""
    if pairs := next((line for line in skipped if has_only_pairs(line.text)), None):
        remark = (
            "pairs in brackets are skipped, since the file has lines of two plain numbers. If the "
            "pairs are the points, remove those lines or put # before each."
        )
        warn(path, remark, pairs.number)
