"""Each fault gives a clear message, keeps the finished runs, and is repaired by the next `run`."""

import ctypes
import os
import resource
import shutil
import signal
import sys
from pathlib import Path

import pytest

from tests.in_process import tmabench
from tests.study.helpers import descendants, file_states, living_processes, sweep, write_config
from tests.support import run_cli, start_cli, stored_fronts, wait_until

# Far longer than stopping takes, and far shorter than the runs that hang.
PATIENCE = 30
OPTIONS = ("--config", "small.yaml", "--results", "out")


@pytest.fixture(scope="module")
def finished_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    write_config(folder, algorithms={"own": sweep(faults={3: "hang"})})
    run_cli("run", *OPTIONS, "--jobs=1", cwd=folder)
    return folder


@pytest.fixture
def folder(finished_once, tmp_path, monkeypatch):
    """Seeds 1 and 2 are done. Seed 3 will hang unless the file `mended` exists."""
    folder = shutil.copytree(finished_once, tmp_path / """it's a "folder" """)
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def start(folder):
    processes = []

    def start(*args, **options):
        processes.append(start_cli(*args, cwd=folder, **options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate(timeout=PATIENCE)


def hanging_worker(folder):
    """The process IDs of the worker that hangs, and of its child."""
    [note] = wait_until(lambda: list(folder.glob("hanging-*")))
    return [int(pid) for pid in note.name.split("-")[1:]]


def wait_for_the_end_of(pids):
    wait_until(lambda: not set(pids) & set(living_processes()), PATIENCE)


def seeds_in(folder):
    return [key.seed for key in stored_fronts(folder / "out")]


@pytest.mark.parametrize(
    ("kill", "number", "status"),
    [
        (os.killpg, signal.SIGINT, 130),
        (os.kill, signal.SIGTERM, 143),
        (os.kill, signal.SIGKILL, -9),
    ],
    ids=["ctrl-c", "sigterm", "kill-9"],
)
def test_a_signal_stops_workers_that_hang_in_compiled_code(folder, start, kill, number, status):
    process = start("run", *OPTIONS, "--seeds", 3)
    hanging, family = hanging_worker(folder), descendants(process.pid)
    assert set(hanging) <= family
    kill(process.pid, number)
    _, messages = process.communicate(timeout=PATIENCE)
    wait_for_the_end_of(family)
    assert process.returncode == status
    assert "Traceback" not in messages
    if number != signal.SIGKILL:
        assert "To resume: tmabench run --config small.yaml --results out --seeds 3" in messages
    assert seeds_in(folder) == [1, 2]


def test_an_external_programs_children_end_with_the_parent(folder, start):
    script = "sleep 600 & touch hanging-$$-$!; wait"
    write_config(folder, seeds=1, algorithms={"external": {"command": ["sh", "-c", script]}})
    process = start("run", *OPTIONS)
    hanging = hanging_worker(folder)
    process.kill()
    wait_for_the_end_of(hanging)


def test_a_killed_worker_costs_only_its_run(folder, start, without_workers):
    process = start("run", *OPTIONS, "--seeds", 4, "--jobs", 1)
    worker, child = hanging_worker(folder)
    os.kill(worker, signal.SIGKILL)
    _, messages = process.communicate(timeout=PATIENCE)
    wait_for_the_end_of([child])
    assert process.returncode == 1
    assert "own on 50.corr1, seed 3 failed: its worker was killed by SIGKILL" in messages
    assert seeds_in(folder) == [1, 2, 4]

    (folder / "mended").touch()
    tmabench("run", *OPTIONS, "--seeds", 4)
    assert seeds_in(folder) == [1, 2, 3, 4]


def test_a_full_disk(folder, without_workers):
    def leave_room_for_small_files_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))

    (folder / "mended").touch()
    before = file_states(folder / "out" / "runs")
    command = ("run", *OPTIONS, "--seeds", 3, "--keep-trees", "--jobs=1")
    stopped = run_cli(*command, cwd=folder, status=2, preexec_fn=leave_room_for_small_files_only)
    assert f"cannot write {Path('out/runs/own/50.corr1')}" in stopped.stderr
    assert "To resume" in stopped.stderr
    assert file_states(folder / "out" / "runs") == before

    tmabench(*command)
    assert seeds_in(folder) == [1, 2, 3]


