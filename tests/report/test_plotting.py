import io
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from tests.analysis.folders import AWKWARD_LABELS, EXACT_FRONT, HULL
from tmabench.errors import TmabenchError
from tmabench.report.plotting import plot_fronts
from tmabench.running.result import Result


def test_results_and_arrays_are_drawn_whole_under_any_name():
    result = Result(HULL + 1, trees=[], evaluations=1, cpu_time=0, wall_time=0)
    fronts = {"result": result} | dict.fromkeys(AWKWARD_LABELS[:6], HULL.tolist())
    figure = plot_fronts(fronts, EXACT_FRONT[::-1])
    first, second, *_, truth = (line.get_xydata().tolist() for line in figure.axes[0].lines)
    assert (first, second) == ((HULL + 1).tolist(), HULL.tolist())
    assert truth[::2] == EXACT_FRONT.tolist()
    assert [text.get_text() for text in figure.legends[0].texts] == [*fronts, "True front"]
    assert Image.open(io.BytesIO(figure._repr_png_())).format == "PNG"


def test_three_objectives_come_in_pairs():
    axes = plot_fronts({"a": [(1, 2, 3)]}, [(0, 1, 2)]).axes
    assert [one.lines[1].get_xydata().tolist() for one in axes] == [[[1, 2]], [[1, 3]], [[2, 3]]]
    assert [one.get_xlabel() + one.get_ylabel() for one in axes] == ["f1f2", "f1f3", "f2f3"]


def test_more_come_in_parallel_coordinates_on_one_scale():
    fronts = {"a": [(0, 10, 5, 7)], "b": [(4, 30, 1, 7)]}
    axes = plot_fronts(fronts, [(2, 0, 9, 7)]).axes
    heights = [list(one.lines[1].get_ydata()[:4]) for one in axes]
    assert heights == [pytest.approx([0, 1 / 3, 0.5, 0]), [1, 1, 0, 0]]


@pytest.mark.parametrize("n_obj", [2, 3, 4])
def test_the_objectives_names_label_the_axes_and_start_no_formula(n_obj):
    names = ["$\\frac{$ km", "toll_€", "a\nb", "risk"][:n_obj]
    figure = plot_fronts({"a": [range(n_obj)]}, objective_names=names)
    figure._repr_png_()
    labels = {text for axes in figure.axes for text in (axes.get_xlabel(), axes.get_ylabel())}
    labels |= {text.get_text() for text in figure.axes[0].get_xticklabels()}
    assert {name.replace("\n", "\\n") for name in names} <= labels
    with pytest.raises(TmabenchError, match=f"each of the {n_obj} objectives"):
        plot_fronts({"a": [range(n_obj)]}, objective_names=names[1:])


def test_global_state_is_left_alone():
    script = (
        "import sys, matplotlib; before = dict(dict.items(matplotlib.rcParams));"
        "from tmabench.report.plotting import plot_fronts;"
        "plot_fronts({'a': [(1, 2)]}, [(1, 2)])._repr_png_();"
        "assert before == dict(dict.items(matplotlib.rcParams));"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("fronts", "cause"),
    [
        ([HULL], "by name"),
        ({}, "by name"),
        ({"a": [(1, 2)], "b": [(1, 2, 3)]}, "different numbers of objectives"),
        ({"a": [1, 2]}, r"'a' needs a row .* not shape \(2,\)"),
        ({"a": [(1, 2), (3,)]}, "'a' is neither"),
        ({"a": [(1, np.nan)]}, "not a finite number"),
    ],
)
def test_bad_fronts_are_named(fronts, cause):
    with pytest.raises(TmabenchError, match=cause):
        plot_fronts(fronts)
