import numpy as np
import pytest

from tests.analysis.folders import EXACT_FRONT, HULL, add_proof, fill
from tmabench.fronts.bound import Bound
from tmabench.store.folder import RunStore
from tmabench.store.known_fronts import KnownFront, known_front


def found(folder, sha256="a" * 64):
    return known_front(RunStore(folder), "mine", sha256, Bound(HULL, integral=True))


def test_every_point_of_a_grid_is_judged_as_by_comparing_with_all():
    front = KnownFront(EXACT_FRONT, "", integral=True)
    points = np.mgrid[-1:103, -1:103].reshape(2, -1).T.astype(float)
    differences = points[:, None] - EXACT_FRONT
    assert (front.beaten_by(points) == ~(differences >= 0).all(axis=2).any(axis=1)).all()


def test_real_costs_may_differ_by_rounding_alone():
    front = KnownFront(EXACT_FRONT / 7, "", integral=False)
    for noise in (-1e-12, 1e-12):
        assert not front.beaten_by(front.points + noise).any()
    assert front.beaten_by(front.points - [1e-6, 0]).all()


def test_a_proven_run_on_the_same_file_is_the_front(tmp_path):
    fill(tmp_path, ["mine"])
    add_proof(tmp_path, "mine", is_exact=False)
    assert found(tmp_path) is None
    add_proof(tmp_path, "mine", seeds=2).with_name("1.txt").write_text("damaged")
    assert found(tmp_path).points.tolist() == EXACT_FRONT.tolist()
    assert found(tmp_path).source == "proven by exact on mine, seed 2"
    assert found(tmp_path, "b" * 64) is None


@pytest.mark.parametrize("points", [HULL - 1, HULL[:2], HULL[::-1]])
def test_a_claim_that_the_hull_refutes_is_no_proof(tmp_path, points):
    add_proof(tmp_path, "mine", points)
    assert found(tmp_path) is None
