"""The cluster page's scripts for other schedulers, started as a login shell would leave them."""

import os
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.in_process import tmabench
from tests.test_docs import ROOT, blocks_of

BLOCKS = list(blocks_of(ROOT / "docs" / "guide" / "cluster.md"))
FIRST_TASKS = {
    "study.pbs": {"PBS_ARRAY_INDEX": "0"},
    "study.sge": {"SGE_TASK_ID": "1"},
}


@pytest.fixture
def shards_run_by(tmp_path, monkeypatch):
    """Only the environment in .venv has a `tmabench`. It notes its arguments, for the real one."""
    monkeypatch.chdir(tmp_path)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", ".venv"], check=True)
    program = tmp_path / ".venv" / "bin" / "tmabench"
    program.write_text('#!/bin/sh\necho "$@" >> calls\n')
    program.chmod(0o755)
    for block in BLOCKS:
        if block.title:
            (tmp_path / block.title).write_text(block.text)

    def run(command, **variables):
        fresh = {"PATH": os.defpath, "HOME": str(tmp_path), "PBS_O_WORKDIR": str(tmp_path)}
        subprocess.run(["bash", "-ec", command], env=fresh | variables, check=True)
        calls = [shlex.split(line) for line in (tmp_path / "calls").read_text().splitlines()]
        for arguments in calls:
            tmabench(*arguments, "--dry-run")
        return sorted(arguments[arguments.index("--shard") + 1] for arguments in calls)

    return run


@pytest.mark.parametrize("script", FIRST_TASKS)
def test_the_first_task_of_an_array_does_the_first_shard(shards_run_by, script):
    assert shards_run_by(f"bash {script}", **FIRST_TASKS[script]) == ["0/20"]


@pytest.mark.skipif(not shutil.which("parallel", path=os.defpath), reason="needs GNU parallel")
def test_gnu_parallel_does_every_shard(shards_run_by):
    [command] = [block.text for block in BLOCKS if block.text.startswith("parallel ")]
    assert shards_run_by(command) == ["0/2", "1/2"]
