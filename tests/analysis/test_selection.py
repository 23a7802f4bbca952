import pandas as pd
import pytest

from tests.analysis.folders import PAPER_ORDER, fill, plan
from tests.in_process import tmabench
from tmabench.analysis import load_study
from tmabench.tables.summary import scope

STUDY = ["50.corr1", "100.corr1", "50.corr2", "50.anticorr1"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = fill(tmp_path_factory.mktemp("mixed"), STUDY)
    fill(folder, ["road"], group="maps, old")
    fill(folder, ["50.corr2", "road"], {"mine": 4}, group="maps, old")
    plan(folder, [*STUDY, "200.corr1"], PAPER_ORDER, 1)
    return folder


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({"classes": "Anti-corr"}, ["50.anticorr1"]),
        ({"classes": ["corr,conc"], "sizes": [50, 300]}, ["50.corr1", "50.corr2"]),
        ({"ids": 2}, ["50.corr2"]),
        ({"classes": "maps, old"}, ["road"]),
        ({"sizes": "10,100"}, ["100.corr1", "road"]),
        ({"shared": True}, ["50.corr2", "road"]),
    ],
)
def test_filters(folder, filters, expected):
    assert list(load_study(folder, **filters).runs["instance"].unique()) == expected


def test_only_the_chosen_runs_count_as_planned(folder):
    assert scope(load_study(folder, sizes=50))[1] == "No planned run is missing."
    assert "partial: 6 of 9" in scope(load_study(folder, classes="corr", ids=1))[1]


def test_the_command_takes_a_folder_and_filters(folder, tmp_path):
    options = ["--class", "corr", "--size", 50, "--id", 2, "--igd", "normalized"]
    tmabench("analyze", folder, *options, "--output", tmp_path)
    assert set(pd.read_csv(tmp_path / "runs.csv")["instance"]) == {"50.corr2"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--class", "cor"], "--class: the study has no class 'cor'. Did you mean 'corr'?"),
        (["--size", "11"], "Your own instances have: 10."),
        (["--id", "5"], "holds no runs to analyze with --id=5"),
        (["--reference", "exact"], "no instance has a known exact front"),
    ],
)
def test_a_choice_that_cannot_be_met(folder, options, message):
    assert message in tmabench("report", folder, *options, status=2).stderr
