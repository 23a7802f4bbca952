"""`submit` against real Slurm. `.ci/slurm` starts the cluster."""

import csv
import json
import os
import re
import shutil
import time
from pathlib import Path

import pytest

from tests.in_process import tmabench
from tests.slurm_support import (
    TEST_CLUSTER,
    isolate_from_other_clusters,
    queue,
    slurm,
    wait_for_queue,
)
from tests.study.helpers import sweep, write_config
from tests.support import read_runs, run_cli, stored_fronts, wait_until
from tmabench.store.folder import RunStore

pytestmark = pytest.mark.skipif(not TEST_CLUSTER, reason="TMABENCH_TEST_SLURM_CONF is not set")

EXAMPLES = Path(__file__).parents[2] / "examples"
AWKWARD = 'it\'s a "study" 100%j $HOME #1'
CONFIG = """
classes: [corr]
sizes: [50, 100]
ids: [1, 2]
seeds: 2
evals: 2000
algorithms:
  tma: {}
  nsga2: {}
  probe: {algorithm: "probe:search", sums: 5}
  prim: {command: ["{python}", prim_program.py, "{instance}", "{budget}", "{seed}", 3]}
slurm:
  partition: test
  time: 0:10:00
  tasks: 50
  throttle: 2
  setup:
    - export GRANTED=$(python3 -c 'import os; print(list(os.sched_getaffinity(0)))')
"""
# It notes where each of its runs is pinned, and hangs in the task that is to be cancelled.
PROBE = """
import json, os, pathlib, time
import weighted_sums

def search(instance, budget, seed, parameters):
    if task := os.environ.get("SLURM_ARRAY_TASK_ID"):
        note = [list(os.sched_getaffinity(0)), json.loads(os.environ["GRANTED"])]
        name = f"{os.environ['SLURM_ARRAY_JOB_ID']}_{task}-{os.getpid()}.pin"
        pathlib.Path(name).write_text(json.dumps(note))
        if task == os.environ.get("HANG_IN_TASK"):
            time.sleep(600)
    return weighted_sums.search(instance, budget, seed, parameters)
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    isolate_from_other_clusters(monkeypatch, tmp_path / "bin")
    folder = shutil.copytree(EXAMPLES, tmp_path / AWKWARD)
    (folder / "small.yaml").write_text(CONFIG)
    (folder / "probe.py").write_text(PROBE)
    yield folder
    slurm("scancel", "--partition=test")
    wait_for_queue()


def submit(folder, *flags, **options):
    places = ["--results", AWKWARD, "--instances", f"{AWKWARD} in"]
    done = run_cli("submit", "--config", "small.yaml", *places, *flags, cwd=folder, **options)
    return dict(line.split() for line in done.stdout.splitlines()), done.stderr


def ranks(results):
    with (results / "analysis" / "table2.csv").open() as file:
        keys = ("class", "id", "algorithm", "hv_rank", "igd_rank")
        return [[row[key] for key in keys] for row in csv.DictReader(file)]


def file_numbers(results):
    return {path: path.stat().st_ino for path in results.glob("runs/*/*/*.txt")}


def test_a_cancelled_and_resubmitted_study_equals_the_local_one(folder):
    results, local = folder / AWKWARD, folder / "local"
    run_cli("run", "--config", "small.yaml", "--results", local, cwd=folder)
    run_cli("analyze", "--results", local, cwd=folder)

    first, messages = submit(folder, env={"HANG_IN_TASK": 2})
    assert "allows 3 tasks" in messages
    (folder / "small.yaml").write_text("queued jobs must not read this")
    hanging = f"{first['run']}_2"
    wait_for_queue(lambda jobs: set(jobs) <= {hanging, first["analyze"]})
    wait_until(lambda: list(folder.glob(f"{hanging}-*.pin")) or hanging not in queue())
    (folder / "small.yaml").write_text(CONFIG)
    finished = file_numbers(results)
    assert 0 < len(finished) < 32

    cores = min(2, os.cpu_count())
    second, _ = submit(folder, "--cores", cores)
    assert list(queue("--jobs", second["run"])) == [f"{second['run']}_2"]
    assert "singleton" in slurm("scontrol", "show", "job", second["prepare"])
    slurm("scancel", hanging)
    wait_for_queue()

    assert "JobState=COMPLETED" in slurm("scontrol", "show", "job", second["analyze"])
    assert "CANCELLED" in (results / "slurm/001/run-2.log").read_text()
    assert len(stored_fronts(local)) == 32
    assert stored_fronts(results) == stored_fronts(local)
    assert ranks(results) == ranks(local) != []
    assert finished.items() <= file_numbers(results).items()
    assert (results / "report/index.html").is_file()
    for job, count in ((first["run"], 1), (second["run"], cores)):
        notes = [json.loads(path.read_text()) for path in folder.glob(f"{job}_*.pin")]
        assert notes
        for pinned, granted in notes:
            assert len(pinned) == 1 and pinned[0] in granted
            # Slurm grants whole cores, which may have two threads.
            assert count <= len(granted) <= 2 * count

    third, messages = submit(folder)
    assert third == queue() == {}
    assert "Nothing to submit" in messages


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--partition", "absent"], "nvalid partition"),
        (["--directive=--colour=red"], "--colour"),
        (["--directive=-HQ"], "hides the job numbers"),
        (["--directive=--hold --depend=singleton"], "set by `submit`"),
    ],
)
def test_a_refusal_is_passed_on(folder, flags, cause):
    jobs, messages = submit(folder, *flags, status=2)
    assert cause in messages
    assert jobs == queue() == {}


def test_a_late_failure_takes_the_queued_jobs_back(folder):
    (folder / AWKWARD).mkdir()
    (folder / AWKWARD / "requests").write_text("in the way")
    _, messages = submit(folder, "--directive=--hold", status=2)
    assert "Nothing is queued" in messages
    assert queue() == {}


@pytest.mark.parametrize("results", [AWKWARD, "back\\slash é"])
def test_a_failed_first_step_is_logged_and_leaves_no_job_waiting(folder, results):
    submit(folder, "--results", results, "--setup", "ls 'no such module' && export A=1")
    wait_for_queue()
    assert "no such module" in (folder / results / "slurm/001/prepare.log").read_text()
    assert not list((folder / results).glob("slurm/001/run*.log"))


def submit_here(*flags):
    said = tmabench("submit", *flags)
    return dict(line.split() for line in said.stdout.splitlines()), said.stderr


def described(job):
    return dict(re.findall(r"(\w+)=(\S*)", slurm("scontrol", "show", "job", job)))


def test_what_the_user_passes_beats_sbatch_variables(folder, monkeypatch):
    monkeypatch.chdir(folder.parent)
    variables = {
        **{"ACCOUNT": "old", "PARTITION": "absent", "TIMELIMIT": "7", "MEM_PER_CPU": "9"},
        **{"JOB_NAME": "theirs", "ARRAY_INX": "2", "OUTPUT": "elsewhere", "ERROR": "elsewhere"},
        **{"NETWORK": "old", "DELAY_BOOT": "3"},
    }
    for name, value in variables.items():
        monkeypatch.setenv(f"SBATCH_{name}", value)
    jobs, _ = submit_here(
        *write_config(folder.parent),
        *("--account", "new", "--partition", "test", "--time", "2:00:00", "--memory", "20M"),
        *("--directive=--hold --network 'new' # a remark", "--directive=--comment='a b'"),
    )
    for step, job in jobs.items():
        found = described(job)
        wanted = {"Account": "new", "TimeLimit": "02:00:00", "MinMemoryNode": "20M"}
        # A variable that nothing contradicts still counts.
        assert (wanted | {"Network": "new", "DelayBoot": "00:03:00"}).items() <= found.items()
        assert found["JobName"].startswith("tmabench-out-")
        assert found["StdErr"] == found["StdOut"] and f"out/slurm/001/{step}" in found["StdOut"]
        assert found.get("ArrayTaskId") == ("0-1" if step == "run" else None)


def test_a_submission_waits_for_the_last_whatever_name_it_is_given(folder, monkeypatch):
    monkeypatch.chdir(folder.parent)
    options = write_config(folder.parent)
    submit_here(*options, "--directive=--hold", "--directive=--job-name=one")
    jobs, messages = submit_here(*options, "--directive=-J two", "--time", "2:00")
    assert "job name 'two' is not used" in messages
    wait_for_queue(lambda queued: queued.get(jobs["prepare"]) != "(None)")
    assert queue()[jobs["prepare"]] == "(Dependency)"
    assert "reads the time limit 2:00 as 2 min 00 s" in messages
    assert described(jobs["prepare"])["TimeLimit"] == "00:02:00"


def start_the_array_alone(*flags):
    jobs, _ = submit_here(*flags, "--tasks", 1, "--directive=--hold")
    slurm("scontrol", "update", f"JobId={jobs['run']}", "Dependency=")
    slurm("scancel", jobs["analyze"], jobs["prepare"])
    slurm("scontrol", "release", jobs["run"])
    return jobs["run"]


def test_a_whole_node_gets_a_worker_on_each_core(folder, monkeypatch):
    monkeypatch.chdir(folder.parent)
    cores = int(slurm("sinfo", "--noheader", "--format=%X")) * int(
        slurm("sinfo", "--noheader", "--format=%Y")
    )
    # As when submitting from an interactive job.
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    # Each run waits until this many workers have begun one.
    monkeypatch.setenv("EXPECTED_WORKERS", str(min(cores, 2)))
    own = sweep(faults={1: "describe", 2: "describe"})
    options = write_config(folder.parent, algorithms={"own": own})
    start_the_array_alone(*options, "--directive=--exclusive")
    wait_until(lambda: time.sleep(0.2) or len(stored_fronts("out")) == 2, timeout=90)
    assert len(list(Path().glob("worker-*.json"))) == min(cores, 2)


def test_a_suspension_does_not_count_against_a_programs_limit(folder, monkeypatch):
    monkeypatch.chdir(folder.parent)
    limit = 5
    path = " ".join(f"{vertex} {vertex + 1}" for vertex in range(49))
    script = f"touch started; until [ -e resumed ]; do sleep 0.1; done; echo {path}"
    program = {"command": ["sh", "-c", script], "time_limit": limit}
    job = start_the_array_alone(*write_config(folder.parent, seeds=1, algorithms={"own": program}))
    wait_until(Path("started").exists)
    slurm("scontrol", "suspend", job)
    # Slurm takes two seconds to stop all of a job.
    time.sleep(limit + 1)
    slurm("scontrol", "resume", job)
    time.sleep(0.5)
    Path("resumed").touch()
    wait_for_queue()
    store = RunStore(Path("out"))
    assert store.read_failures() == []
    assert [run.wall_time < limit for run in read_runs(store)] == [True]
