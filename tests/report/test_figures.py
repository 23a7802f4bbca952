import math

import numpy as np
import pandas as pd
import pytest

from tests.analysis.folders import HULL, add_run, fill
from tmabench.analysis import load_study
from tmabench.report.class_figures import agents_figure, gap_figure, time_figure
from tmabench.report.hull_view import HullView, median_attainment
from tmabench.report.instance_figure import instance_figure
from tmabench.report.rank_diagram import indistinguishable
from tmabench.report.style import looks

LOOKS = looks({"tma": "TMA", "tlp": "TLP", "nsga2": "NSGA-II"})


def test_distance_to_the_hull_by_hand():
    view = HullView(np.array([(10.0, 300), (20, 100)]), HULL)
    points = np.array([(15, 200), (20, 300), (11, 900), (90, 120)])
    assert view.distance(points) == pytest.approx([0, math.sqrt(0.5), 0.1, 0.1])
    assert view.position(np.array([(10, 300), (15, 200), (20, 100)])) == pytest.approx([0, 0.5, 1])


def test_distance_agrees_with_a_search_along_the_hull():
    x = np.linspace(0, 100, 20001)
    dense = np.column_stack([x, np.interp(x, *HULL.T)])
    points = dense[500::1000] + np.random.default_rng(0).uniform(0, 2, (20, 2))
    expected = np.linalg.norm(points[:, None] - dense, axis=2).min(axis=1) / 100
    assert HullView(HULL, points).distance(points) == pytest.approx(expected, abs=1e-5)


def test_a_hull_of_one_vertex():
    points = np.array([(5.0, 5), (7, 5), (7, 9)])
    assert HullView(points[:1], points).distance(points) == pytest.approx([0, 0, 1])


def test_a_long_staircase_is_averaged():
    x = np.arange(1001.0)
    staircase = median_attainment([np.column_stack([x, 1000 - x])])
    _, distance = HullView(staircase[[0, -1]], staircase).profile(staircase)
    # Half way between the hull and the steps' outer corners.
    assert distance.mean() == pytest.approx(0.001 / math.sqrt(2) / 2, rel=0.02)


def test_median_attainment_is_what_half_of_the_runs_reach():
    fronts = [np.array(front, float) for front in ([(1, 5), (4, 1)], [(2, 4), (5, 2)], [(9, 9)])]
    assert median_attainment(fronts).tolist() == [[2, 5], [4, 5], [4, 4], [5, 4], [5, 2]]


def test_bars_join_the_longest_runs_within_the_critical_difference():
    assert indistinguishable([1.0, 1.4, 1.8, 2.2, 4.0], 0.9) == [(0, 2), (1, 3)]
    assert indistinguishable([1.0, 2.0, 3.0], 0.9) == []


def test_colours_belong_to_algorithms():
    assert looks({"nsga2": "NSGA-II", "mine": "mine"})["nsga2"] == LOOKS["nsga2"]
    many = list(looks({str(label): str(label) for label in range(24)}).values())
    assert len({look.colour for look in many[:8]}) == 8
    assert len({(look.colour, look.marker) for look in many}) == 24


def test_curves_compare_the_same_instances_and_skip_unknown_times(tmp_path):
    fill(tmp_path, ["50.corr1", "100.corr1"], {"tma": 1, "tlp": 2})
    fill(tmp_path, ["50.corr2"], {"tma": 9})
    add_run(tmp_path, "nsga2", "50.corr1", 0, imported_from="a.out")
    means = load_study(tmp_path).means
    times, gaps = (draw(means, "", LOOKS).axes[0].lines for draw in (time_figure, gap_figure))
    assert [line.get_xydata().tolist() for line in times] == [[[50, t], [100, t]] for t in (1, 2)]
    assert gaps[0].get_ydata()[0] == pytest.approx(100 * means["gap"].iloc[0])
    assert gaps[2].get_xdata().tolist() == [50]


def test_agents_stand_in_the_papers_order():
    rates = pd.DataFrame(
        {"algorithm": "tma", "agent": ["swapTransp", "plm2"], "success_rate": [0.25, 0.5]}
    )
    axes = agents_figure(rates, "", LOOKS).axes[0]
    assert [bar.get_width() for bar in axes.patches] == [0, 50, 0, 0, 0, 0, 0, 0, 0, 25]


def test_the_run_with_the_median_hypervolume_is_drawn(tmp_path):
    fill(tmp_path, ["mine"], {"tma": 20})
    add_run(tmp_path, "tma", "mine", 0, seed=2)
    add_run(tmp_path, "tma", "mine", 10, seed=3)
    analysis = load_study(tmp_path)
    record, runs = analysis.stored.instances["mine"], analysis.stored.all_runs
    figure = instance_figure(record, runs, analysis.runs, LOOKS)
    assert figure.axes[0].lines[0].get_xydata()[1] == pytest.approx([40, 40], abs=0.1)
