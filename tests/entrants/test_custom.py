import json
import os
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tmabench.entrants.program_output import ProgramOutput
from tmabench.errors import TmabenchError
from tmabench.problem.instance import Instance
from tmabench.running.rules import Rules
from tmabench.solving.spec import make_spec, run_algorithm

# A square with the diagonal 0-2.
SQUARE = Instance(
    name="square",
    n=4,
    edges=np.array([[0, 1], [0, 2], [0, 3], [1, 2], [2, 3]], dtype=np.int32),
    weights=np.array([[1, 9], [5, 5], [9, 1], [2, 2], [3, 3.5]]),
    sha256="0" * 64,
    vertex_names=("a", "b", "c", "d"),
)
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")


def write_function(folder, body):
    folder.mkdir(exist_ok=True)
    header = "def search(instance, budget, seed, parameters):\n"
    (folder / "own.py").write_text(header + textwrap.indent(body, "    "))


def function_spec(folder, body, **parameters):
    write_function(folder, body)
    return make_spec("own", {"algorithm": "own:search", **parameters}, folder)


def program_spec(folder, source, *arguments, **settings):
    (folder / "program.py").write_text("import json, os, sys, time\n" + textwrap.dedent(source))
    return make_spec(
        "own", {"command": ["{python}", "-S", "program.py", *arguments]} | settings, folder
    )


def run(spec, seed=1, master_seed=0):
    return run_algorithm(spec, SQUARE, Rules(1000), seed, master_seed)


@pytest.mark.parametrize(
    "body",
    [
        "return [[2, 3, 4], [0, 3, 4], [0, 1, 2], [4, 3, 0]]",
        "return [[(3, 0), (1, 2), (2, 3)], {(0, 1), (2, 1), (2, 3)}]",
        "return instance.edges[[[0, 3, 4], [2, 3, 4]]]",
        "return [zip([0, 1, 2], [1, 2, 3]), [2.0, 3.0, 4.0]]",
        "tree = [0, 3, 4]\nyield tree\ntree[0] = 2\nyield tree",
        "instance.weights[:] = 0\nreturn [[0, 3, 4], [2, 3, 4]]",
    ],
)
def test_a_function_gives_its_non_dominated_trees_with_their_true_costs(body, tmp_path):
    result = run(function_spec(tmp_path, body))
    assert result.points.tolist() == [[6, 14.5], [14, 6.5]]
    assert result.trees.tolist() == [[0, 3, 4], [2, 3, 4]]
    assert result.evaluations is None


def test_a_function_gets_its_arguments_afresh_and_prints_to_standard_error(tmp_path, capsys):
    body = (
        "print(budget, seed, parameters['list'].pop())\n"
        "return {'trees': [[0, 3, 4]], 'evaluations': 12}"
    )
    spec = function_spec(tmp_path, body, list=[1, 2])
    assert run(spec, seed=7).evaluations == 12
    run(spec, seed=7, master_seed=1)
    assert capsys.readouterr() == ("", "1000 7 2\n1000 1000010 2\n")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("\nparameters['x']", r"KeyError: 'x' \(.*own.py, line 3\)"),
        ("yield [0, 3, 4]\n1 / 0", r"ZeroDivisionError.*line 3"),
        ("raise SystemExit(0)", "SystemExit"),
        ("pass", "must return trees, not None"),
        ("return []", "no trees"),
        ("return [0, 3, 4]", "one bare tree"),
        ("return instance.edges[[0, 3, 4]]", "one bare tree"),
        ("return [(6, 14.5), (14, 6.5)]", "look like cost points"),
        ("return [(6, 14), (9, 9), (14, 6)]", "look like cost points"),
        ("return 6, 14.5", "look like cost points"),
        ("return [0, 3, 4, 1]", "tree 1: a tree is a sequence"),
        ("return [[0, 3, 4], [0, 1, 3]]", "tree 2: it is not a spanning tree"),
        ("return [[0, 0, 4]]", "not a spanning tree"),
        ("return [[0, 3]]", "it has 2 edges; a spanning tree has 3"),
        ("return [[0, 3, -1]]", "no edge number -1"),
        ("return [[0, 3, 2**32 + 4]]", "no edge number"),
        ("return [[0, 3, 3.5]]", "whole numbers"),
        ("return [[(0, 1), (1, 3), (2, 3)]]", "no edge 1-3"),
        ("return [['ab', 'bc', 'cd']]", "a tree is a sequence"),
        ("return {'front': []}", "only the keys"),
        ("return {'trees': [[0, 3, 4]], 'evaluations': -1}", "must be a count"),
    ],
)
def test_a_failing_function_gives_one_clear_error(body, message, tmp_path):
    with pytest.raises(TmabenchError, match=message):
        run(function_spec(tmp_path, body))


