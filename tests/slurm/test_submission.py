"""What one node cannot show: several clusters. Stand-ins answer as Slurm's manual says."""

import subprocess

import pytest

from tests.in_process import tmabench
from tests.study.helpers import write_config
from tmabench.config.slurm import SlurmSettings
from tmabench.running.parameter_checks import ParameterError
from tmabench.slurm.options import warn_of_surprises
from tmabench.slurm.setup_lines import BASH, checked_setup

STAND_INS = {
    "sbatch": "echo >> count; n=0; while read -r _; do n=$((n + 1)); done < count\n"
    '[ "$n" != "$REFUSED" ] && { [ "$n" = "$SILENT" ] || echo "4$n;far"; }',
    "scancel": '[ -z "$STUCK$SCANCEL_PARTITION" ]',
    "scontrol": 'case $1 in *=far) echo "MaxArraySize = 2";; *) echo "MaxArraySize = 9";; esac',
}


@pytest.fixture
def submit(tmp_path, monkeypatch):
    """Return what was said, and the calls to Slurm's commands."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    for name, body in STAND_INS.items():
        (tmp_path / name).write_text(f'#!/bin/sh\necho "{name} $*" >> calls\n{body}\n')
        (tmp_path / name).chmod(0o755)

    def submit(status):
        options = write_config(tmp_path, seeds=20)
        said = tmabench("submit", *options, "--directive=-M near,far", status=status)
        return said, (tmp_path / "calls").read_text().splitlines()

    return submit


def test_the_cluster_of_the_first_job_is_carried_everywhere(submit):
    said, calls = submit(status=0)
    assert said.stdout == "prepare 41 far\nrun 42 far\nanalyze 43 far\n"
    assert "To stop: scancel --clusters=far 41 42 43" in said.stderr
    assert "allows 2 tasks" in said.stderr
    assert "--clusters=far --dependency=afterok:41 " in calls[-2]
    assert "--clusters=far --dependency=afterany:42 " in calls[-1]


def test_jobs_are_taken_back_on_their_own_cluster(submit, monkeypatch):
    monkeypatch.setenv("REFUSED", "3")
    monkeypatch.setenv("SCANCEL_PARTITION", "another")
    said, calls = submit(status=2)
    assert calls[-2:] == ["scancel --clusters=far 42", "scancel --clusters=far 41"]
    assert "Nothing is queued" in said.stderr


def test_a_job_that_cannot_be_taken_back_is_owned_up_to(submit, monkeypatch):
    monkeypatch.setenv("REFUSED", "2")
    monkeypatch.setenv("STUCK", "yes")
    said, _ = submit(status=2)
    assert "still queued" in said.stderr and "scancel --clusters=far 41" in said.stderr


def test_a_job_without_a_number_is_not_denied(submit, monkeypatch):
    monkeypatch.setenv("SILENT", "2")
    said, calls = submit(status=2)
    assert "Nothing is queued" not in said.stderr and "squeue --name=tmabench-out-" in said.stderr
    assert calls[-1] == "scancel --clusters=far 41"


@pytest.mark.parametrize(
    "directive",
    [
        *("--depend=afterok:77", "--dep singleton", "-Hd afterok:7", "--ar=1-5", "'--array=1'"),
        *("--quiet", "--qu", "-Q", "-HOQ", "--qos=low -sQ", "--test-only", "--te", "--wrap=true"),
        *("--help", "-h", "--usa", "--vers", "-V", "--", "-n1 : -n1"),
    ],
)
def test_a_directive_that_would_upset_the_submission_is_refused(directive):
    with pytest.raises(ParameterError):
        SlurmSettings.from_mapping({"directives": directive})


def test_their_lookalikes_pass():
    lines = ("--deadline=now+1day", "-qQuick", "-Jhead", "--comment='a -Q'", "-v", "--hold # -Q")
    assert SlurmSettings.from_mapping({"directives": lines}).directives == lines


def test_a_shortened_job_name_is_warned_of(caplog):
    warn_of_surprises(SlurmSettings.from_mapping({"directives": "--job=mine"}))
    assert "job name 'mine' is not used" in caplog.text


@pytest.mark.parametrize(
    ("settings", "is_warned_of"),
    [
        *(({"time": time}, False) for time in ("120", "2:00:00", "1-2:00", "unlimited")),
        ({"time": "2:00"}, True),
        *(({"directives": [one]}, True) for one in ("-t2:00", "-Ht 2:00", "--time 2:00")),
        ({"time": "2:00", "directives": ["--time=90"]}, False),
        ({"directives": ["--time-min=2:00"]}, False),
    ],
)
def test_a_limit_in_minutes_and_seconds_is_warned_of(settings, is_warned_of, caplog):
    warn_of_surprises(SlurmSettings.from_mapping(settings))
    assert ("write 2:00:00" in caplog.text) == is_warned_of


@pytest.mark.parametrize(
    ("setup", "output"),
    [
        ("false && A=1\nA=2", None),
        ("A=1\n! true", None),
        ("false; A=1", None),
        ("true &&\n  false && A=1 # a remark\n\nA=2", None),
        ("if true; then\n  false && A=1\nfi", None),
        ("if true; then", None),
        ("false || A=1\n\n# a remark", "1"),
        ("if false; then\n  A=1\nelse\n  A=2\nfi", "2"),
        ("export \\\n  A=3", "3"),
        ("read -r A <<END\n4\nEND", "4"),
        ("A='5\n6'", "5\n6"),
        ("case x in\n  x) A=7 ;;\nesac\nf() {\n  A=${A}8\n}\nf", "78"),
    ],
)
def test_a_setup_line_that_fails_ends_the_job_and_others_keep_their_meaning(setup, output):
    script = "\n".join(["set -e", *checked_setup(setup.splitlines()), 'printf %s "$A"'])
    done = subprocess.run([BASH, "-c", script], capture_output=True, text=True)
    assert (done.stdout if done.returncode == 0 else None) == output
