"""The figure of docs/many-objectives.md."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scripts.publish_reproduction.many.measures import PROVEN
from tmabench.analysis.contestants import BASELINE
from tmabench.report.font import small_font
from tmabench.report.saving import save_figure
from tmabench.report.style import PAGE_WIDTH, Look, add_legend, few_ticks, figure_style, looks
from tmabench.solving.registry import PAPER_NAMES

_NAMES = PAPER_NAMES | {BASELINE: BASELINE}
_CLASSES = ("corr", "anticorr")
_HEIGHT, _DPI = 2.3, 200


def draw(means: pd.DataFrame, stem: Path) -> None:
    """Write STEM.png and STEM.pdf: the HV against the baseline's by class, and the true gaps."""
    shown = looks(_NAMES, BASELINE)
    with small_font(_NAMES.values()) as font, figure_style(font):
        figure = Figure((PAGE_WIDTH, _HEIGHT))
        added = add_legend(figure, list(shown.values()))
        figure.set_layout_engine("constrained", rect=(0, 0, 1, _HEIGHT / (_HEIGHT + added)))
        *panels, last = figure.subplots(1, len(_CLASSES) + 1)
        for axes, name in zip(panels, _CLASSES, strict=True):
            own = means[means["class"] == name]
            volumes = own.pivot_table("hv", index="n_obj", columns="algorithm")
            _curves(axes, volumes.div(volumes[BASELINE], axis="index"), shown)
            axes.set(title=name, xlabel="Objectives", ylabel=f"Mean HV (% of {BASELINE}'s)")
            axes.set_xticks(volumes.index)
        proven = means[means["n_obj"] == PROVEN]
        _curves(last, proven.pivot_table("true_gap", index="n", columns="algorithm"), shown)
        last.set(title=f"{PROVEN} objectives", xlabel="Vertices n", ylabel="Mean true gap (%)")
        last.set_ylim(bottom=0)
        few_ticks(last.xaxis, whole=True)
        save_figure(figure, stem, _DPI, [look.colour for look in shown.values()])


def _curves(axes: Axes, shares: pd.DataFrame, shown: dict[str, Look]) -> None:
    for label, look in shown.items():
        axes.plot(shares.index, 100 * shares[label], **look.line())
    axes.grid(axis="y", color="0.9", linewidth=0.6)
