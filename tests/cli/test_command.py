import shutil
from pathlib import Path

import pytest
import typer.main

from tests.in_process import tmabench
from tmabench.cli.main import app

SAMPLE = Path(__file__).parents[1] / "store" / "sample_v1"
COMMANDS = typer.main.get_group(app).commands


@pytest.fixture(autouse=True)
def two_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results/paper/runs").mkdir(parents=True)
    shutil.copytree(SAMPLE, "results/quick")


def parsed(command, *args):
    return COMMANDS[command].make_context(command, list(args)).params


@pytest.mark.parametrize(
    "words",
    [
        ["results/quick"],
        ["--config", "quick"],
        ["--config", "elsewhere/quick.yaml"],
        ["--config", "paper", "--results", "results/quick"],
        ["results/quick/", "--results", "results/quick"],
    ],
)
def test_a_folder_is_named_in_any_way(words):
    Path("elsewhere").mkdir()
    Path("elsewhere/quick.yaml").write_text("seeds: 2\n")
    said = tmabench("status", "--json", *words)
    assert '"done": 7' in said.stdout
    assert said.stderr == ""


def test_two_folders_are_refused():
    said = tmabench("status", "results/quick", "--results", "results/paper", status=2)
    assert "name one folder" in said.stderr


@pytest.mark.parametrize("command", ["status", "verify", "analyze", "report", "export"])
def test_every_reading_command_takes_a_folder_or_a_config(command):
    assert "nowhere is not a folder" in tmabench(command, "nowhere", status=2).stderr
    Path("other.yaml").write_text("seeds: 2\n")
    said = tmabench(command, "--config", "other.yaml", status=2)
    assert "results/other is not a folder" in said.stderr


@pytest.mark.parametrize("command", ["run", "study", "submit", "verify", "report"])
def test_j_is_jobs(command):
    assert parsed(command, "-j3") == parsed(command, "--jobs", "3") != parsed(command)


@pytest.mark.parametrize("command", ["analyze", "report", "export"])
def test_out_and_output_are_one_option(command):
    assert parsed(command, "--out", "x") == parsed(command, "--output", "x") != parsed(command)


def test_both_spellings_are_understood():
    said = tmabench("analyse", "nowhere", "--igd", "normalized", status=2)
    assert "nowhere is not a folder" in said.stderr


def test_the_last_of_a_repeated_option_counts_and_the_user_is_told():
    said = tmabench("status", "--json", "--json", "--results", "A", "--results=results/quick")
    assert '"done": 7' in said.stdout
    assert said.stderr == (
        "warning: --results is given 2 times but takes one value, so only the last counts:"
        " results/quick\n"
    )


def test_a_list_option_may_be_repeated():
    said = tmabench("generate", "--size", "50", "--class", "corr", "--id", "1", "--id", "2")
    assert len(said.stdout.splitlines()) == 2
    assert "warning" not in said.stderr


@pytest.mark.parametrize("name", ["50.corr1", "50.corr1.in", "50.corr1,50.corr2"])
@pytest.mark.parametrize("command", ["run", "generate"])
def test_an_instance_is_not_taken_for_a_new_folder(command, name):
    said = tmabench(command, "--instances", name, status=2)
    assert "--size 50 --class corr --id 1" in said.stderr
    assert f"--instance {name.removesuffix('.in')} " in said.stderr
    assert not Path(name).exists()


@pytest.mark.parametrize("command", ["run", "prove", "study", "submit"])
def test_a_study_takes_instances_by_name(command):
    said = tmabench(command, "--dry-run", "--instance", "50.corr1,10.corr2.3obj").stderr
    assert ("2 proofs due" if command == "prove" else "180 runs due") in said


def test_an_existing_folder_may_be_named_like_an_instance():
    Path("50.corr1").mkdir()
    said = tmabench("generate", "--instances", "50.corr1", "--size", "50", "--id", "2")
    assert "warning" in said.stderr
    assert Path("50.corr1/50.conc2.in").exists()


def test_a_study_takes_the_columns_of_its_instances():
    Path("wide.csv").write_text("note,u,v,a,b\n7,0,1,2,3\n7,1,2,3,4\n7,0,2,1,9\n")
    said = tmabench("submit", "--dry-run", "--instance-file", "wide.csv", "--columns", "u,v,a,b")
    assert "columns: [u, v, a, b]" in said.stdout
