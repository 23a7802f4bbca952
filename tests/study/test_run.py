import json
import os
import shutil
import sys
import time

import numpy as np
import pytest

from tests.in_process import tmabench
from tests.study import own_algorithms
from tests.study.helpers import SQUARE, file_states, sweep, write_config
from tests.support import read_runs, run_cli, stored_fronts
from tmabench import run_study
from tmabench.store.folder import RunStore
from tmabench.store.record import RunKey
from tmabench.study.workers.pool import Pool


def test_running_again_does_only_what_is_missing(tmp_path, here, without_workers):
    options = write_config(tmp_path, algorithms={"own": sweep(faults={1: "print"})})
    first = run_cli("run", *options, "--jobs=1", cwd=tmp_path)
    assert "2 runs due, 0 done" in first.stderr
    assert "chatter" in first.stderr
    assert first.stdout == ""
    before = file_states(tmp_path)

    assert "0 runs due, 2 done" in tmabench("run", *options).stderr
    refused = tmabench("run", *options, "--set", "own.trees=9", status=2)
    assert "trees is not set in the first and 9 in the second" in refused.stderr
    assert file_states(tmp_path) == before

    assert "1 run due, 2 done" in tmabench("run", *options, "--seeds", 3).stderr
    assert before.items() < file_states(tmp_path).items()
    assert [key.seed for key in stored_fronts(tmp_path / "out")] == [1, 2, 3]


def test_study_goes_from_nothing_to_a_report_in_an_awkward_folder(
    tmp_path, monkeypatch, without_workers
):
    home = tmp_path / """Ann's "big" $study"""
    (home / "my graphs").mkdir(parents=True)
    (home / "my graphs" / "it's square.csv").write_text(SQUARE)
    done = run_cli(
        *("study", "--instance-file", "my graphs", "--class", "corr", "--size", 50, "--id", 1),
        *("--seeds", 1, "--evals", "1e3", "--keep-trees", "--instances", home / "k n w"),
        cwd=home,
    )
    monkeypatch.chdir(home)
    assert "Table 2" in done.stdout
    assert (home / done.stdout.splitlines()[-1]).samefile(home / "results/paper/report/index.html")

    store = RunStore(home / "results" / "paper")
    assert {name: one.group for name, one in store.read_instances().items()} == {
        "50.corr1": "corr1",
        "it's square": "my graphs",
    }
    square = store.read_run(RunKey("tma", "it's square", 1), with_trees=True)
    assert square.points[0].tolist() == [11.5, 17.25]
    assert sorted("".join(sorted(edge)) for edge in square.trees[0]) == ["AB", "BC", "CD"]
    run = store.read_run(RunKey("tma", "50.corr1", 1))
    assert run.budget == 1000 <= run.evaluations == run.trace[-1][0]
    assert 0 < run.trace[-1][1] < 0.1
    assert sum(agent.attacks for agent in run.agents.values()) > 0
    assert run.cpu_time > 0 and run.cpu_model and run.libraries["numpy"] == np.__version__
    assert "6 (6 with trees, 3 repeated). Findings: none" in tmabench("verify", "--rerun", 3).stdout

    (home / "my graphs" / "it's square.csv").write_text(SQUARE.replace("2.5", "2.6"))
    refused = tmabench("run", "--instance-file", "my graphs", "--evals", 1000, status=2)
    assert "another file named it's square" in refused.stderr


def test_failing_runs_are_recorded_and_tried_again(tmp_path, here, without_workers):
    faults = {1: "raise", 2: "abort", 4: "exit"}
    options = write_config(tmp_path, seeds=5, algorithms={"own": sweep(faults=faults)})
    said = run_cli("run", *options, "--jobs=1", cwd=tmp_path, status=1).stderr
    assert "3 of the runs failed" in said and "tmabench run" not in said
    assert "Once the causes are mended: tmabench run" in tmabench("status", "out").stdout
    store = RunStore(tmp_path / "out")
    causes = {failure.key.seed: failure.cause for failure in store.read_failures()}
    assert "ZeroDivisionError" in causes[1] and "SIGABRT" in causes[2] and "status 3" in causes[4]
    assert [key.seed for key in store.run_keys()] == [3, 5]

    (tmp_path / "mended").touch()
    assert "3 runs due, 2 done" in tmabench("run", *options).stderr
    assert (len(read_runs(store)), store.read_failures()) == (5, [])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithms": {"own": {"algorithm": "absent:search"}}}, "cannot import absent"),
        ({"instance_files": ["bad.csv"]}, "bad.csv, line 3"),
    ],
)
def test_a_mistake_is_found_before_any_run_starts(tmp_path, settings, message):
    (tmp_path / "bad.csv").write_text(SQUARE.replace("2.5", "-2.5"))
    assert (
        message
        in run_cli("run", *write_config(tmp_path, **settings), cwd=tmp_path, status=2).stderr
    )
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="needs affinity masks")
@pytest.mark.parametrize("count", [1, 2])
def test_one_worker_with_one_thread_on_each_allowed_core(tmp_path, count):
    mask = sorted(os.sched_getaffinity(0))[-count:]
    options = write_config(
        tmp_path, algorithms={"own": sweep(faults={1: "describe", 2: "describe"})}
    )
    run_cli(
        *("run", *options),
        cwd=tmp_path,
        env={"EXPECTED_WORKERS": len(mask), "OPENBLAS_NUM_THREADS": 8},
        preexec_fn=lambda: os.sched_setaffinity(0, mask),
    )
    notes = [json.loads(path.read_text()) for path in tmp_path.glob("worker-*.json")]
    assert sorted((note["cores"], note["threads"]) for note in notes) == [
        ([one], 1) for one in mask
    ]


def test_a_study_in_this_process_can_be_deleted_and_made_again(tmp_path):
    for _ in range(2):
        run_study(tmp_path / "out", [own_algorithms.sweep], ["50.corr1"], seeds=1, evals=10)
        assert RunStore(tmp_path / "out").instance_names() == ["50.corr1"]
        shutil.rmtree(tmp_path / "out")


def test_a_system_that_cannot_pin_says_so_and_goes_on(monkeypatch, caplog):
    monkeypatch.delattr(os, "sched_setaffinity", raising=False)
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    with caplog.at_level("INFO", "tmabench"), Pool() as pool:
        assert pool.size == os.cpu_count()
        assert dict(pool.map(abs, [[-1, -2, -3], [-4]])) == {-1: 1, -2: 2, -3: 3, -4: 4}
    assert "cannot pin" in caplog.text


def test_a_long_task_is_not_taken_for_a_suspension():
    with Pool(1) as pool:
        pool.call(time.sleep, 4, "sleeping")
        assert pool.clock() > 3
