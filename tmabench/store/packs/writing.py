"""Making a pack's bytes."""

import json
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tmabench.errors import TmabenchError
from tmabench.store.documents import dump_document, lowest_version
from tmabench.store.packs.numbers import encode_points
from tmabench.store.packs.parts import MAX_PART_SIZE, compress
from tmabench.store.recipes import (
    Recipe,
    has_seeds,
    needs_version_2,
    stored_recipe,
    without_implied,
)
from tmabench.store.record import InstanceRecord, RunRecord
from tmabench.store.run_file import RunFile

# A block ends with the entry that takes it past this, which bounds a reader's memory.
BLOCK_SIZE = 4 * 2**20


class PackWriter:
    """Takes files that have been checked, and keeps only their compressed form.

    The paths in them are dropped, since a pack is made to be given away.
    """

    def __init__(self, of_proofs: bool = False) -> None:
        self._of_proofs = of_proofs
        self._recipes: dict[str, Recipe] = {}
        self._checksums: dict[str, str] = {}
        self._blocks: list[dict[str, Any]] = []
        self._stored: list[bytes] = []
        self._has_more_costs = self._has_parallel_edges = False
        self._start_block("instances")

    def add_instance(self, document: dict[str, Any], record: InstanceRecord) -> None:
        self._checksums[record.name] = record.sha256
        line = json.dumps(document | {"source": None, "hull": None}, allow_nan=False)
        self._add("instances", record.name, f"# {line}\n".encode(), record.hull)

    def add_run(self, file: RunFile, run: RunRecord) -> None:
        self._recipes.setdefault(run.label, stored_recipe(run))
        if run.imported_from is not None:
            # This class splits at both kinds of slash.
            file = file.with_keys(imported_from=PureWindowsPath(run.imported_from).name)
        seconds = None if run.cpu_time is None else round(run.cpu_time, 2)
        _require_fit(str(run.key), file.comments_size)
        self._has_parallel_edges |= run.has_parallel_edges
        self._add("runs", [*run.key, seconds], b"".join(file.comment_lines()), file.points)

    def content(self) -> bytes:
        self._end_block()
        recipes = {label: without_implied(recipe) for label, recipe in self._recipes.items()}
        index: dict[str, Any] = {"recipes": recipes, "instances": self._checksums}
        index["blocks"] = self._blocks
        if not any(map(has_seeds, self._recipes.values())):
            index["proofs"] = self._of_proofs
        text = json.dumps(index, allow_nan=False, separators=(",", ":")).encode()
        if len(text) > MAX_PART_SIZE:
            raise TmabenchError("these are too many runs for one pack; take fewer seeds at a time")
        part, stored = compress(text, is_text=True)
        needs_2 = self._has_more_costs or any(map(needs_version_2, self._recipes.values()))
        version = lowest_version(needs_2, self._has_parallel_edges)
        first_line = dump_document("pack", {"index": part._asdict()}, version).encode()
        return b"".join([first_line, stored, *self._stored])

    def _add(self, kind: str, entry: object, lines: bytes, points: NDArray[np.float64]) -> None:
        size = len(lines) + 1 + points.itemsize * points.shape[1] * (len(points) + 1)
        _require_fit(str(entry), size)
        if kind != self._kind or self._size > BLOCK_SIZE:
            self._end_block()
            self._start_block(kind)
        self._entries.append(entry)
        self._lines.append(lines + b"\n")
        self._points.append(points)
        self._size += size
        self._has_more_costs |= points.shape[1] > 2

    def _start_block(self, kind: str) -> None:
        self._kind, self._size = kind, 0
        self._entries: list[object] = []
        self._lines: list[bytes] = []
        self._points: list[NDArray[np.float64]] = []

    def _end_block(self) -> None:
        if not self._entries:
            return
        text, stored_text = compress(b"".join(self._lines), is_text=True)
        numbers, stored_numbers = compress(encode_points(self._points), is_text=False)
        parts = {"text": text._asdict(), "numbers": numbers._asdict()}
        self._blocks.append({"kind": self._kind, "entries": self._entries} | parts)
        self._stored += [stored_text, stored_numbers]
        self._start_block(self._kind)


def _require_fit(what: str, size: int) -> None:
    if size > MAX_PART_SIZE - BLOCK_SIZE:
        raise TmabenchError(
            f"{what} is too large for a pack: {size:,} bytes. Choose other runs, or hand over the"
            " folder, which `merge` reads too."
        )
