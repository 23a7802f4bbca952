"""Tests reach only the cluster that `.ci/slurm start` made, never one that a developer is on."""

import os
import re
import subprocess
import time

from tests.support import wait_until

SLURM_COMMANDS = ("sbatch", "scancel", "scontrol", "sinfo", "squeue")
TEST_CLUSTER = os.environ.get("TMABENCH_TEST_SLURM_CONF")


def isolate_from_other_clusters(monkeypatch, folder):
    """Point Slurm's commands at the test cluster or, without one, hide them behind failing ones."""
    for name in list(os.environ):
        if re.match("(SLURM|SBATCH|SCANCEL|SCONTROL|SINFO|SQUEUE)_", name):
            monkeypatch.delenv(name)
    if TEST_CLUSTER:
        monkeypatch.setenv("SLURM_CONF", TEST_CLUSTER)
        return
    folder.mkdir(exist_ok=True)
    for name in SLURM_COMMANDS:
        (folder / name).write_text("#!/bin/sh\necho 'no test cluster' >&2\nexit 1\n")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)


def slurm(*command):
    assert os.environ["SLURM_CONF"] == TEST_CLUSTER
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def queue(*options):
    """The reason or node of each queued job and array task, by its number."""
    lines = slurm("squeue", "--noheader", "--array", "--format=%i %R", *options).splitlines()
    return dict(line.split(maxsplit=1) for line in lines)


def wait_for_queue(condition=lambda jobs: not jobs):
    def holds():
        time.sleep(0.2)  # asking without a pause would take a core from the jobs
        return condition(queue())

    wait_until(holds)
