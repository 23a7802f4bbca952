"""Which figures a study has, and drawing them all."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from tmabench.algorithms.parameters import TMA_AGENTS
from tmabench.analysis import Analysis
from tmabench.analysis.ranking import ALL_CLASSES, INDICATORS
from tmabench.progress import track
from tmabench.report import class_figures
from tmabench.report.instance_figure import instance_figure
from tmabench.report.rank_diagram import rank_diagram
from tmabench.report.saving import SavedFigure, save_figure
from tmabench.report.style import Look, drawable, figure_style, looks

INSTANCES = "instances"
_CLASS_TITLES = {
    "corr": "Correlated",
    "anticorr": "Anti-correlated",
    "conc": "Concave",
    ALL_CLASSES: "All classes",
}
_CLASS_DPI, _INSTANCE_DPI = 300, 160


class Job(NamedTuple):
    kind: str
    name: str
    title: str
    draw: Callable[[], Figure]


def draw_figures(analysis: Analysis, folder: Path) -> dict[str, list[SavedFigure]]:
    """Write every figure under FOLDER/figures, and return them by kind."""
    saved: dict[str, list[SavedFigure]] = {}
    with figure_style():
        palette = looks(analysis.names)
        jobs = [*_class_jobs(analysis, palette), *_instance_jobs(analysis, palette)]
        for job in track(jobs, "Drawing figures"):
            place, dpi = "figures", _CLASS_DPI
            if job.kind == INSTANCES:
                place, dpi = f"figures/{INSTANCES}", _INSTANCE_DPI
            link, data_url = save_figure(job.draw(), folder, place, job.name, dpi)
            saved.setdefault(job.kind, []).append(SavedFigure(job.title, link, data_url))
    return saved


def _class_jobs(analysis: Analysis, palette: dict[str, Look]) -> list[Job]:
    means, agents = analysis.means, analysis.agents
    tested = analysis.classes.dropna(subset="critical_difference")
    kinds: dict[str, tuple[pd.DataFrame, Callable[..., Figure]]] = {
        "agents": (agents[agents["agent"].isin(TMA_AGENTS)], class_figures.agents_figure),
        "gap": (means, class_figures.gap_figure),
        "time": (means.dropna(subset="time_s"), class_figures.time_figure),
        "convergence": (analysis.convergence, class_figures.convergence_figure),
    } | {f"cd-{name}": (tested, partial(rank_diagram, indicator=name)) for name in INDICATORS}
    jobs = []
    for kind, (table, draw) in kinds.items():
        for name, rows in table.groupby("class", sort=False):
            title = _CLASS_TITLES.get(str(name), str(name))
            figure = partial(draw, rows, title=drawable(title), looks=palette)
            jobs.append(Job(kind, f"{kind}-{name}", title, figure))
    return jobs


def _instance_jobs(analysis: Analysis, palette: dict[str, Look]) -> list[Job]:
    stored = analysis.stored
    scores = dict(iter(analysis.runs.groupby("instance")))
    return [
        Job(INSTANCES, name, name, partial(instance_figure, record, runs, scores[name], palette))
        for (name, record), runs in zip(stored.instances.items(), stored.runs.values(), strict=True)
    ]
