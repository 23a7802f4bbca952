"""The three studies of the reproduction, as results folders. Each is named after its config."""

import sys
from pathlib import Path
from typing import NamedTuple

from tmabench.config.loading import load_config
from tmabench.curation.merging import Terms, carry_out, plan_merge
from tmabench.curation.origins import open_origins
from tmabench.curation.selection import Selection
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
        is_own = own is not None and (own / name).is_dir()
        folders[name] = own / name if own and is_own else _unpack(name, source, scratch / name)
        print(f"{name}: the runs of {folders[name] if is_own else source}", file=sys.stderr)
    return Studies(**folders)


def _unpack(name: str, source: str, folder: Path) -> Path:
    config = load_config(name)
    labels, seeds = [spec.label for spec in config.algorithms], range(1, config.seeds + 1)
    selection = Selection(labels=labels, seeds=[seeds])
    carry_out(plan_merge(open_origins(source), RunStore(folder), selection, Terms()))
    return folder
