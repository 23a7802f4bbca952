import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tmabench.store.packs.numbers import decode_points, encode_points

WHOLE = st.integers(0, 2**54).map(float)
ANY = st.floats(allow_nan=False, allow_infinity=False)


@given(st.lists(st.lists(st.tuples(WHOLE, WHOLE)) | st.lists(st.tuples(ANY, ANY)), min_size=1))
@example([[(-0.0, 1.0)], [], [(1e308, -1e308), (-1e308, 5e-324)]])
def test_any_points_come_back_bit_for_bit(lists):
    arrays = [np.array(points, dtype=np.float64).reshape(-1, 2) for points in lists]
    back = decode_points(encode_points(arrays))
    assert [one.tobytes() for one in back] == [one.tobytes() for one in arrays]


@pytest.mark.parametrize("n_obj", [3, 4, 20])
def test_lists_with_more_costs_come_back(n_obj):
    random = np.random.default_rng(n_obj)
    whole = random.integers(0, 2**52, (9, n_obj)).astype(float)
    lists = [whole, whole[:0], random.normal(size=(5, n_obj)), whole[:3, :2].copy()]
    for one, back in zip(lists, decode_points(encode_points(lists)), strict=True):
        assert (back.shape, back.tobytes()) == (one.shape, one.tobytes())
