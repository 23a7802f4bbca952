import signal
import threading

import moocore
import numpy as np
import pytest

from tmabench.fronts import hypervolume, wfg
from tmabench.fronts.hypervolume import hypervolumes, quick_hypervolume


@pytest.mark.parametrize(("n_obj", "count"), [(3, 200), (5, 80), (8, 25), (12, 12), (20, 9)])
@pytest.mark.parametrize("levels", [3, 10**6])
def test_wfg_agrees_with_moocore_whatever_the_ties_and_pauses(monkeypatch, n_obj, count, levels):
    monkeypatch.setattr(wfg, "_WORK_BETWEEN_PAUSES", 500)
    sides = np.random.default_rng(n_obj).integers(1, levels + 1, (count, n_obj)) / levels
    for boxes in (sides, sides[:1], sides[:2], sides[:3]):
        expected = moocore.hypervolume(-boxes, ref=[0] * n_obj)
        assert wfg.wfg_volume(boxes, 10**8) == pytest.approx(expected, rel=1e-12, abs=0)


def test_points_beyond_the_reference_add_nothing():
    fronts = [np.array([[0.5] * 7, [0] * 6 + [1.0]]), np.ones((1, 7))]
    volumes, error = hypervolumes(fronts, 1)
    assert (list(volumes), error) == ([0.5**7, 0], 0)


def test_one_front_that_is_too_much_work_makes_all_approximate_with_a_fair_error(monkeypatch):
    random = np.random.default_rng(0)
    fronts = [random.random((count, 9)) for count in (3, *[20] * 11)]
    exact, no_error = hypervolumes(fronts, 1.1)
    monkeypatch.setattr(hypervolume, "_MOST_WFG_WORK", 5000)
    assert hypervolumes(fronts[:1], 1.1).error == no_error == 0
    values, error = hypervolumes(fronts, 1.1)
    assert list(values) == [quick_hypervolume(front, 1.1) for front in fronts]
    assert error / 2 < np.sqrt(np.mean((values / exact - 1) ** 2)) < 2 * error


def test_ctrl_c_does_not_wait_for_moocore(monkeypatch):
    is_heard, waited_in_vain = threading.Event(), []

    def deaf_call(*_, **__):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        try:
            waited_in_vain.append(not is_heard.wait(10))
        except KeyboardInterrupt:
            waited_in_vain.append(True)
        return 0

    monkeypatch.setattr(moocore, "hv_approx", deaf_call)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            quick_hypervolume(np.zeros((300, 20)), 1.1)
    finally:
        signal.signal(signal.SIGINT, previous)
        is_heard.set()
    assert not any(waited_in_vain)
