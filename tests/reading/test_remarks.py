"""Whatever a reader skips, ignores or guesses, it says; and a refusal names a way on."""

import logging

import networkx as nx
import pytest

from tests.reading.savings import SAMPLES
from tmabench import Instance
from tmabench.errors import TmabenchError
from tmabench.reading.fronts import read_fronts
from tmabench.reading.instances import read_instance
from tmabench.reading.paths import find_instance_files

PATH = "1 2 4 9\n2 3 7 2\n"
CITIES = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"


@pytest.fixture(autouse=True)
def with_notes(caplog):
    caplog.set_level(logging.INFO, "tmabench")


@pytest.fixture
def runs(tmp_path):
    def runs(content, split=None, objectives=None):
        (tmp_path / "front").write_text(content)
        found, _ = read_fronts(tmp_path / "front", split, objectives)
        return [run.points.tolist() for run in found]

    return runs


def sample(name):
    return (SAMPLES / name).read_text()


@pytest.mark.parametrize(
    ("contents", "remark"),
    [
        (["Roads\nof 2024\n" + PATH], "line 1: 'Roads' is skipped as a title or header, as is"),
        (["u v km toll\n" + PATH], "line 1: 'u v km toll' is read as the header"),
        ([",u,v,a,b\n0,1,2,4,9\n"], "the first column only labels the rows"),
        ([PATH + "3 3 1 1\n"], "line 3: a loop is dropped"),
        ([PATH + "2 1 4 9\n"], "line 3: an edge that is listed again"),
        ([PATH + "3\n0 1\n0 4\n2 5\n"], "line 3: the numbers that follow the edges are not read"),
        (["0,1,2,3\n5,6,4,9\n"], "skipped as pandas' default header, since no other edge"),
        (["0,1,2,3\n0,1,4,9\n"], "skipped as pandas' default header, since that edge"),
        (["0.0,1.0,2.0,3.0\n0,1,4,9\n"], "skipped as pandas' default header, since that edge"),
        (["0,1,2,3\n0,2,4.0,4\n1,2,5.5,6\n"], "skipped as pandas' default header, since the rows"),
        (["3 2 1\n1 2 5\n1 3 4\n"] * 2, "line 1: '3 2 1' is skipped as a count"),
        (["Roads\na 1 2 4\na 2 3 7\n"], "line 2: 'a' begins every edge, and is read as a vertex"),
        (["a 1 2 4 9\n"], "the lines are read as DIMACS arcs"),
        (["p min 2 1\nn 1 5\na 1 2 4 9\n"], "line 2: the `n` lines are ignored"),
        (["p min 2 1\na 1 2 4 9\nn 1 5\n"], "line 3: the `n` lines are ignored"),
        (["7 8 1 1\nmmst 2 1 2 1\ne 0 1 4 9\n"], "line 1: the text above the `mmst` line"),
        ([sample("grapherator.graph")], "only the edges are read"),
        (["1 2 {'b': 4, 'a': 5}\n"], "the weights are the attributes 'b, a'"),
        (["1 2 {'a': 4, 'b': 5}\n2 3 {'a': 4, 'b': 5, 'c': 1}\n"], "line 2: attributes that"),
        ([CITIES + "FIXED_EDGES_SECTION\n1 2\n-1\n"] * 2, "line 6: the FIXED_EDGES_SECTION is"),
        ([CITIES + "DEMAND_SECTION\n1 2\n"] * 2, "line 6: the section 'DEMAND_SECTION' is"),
    ],
)
def test_what_is_said_of_an_instance(read, caplog, contents, remark):
    read(*contents)
    assert remark in caplog.text


def test_nothing_is_said_of_a_file_that_is_read_whole(caplog):
    for name in ("graph.txt", "dimacs_two_costs.gr", "two_objectives.tree"):
        read_instance(SAMPLES / name)
    read_fronts(SAMPLES / "run_column.csv")
    assert not caplog.text


def test_positions_directions_and_files_of_a_folder(read, caplog, tmp_path):
    read("p sp 2 1\na 1 2 4 9\n", columns="2,3,4,5")
    assert "taken to count the line's type" in caplog.text
    Instance.from_networkx(nx.DiGraph([(0, 1, {"a": 1, "b": 2})]), ["a", "b"])
    assert "the directions of the edges are ignored" in caplog.text
    for name in ("a.csv", "b.gr"):
        (tmp_path / name).touch()
    find_instance_files([tmp_path])
    assert "files left out for their endings: 1, such as b.gr" in caplog.text


