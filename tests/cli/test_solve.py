import gzip
import json
import re
import shlex
import signal

import psutil
import pytest

from tests.graphs import pareto_front, random_instance
from tests.in_process import tmabench
from tests.support import TIMEOUT, run_cli, start_cli, stored_fronts, wait_until
from tmabench import generate_instance, solve
from tmabench.problem.writer import format_instance

INSTANCE = generate_instance("anticorr", 15, alpha=-0.5)


def points(done):
    return [[float(word) for word in line.split(" ")] for line in done.stdout.splitlines()]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_resaved_file_gives_the_same_front_with_trees_in_its_names(tmp_path):
    (tmp_path / "clean.in").write_bytes(format_instance(INSTANCE))
    weights = {
        (f"Zürich {u + 1}", f"Zürich {v + 1}"): pair
        for (u, v), pair in zip(INSTANCE.edges.tolist(), INSTANCE.weights.tolist(), strict=True)
    }
    rows = [f"{v};{u};{w1};{w2}".replace(".", ",") for (u, v), (w1, w2) in weights.items()]
    text = "\r\n".join(["from;to;km;francs", *reversed(rows), ""])
    (tmp_path / "saved.csv.gz").write_bytes(gzip.compress(text.encode("utf-16")))

    clean = tmabench("solve", "clean.in", "--evals", 500)
    saved = tmabench("solve", "saved.csv.gz", "--evals", 500, "--trees", "a/t.json")
    assert saved.stdout == clean.stdout
    trees = json.loads((tmp_path / "a/t.json").read_text())["trees"]
    assert [[tree["f1"], tree["f2"]] for tree in trees] == points(clean) != []
    for tree in trees:
        assert len({name for edge in tree["edges"] for name in edge}) == 15
        costs = [sum(weights[u, v][k] for u, v in tree["edges"]) for k in (0, 1)]
        assert costs == [tree["f1"], tree["f2"]]


def test_solve_finds_what_run_stores(tmp_path):
    shared = ["--alg", "NSGA-II", "--evals", "1e3", "--set", "nsga2.pop_size=20"]
    solved = tmabench("solve", "50.corr1", "--seed", 2, *shared)
    assert not list(tmp_path.iterdir())
    run_cli("run", "--class=corr", "--size=50", "--id=1", "--seeds=2", *shared, cwd=tmp_path)
    fronts = stored_fronts(tmp_path / "results/paper")
    assert fronts["nsga2", "50.corr1", 1] != fronts["nsga2", "50.corr1", 2] == points(solved)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("50.cor1", "Did you mean '50.corr1'?"),
        ("bad.in", "bad.in, line 2: the weight -1 is negative"),
        ("good.in --alg tma,tlp", "takes one algorithm"),
        ("good.in --trees good.in", "is the instance file"),
        ("good.in --trees .", "is a folder"),
        ("good.in --trees bad.in/trees.json", "cannot write"),
    ],
)
def test_mistakes_are_named_before_the_search(tmp_path, options, cause):
    (tmp_path / "good.in").write_text("0 1 1 1\n")
    (tmp_path / "bad.in").write_text("0 1 1 1\n1 2 -1 1\n")
    done = tmabench("solve", *options.split(), status=2)
    assert cause in done.stderr
    assert not done.stdout


def test_columns_and_pairs_of_files_reach_the_reader(tmp_path):
    (tmp_path / "wide.csv").write_text("toll,to,note,from,km\n9,b,7,a,1\n1,c,7,a,9\n4,c,7,b,4\n")
    (tmp_path / "km.gr").write_text("p sp 3 3\na 1 2 1\na 1 3 9\na 2 3 4\n")
    (tmp_path / "toll.gr").write_text("p sp 3 3\na 1 2 9\na 1 3 1\na 2 3 4\n")
    (tmp_path / "c.yaml").write_text("instance_files: [wide.csv]\ncolumns: [from, to, km, toll]\n")
    for source in ("wide.csv --columns 4,2,5,1", "wide.csv --config c.yaml", "km.gr+toll.gr"):
        done = tmabench("solve", *source.split(), "--evals=500")
        assert points(done) == [[5, 13], [10, 10], [13, 5]]
    refused = tmabench("solve", "km.gr+toll.gr", "--trees=toll.gr", status=2)
    assert "is the instance file" in refused.stderr


def test_exact_prints_the_whole_front_with_its_trees_and_says_that_it_is_proven(tmp_path):
    instance = random_instance(6, seed=1, kind="opposed")
    (tmp_path / "g.in").write_bytes(format_instance(instance))
    done = tmabench("solve", "g.in", "--alg=Exact", "--evals=1", "--trees=t.json")
    assert points(done) == pareto_front(instance).tolist()
    assert "no budget" in done.stderr and "Proven: this is the whole" in done.stderr
    trees = json.loads((tmp_path / "t.json").read_text())["trees"]
    assert [[tree["f1"], tree["f2"]] for tree in trees] == points(done)


def test_exact_at_a_limit_prints_its_best_front_and_fails():
    limit = "--set=exact.point_limit=50"
    done = tmabench("solve", "50.anticorr3", "--alg=exact", limit, status=1)
    assert len(points(done)) >= 50
    assert "NOT proven: exact.point_limit" in done.stderr and "Proven" not in done.stderr


def test_exact_stops_at_its_cpu_seconds():
    done = tmabench("solve", "200.anticorr3", "--alg=exact", "--cpu-seconds=0.001", status=1)
    assert "or for 0.001 CPU-seconds" in done.stderr and "NOT proven: --cpu-seconds" in done.stderr
    assert solve("200.anticorr3", "exact", cpu_seconds=0.001).stopped_by == "cpu_seconds"


@pytest.mark.parametrize(
    ("options", "status", "advice"),
    [
        ("'my links.csv' --columns a,b,3,4 --evals 200", 0, "'my links.csv' --columns=a,b,3,4"),
        ("50.anticorr3 --alg exact --set exact.point_limit=9", 1, "50.anticorr3"),
        ("'my links.csv' --columns a,b,3,4 --alg exact", 0, None),
        ("50.anticorr3 --evals 200", 0, None),
    ],
)
def test_it_points_to_pareto_for_ones_own_graph_or_a_stopped_proof(
    tmp_path, options, status, advice
):
    (tmp_path / "my links.csv").write_text("a,b,km,toll,id\nx,y,1,9,1\nx,z,9,1,2\ny,z,4,4,3\n")
    said = tmabench("solve", *shlex.split(options), status=status).stderr
    assert re.findall("tmabench pareto (.*)", said) == ([advice] if advice else [])


def test_sums_of_decimals_print_without_noise(tmp_path):
    (tmp_path / "g.in").write_text("0 1 0.1 0.7\n1 2 0.2 0.1\n")
    assert tmabench("solve", "g.in", "--evals=200").stdout == "0.3 0.8\n"


def test_exact_answers_ctrl_c_with_its_best_front(tmp_path):
    (tmp_path / "g.in").write_bytes(format_instance(random_instance(300, seed=1, kind="real")))
    with start_cli("solve", "g.in", "--alg=exact", cwd=tmp_path) as process:
        assert any("the weights are rounded" in line for line in process.stderr)
        # The first points take a few milliseconds.
        times = psutil.Process(process.pid).cpu_times
        enough = times().user + 0.3
        wait_until(lambda: times().user > enough)
        process.send_signal(signal.SIGINT)
        front, messages = process.communicate(timeout=TIMEOUT)
    assert process.returncode == 130
    assert len(front.splitlines()) >= 2 and "NOT proven: Ctrl-C" in messages
