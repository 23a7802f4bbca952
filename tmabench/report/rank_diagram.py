"""The critical-difference diagram of Demšar (JMLR 7, 2006), one column wide."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tmabench.report.style import COLUMN_WIDTH, Look, few_ticks

_ROW_HEIGHT = 0.17
_BAR_SPACING = 0.45


def indistinguishable(ranks: list[float], difference: float) -> list[tuple[int, int]]:
    """The first and last place of each longest run of sorted `ranks` within `difference`."""
    runs: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = sum(other - rank <= difference for other in ranks) - 1
        if last > first and (not runs or last > runs[-1][1]):
            runs.append((first, last))
    return runs


def rank_diagram(rows: pd.DataFrame, indicator: str, title: str, looks: dict[str, Look]) -> Figure:
    """All names stand on the left, best first, so that long and many names stay legible."""
    ordered = rows.sort_values(f"{indicator}_rank", kind="stable")
    ranks, difference = list(ordered[f"{indicator}_rank"]), ordered["critical_difference"].iloc[0]
    bars = indistinguishable(ranks, difference)
    levels = [_BAR_SPACING * len(bars) + 1 + place for place in range(len(ranks))]
    figure = Figure((COLUMN_WIDTH, 0.9 + _ROW_HEIGHT * (levels[-1] + 1.5)), layout="constrained")
    figure.suptitle(title, x=0.02, ha="left", fontsize="medium")
    axes = figure.add_subplot()
    left, names = 1 - 0.04 * len(ranks), []
    for label, rank, level in zip(ordered["algorithm"], ranks, levels, strict=True):
        look = looks[label]
        axes.plot(
            [rank, rank, left], [0, level, level], markevery=[0], clip_on=False, **look.line()
        )
        names.append(f"{look.name}  {rank:.2f}")
    overhang = 0.008 * len(ranks)
    for number, (first, last) in enumerate(bars, 1):
        # The overhang keeps the bar of a tie visible.
        ends = [ranks[first] - overhang, ranks[last] + overhang]
        level = _BAR_SPACING * number + 0.1
        axes.plot(ends, [level, level], color="black", linewidth=2, clip_on=False)
    _draw_ruler(axes, difference, levels[-1] + 1.4)
    axes.set_yticks(levels, names)
    axes.set_xlim(left, max(len(ranks), 1 + difference) + 0.02)
    _put_scale_on_top(axes, indicator, len(ranks))
    return figure


def _draw_ruler(axes: Axes, difference: float, level: float) -> None:
    axes.plot([1, 1 + difference], [level, level], color="black", marker="|", linewidth=0.8)
    axes.text(1, level + 0.4, f"CD = {difference:.2f}", va="top", fontsize=7.5)
    axes.set_ylim(level + 1.2, 0)


def _put_scale_on_top(axes: Axes, indicator: str, algorithms: int) -> None:
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.set_xlabel(f"Mean {indicator.upper()} rank")
    axes.tick_params(axis="y", length=0)
    few_ticks(axes.xaxis, min(algorithms, 8), whole=True)
