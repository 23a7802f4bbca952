"""The three studies of the reproduction, as results folders. Each is named after its config."""

import sys
from pathlib import Path
from typing import NamedTuple

from tmabench.config.loading import load_config
from tmabench.config.selection import RunSelection
from tmabench.curation.merging import MergeOptions, carry_out, plan_merge
from tmabench.curation.origins import open_origins
from tmabench.store.folder import RunStore
from tmabench.store.published import PUBLISHED

ROOT = Path(__file__).parents[2]
RESULTS, PAGE = ROOT / "results" / "reproduction", ROOT / "docs" / "reproduction.md"
# The commit that made the runs in tmabench/published/.
COMMIT = "38df501"
SOURCES = {
    "paper": PUBLISHED,
    "roulette": PUBLISHED,
    "sensitivity": str(RESULTS / "sensitivity.pack"),
}


class Studies(NamedTuple):
    paper: Path
    roulette: Path
    sensitivity: Path


def gather(scratch: Path, own: Path | None) -> Studies:
    """The folders in `own`. A study that is not there is unpacked from the committed runs."""
    folders = {}
    for name, source in SOURCES.items():
        if own and (own / name).is_dir():
            folders[name], origin = own / name, str(own / name)
        else:
            folders[name], origin = _unpack(name, source, scratch / name), source
        print(f"{name}: the runs of {origin}", file=sys.stderr)
    return Studies(**folders)


def _unpack(name: str, source: str, folder: Path) -> Path:
    config = load_config(name)
    labels, seeds = [spec.label for spec in config.algorithms], range(1, config.seeds + 1)
    selection = RunSelection(labels=labels, seeds=[seeds])
    carry_out(plan_merge(open_origins(source), RunStore(folder), selection, MergeOptions()))
    return folder
