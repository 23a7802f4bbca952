"""The three algorithms, their variants and a plain baseline, for each number of objectives."""

from collections import defaultdict
from pathlib import Path

import pandas as pd

from scripts.publish_reproduction.measures import archive_costs
from scripts.publish_reproduction.studies import Source, merge
from scripts.publish_reproduction.variants import effects
from tmabench import Analysis, Evaluator, load_study, run_study
from tmabench.analysis.paper import ALGORITHMS, CONTROL
from tmabench.analysis.ranking import INDICATORS
from tmabench.config.selection import RunSelection
from tmabench.kernels.simplex import spread_weights
from tmabench.store.folder import RunStore, ignore_damage

UNIFORM, SUMS = "tma-uniform", "sums"
UNDER_BEST = {label: f"{label}-best" for label in ALGORITHMS}
# Only with this many objectives can every instance of the study be proven.
PROVEN = 3
WEIGHTS = 300
_MEASURES = ["hv", "igd", "true_gap", "optimal_share", "points", "time_s"]


def tables(studies: dict[str, Path], scratch: Path) -> dict[str, pd.DataFrame]:
    records = RunStore(studies["many"]).read_instances(ignore_damage).values()
    parts = defaultdict(list)
    for n_obj in sorted({record.n_obj for record in records}):
        for name, table in _tables(studies, n_obj, scratch / f"{n_obj}obj").items():
            parts[f"many_{name}"].append(_with_n_obj(table, n_obj))
    return {name: pd.concat(found) for name, found in parts.items()}


def _tables(studies: dict[str, Path], n_obj: int, folder: Path) -> dict[str, pd.DataFrame]:
    """Ranks are of the three alone, as `tmabench analyze` gives them. The rest pools all runs."""

    def add(study: str, labels: list[str], renames: dict[str, str] | None = None) -> None:
        selection = RunSelection(labels=labels, n_obj=[str(n_obj)])
        merge(Source(str(studies[study]), selection=selection), folder, renames)

    trio = load_study(studies["many"], algorithms=ALGORITHMS, n_obj=n_obj)
    run_study(folder, {SUMS: even_sums}, trio.stored.instances, seeds=1, prove=n_obj == PROVEN)
    add("many", list(ALGORITHMS))
    add("many-roulette", [UNIFORM])
    add("many-best", list(ALGORITHMS), UNDER_BEST)
    pooled = load_study(folder)
    pairs = [(label, CONTROL) for label in ("tlp", "nsga2", UNIFORM)]
    pairs += [(UNDER_BEST[label], UNDER_BEST[CONTROL]) for label in ("tlp", "nsga2")]
    pairs += [(label, SUMS) for label in (*ALGORITHMS, *UNDER_BEST.values())]
    found = {
        "ranks": trio.classes[["class", "algorithm", "hv_rank", "igd_rank", "instances"]],
        "nemenyi": trio.nemenyi,
        "means": _means(pooled),
        "effects": effects(pooled.means, pairs, INDICATORS),
    }
    if n_obj == PROVEN:
        found["archive_costs"] = _archive_costs(pooled.runs)
        found["limit_costs"] = _limit_costs(pooled)
    return found


def even_sums(evaluator: Evaluator) -> None:
    """The baseline: no search, only the minimum trees under evenly spread weights."""
    weights = spread_weights(evaluator.instance.n_obj, WEIGHTS)
    evaluator.evaluate(evaluator.weighted_sum_tree(weights=weights))


def _archive_costs(runs: pd.DataFrame) -> pd.DataFrame:
    searches = runs["algorithm"].map({best: label for label, best in UNDER_BEST.items()})
    return archive_costs(runs, runs.assign(algorithm=searches).dropna(subset="algorithm"))


def _limit_costs(study: Analysis) -> pd.DataFrame:
    """What the limit on points costs at most: the gap of a greedy choice from the exact front."""
    floors = study.means.drop_duplicates("instance").dropna(subset="floor_gap")
    sizes = [len(study.stored.exact[name].points) for name in floors["instance"]]
    return floors[["class", "instance"]].assign(front_size=sizes, true_gap=floors["floor_gap"])


def _means(study: Analysis) -> pd.DataFrame:
    keys = ["instance", "algorithm"]
    means = study.means.join(study.runs.groupby(keys)["points"].mean(), on=keys)
    return means[["class", "n", *keys, "runs", *_MEASURES]]


def _with_n_obj(table: pd.DataFrame, n_obj: int) -> pd.DataFrame:
    """`corr 3obj` becomes two columns."""
    table = table.assign(**{"class": table["class"].str.removesuffix(f" {n_obj}obj")})
    table.insert(0, "n_obj", n_obj)
    return table