def test_one_weight_typed_as_a_float_does_not_cost_the_first_edge(caplog):
    instance = read_instance(SAMPLES / "header_or_edge.txt")
    assert instance.weights.tolist() == [[2, 3], [4, 4], [5.5, 6]]
    assert "may be pandas' default header" in caplog.text


@pytest.mark.parametrize("counts", ["4 6", "4"])
def test_lines_after_the_last_edge_are_not_called_damaged_edges(read, counts):
    with pytest.raises(TmabenchError, match=r"line 8: .*the 6 edges end above this line"):
        read(sample("appended_pairs.txt").replace("4 6", counts))


ECR_RUNS = [[[8, 19], [21, 6]], [[10, 17], [16, 10]], [[11, 17], [14, 12]]]


@pytest.mark.parametrize("objectives", [None, ("f1", "f2")])
def test_the_table_of_ecr(objectives):
    found, _ = read_fronts(SAMPLES / "ecr_repl.csv", objectives=objectives)
    assert [run.points.tolist() for run in found] == ECR_RUNS
    assert {(run.instance, run.algorithm) for run in found} == {("g4", "mine")}


def test_a_probability_is_no_problem(runs):
    assert runs("run,cost,prob\n1,4,0.5\n1,5,0.25\n") == [[[4, 0.5], [5, 0.25]]]


def test_runs_under_an_unknown_name_are_not_pooled(runs, caplog):
    table, objectives = sample("ecr_repl.csv").replace("repl", "lauf"), ("f1", "f2")
    with pytest.raises(TmabenchError, match=r"line 2: .*'lauf'.* 'run'.*--split file"):
        runs(table, None, objectives)
    assert runs(table.replace("lauf", "run"), None, objectives) == ECR_RUNS
    assert len(runs(table, "file", objectives)) == 1
    assert "columns ignored: 'lauf'" in caplog.text
    runs("run,size,f1,f2\n1,50,1,5\n1,50,2,4\n1,99,2,3\n", None, objectives)
    assert "line 2: the rows of this run differ in the column 'size'" in caplog.text


@pytest.mark.parametrize("name", ["trial", "run"])
def test_a_column_that_numbers_the_points_makes_no_runs(runs, name):
    table = sample("trial_per_point.csv").replace("trial", name)
    with pytest.raises(TmabenchError, match=f"'{name}' makes each row a run of one point"):
        runs(table)
    front = [[8, 19], [10, 17], [16, 10], [21, 6]]
    assert runs(table, "blank") == runs(table, "file") == [front]
    assert runs(table * 2, "blank") == [front, front]
    assert runs(table, "text") == [[point] for point in front]


def test_trials_within_seeds_and_true_runs_of_one_point(runs, caplog):
    table = "seed,trial,f1,f2\n1,0,1,5\n1,1,2,6\n2,0,3,3\n"
    assert runs(table, "blank") == [[[1, 5], [2, 6]], [[3, 3]]]
    assert len(runs("seed,f1,f2\n1,1,5\n2,1,5\n3,2,4\n")) == 3
    assert "'seed' makes each row a run of one point" in caplog.text


def test_a_log_with_the_edges_of_its_trees(runs):
    log = sample("trees_and_pairs.out")
    for points in (log, log.replace("(", "").replace(")", "")):
        with pytest.raises(TmabenchError, match=r"line 2: .*as on line 5.*edges of trees"):
            runs(points)
    mended = "".join(line for line in log.splitlines(True) if not line[0].isdigit())
    assert runs(mended, "file") == [[[10, 17], [21, 6]]]


def test_a_header_that_does_not_show_the_objectives(runs):
    log = sample("ioh_log.dat")
    with pytest.raises(TmabenchError, match=r"line 2: .*'evaluations raw_y F2'.*--objectives"):
        runs(log)
    assert runs(log, "blank", ("raw_y", "F2")) == [[[8, 19], [21, 6]], [[10, 17]]]


def test_what_is_said_of_a_front(runs, caplog, tmp_path):
    runs("0 1\n1 2\n(10, 17)\n")
    assert "line 3: pairs in brackets are skipped" in caplog.text
    runs(",f1,f2\n0,1,5\n")
    assert "the first column only labels the rows" in caplog.text
    (tmp_path / "table").write_text("alg,f1,f2\na,1,5\n# second run\na,2,4\n")
    assert [line.number for line in read_fronts(tmp_path / "table")[1]] == [3]
