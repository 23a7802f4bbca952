"""`submit` where there is no Slurm. tests/slurm/test_real_cluster.py has the real thing."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.in_process import tmabench
from tmabench.config.loading import load_config
from tmabench.config.slurm import SlurmSettings
from tmabench.running.parameter_checks import ParameterError
from tmabench.slurm import commands
from tmabench.slurm.scripts import format_ranges

CONFIG = """
slurm:
  partition: long
  account: lab-7
  time: 12:00:00
  memory: 4G
  cores: 4
  tasks: 20
  throttle: 5
  setup: |
    module load python
    export A="b c"
  directives: ["#SBATCH --qos=low"]
"""


def submit(folder, *flags, status=0):
    # With an empty PATH no real cluster can be reached.
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(folder / "empty"))
        patch.chdir(folder)
        return tmabench("submit", *flags, status=status)


def dry_run(folder, *flags):
    _, *parts = re.split(r"# ==> (.*) <==\n", submit(folder, "--dry-run", *flags).stdout)
    return {Path(path).name: text for path, text in zip(parts[::2], parts[1::2], strict=True)}


def test_flags_beat_the_config_and_a_dry_run_writes_nothing(tmp_path):
    (tmp_path / "my.yaml").write_text(CONFIG)
    files = dry_run(tmp_path, "--config", "my.yaml", "--partition", "short", "--seeds", "3")
    assert [path.name for path in tmp_path.iterdir()] == ["my.yaml"]
    assert list(files) == ["my.yaml", "prepare.sh", "run.sh", "analyze.sh"]
    shared = ["partition=short", "account=lab-7", "time=12:00:00", "mem=4G", "cpus-per-task=4"]
    for name in ("prepare.sh", "run.sh", "analyze.sh"):
        lines = files[name].splitlines()
        assert {f"#SBATCH --{option}" for option in [*shared, "qos=low"]} <= set(lines)
        assert lines.index("module load python") < lines.index('export A="b c"')
    assert "#SBATCH --array=0-19%5\n" in files["run.sh"]
    assert '--shard "$SLURM_ARRAY_TASK_ID/20"' in files["run.sh"]

    (tmp_path / "frozen.yaml").write_text(files["my.yaml"])
    frozen = load_config(tmp_path / "frozen.yaml")
    assert (frozen.seeds, frozen.slurm.partition, frozen.slurm.time) == (3, "short", "12:00:00")


@pytest.mark.parametrize(
    ("flags", "array"),
    [
        (["--tasks", "5000"], "0-1000"),
        (["--size", "50", "--id", "1", "--seeds", "1", "--cores", "4"], "0-2"),
    ],
)
def test_the_array_outgrows_neither_the_limit_nor_the_work(flags, array, tmp_path):
    assert f"#SBATCH --array={array}\n" in dry_run(tmp_path, *flags)["run.sh"]


@pytest.mark.parametrize(
    ("config", "limit"),
    [
        ("MaxArraySize            = 40001\nMaxJobCount = 9\n", 40001),
        ("MaxArraySize = 40001\nSchedulerParameters = defer,max_array_tasks=500,x=1\n", 500),
    ],
)
def test_the_lower_of_slurms_two_array_limits_counts(config, limit, monkeypatch):
    monkeypatch.setattr(commands, "_call", lambda *_, **__: config)
    assert commands.max_array_size() == limit


@pytest.mark.parametrize(
    ("flags", "message"),
    [([], "sbatch is not on the PATH"), (["--time", "2h"], "--time: must be minutes")],
)
def test_a_mistake_leaves_nothing_behind(flags, message, tmp_path):
    assert message in submit(tmp_path, *flags, status=2).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"mem": "4G"}, "Did you mean 'memory'"),
        ({"partiton": "a"}, "Did you mean 'partition'"),
        ({"partition": "a\nb"}, "without spaces"),
        ({"memory": "1.5G"}, "such as 4G"),
        ({"tasks": 0}, "whole number"),
        ({"cores": True}, "whole number"),
        ({"setup": [["a"]]}, "line of text"),
        ({"directives": ["qos=low"]}, "not an sbatch option"),
        ({"directives": ["--qos=low\nhostname"]}, "not an sbatch option"),
        ({"directives": ["--comment=it's"]}, "no closing quotation"),
        ({"directives": ["--array=1-5"]}, "set by `submit`"),
        ({"directives": ["-d afterok:1"]}, "set by `submit`"),
    ],
)
def test_wrong_settings_are_named(values, message):
    with pytest.raises(ParameterError, match=message):
        SlurmSettings.from_mapping(values)


@given(st.sets(st.integers(0, 30), min_size=1))
def test_ranges_hold_exactly_their_numbers(numbers):
    ranges = [part.split("-") for part in format_ranges(sorted(numbers)).split(",")]
    expanded = [n for ends in ranges for n in range(int(ends[0]), int(ends[-1]) + 1)]
    assert expanded == sorted(numbers)
