import numpy as np
import pytest

from tmabench.fronts import dominance, large_filter
from tmabench.fronts.dominance import front_order


@pytest.mark.parametrize("n_obj", [2, 3, 4, 7])
@pytest.mark.parametrize("offset", [0, 0.5, 2**60])
@pytest.mark.parametrize("count", [0, 1, 200])
def test_the_front_is_that_of_comparing_all_pairs(n_obj, offset, count):
    points = np.random.default_rng(n_obj).integers(0, 5, (count, n_obj))
    points[:, -1] += 20 - points[:, :-1].sum(axis=1)
    points = points + offset
    rows = [tuple(row) for row in points.tolist()]
    front = [
        point
        for point in sorted(set(rows))
        if not any(other != point and np.less_equal(other, point).all() for other in set(rows))
    ]
    assert front_order(points).tolist() == [rows.index(point) for point in front]


@pytest.mark.parametrize(("n_obj", "top"), [(4, 12), (6, 10**6), (20, 3), (5, 2**62)])
def test_the_filter_for_very_many_points_agrees_with_moocore(n_obj, top, monkeypatch):
    random = np.random.default_rng(n_obj)
    shares = random.dirichlet(np.ones(n_obj), 12_000) * random.uniform(0.8, 1, (12_000, 1))
    points = (shares * top).astype(np.int64) + random.integers(2, size=shares.shape)
    expected = front_order(points)
    monkeypatch.setattr(dominance, "_MOST_IN_ONE_CALL", 0)
    monkeypatch.setattr(large_filter, "_POINTS_A_STEP", 5000)
    assert 0 < len(expected) < len(points)
    assert np.array_equal(front_order(points), expected)
