"""A figure of any fronts, for a notebook or a script."""

import io
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from tmabench.algorithms.result import Result
from tmabench.analysis.indicators import Points, non_dominated
from tmabench.errors import TmabenchError
from tmabench.report.hull_view import staircase
from tmabench.report.style import GREY, Look, add_legend, looks

_TRUE_FRONT = Look("True front", GREY, "", "-")


class _NotebookFigure(Figure):
    """A notebook shows a plain Figure as text, unless pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()


def plot_fronts(
    fronts: Mapping[str, Result | ArrayLike], true_front: Result | ArrayLike | None = None
) -> Figure:
    """Draw fronts in one figure. A notebook displays it, and its `savefig` writes a file.

    Neither pyplot nor matplotlib's settings are touched.

    Args:
        fronts: For each name in the legend, a `Result`, or costs with a row for each point.
        true_front: Drawn in grey behind them.

    Example:
        >>> import tmabench
        >>> figure = tmabench.plot_fronts(
        ...     {"mine": [(1, 9), (5, 6)], "yours": [(2, 8), (8, 2)]},
        ...     true_front=[(1, 9), (2, 7), (4, 4), (8, 2)],
        ... )
        >>> figure.savefig("fronts.pdf")
    """
    if not isinstance(fronts, Mapping) or not fronts:
        raise TmabenchError('plot_fronts takes the fronts by name, such as {"mine": result}')
    palette = looks({name: str(name) for name in fronts})
    shown = [(palette[name], _points(front, repr(name))) for name, front in fronts.items()]
    truth = None if true_front is None else non_dominated(_points(true_front, "true_front"))
    figure = _NotebookFigure((6.4, 4))
    axes = figure.add_subplot(xlabel="f1", ylabel="f2")
    entries = [look._replace(dashes="") for look, _ in shown]
    for look, points in shown:
        axes.plot(*points.T, **look.line(linestyle="", markersize=4))
    if truth is not None:
        marker = "+" if len(truth) == 1 else ""
        axes.plot(*staircase(truth).T, color=GREY, linewidth=0.8, zorder=1, marker=marker)
        entries.append(_TRUE_FRONT)
    height = figure.get_figheight()
    add_legend(figure, entries)
    figure.set_layout_engine("constrained", rect=(0, 0, 1, height / figure.get_figheight()))
    return figure


def _points(front: Result | ArrayLike, name: str) -> Points:
    try:
        points = np.asarray(front.points if isinstance(front, Result) else front, dtype=float)
    except (TypeError, ValueError) as error:
        raise TmabenchError(f"{name} is neither a Result nor a table of costs: {error}") from None
    if points.ndim != 2 or not len(points) or points.shape[1] != 2:
        raise TmabenchError(f"{name} needs a row of costs for each point, not shape {points.shape}")
    if not np.isfinite(points).all():
        raise TmabenchError(f"{name} has a cost that is not a finite number")
    return points
