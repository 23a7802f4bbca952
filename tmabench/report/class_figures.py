"""The figures that summarise a class of instances. Each is one column wide."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tmabench.algorithms.parameters import TMA_AGENTS, TMA_PLASMIDS
from tmabench.analysis.ranking import complete_blocks
from tmabench.report.style import (
    COLUMN_WIDTH,
    Look,
    add_legend,
    few_ticks,
    plain_log_ticks,
)

Looks = dict[str, Look]

_GAP_LABEL = "Median bound gap (%)"
# Values that span more than this factor get a logarithmic axis.
_LINEAR_UP_TO = 10


def _panel(title: str, shown: list[Look], height: float = 2.3) -> tuple[Figure, Axes]:
    figure = Figure((COLUMN_WIDTH, height))
    added = add_legend(figure, shown)
    figure.set_layout_engine("constrained", rect=(0, 0, 1, height / (height + added)))
    axes = figure.add_subplot(title=title)
    axes.set_axisbelow(True)
    return figure, axes


def agents_figure(rates: pd.DataFrame, title: str, looks: Looks) -> Figure:
    """The paper's Figure 1: plasmids above the rule, transposons below it."""
    labels = [label for label in looks if label in set(rates["algorithm"])]
    height = 1.9 + 0.5 * min(len(labels), 8)
    figure, axes = _panel(title, [looks[label] for label in labels], height)
    percent = 100 * rates.pivot(index="agent", columns="algorithm", values="success_rate")
    percent = percent.reindex(TMA_AGENTS)
    rows, thickness = np.arange(len(TMA_AGENTS)), 0.8 / len(labels)
    for place, label in enumerate(labels):
        at, values, look = rows - 0.4 + (place + 0.5) * thickness, percent[label], looks[label]
        axes.barh(at, values.fillna(0), thickness, color=look.colour)
        if len(labels) > 3:
            axes.plot(values, at, color=look.colour, marker=look.marker, linestyle="")
            continue
        for row, value in zip(at, values, strict=True):
            text = " not used" if np.isnan(value) else f" {value:.1f}"
            axes.text(np.nan_to_num(value), row, text, va="center_baseline", fontsize=7)
    axes.axhline(len(TMA_PLASMIDS) - 0.5, color="black", linewidth=0.5)
    axes.set_yticks(rows, TMA_AGENTS)
    axes.set(xlabel="Success rate (%)", ylabel="Agent", ylim=(len(rows) - 0.4, -0.6))
    axes.set_xlim(0, 1.15 * max(100 * rates["success_rate"].max(), 1))
    return figure


def _by_size(means: pd.DataFrame, column: str, average: str) -> pd.DataFrame:
    """At each n, the algorithms are averaged over the same instances."""
    known = means.dropna(subset=column)
    shared = pd.concat(complete_blocks(rows).means for _, rows in known.groupby("n"))
    return shared.groupby(["algorithm", "n"])[column].agg(average).reset_index()


def gap_figure(means: pd.DataFrame, title: str, looks: Looks) -> Figure:
    gaps = _by_size(means, "gap", "median")
    curves = gaps.assign(x=gaps["n"], y=100 * gaps["gap"])
    figure, axes = _size_figure(curves, title, _GAP_LABEL, looks)
    _scale_gaps(axes, curves["y"])
    return figure


def time_figure(means: pd.DataFrame, title: str, looks: Looks) -> Figure:
    times = _by_size(means, "time_s", "mean")
    curves = times.assign(x=times["n"], y=times["time_s"])
    figure, axes = _size_figure(curves, title, "Mean CPU time (s)", looks)
    # On linear axes from zero, linear growth is a straight line.
    axes.set_ylim(bottom=0)
    return figure


def _size_figure(
    curves: pd.DataFrame, title: str, y_label: str, looks: Looks
) -> tuple[Figure, Axes]:
    figure, axes = _curves(curves, title, looks, marker_step=1)
    axes.set(xlabel="Vertices n", ylabel=y_label)
    few_ticks(axes.xaxis, 6, whole=True)
    if curves["x"].nunique() == 1:
        axes.set_xticks(curves["x"].unique())
    return figure, axes


def convergence_figure(rows: pd.DataFrame, title: str, looks: Looks) -> Figure:
    curves = rows.assign(x=rows["evaluations"], y=100 * rows["median_gap"])
    figure, axes = _curves(curves, title, looks, marker_step=4)
    axes.set(xlabel="Evaluations", ylabel=_GAP_LABEL)
    _scale_gaps(axes, curves["y"])
    if (first := curves["x"].min()) * _LINEAR_UP_TO < (last := curves["x"].max()):
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis, first, last)
    else:
        few_ticks(axes.xaxis)
    return figure


def _curves(
    curves: pd.DataFrame, title: str, looks: Looks, marker_step: int
) -> tuple[Figure, Axes]:
    shown = {label: look for label, look in looks.items() if label in set(curves["algorithm"])}
    figure, axes = _panel(title, list(shown.values()))
    for label, look in shown.items():
        rows = curves[curves["algorithm"] == label]
        axes.plot(rows["x"], rows["y"], markevery=marker_step, clip_on=False, **look.line())
    axes.grid(axis="y", color="0.9", linewidth=0.6)
    return figure, axes


def _scale_gaps(axes: Axes, gaps: pd.Series) -> None:
    low, high = gaps.min(), gaps.max()
    if 0 < low * _LINEAR_UP_TO < high:
        axes.set_yscale("log")
        plain_log_ticks(axes.yaxis, low, high)
    elif high > 2 * low or low == 0:
        axes.set_ylim(bottom=0)
