"""A results folder of format version 1, which every later release must open. Never edit it."""

import dataclasses
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.in_process import tmabench
from tests.study.helpers import SQUARE, plan_for
from tests.support import read_runs
from tmabench.analysis import load_study
from tmabench.solving.registry import BUILTINS
from tmabench.store.folder import RunStore
from tmabench.store.record import RunKey


@pytest.fixture
def store(tmp_path):
    (tmp_path / "square.csv").write_bytes(SQUARE.encode())
    return RunStore(shutil.copytree(Path(__file__).with_name("sample_v1"), tmp_path / "out"))


def test_its_runs_are_read_and_analyzed(store):
    runs = read_runs(store, on_damage=pytest.fail)
    assert len(runs) == 7
    for run in runs:
        assert np.array_equal(run.points, np.loadtxt(store.run_path(run.key), ndmin=2))
    assert store.read_run(RunKey("imported", "square", 1)).cpu_time is None
    assert len(load_study(store.folder, algorithms=["tma", "tlp", "nsga2"]).runs) == 6


def test_it_is_verified_and_counted(store, tmp_path, without_workers):
    checked = tmabench("verify", store.folder, "--instance-file", tmp_path / "square.csv")
    assert "7 (6 with trees, 0 repeated). Findings: none" in checked.stdout
    found = json.loads(tmabench("status", store.folder, "--json").stdout)
    assert (found["done"], found["missing"], found["failed"]) == (7, 0, 1)


def test_it_can_be_resumed_under_the_same_revision(store, tmp_path, monkeypatch):
    for name, builtin in BUILTINS.items():
        monkeypatch.setitem(BUILTINS, name, dataclasses.replace(builtin, revision=1))
    (tmp_path / "again.yaml").write_text(store.read_requests()[0].config)
    plan = plan_for(
        tmp_path,
        tmp_path / "again.yaml",
        instance_files=[str(tmp_path / "square.csv")],
        ids=["1"],
        seeds="2",
    )
    assert (len(plan.survey.done), {key.seed for key in plan.due}) == (6, {2})
