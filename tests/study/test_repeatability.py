"""One small study gives the same fronts and ranks however its runs are started."""

import random
import time

import pandas as pd
import pytest

from tests.in_process import tmabench
from tests.study.helpers import sweep, write_config
from tests.support import run_cli, start_cli, stored_fronts, wait_until
from tmabench.analysis import load_study
from tmabench.store.folder import RunStore

KILLS = 20
STUDY = {
    "names": ["50.corr1", "100.corr1", "50.conc2", "100.conc2"],
    "seeds": 6,
    "evals": 2000,
    "algorithms": {"tma": {}, "tlp": {}, "nsga2": {}, "own": sweep(sleep=0.02)},
}
RUNS = 4 * 6 * 4


def outcome(folder):
    ranks = load_study(folder / "out").table2.drop(columns="time_s")
    return stored_fronts(folder / "out"), ranks


@pytest.fixture(scope="module")
def with_one_worker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    run_cli("run", *write_config(folder, **STUDY), "--jobs", 1, cwd=folder)
    return outcome(folder)


def assert_same(folder, expected):
    fronts, ranks = outcome(folder)
    assert fronts == expected[0]
    pd.testing.assert_frame_equal(ranks, expected[1])


def test_the_runs_differ_from_each_other(with_one_worker):
    assert len({str(front) for front in with_one_worker[0].values()}) > 0.75 * RUNS


def test_two_workers(tmp_path, with_one_worker):
    run_cli("run", *write_config(tmp_path, **STUDY), "--jobs", 2, cwd=tmp_path)
    assert_same(tmp_path, with_one_worker)


def test_three_shards(tmp_path, with_one_worker, here, without_workers):
    options = write_config(tmp_path, **STUDY)
    for shard in ("2/3", "0/3", "1/3"):
        done = tmabench("run", *options, "--shard", shard, "--jobs", 1)
        assert " due, 0 done" in done.stderr
    assert_same(tmp_path, with_one_worker)
    [request] = RunStore(tmp_path / "out").read_requests()
    assert request.command == "tmabench run --config small.yaml --results out --jobs 1"


def kill_a_run(folder, options, latest, pause):
    """Kill it `pause` seconds after it stores a run, or after `latest` seconds if it is slower."""
    store = RunStore(folder / "out")
    before, deadline = store.run_keys(), time.monotonic() + latest
    process = start_cli("run", *options, "--jobs", 2, cwd=folder)
    try:
        wait_until(
            lambda: (
                store.run_keys() != before
                or time.monotonic() > deadline
                or process.poll() is not None
            )
        )
        time.sleep(pause)
    finally:
        process.kill()
    # The pipes close only when every worker is gone.
    _, messages = process.communicate(timeout=60)
    assert process.returncode == -9 and "damaged" not in messages, messages


def test_twenty_kills(tmp_path, with_one_worker, here, without_workers):
    """Half come at any moment of the start, and half while runs are being stored."""
    options, store = write_config(tmp_path, **STUDY), RunStore(tmp_path / "out")
    stream = random.Random(4)
    for kill in range(KILLS):
        latest = 600 if kill % 2 else stream.uniform(0.1, 1.2)
        kill_a_run(tmp_path, options, latest, stream.uniform(0, 0.01))
        # However fast the machine, the next kill must find work to interrupt.
        for key in store.run_keys()[RUNS // 2 :]:
            store.run_path(key).unlink()
    assert len(store.run_keys()) >= KILLS // 2
    tmabench("run", *options)
    assert_same(tmp_path, with_one_worker)
