import csv
import math
from fractions import Fraction
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.graphs import REAL_WEIGHTS, all_costs, instances, lower_hull
from tmabench.fronts.bound import Bound
from tmabench.problem import catalogue, knw

PUBLISHED = list(
    csv.DictReader((Path(__file__).parents[1] / "data/bounds.csv").read_text().split())
)
HULLS = st.lists(st.tuples(st.integers(0, 25), st.integers(0, 25)), min_size=1).map(lower_hull)


def height(hull, x):
    for (x0, y0), (x1, y1) in pairwise(hull.astype(int).tolist()):
        if x0 <= x <= x1:
            return y0 + Fraction(y1 - y0, x1 - x0) * (x - x0)
    return hull[-1, 1]


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: row["name"])
def test_optima_hull_and_bound_agree_with_the_reference_figures(row):
    from tmabench.fronts.hull import supported_hull

    hull = supported_hull(knw.generate(catalogue.lookup(row["name"])))
    optima = [int(row[key]) for key in ("min_f1", "f2_at_min_f1", "f1_at_min_f2", "min_f2")]
    assert [*hull[0], *hull[-1]] == optima
    assert len(hull) == int(row["hull_vertices"])
    assert Bound(hull, True).hypervolume == pytest.approx(float(row["bound_hv"]), abs=1e-9)


def test_a_case_worked_by_hand():
    hull = [(10, 24), (11, 22), (14, 20)]
    # Steps of height 4, 2, 2 and 1 in a box of 4 by 4; for real weights, two trapezoids.
    assert Bound(hull, True).hypervolume == pytest.approx(1.21 - 9 / 16)
    assert Bound(hull, False).hypervolume == pytest.approx(1.21 - 6 / 16)
    assert Bound(hull, True).gap([(10, 24), (14, 20)]) == pytest.approx(1 - 0.21 / (1.21 - 9 / 16))
    assert Bound(hull, True).gap([(15, 20)]) == Bound(hull, True).gap([]) == 1


@given(HULLS)
def test_the_bound_set_itself_has_no_gap(hull):
    xs = range(int(hull[0, 0]), int(hull[-1, 0]) + 1)
    assert Bound(hull, True).gap([(x, math.ceil(height(hull, x))) for x in xs]) == 0


@given(HULLS)
def test_impossible_points_against_exact_fractions(hull):
    grid = list(product(range(-1, 27), repeat=2))
    expected = [x < hull[0, 0] or y < height(hull, x) for x, y in grid]
    assert Bound(hull, True).impossible(grid).tolist() == expected


@given(instances(max_n=5) | instances(REAL_WEIGHTS, max_n=5))
def test_no_tree_is_impossible_or_beats_the_bound(instance):
    costs = all_costs(instance)
    bound = Bound(lower_hull(costs), instance.is_integral)
    assert not bound.impossible(costs).any()
    assert 0 <= bound.gap(costs) < 1


def test_huge_whole_costs_stay_exact():
    n = 10**15
    bound = Bound([(0, n - 1), (n, 0)], True)
    assert bound.hypervolume == pytest.approx(0.71)
    # The hull passes 1e-15 above the first point.
    assert bound.impossible([(1, n - 2), (1, n - 1), (n - 1, 1)]).tolist() == [True, False, False]


def test_real_costs_are_forgiven_rounding_only():
    bound = Bound([(0.1, 0.7), (0.7, 0.1)], False)
    points = [(0.4, 0.4 - 1e-12), (0.4, 0.4 - 1e-6), (0.1 - 1e-6, 5), (np.nan, 1)]
    assert bound.impossible(points).tolist() == [False, True, True, True]
