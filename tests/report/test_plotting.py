import io
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from tests.analysis.folders import AWKWARD_LABELS, EXACT_FRONT, HULL
from tmabench.algorithms.result import Result
from tmabench.errors import TmabenchError
from tmabench.report.plotting import plot_fronts


def test_results_and_arrays_are_drawn_whole_under_any_name():
    result = Result(HULL + 1, trees=[], evaluations=1, cpu_time=0, wall_time=0)
    fronts = {"result": result} | dict.fromkeys(AWKWARD_LABELS[:6], HULL.tolist())
    figure = plot_fronts(fronts, EXACT_FRONT[::-1])
    first, second, *_, truth = (line.get_xydata().tolist() for line in figure.axes[0].lines)
    assert (first, second) == ((HULL + 1).tolist(), HULL.tolist())
    assert truth[::2] == EXACT_FRONT.tolist()
    assert [text.get_text() for text in figure.legends[0].texts] == [*fronts, "True front"]
    assert Image.open(io.BytesIO(figure._repr_png_())).format == "PNG"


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
        ({"a": [1, 2]}, r"'a' needs a row .* not shape \(2,\)"),
        ({"a": [(1, 2), (3,)]}, "'a' is neither"),
        ({"a": [(1, np.nan)]}, "not a finite number"),
    ],
)
def test_bad_fronts_are_named(fronts, cause):
    with pytest.raises(TmabenchError, match=cause):
        plot_fronts(fronts)
