"""Reading the trees that an external program wrote: one on each line, as vertex pairs."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tmabench.errors import TmabenchError
from tmabench.reading.decoding import excerpt, read_text

_EVALUATIONS = re.compile(r"#\s*evaluations\s*[:=]?\s*([0-9]{1,18})", re.IGNORECASE)
_VERTEX = r"[0-9]{1,9}"
_PAIR = re.compile(rf"({_VERTEX})(?:-|\s+)({_VERTEX})(?:\s+|$)")
_PUNCTUATION = str.maketrans(dict.fromkeys(",;()[]", " "))


def read_trees(path: Path) -> tuple[dict[str, NDArray[np.int64]], int | None]:
    """Each tree under the name of its line, and the evaluations if a comment gives them."""
    if not path.is_file():
        raise TmabenchError("the program did not write its {output} file")
    trees, evaluations = {}, None
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if stated := _EVALUATIONS.fullmatch(line.strip()):
            evaluations = int(stated[1])
        elif pairs := line.partition("#")[0].translate(_PUNCTUATION).strip():
            place = f"line {number} of the program's output"
            if rest := _PAIR.sub("", pairs):
                raise TmabenchError(
                    f"{place}: {excerpt(rest)} is not a pair of vertex numbers. "
                    "Start a log line with #, or write the trees to {output}"
                )
            trees[place] = np.array(_PAIR.findall(pairs), dtype=np.int64)
    if not trees:
        raise TmabenchError("the program wrote no trees")
    return trees, evaluations
