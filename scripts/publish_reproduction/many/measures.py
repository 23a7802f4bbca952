"""The paper's three among themselves and beside `pls`, for each number of objectives."""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pandas as pd

from scripts.publish_reproduction.measures import archive_costs
from scripts.publish_reproduction.studies import Source, merge
from scripts.publish_reproduction.variants import effects
from tmabench import Analysis, load_study
from tmabench.analysis.contestants import BASELINE
from tmabench.analysis.paper import ALGORITHMS, CONTROL
from tmabench.analysis.ranking import INDICATORS
from tmabench.config.selection import RunSelection
from tmabench.store.folder import RunStore, ignore_damage

UNIFORM = "tma-uniform"
SEARCHES = [*ALGORITHMS, BASELINE]
# Only with this many objectives can every instance of the study be proven.
PROVEN = 3
_MEASURES = ["hv", "igd", "igd_plus", "epsilon", "true_gap", "floor_gap", "time_s"]

Tables = dict[str, pd.DataFrame]


def tables(studies: dict[str, Path], scratch: Path) -> Tables:
    records = RunStore(studies["many"]).read_instances(ignore_damage).values()
    found = {2: _baseline_tables(load_study(studies["best"], algorithms=SEARCHES))}
    for n_obj in sorted({record.n_obj for record in records}):
        found[n_obj] = _tables(studies, n_obj, scratch / f"{n_obj}obj")
    for n_obj, timed in load_study(studies["equal-time"]).by_objectives.items():
        found[n_obj]["equal_time"] = _means(timed)
    parts = defaultdict(list)
    for n_obj, own in found.items():
        for name, table in own.items():
            parts[name].append(_with_n_obj(table, n_obj))
    return {name: pd.concat(own) for name, own in parts.items()}


def _tables(studies: dict[str, Path], n_obj: int, folder: Path) -> Tables:
    """Each comparison pools only its own algorithms, as `tmabench analyze` would."""

    def add(study: str, labels: list[str], results: Path) -> None:
        selection = RunSelection(labels=labels, n_obj=[str(n_obj)])
        merge(Source(str(studies[study]), selection=selection), results)

    add("many", [CONTROL], folder / "roulette")
    add("many-roulette", [UNIFORM], folder / "roulette")
    add("many", list(ALGORITHMS), folder / "archive")
    add("many-best", SEARCHES, folder / "best")
    if n_obj == PROVEN:
        _prove(folder / "best")
        merge(Source(str(folder / "best" / "proofs")), folder / "archive")
    roulette, trio, best = (load_study(folder / name) for name in ("roulette", "archive", "best"))
    rivals = [(label, CONTROL) for label in ALGORITHMS if label != CONTROL]
    found = {
        "many_ranks": trio.classes[["class", "algorithm", "hv_rank", "igd_rank", "instances"]],
        "many_nemenyi": trio.nemenyi,
        "many_means": _means(trio),
        "many_effects": pd.concat(
            [
                effects(trio.means, rivals, INDICATORS),
                effects(roulette.means, [(UNIFORM, CONTROL)], INDICATORS),
            ]
        ),
        "many_best_effects": effects(best.means, rivals, INDICATORS),
    }
    if n_obj == PROVEN:
        found["many_archive_costs"] = archive_costs(trio.runs, best.runs)
    return found | _baseline_tables(best)


def _prove(results: Path) -> None:
    names = RunStore(results).read_instances(ignore_damage)
    options = "--instance", ",".join(names), "--instances", results / "generated"
    command = sys.executable, "-m", "tmabench", "prove", *options, "--results", results
    subprocess.run(command, check=True)


def _baseline_tables(study: Analysis) -> Tables:
    found = {"baseline_means": _means(study), "baseline_near_floor": study.near_floor}
    return {name: table for name, table in found.items() if len(table)}


def _means(study: Analysis) -> pd.DataFrame:
    return study.means[["class", "id", "n", "instance", "algorithm", "runs", *_MEASURES]]


def _with_n_obj(table: pd.DataFrame, n_obj: int) -> pd.DataFrame:
    """`corr 3obj` becomes two columns."""
    table = table.assign(**{"class": table["class"].str.removesuffix(f" {n_obj}obj")})
    table.insert(0, "n_obj", n_obj)
    return table
