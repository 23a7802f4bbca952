"""What goes into results/reproduction/."""

import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd

from scripts.publish_reproduction import measures, variants
from scripts.publish_reproduction.many import figure as many_figure
from scripts.publish_reproduction.many import measures as many_measures
from tmabench import Analysis, load_study
from tmabench.analysis.paper import ALGORITHMS
from tmabench.config.loading import Flags, dump_config, load_config
from tmabench.report.gallery import draw_figures
from tmabench.tables.saving import write_analysis

TABLES = [
    *("runs.csv", "means.csv", "table2.csv", "table2.md", "friedman.csv", "holm.csv"),
    *("classes.csv", "agents.csv", "convergence.csv", "wins.csv", "summary.md"),
    *("comparison.csv", "comparison.md", "comparison_cells.csv", "agreement.csv"),
]
SHOWN_INSTANCE = "200.anticorr3"


def write_results(studies: dict[str, Path], commit: str, scratch: Path, out: Path) -> None:
    """Nothing in `out` changes until everything is computed."""
    paper, made = load_study(studies["paper"]), scratch / "made"
    best = load_study(studies["best"], algorithms=ALGORITHMS)
    tables = {
        "costs": measures.costs(paper.means),
        "true_gaps": measures.true_gaps(paper.means),
        "references": measures.references(paper, load_study(studies["paper"], reference="exact")),
        "archive_costs": measures.archive_costs(paper.runs, best.runs),
        "best_cells": measures.best_cells(paper, best),
        "archives": measures.archives(paper),
        **_variant_tables(studies),
        **many_measures.tables(studies, scratch),
    }
    write_analysis(paper, made)
    many_figure.draw(tables["baseline_means"], made / "many-objectives")
    figures = _figures(paper, made)
    (out / "figures").mkdir(parents=True, exist_ok=True)
    for name in TABLES:
        shutil.copyfile(made / name, out / name)
    for figure in figures:
        shutil.copyfile(figure, out / "figures" / figure.name)
    for name, table in tables.items():
        table.to_csv(out / f"{name}.csv", index=False, lineterminator="\n")
    (out / "config.yaml").write_text(_config(paper, commit), encoding="utf-8")


def _variant_tables(studies: dict[str, Path]) -> dict[str, pd.DataFrame]:
    # Against the exact front, a score does not depend on how many variants share the folder.
    roulette = load_study(studies["roulette"], reference="exact")
    sensitivity = load_study(studies["sensitivity"], reference="exact")
    with_tlp = [*variants.pairs(roulette), ("tlp", "tma")]
    return {
        "roulette_means": roulette.means,
        "roulette_effects": variants.effects(roulette.means, with_tlp),
        "roulette_ranks": variants.rankings(roulette, "table2"),
        "sensitivity_runs": sensitivity.runs,
        "sensitivity_effects": variants.effects(sensitivity.means, variants.pairs(sensitivity)),
        "sensitivity_ranks": variants.rankings(sensitivity, "classes"),
        "sensitivity_agents": sensitivity.agents,
    }


def _figures(paper: Analysis, folder: Path) -> list[Path]:
    """The report's figures of each class, and that of one instance, with any in `folder`."""
    shown = {SHOWN_INSTANCE: paper.stored.instances[SHOWN_INSTANCE]}
    draw_figures(replace(paper, stored=replace(paper.stored, instances=shown)), folder, workers=1)
    return [path for path in folder.rglob("*.png") if not path.stem.endswith("-all")]


def _config(paper: Analysis, commit: str) -> str:
    seeds = paper.runs["seed"].max()
    if requests := paper.stored.requests:
        command, config = requests[-1].command, requests[-1].config
    else:
        command = f"tmabench run --seeds {seeds}"
        config = dump_config(load_config("paper", Flags(seeds=str(seeds))))
    return f"# The runs were made at commit {commit}. To repeat them:\n# {command}\n{config}"