@pytest.mark.parametrize("end", ["", "\nreturn [[2, 3, 4]]", "\nreturn {'evaluations': 5}"])
def test_what_a_generator_returns_is_said_to_be_ignored(end, tmp_path, caplog):
    assert len(run(function_spec(tmp_path, f"yield [0, 3, 4]{end}")).trees) == 1
    assert ("own:search yields its trees" in caplog.text) == bool(end)


def test_an_entry_point_names_a_function(tmp_path, monkeypatch):
    (tmp_path / "plugged_in.py").write_text("def search(*_): return [[0, 3, 4]]")
    package = tmp_path / "plugged_in-1.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: plugged-in\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text("[tmabench.algorithms]\npath = plugged_in:search\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert run(make_spec("path", {}, Path())).points.tolist() == [[6, 14.5]]


def test_a_program_gets_a_plain_instance_and_arguments_that_no_shell_has_read(tmp_path):
    source = """
        json.dump([open(sys.argv[1]).read(), *sys.argv[2:]], open("seen.json", "w"))
        print("# a log line\\n0-1 1-2 2-3\\n\\n3 0  1 2  2 3\\n# evaluations: 5")
    """
    text = "it's $HOME; * {seed}"
    words = ["{instance}", "-n={budget}", "{seed}", "{text}", "{big}", "{{seed}}", "{}"]
    result = run(program_spec(tmp_path, source, *words, text=text, big=1e6), seed=3)
    instance, *arguments = json.loads((tmp_path / "seen.json").read_text())
    assert instance == "4\n0 1 1 9\n0 2 5 5\n0 3 9 1\n1 2 2 2\n2 3 3 3.5\n"
    assert arguments == ["-n=1000", "3", text, "1000000", "{seed}", "{}"]
    assert result.points.tolist() == [[6, 14.5], [14, 6.5]]
    assert result.evaluations == 5


def test_a_program_may_write_to_a_file_and_is_charged_its_cpu_time(tmp_path):
    source = """
        while time.process_time() < 0.2: print("chatter")
        open(sys.argv[1], "w").write("0-1 1-2 2-3")
    """
    result = run(program_spec(tmp_path, source, "{output}"))
    assert result.points.tolist() == [[6, 14.5]]
    assert result.cpu_time >= 0.19


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("print('0-1 1-2 2-3'); sys.exit('no licence')", "exit status 1.*no licence"),
        ("os.kill(os.getpid(), 9)", "killed by signal 9"),
        ("", "wrote no trees"),
        ("print('0-1 1-2 2-3\\ngeneration 5')", "line 2 .*'generation 5' is not a pair"),
        ("print('0 1 1 2 2')", "line 1 .*'2' is not a pair"),
        ("print('0 1 1 2 2 -3')", "is not a pair"),
        ("print('\\n0-1 1-2 0-2')", "line 2 .*not a spanning tree"),
        ("print('e0 e3 e5')", "line 1 .*no edge number 5"),
        ("print('e0 1-2 e4')", "line 1 .*all of a tree's edges as pairs, or all as numbers"),
        ("print('1-2 2-3 3-4')", "no vertex 4: they count from 0"),
    ],
)
def test_a_failing_program_gives_one_clear_error(source, message, tmp_path):
    with pytest.raises(TmabenchError, match=message):
        run(program_spec(tmp_path, source))