def obey_permissions():
    """Root may write anywhere, unless it gives that capability up."""
    drop_from_bounding_set, override_permissions = 24, 1
    if os.geteuid() == 0 and ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions):
        raise PermissionError


@pytest.mark.skipif(os.geteuid() == 0 and sys.platform != "linux", reason="root writes anywhere")
def test_a_read_only_folder(folder):
    (folder / "mended").touch()
    folders = [path for path in (folder / "out").rglob("*") if path.is_dir()]
    for path in folders:
        path.chmod(0o555)
    try:
        run_cli("run", *OPTIONS, cwd=folder, preexec_fn=obey_permissions)
        stopped = run_cli(
            "run", *OPTIONS, "--seeds", 3, cwd=folder, status=2, preexec_fn=obey_permissions
        )
    finally:
        for path in folders:
            path.chmod(0o755)
    assert "cannot write out" in stopped.stderr and "Permission denied" in stopped.stderr
    assert seeds_in(folder) == [1, 2]


@pytest.mark.parametrize(
    "names",
    [
        ["out/runs/own/50.corr1/2.txt", "instances/50.corr1.in"],
        ["instances/50.corr1.in"],
        ["out/instances/50.corr1.json"],
    ],
    ids=["run-and-instance", "idle-instance", "record"],
)
def test_truncated_files_are_named_and_made_again(folder, finished_once, names, without_workers):
    for name in names:
        os.truncate(folder / name, (folder / name).stat().st_size - 3)
    messages = tmabench("run", *OPTIONS).stderr
    assert all(f"warning: {name}" in messages for name in names)
    assert stored_fronts(folder / "out") == stored_fronts(finished_once / "out")
    instance = "instances/50.corr1.in"
    assert (folder / instance).read_bytes() == (finished_once / instance).read_bytes()
    assert "warning" not in tmabench("run", *OPTIONS).stderr


@pytest.mark.parametrize("pattern", ["runs/*/*/1.txt", "instances/*", "requests/*"])
def test_a_newer_format_is_refused_and_left_alone(folder, pattern):
    [path] = (folder / "out").glob(pattern)
    path.write_text(path.read_text().replace('"format_version": 1', '"format_version": 99'))
    before = file_states(folder)
    refused = tmabench("run", *OPTIONS, status=2)
    assert f"{path.name} has format version 99" in refused.stderr
    assert file_states(folder) == before


def test_two_invocations_at_once_from_nothing_and_then_a_corrupt_cache(folder, start):
    """One test for both, since each must compile. The hull's kernels are the fewest that do."""
    write_config(folder, names=["50.corr1", "50.conc2", "100.anticorr3"])
    shutil.rmtree(folder / "out")
    shutil.rmtree(folder / "instances")
    cold = {"TMABENCH_CACHE_DIR": folder / "cache"}
    for process in [start("run", *OPTIONS, env=cold) for _ in range(2)]:
        _, messages = process.communicate(timeout=20 * PATIENCE)
        assert process.returncode == 0 and "warning" not in messages, messages
    fronts = stored_fronts(folder / "out")
    assert len(fronts) == 6
    assert not list(folder.rglob("*.tmp"))

    smallest = min((folder / "cache").rglob("*.kernel"), key=lambda path: path.stat().st_size)
    os.truncate(smallest, smallest.stat().st_size // 2)
    shutil.rmtree(folder / "out")
    assert "compile cache" in run_cli("run", *OPTIONS, cwd=folder, env=cold).stderr
    assert stored_fronts(folder / "out") == fronts
