import csv
import hashlib

import moocore
import numpy as np
import pytest

from tmabench.exact.solver import run_exact
from tmabench.fronts import exact_fronts
from tmabench.fronts.exact_fronts import FRONTS_FILE, pack_fronts, shipped_best, shipped_front
from tmabench.problem.catalogue import CATALOGUE, lookup, select
from tmabench.problem.knw import generate
from tmabench.store.published import published_packs


def normalised_hypervolume(points, front):
    return moocore.hypervolume((points - front.min(axis=0)) / np.ptp(front, axis=0), ref=[1.1, 1.1])


def test_every_instance_of_the_study_has_a_front_and_no_other():
    fronts = [shipped_front(entry.sha256) for entry in CATALOGUE]
    assert all((np.diff(front, axis=0) * (1, -1) > 0).all() for front in fronts)
    assert sum(map(len, fronts)) == 1_555_135  # As an independent program in C++ counted.
    assert FRONTS_FILE.stat().st_size < 3e6
    assert shipped_front("0" * 64) is None
    assert shipped_best("0" * 64, 300) is None


def test_they_have_the_trials_checksums_and_hypervolumes(reference_data):
    rows = list(csv.DictReader((reference_data / "knw/exact.csv").read_text().splitlines()))
    assert len(rows) == 99
    for row in rows:
        sha256 = lookup(row["name"]).sha256
        front = shipped_front(sha256)
        text = "".join(f"{f1} {f2}\n" for f1, f2 in front.astype(int).tolist())
        assert hashlib.sha256(text.encode()).hexdigest() == row["sha256"], row["name"]
        best = normalised_hypervolume(shipped_best(sha256, 300), front)
        assert best == pytest.approx(float(row["hv_best_300"]), abs=1e-9), row["name"]


def test_the_solver_still_finds_them():
    larger = map(lookup, ["300.anticorr5", "500.conc3", "1000.corr2"])
    for entry in [*select(sizes=[50, 100]), *larger]:
        result = run_exact(generate(entry), {})
        assert result.is_exact
        assert np.array_equal(result.points, shipped_front(entry.sha256)), entry.name


def test_packed_fronts_read_back(tmp_path, monkeypatch):
    front = np.column_stack([np.arange(400) ** 2, 10**6 - 7 * np.arange(400)]).astype(float)
    monkeypatch.setattr(exact_fronts, "FRONTS_FILE", tmp_path / "fronts.npz")
    exact_fronts.FRONTS_FILE.write_bytes(pack_fronts({"50.corr1": front}))
    sha256 = lookup("50.corr1").sha256
    assert np.array_equal(shipped_front(sha256), front)
    volumes = [normalised_hypervolume(shipped_best(sha256, k), front) for k in (299, 300, 301)]
    assert volumes[0] < volumes[1] < volumes[2]


def test_no_point_of_a_published_run_beats_them():
    fronts = {entry.sha256: shipped_front(entry.sha256) for entry in CATALOGUE}
    runs = [run for pack in published_packs() for _, run in pack.run_files(pack.cpu_times)]
    assert len(runs) >= 3 * len(CATALOGUE)
    for run in runs:
        front = fronts[run.instance_sha256]
        steps = front[:, 0].searchsorted(run.points[:, 0], side="right") - 1
        assert (front[steps] <= run.points).all(), run.key