def test_a_program_tells_parallel_edges_apart_by_their_numbers(tmp_path):
    links = Instance.from_arrays([(0, 1), (1, 2), (0, 1)], [(5, 1), (2, 2), (1, 5)])
    source = """
        lines = open(sys.argv[1]).read().splitlines()[1:]
        print(*(f"e{lines.index(line)}" for line in ("0 1 5 1", "1 2 2 2")), sep=", ")
    """
    spec = program_spec(tmp_path, source, "{instance}")
    assert run_algorithm(spec, links, Rules(), 1, 0).points.tolist() == [[7, 3]]
    with pytest.raises(TmabenchError, match=r"several edges 0-1.*Write e0 for the first"):
        run_algorithm(program_spec(tmp_path, "print('0-1 1-2')"), links, Rules(), 1, 0)


def test_a_missing_program_or_output_file_is_named(tmp_path):
    with pytest.raises(TmabenchError, match="absent could not be started: No such file"):
        run(make_spec("own", {"command": ["./absent"]}, tmp_path))
    with pytest.raises(TmabenchError, match="did not write its"):
        run(program_spec(tmp_path, "", "{output}"))


@given(
    trees=st.lists(
        st.lists(st.lists(st.integers(0, 49_999), min_size=2, max_size=2), min_size=1), min_size=1
    ),
    pair=st.sampled_from(["{}-{}", "{} {}", "({}, {})", "{}\t{}", "[{},{}]"]),
    between=st.sampled_from([" ", ", ", ";", "\t"]),
    end=st.sampled_from(["\n", "\r\n", " # a tree\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_trees_read_the_same_however_printed(tmp_path_factory, trees, pair, between, end, encoding):
    text = "".join(between.join(pair.format(*edge) for edge in tree) + end for tree in trees)
    path = tmp_path_factory.getbasetemp() / "trees.txt"
    path.write_bytes(text.encode(encoding))
    assert [tree.tolist() for _, tree in ProgramOutput(path).trees()] == trees


# It leaves one child in its process group and one in a session of its own.
LITTERING = """
    import subprocess
    family = [subprocess.Popen(["sleep", "300"], start_new_session=new).pid for new in (0, 1)]
    json.dump([os.environ["TMPDIR"], os.getpid(), os.getppid(), *family], open("new", "w"))
    os.rename("new", "litter.json")
    print("0-1 1-2 2-3", flush=True)
    time.sleep(int(sys.argv[1]))
"""


def litter(folder):
    scratch, *processes = json.loads((folder / "litter.json").read_text())
    # A zombie has no `exe`.
    paths = [Path(scratch), *(Path(f"/proc/{pid}/exe") for pid in processes)]
    return [path for path in paths if path.exists()]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@linux_only
def test_a_finished_program_leaves_nothing_behind(tmp_path):
    assert len(run(program_spec(tmp_path, LITTERING, "0")).trees) == 1
    assert litter(tmp_path) == []


@linux_only
def test_the_time_limit_kills_the_whole_family(tmp_path):
    with pytest.raises(TmabenchError, match="killed at its time limit of 2 s"):
        run(program_spec(tmp_path, LITTERING, "300", time_limit=2))
    assert litter(tmp_path) == []


@linux_only
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_a_killed_worker_takes_its_program_along(number, tmp_path):
    settings = program_spec(tmp_path, LITTERING, "300").settings()
    code = (
        "import signal, tmabench\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "path = tmabench.Instance.from_arrays([(0, 1), (1, 2)], [(1, 2), (2, 1)])\n"
        f"tmabench.solve(path, 'own', parameters={settings})"
    )
    root = Path(__file__).parents[2]
    with subprocess.Popen([sys.executable, "-c", code], cwd=root, start_new_session=True) as worker:
        wait_until((tmp_path / "litter.json").exists)
        assert len(litter(tmp_path)) == 5
        os.killpg(worker.pid, number)
    wait_until(lambda: not litter(tmp_path))
