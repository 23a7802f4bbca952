"""Which figures a study has, and drawing them all."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import pandas as pd
from matplotlib.figure import Figure

from tmabench.algorithms.parameters import TMA_AGENTS
from tmabench.analysis import Analysis
from tmabench.analysis.escaping import printable
from tmabench.analysis.ranking import ALL_CLASSES, INDICATORS
from tmabench.progress import track
from tmabench.report import class_figures
from tmabench.report.instance_figure import instance_figure
from tmabench.report.rank_diagram import rank_diagram
from tmabench.report.saving import save_figure
from tmabench.report.style import Look, drawable, figure_style, looks
from tmabench.study.names import encode_name

INSTANCES = "instances"
_CLASS_TITLES = {
    "corr": "Correlated",
    "anticorr": "Anti-correlated",
    "conc": "Concave",
    ALL_CLASSES: "All classes",
}
_CLASS_DPI, _INSTANCE_DPI = 300, 160


class SavedFigure(NamedTuple):
    """`link` is the files' address relative to the page, without a suffix."""

    title: str
    link: str
    data_url: str


class Job(NamedTuple):
    kind: str
    name: str
    title: str
    draw: Callable[[], Figure]


def draw_figures(analysis: Analysis, folder: Path) -> dict[str, list[SavedFigure]]:
    """Write every figure under FOLDER/figures, and return them by kind."""
    saved: dict[str, list[SavedFigure]] = {}
    palette = looks(analysis.names)
    colours = [look.colour for look in palette.values()]
    jobs = [*_class_jobs(analysis, palette), *_instance_jobs(analysis, palette)]
    with figure_style([*analysis.names.values(), *(job.title for job in jobs)]):
        for job in track(jobs, "Drawing figures"):
            place, dpi = "figures", _CLASS_DPI
            if job.kind == INSTANCES:
                place, dpi = f"figures/{INSTANCES}", _INSTANCE_DPI
            stem = f"{place}/{encode_name(printable(job.name))}"
            data_url = save_figure(job.draw(), folder / stem, dpi, colours)
            saved.setdefault(job.kind, []).append(SavedFigure(job.title, quote(stem), data_url))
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
