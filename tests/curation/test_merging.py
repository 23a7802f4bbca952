import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.in_process import tmabench
from tests.store.made_up import SAMPLE, contents, fill
from tests.study.helpers import SQUARE, plan_for
from tests.support import read_runs, stored_fronts
from tmabench.curation import merging
from tmabench.store.folder import RunStore
from tmabench.store.record import Failure, RunKey
from tmabench.study.runner import record_request

KEY = RunKey("mine", "50.corr1", 1)
OTHER_FRONT = np.array([[5.0, 60]])
# The real command, which gets a real SIGKILL as it is about to flush its Nth file.
KILLED_MERGE = """
import itertools, os, signal, sys
from tmabench.cli.main import main
calls, last = itertools.count(1), int(sys.argv.pop())
os.fsync = lambda _: next(calls) == last and os.kill(os.getpid(), signal.SIGKILL)
main()
"""


@pytest.fixture(autouse=True)
def in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def merge(*words):
    return tmabench("merge", *words, "--results", "a")


def refusal(*words):
    before = contents(".")
    said = tmabench("merge", *words, "--results", "a", status=2)
    assert contents(".") == before
    return said.stderr


def test_new_runs_are_added_and_nothing_else_changes():
    store = fill("a", seeds=[1, 2])
    store.write_failure(Failure(KEY._replace(seed=3), "no luck"))
    fill("b", seeds=[2, 3], cpu_time=99)
    fill("c", ["mine", "yours"], ["50.corr1", "own"], seeds=[3])
    kept = contents("a/runs"), contents("b")
    assert merge("b", "c").stdout == (
        "Added 4 runs (mine, yours; 2 instances; seed 3) to a.\n"
        "Skipped 2 runs: already there with the same front.\n"
    )
    assert kept[0].items() < contents("a/runs").items() and kept[1] == contents("b")
    assert stored_fronts("a") == stored_fronts("b") | stored_fronts("c") | {
        KEY: [[1, 94], [908, 7]]
    }
    assert [run.taken_from for run in read_runs(store)] == [None, None, "b", "c", "c", "c"]
    assert (store.instance_names(), store.failure_keys()) == (["50.corr1", "own"], [])


def test_a_dry_run_writes_nothing():
    fill("b")
    assert merge("b", "--dry-run").stdout.startswith("Would add 1 run ")
    assert not Path("a").exists()


@pytest.mark.parametrize("source", ["b", "b.pack"])
@pytest.mark.parametrize(
    ("theirs", "message"),
    [
        ({"budget": 50}, "evals is 1000 in the first and 50 in the second"),
        ({"budget": 50, "seeds": [2], "instances": ["own"]}, "--rename mine=mine-2"),
        ({"parameters": {"k": 1}, "seeds": [2]}, "k is not set in the first and 1 in the second"),
        (
            {"sha256": "b" * 64, "labels": ["yours"]},
            "'50.corr1' is a different file in a/instances/50.corr1.json and in b",
        ),
        ({"labels": ["MINE"]}, "differs only in case from 'mine'"),
        ({"instances": ["50.CORR1"]}, "differs only in case from '50.corr1'"),
        ({"points": OTHER_FRONT}, "seed 1 has one front in a and another in b"),
        ({"code_fingerprint": "new", "seeds": [2]}, "made by different code"),
    ],
)
def test_a_conflict_in_the_last_source_stops_all_writing(source, theirs, message):
    fill("a", code_fingerprint="old")
    fill("harmless", labels=["other"])
    fill("b", **theirs)
    tmabench("pack", "b")
    assert message in refusal("harmless", source)


@pytest.mark.parametrize(
    "theirs", [{"budget": 5}, {"points": OTHER_FRONT}, {"sha256": "b"}, {"code_fingerprint": "2"}]
)
def test_sources_must_agree_with_each_other(theirs):
    fill("b", code_fingerprint="1")
    fill("c", **theirs)
    assert " in b and " in refusal("b", "c")


def test_a_label_that_was_only_asked_for_keeps_its_meaning(tmp_path):
    record_request(plan_for(tmp_path, "quick"))
    Path("out").rename("a")
    fill("b", labels=["tma"])
    assert "`tmabench forget tma --results a`" in refusal("b")


def test_a_label_is_taken_under_another_name():
    store = fill("a")
    fill("b", budget=50)
    assert "Did you mean 'mine'?" in refusal("b", "--rename", "mien=short")
    assert "OLD=NEW" in refusal("b", "--rename", "short")
    assert "control character" in refusal("b", "--rename", "mine=a\tb")
    merge("b", "--rename", "mine=short")
    assert {run.label: run.budget for run in read_runs(store)} == {"mine": 1000, "short": 50}


def test_conflicts_can_be_passed_without_replacing_a_run():
    store = fill("a", code_fingerprint="old")
    fill("b", seeds=[1, 2], points=OTHER_FRONT, code_fingerprint="new")
    before = store.run_path(KEY).read_bytes()
    assert (
        "Skipped 1 run: already there with another"
        in merge("b", "--keep-existing", "--mix-code").stdout
    )
    assert (store.run_path(KEY).read_bytes(), len(store.run_keys())) == (before, 2)


