"""Runs with more than two costs, or under newer rules, in files, packs and exports."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import tmabench as api
from tests.in_process import tmabench
from tests.store.made_up import fill
from tests.support import read_runs
from tmabench.store.folder import RunStore
from tmabench.store.record import RunKey

pytestmark = pytest.mark.usefixtures("without_workers")

SELECTION = "--n-obj=3,4", "--size=7", "--class=anticorr", "--id=2", "--jobs=1"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def version_of(path):
    return json.loads(Path(path).read_bytes().partition(b"\n")[0].lstrip(b"#"))["format_version"]


@pytest.mark.parametrize(
    ("fields", "version"),
    [({}, 1), ({"front": "best"}, 2), ({"cpu_seconds": 1.5}, 2), ({"points": np.eye(3)}, 2)],
)
def test_only_what_an_older_release_would_misread_has_version_2(fields, version):
    store = fill("a", **fields)
    tmabench("pack", "a")
    assert version_of(store.run_path(RunKey("mine", "50.corr1", 1))) == version
    assert version_of("a.pack") == version


def test_more_costs_survive_a_pack_and_an_export():
    tmabench("run", "--alg=exact", "--seeds=2", "--keep-trees", *SELECTION, "--results=a")
    assert version_of("a/instances/7.anticorr2.3obj.json") == 2
    tmabench("pack", "a")
    tmabench("merge", "a.pack", "--results=b", "--n-obj=4")
    assert (
        "2 with trees, 1 repeated). Findings: none"
        in tmabench("verify", "b", "--rerun=5", "-j1").stdout
    )
    front = api.solve("7.anticorr2.4obj", "exact").points
    assert [run.points.tolist() for run in read_runs(RunStore(Path("b")))] == [front.tolist()] * 2
    (path,) = tmabench("export", "b", "--seed=2").stdout.split()
    assert np.array_equal(np.loadtxt(path), front)


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda front: front[[0, 2, 1]], "is followed by"),
        (
            lambda front: np.vstack([front, front[front[:, 2].argmin()] + [999, 0, 0]]),
            "is dominated",
        ),
        (lambda front: front[:1] - [0, 0, 1], "beat the exact front"),
        (lambda front: front[:1] - [1, 0, 0], "lie below the least cost in an objective"),
        (lambda front: front[:1, :2], "have 2 costs, and its instance has 3"),
    ],
)
def test_verify_looks_at_every_cost(change, finding):
    selection = *SELECTION, "--results=a"
    tmabench("prove", *selection)
    tmabench("merge", "a/proofs", "--results=a", "--rename=exact=mine", "--n-obj=3")
    store = RunStore(Path("a"))
    (run,) = read_runs(store)
    store.write_run(replace(run, points=change(run.points), is_exact=False))
    assert finding in tmabench("verify", "a", "--jobs=1", status=1).stdout


def test_verify_holds_a_proof_against_the_shipped_checksum():
    tmabench("prove", *SELECTION, "--results=a")
    assert "Findings: none" in tmabench("verify", "a", "--jobs=1").stdout
    proofs = RunStore(Path("a")).proofs
    run = read_runs(proofs)[0]
    proofs.write_run(replace(run, points=np.delete(run.points, 5, axis=0)))
    assert "lacks the checksum" in tmabench("verify", "a", "--jobs=1", status=1).stdout
