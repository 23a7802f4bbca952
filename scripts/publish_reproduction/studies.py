"""The studies of the reproduction, as results folders.

Each is named after its config, except that `best` is the paper's under `--front best`.
"""

import sys
from pathlib import Path
from typing import NamedTuple

from tmabench.algorithms.rules import ARCHIVE, BEST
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
    BEST: PUBLISHED,
    "roulette": PUBLISHED,
    "sensitivity": str(RESULTS / "sensitivity.pack"),
}


class Studies(NamedTuple):
    paper: Path
    best: Path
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
    config, front = (load_config("paper"), BEST) if name == BEST else (load_config(name), ARCHIVE)
    labels, seeds = [spec.label for spec in config.algorithms], range(1, config.seeds + 1)
    selection = RunSelection(labels=labels, seeds=[] if name == BEST else [seeds])
    carry_out(plan_merge(open_origins(source, front), RunStore(folder), selection, MergeOptions()))
    return folder