def test_code_that_one_source_mixes_or_does_not_name_is_taken():
    fill("a")
    fill("b", seeds=[2], code_fingerprint="old")
    fill("b", seeds=[3], code_fingerprint="new")
    assert "Added 2 runs" in merge("b").stdout
    assert "Added 0 runs" in merge("b").stdout


def test_trees_that_stay_behind_are_mentioned():
    fill("a")
    fill("b", trees=[[(0, 1)], [(0, 1)]])
    assert "The trees of 1 run stay behind" in merge("b").stderr


def test_damaged_files_are_replaced_in_the_folder_and_left_out_of_a_source():
    store, source = fill("a"), fill("b", seeds=[1, 2])
    for path in (
        store.run_path(KEY),
        store.instance_path("50.corr1"),
        source.run_path(KEY._replace(seed=2)),
    ):
        path.write_bytes(path.read_bytes()[:-3])
    assert merge("b").stderr.count("is damaged") == 3
    assert [run.key for run in read_runs(store, pytest.fail)] == store.run_keys() == [KEY]
    assert list(store.read_instances(pytest.fail)) == ["50.corr1"]


def test_a_missing_record_is_mentioned():
    fill("b").instance_path("50.corr1").unlink()
    assert "no record of 50.corr1" in merge("b").stderr


@pytest.mark.parametrize("has_hard_links", [True, False])
def test_a_run_stored_after_the_check_is_not_replaced(monkeypatch, has_hard_links):
    def unsupported(*_):
        raise PermissionError

    fill("a").run_path(KEY).write_text("damaged")
    fill("b", seeds=[1, 2])
    monkeypatch.setattr(merging, "announce_size", lambda *_: fill("a", points=OTHER_FRONT))
    if not has_hard_links:
        monkeypatch.setattr(os, "link", unsupported)
    assert merge("b").stdout.startswith("Added 1 run to a.\nSkipped 1 run")
    assert stored_fronts("a") == stored_fronts("b") | {KEY: OTHER_FRONT.tolist()}


def test_a_full_disk_is_noticed_first(monkeypatch):
    fill("b")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: (1000, 990, 10))
    assert "has 10 bytes free" in refusal("b")


def test_what_is_no_source_is_refused():
    Path("packs").mkdir()
    assert "holds no results" in refusal("packs")
    Path("packs/one.pack").touch()
    assert "packs/*.pack" in refusal("packs")
    assert "is not a results folder, a pack or" in refusal("publised")


@pytest.mark.parametrize("flushes", [1, 40])
def test_a_killed_merge_loses_nothing_and_is_finished_by_the_same_command(flushes):
    store = fill("a", cpu_time=99)
    fill("b", instances=["50.corr1", "own"], seeds=range(1, 41))
    tmabench("pack", "b")
    shutil.copytree("a", "unbroken")
    tmabench("merge", "b.pack", "--results", "unbroken")

    command = [
        sys.executable,
        "-c",
        KILLED_MERGE,
        "merge",
        "b.pack",
        "--results",
        "a",
        str(flushes),
    ]
    assert subprocess.run(command).returncode == -signal.SIGKILL
    runs = read_runs(store, on_damage=pytest.fail)
    assert (len(runs) > 1) == (flushes > 1) and len(runs) < 80
    assert {run.instance for run in runs} <= set(store.read_instances(pytest.fail))

    left_behind = list(Path("a").rglob(".*"))
    assert left_behind
    for path in left_behind:
        os.utime(path, (0, 0))
    merge("b.pack")
    assert contents("a") == contents("unbroken")


@pytest.mark.parametrize("source", [SAMPLE, SAMPLE.with_suffix(".pack")])
def test_the_sample_of_the_first_release_merges_verifies_and_resumes(
    tmp_path, source, without_workers
):
    tmabench("merge", source, "--results", "out")
    assert stored_fronts("out") == stored_fronts(SAMPLE)
    found = json.loads(tmabench("status", "out", "--json").stdout)
    assert (found["done"], found["missing"], found["failed"]) == (7, 0, 0)

    Path("square.csv").write_bytes(SQUARE.encode())
    checked = tmabench("verify", "out", "--instance-file", "square.csv", "-j1")
    assert "7 (6 with trees, 0 repeated). Findings: none" in checked.stdout
    Path("again.yaml").write_text(RunStore(SAMPLE).read_requests()[0].config)
    own = [str(tmp_path / "square.csv")]
    plan = plan_for(tmp_path, tmp_path / "again.yaml", instance_files=own, ids=["1"])
    assert (len(plan.survey.done), plan.due, plan.unprepared) == (6, [], [])


def test_the_sample_of_the_first_release_takes_new_runs():
    shutil.copytree(SAMPLE, "a")
    fill("b")
    merge("b", SAMPLE.with_suffix(".pack"))
    assert contents(SAMPLE).items() < contents("a").items()
    assert stored_fronts("a") == stored_fronts(SAMPLE) | stored_fronts("b")
