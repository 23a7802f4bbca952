"""The studies of the reproduction, as results folders."""

import sys
from pathlib import Path
from typing import NamedTuple

from tmabench.config.loading import load_config
from tmabench.config.selection import RunSelection
from tmabench.curation.merging import MergeOptions, carry_out, plan_merge
from tmabench.curation.origins import open_origins
from tmabench.running.rules import ARCHIVE, BEST
from tmabench.solving.registry import BUILTINS
from tmabench.store.folder import RunStore
from tmabench.store.published import PUBLISHED

ROOT = Path(__file__).parents[2]
RESULTS = ROOT / "results" / "reproduction"
# The commit that made the paper's study in tmabench/published/.
COMMIT = "38df501"


class Source(NamedTuple):
    """The committed runs of a study, in the terms of `tmabench merge`."""

    origin: str
    front: str = ARCHIVE
    n_obj: tuple[int, ...] = (2,)
    selection: RunSelection = RunSelection()


def _runs_of(config_name: str) -> RunSelection:
    config = load_config(config_name)
    labels = [spec.label for spec in config.algorithms]
    return RunSelection(labels=labels, seeds=[range(1, config.seeds + 1)])


SOURCES = {
    "paper": Source(PUBLISHED, selection=_runs_of("paper")),
    "best": Source(PUBLISHED, BEST, selection=RunSelection(labels=list(BUILTINS))),
    "roulette": Source(PUBLISHED, selection=_runs_of("roulette")),
    "sensitivity": Source(str(RESULTS / "sensitivity.pack")),
    "many": Source(PUBLISHED, n_obj=(3, 4, 5, 8)),
    "many-best": Source(PUBLISHED, BEST, (3, 4, 5, 8)),
    "equal-time": Source(str(RESULTS / "equal-time.pack")),
    "many-roulette": Source(str(RESULTS / "many-roulette.pack")),
}


def gather(scratch: Path, own: Path | None) -> dict[str, Path]:
    """The folders in `own`. A study that is not there is unpacked from the committed runs."""
    folders = {}
    for name, source in SOURCES.items():
        if own and (own / name).is_dir():
            folders[name], origin = own / name, str(own / name)
        else:
            folders[name], origin = scratch / name, source.origin
            merge(source, folders[name])
        print(f"{name}: the runs of {origin}", file=sys.stderr)
    return folders


def merge(source: Source, folder: Path) -> None:
    origins = open_origins(source.origin, source.front, source.n_obj)
    carry_out(plan_merge(origins, RunStore(folder), source.selection, MergeOptions()))
