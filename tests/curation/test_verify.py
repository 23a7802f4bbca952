import shutil
from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.folders import HULL, add_proof, add_run, fill
from tests.in_process import tmabench
from tests.study.helpers import SQUARE, file_states, sweep, write_config
from tests.support import run_cli
from tmabench.store.folder import RunStore
from tmabench.store.record import RunKey


@pytest.fixture(autouse=True)
def in_a_fresh_folder(tmp_path, monkeypatch, without_workers):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def finished_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    (folder / "square.csv").write_text(SQUARE)
    options = write_config(folder, seeds=9, keep_trees=True, instance_files=["square.csv"])
    run_cli("run", *options, "--jobs=1", cwd=folder)
    return folder


@pytest.fixture
def store(finished_once, tmp_path):
    return RunStore(shutil.copytree(finished_once / "out", tmp_path / "out"))


def verify(store, *options, status):
    return tmabench("verify", "--results", store.folder, *options, status=status)


def test_a_sound_folder_passes_and_is_left_as_it_is(store):
    before = file_states(store.folder.parent)
    done = run_cli("verify", "--results", "out", "--rerun", 4, cwd=store.folder.parent)
    assert done.stdout == "Runs checked: 18 (18 with trees, 4 repeated). Findings: none.\n"
    assert file_states(store.folder.parent) == before


def test_each_kind_of_fault_is_found_in_its_file(store):
    runs = [store.read_run(RunKey("own", "50.corr1", seed), True) for seed in range(1, 10)]
    expected = {}

    def spoil(run, finding, **changes):
        store.write_run(replace(run, **changes))
        expected[f"50.corr1/{run.seed}.txt"] = finding

    dominated = np.vstack([runs[0].points, runs[0].points[-1] + 1])
    spoil(runs[0], "not a sorted, non-dominated set", points=dominated, trees=None)
    spoil(runs[1], "below the supported hull", points=runs[1].points - [0, 1], trees=None)
    spoil(runs[2], "not the stated", trees=runs[2].trees[::-1])
    spoil(runs[3], "not a spanning tree", trees=[[tree[1], *tree[1:]] for tree in runs[3].trees])
    spoil(runs[4], "vertex that 50.corr1 lacks", trees=[[(0, 50), *t[1:]] for t in runs[4].trees])
    spoil(runs[5], "made on another file", instance_sha256="0" * 64)
    spoil(runs[6], "gave another front", points=runs[6].points[1:], trees=runs[6].trees[1:])
    spoil(runs[7], "is damaged")
    store.run_path(runs[7].key).write_text(store.run_path(runs[7].key).read_text()[:-9])

    findings = verify(store, "--rerun", 99, status=1).stdout.splitlines()
    for name, finding in expected.items():
        assert any(name in line and finding in line for line in findings), name
    assert not any("50.corr1/9.txt" in line or "square" in line for line in findings)


def test_a_wrong_stored_hull_and_a_missing_record_are_found(store):
    record = store.read_instance("50.corr1")
    store.write_instance(replace(record, hull=record.hull - 1))
    store.instance_path("square").unlink()
    findings = verify(store, status=1).stdout
    assert "50.corr1.json: its hull or size is not that of the instance" in findings
    assert "square.json is missing" in findings


def test_an_instance_file_that_moved_or_changed(store, tmp_path):
    store.write_instance(replace(store.read_instance("square"), source=str(tmp_path / "gone")))
    assert "trees cannot be checked" in verify(store, status=1).stdout
    (tmp_path / "square.csv").write_text(SQUARE)
    verify(store, "--instance-file", "square.csv", status=0)
    (tmp_path / "gone").write_text(SQUARE.replace("2.5", "2.6"))
    assert "gone is not the file that" in verify(store, status=1).stdout


def test_an_algorithm_that_ignores_its_seed_is_caught(tmp_path):
    options = write_config(tmp_path, seeds=1, algorithms={"own": sweep(unseeded=True, trees=20)})
    tmabench("run", *options)
    assert "gave another front" in verify(RunStore(tmp_path / "out"), "--rerun", 1, status=1).stdout


def test_unequal_terms_come_first_and_are_no_findings(store):
    run = store.read_run(RunKey("own", "50.corr1", 1), True)
    store.write_run(replace(run, evaluations=100 * run.budget))
    first, last = verify(store, status=0).stdout.splitlines()
    assert first.startswith("Unequal terms. Evaluations well over the budget: own up to")
    assert last.endswith("Findings: none.")


def test_runs_are_held_against_a_proof_and_a_proof_against_the_hull(tmp_path):
    folder = fill(tmp_path / "out", ["solved", "open"], {"tma": 1})
    add_proof(folder, "solved")
    add_run(folder, "tma", "solved", 0, seed=2, points=np.array([(60.0, 20)]))
    add_proof(folder, "open", HULL[:2])
    false_proof, beats, _ = verify(RunStore(folder), status=1).stdout.splitlines()
    assert "exact/open/1.txt: it claims to be the whole front, but lacks (100, 0)" in false_proof
    assert "tma/solved/2.txt: 1 of its 1 points beat the exact front proven by exact" in beats
