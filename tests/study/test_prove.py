"""`tmabench prove`: fronts that serve as the reference, and are no competitor."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tmabench as api
from tests.in_process import tmabench
from tests.support import read_runs
from tmabench.store.folder import RunStore

pytestmark = pytest.mark.usefixtures("without_workers")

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


def test_three_weights_go_from_a_csv_file_to_a_report_with_true_gaps():
    weights = np.random.default_rng(1).integers(1, 50, (28, 3))
    pairs = [(f"town {u}", f"town {v}") for u in range(8) for v in range(u)]
    roads = pd.DataFrame(pairs, columns=["from", "to"])
    roads[["km", "toll", "risk"]] = weights
    roads.to_csv("roads.csv", index=False)
    options = "--instance-file=roads.csv", "--results=a", "--jobs=1"
    assert "; 3 objectives in roads\n" in tmabench("prove", *options).stderr
    refused = tmabench("run", *options, "--set=tma.num_sup=2", status=2).stderr
    assert "algorithm 'tma': num_sup" in refused
    tmabench("study", *options, "--seeds=2", "--evals=300")
    gaps = pd.read_csv("a/report/tables/runs.csv")["true_gap"]
    assert len(gaps) == 6 and gaps.between(0, 0.5).all() and gaps.any()
