"""The text of a run file: `#` lines with JSON, then a line of costs for each point."""

import json
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tmabench.problem.writer import format_points
from tmabench.running.result import AgentRecord
from tmabench.store.documents import (
    DamagedFile,
    envelope,
    faults_as_damage,
    parse_document,
    typed_values,
)
from tmabench.store.recipes import RECIPE_TYPES, needs_version_2, with_defaults, without_implied
from tmabench.store.record import NamedTree, RunRecord

_HEADER_TYPES = {
    "label": str,
    "instance": str,
    "instance_sha256": str,
    "seed": int,
    **RECIPE_TYPES,
    "evaluations": int | None,
    "cpu_time": int | float | None,
    "wall_time": int | float | None,
    "compile_time": int | float | None,
    "version": str | None,
    "cpu_model": str | None,
    "libraries": dict,
    "imported_from": str | None,
    "taken_from": str | None,
    "code_fingerprint": str | None,
}
_TREE_LINE = b'# {"tree":'


class RunFile(NamedTuple):
    """All that a run file holds, keys and comments unknown to this release included.

    `comments` has the `#` lines after the first, each with its line end.
    """

    header: dict[str, Any]
    comments: bytes
    points: NDArray[np.float64]

    def with_keys(self, **values: object) -> "RunFile":
        return self._replace(header=self.header | values)

    def comment_lines(self) -> bytes:
        return f"# {json.dumps(self.header, allow_nan=False)}\n".encode() + self.comments

    def content(self) -> bytes:
        return self.comment_lines() + format_points(self.points + 0.0).encode()


def format_run(run: RunRecord) -> str:
    header = {key: getattr(run, key) for key in _HEADER_TYPES} | {
        "agents": {name: AgentRecord(*counts)._asdict() for name, counts in run.agents.items()},
        "trace": run.trace,
        "trace_times": run.trace_times,
        "is_exact": run.is_exact,
        "chose_points": run.chose_points,
        "has_trees": run.trees is not None,
        "point_count": len(run.points),
        "points_crc32": points_checksum(run.points),
    }
    trees = "".join(
        f"# {json.dumps({'tree': tree}, separators=(',', ':'))}\n" for tree in run.trees or ()
    )
    if (n_obj := run.points.shape[1]) > 2:
        header["n_obj"] = n_obj
    header = envelope("run", n_obj > 2 or needs_version_2(header)) | without_implied(header)
    return RunFile(header, trees.encode(), run.points).content().decode()


def split_run(content: bytes, path: Path) -> RunFile:
    """Only `run_record` tells whether the parts agree with each other."""
    first_line, _, rest = content.removeprefix(b"\xef\xbb\xbf").partition(b"\n")
    if not first_line.startswith(b"#"):
        raise DamagedFile(path, "it has no header line" if content else "it is empty")
    header = parse_document("run", first_line[1:], path)
    comments, numbers = _split_after_comments(rest)
    with faults_as_damage(path):
        return RunFile(header, comments, _parse_points(numbers, header))


def run_record(file: RunFile, path: Path, with_trees: bool = False) -> RunRecord:
    """Raises DamagedFile unless the file is whole."""
    header, comments, points = file
    with faults_as_damage(path):
        if (len(points), points_checksum(points)) != (
            header.get("point_count"),
            header.get("points_crc32"),
        ):
            raise ValueError("its points do not match their checksum")
        if points.shape[1] != _objectives(header):
            raise ValueError("its points do not have the number of costs that its header says")
        has_trees = bool(header.get("has_trees"))
        return RunRecord(
            **with_defaults(typed_values(header, _HEADER_TYPES)),
            points=points,
            agents={
                name: AgentRecord(int(counts["attacks"]), int(counts["successes"]))
                for name, counts in header.get("agents", {}).items()
            },
            trace=[(int(spent), float(gap)) for spent, gap in header.get("trace", [])],
            trace_times=[float(seconds) for seconds in header.get("trace_times", [])],
            is_exact=header.get("is_exact") is True,
            chose_points=header.get("chose_points") is True,
            has_trees=has_trees,
            trees=_parse_trees(comments, header) if has_trees and with_trees else None,
        )


def points_checksum(points: NDArray[np.float64]) -> int:
    """Of the values, not their text, so that a change of line endings does no harm."""
    # Adding zero turns -0.0, which is written as 0, into 0.0.
    return zlib.crc32((points + 0.0).astype("<f8").tobytes())


def _split_after_comments(text: bytes) -> tuple[bytes, bytes]:
    if (last_comment := text.rfind(b"#")) < 0:
        return b"", text
    end = text.find(b"\n", last_comment) + 1 or len(text)
    comments = (
        line + b"\n" for line in text[:end].splitlines() if line.lstrip(b" \t").startswith(b"#")
    )
    return b"".join(comments), text[end:]


def _parse_points(text: bytes, header: dict[str, Any]) -> NDArray[np.float64]:
    words, count = text.split(), header.get("point_count")
    n_obj = _objectives(header)
    if not isinstance(count, int) or len(words) != n_obj * count:
        raise ValueError(f"it holds {len(words) // n_obj} points where its header says {count}")
    return np.array(words, dtype=np.float64).reshape(-1, n_obj)


def _objectives(header: dict[str, Any]) -> int:
    n_obj = header.get("n_obj", 2)
    if type(n_obj) is not int or n_obj < 2:
        raise ValueError("'n_obj' is not a number of objectives")
    return n_obj


def _parse_trees(comments: bytes, header: dict[str, Any]) -> list[NamedTree]:
    lines = [line for line in comments.splitlines() if line.startswith(_TREE_LINE)]
    if len(lines) != header["point_count"]:
        raise ValueError(f"it holds {len(lines)} trees for {header['point_count']} points")
    return [[(one, other) for one, other in json.loads(line[1:])["tree"]] for line in lines]
