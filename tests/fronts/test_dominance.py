import numpy as np
import pytest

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
