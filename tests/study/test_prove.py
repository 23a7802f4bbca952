"""`tmabench prove`: fronts that serve as the reference, and are no competitor."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tmabench as api
from tests.in_process import tmabench
from tests.support import read_runs
from tmabench.store.folder import RunStore

OWN = "--instance-file=graph.in", "--jobs=1"


@pytest.fixture(autouse=True)
def graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path,) = tmabench("generate", "--class=anticorr", "--size=12", "--alpha=-0.8").stdout.split()
    return api.load_instance(Path(path).rename("graph.in"))


def test_a_proof_gives_true_gaps_and_no_row(graph):
    front = api.solve(graph, "exact").points
    said = tmabench("prove", *OWN, "--results=a")
    assert said.stderr.startswith("1 proof due, 0 done, in a/proofs; 2 objectives in graph\n")
    assert said.stdout.splitlines()[1].split()[:2] == ["graph", str(len(front))]
    assert "0 proofs due, 1 done" in tmabench("prove", *OWN, "--results=a").stderr
    assert "All 1 runs are done" in tmabench("status", "a").stdout
    tmabench("run", *OWN, "--results=a", "--alg=tlp", "--evals=200", "--seeds=2")
    assert "Proofs checked: 1" in tmabench("verify", "a", "--jobs=1").stdout

    tmabench("merge", "a", "--results=b")
    tmabench("analyze", "b")
    runs = pd.read_csv("b/analysis/runs.csv")
    assert set(runs["algorithm"]) == {"tlp"} and (runs["true_gap"] > 0).all()
    (path,) = tmabench("export", "b", "--exact", "--instance=graph").stdout.split()
    assert np.array_equal(np.loadtxt(path), front)
    assert "proofs stay behind" in tmabench("pack", "b").stderr


def test_a_proof_that_a_limit_stopped_is_not_stored_and_is_due_again():
    stopped = tmabench("prove", *OWN, "--results=a", "--set=exact.point_limit=3", status=1)
    assert "not proven" in stopped.stdout and "NOT proven" in stopped.stderr
    assert read_runs(RunStore(Path("a")).proofs) == []
    tmabench("prove", *OWN, "--results=a", "--time-limit=600")
    (run,) = read_runs(RunStore(Path("a")).proofs)
    assert run.is_exact and "0 proofs due" in tmabench("prove", *OWN, "--results=a").stderr


def test_the_scripts_of_a_submission_prove(tmp_path):
    scripts = tmabench("submit", "--prove", "--time-limit=9", *OWN, "--dry-run").stdout
    assert (
        "prove: true" in scripts
        and "time_limit: 9" in scripts
        and " analyze " not in scripts.replace("3: analyze ", "")
    )
    config = scripts.partition("<==\n")[2].partition("# ==>")[0]
    Path("frozen.yaml").write_text(config)
    tmabench("run", "--config=frozen.yaml", "--results=a", "--shard=0/1", "--jobs=1")
    assert [run.is_exact for run in read_runs(RunStore(Path("a")).proofs)] == [True]
    assert not RunStore(Path("a")).has_results()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("submit --prove --alg=tma --dry-run", "a proof takes no algorithm"),
        ("submit --time-limit=5 --dry-run", "--time-limit is for proofs"),
        ("prove --time-limit=soon", "--time-limit: must be a number of seconds"),
        ("prove --n-obj=3", "graph.in has 2 objectives, not 3"),
    ],
)
def test_mistakes_are_named(command, message):
    assert message in tmabench(*command.split(), *OWN, status=2).stderr
