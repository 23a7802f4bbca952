import contextlib
import itertools

import moocore
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.reading.savings import COMPRESSIONS, SAMPLES, mangled, saved
from tmabench.errors import TmabenchError
from tmabench.reading import decoding, fronts
from tmabench.reading.fronts import read_fronts

COSTS = st.integers(0, 10**6).map(float) | st.integers(0, 10**6).map(lambda cents: cents / 100)
LOG_LINES = [
    "=== Statistics ===",
    "Seed : 7141434",
    "Média para o obj1 = 0,102",
    "30 generations",
    "12.05.2024 12:30",
    "# 1 2",
    "f1,f2",
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("fronts") / "front.out"

    def read(content, split=None, objectives=None, n_obj=2):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_fronts(path, split, objectives, n_obj)

    return read


def points(runs):
    return [run.points.tolist() for run in runs]


def covers(better, worse):
    return all(any(a <= c and b <= d for a, b in better) for c, d in worse)


@settings(max_examples=200)
@given(
    runs=st.lists(
        st.lists(st.lists(COSTS, min_size=2, max_size=2), max_size=6), min_size=1, max_size=4
    ),
    data=st.data(),
)
def test_every_form_gives_the_same_runs(read, runs, data):
    runs = [[[1.5, 7.0], *run] for run in runs]
    delimiter = data.draw(st.sampled_from([" ", "\t", ",", ", ", ";"]))
    mark = "." if "," in delimiter else data.draw(st.sampled_from(".,"))
    number = data.draw(st.sampled_from([repr, "{:.10f}".format, "{:.17e}".format]))
    logs = st.lists(st.sampled_from(LOG_LINES), max_size=2)
    lines = []
    for run in runs:
        listed = [delimiter.join(number(cost).replace(".", mark) for cost in row) for row in run]
        lines += [*data.draw(logs), *listed, *data.draw(logs), ""]
    content, split = data.draw(saved(lines)), None
    steps = list(itertools.pairwise(runs))
    if all(covers(new, old) for old, new in steps) and sum(not covers(*one) for one in steps) > 1:
        with pytest.raises(TmabenchError, match=r"--split snapshots.*--split blank"):
            read(content)
        split = "blank"
    found, skipped = read(content, split)
    assert points(found) == runs
    assert [line.text for line in skipped] == [line for line in lines if line in LOG_LINES]
    assert all(run.seconds is None for run in found)


@settings(max_examples=300)
@given(content=st.text('0129 \t\n\n,;."#-ex', max_size=30))
def test_any_text_gives_finite_points_or_an_error(read, content):
    with contextlib.suppress(TmabenchError):
        runs, skipped = read(content)
        assert all(np.isfinite(run.points).all() and run.points.shape[1] == 2 for run in runs)
        accounted = {line.number for line in skipped}.union(*(run.lines for run in runs))
        for number, line in enumerate(content.split("\n"), 1):
            assert number in accounted or not any(map(str.isdigit, line))


@pytest.mark.parametrize(
    ("content", "seconds"),
    [
        ("Tempo(s) = 0.08\n1 2\n", [0.08]),
        ("1 2\nTempo(s) Final = 39,94\n", [39.94]),
        ("# CPU time: 3 s\n1 2\n\n# CPU time: 4.5 s\n1 2\n", [3, 4.5]),
        ("1 2\ntime_s=3\n\n1 2\ntime_s=4\n", [3, 4]),
        ("Total: 0.81 seconds\n1 2\n", [0.81]),
        ("Tempo(s) = 1\nTempo FINAL(s) = 7.5\n1 2\n", [7.5]),
        ("time = 1 s\nLS time = 2 s\nTotal time = 4.7 s\n1 2\n", [4.7]),
        ("1 2\ntime: 3 s\n\n1 2\ntime: 4 s\nTotal: 7 s\n", [3, 4]),
        ("Total: 3\n1 2\n", [None]),
        ("time: 3\n1 2\n", [None]),
        ("time: 3 ms\n1 2\n", [None]),
        ("time limit: 60 s\n1 2\n", [None]),
        ("time: 3 s\n1 2\n\n1 2\n", [None, None]),
        ("time: 3 s\ntime: 4 s\n1 2\n\n1 2\n", [None, None]),
    ],
)
def test_a_time_is_taken_only_where_its_unit_and_run_are_clear(read, content, seconds):
    assert [run.seconds for run in read(content)[0]] == seconds


def test_comments_separate_runs_as_in_moocore(read, tmp_path):
    content = "# first\n1 5\n3 2\n# second\n1 5\n2 4\n\n\n2 2\n"
    (tmp_path / "sets").write_text(content)
    table = moocore.read_datasets(tmp_path / "sets")
    assert points(read(content)[0]) == [table[table[:, 2] == k, :2].tolist() for k in (1, 2, 3)]


def test_text_among_the_points(read):
    assert points(read("1 5\nstill writing\n3 2\n")[0]) == [[[1, 5], [3, 2]]]
    content = "Run 1\n1 5\n3 2\nRun 2\n2 4\n"
    with pytest.raises(TmabenchError, match=r"line 4: 'Run 2' stands between points.*--split"):
        read(content)
    assert points(read(content, "text")[0]) == [[[1, 5], [3, 2]], [[2, 4]]]
    assert points(read(content, "blank")[0]) == [[[1, 5], [3, 2], [2, 4]]]


HASH_RUNS = [[[137, 540, 542], [330, 221, 462]], [[206, 372, 463], [362, 216, 430]]]
FIRST, SECOND = ("".join(f"{a} {b} {c}\n" for a, b, c in run) for run in HASH_RUNS)


@pytest.mark.parametrize("mark", ["#", "# ---", "//", "# Problem=Mst"])
def test_a_bare_or_repeated_comment_ends_a_run_though_no_point_beats_another(read, caplog, mark):
    content = f"# Problem=Mst\n{FIRST}{mark}\n{SECOND}{mark}\n"
    assert points(read(content, n_obj=3)[0]) == HASH_RUNS
    assert "or --split text if they are 2" in caplog.text
    assert points(read(content, "text", n_obj=3)[0]) == HASH_RUNS


@pytest.mark.parametrize(
    "content",
    [
        f"{FIRST}# seed 2\n{SECOND}",
        f"{FIRST}done\n{SECOND}done\n",
        "\n".join(map(str, HASH_RUNS)),
        "\n".join(str(np.array(run)) for run in HASH_RUNS),
        "alg f1 f2 f3\n" + "#\n".join(f"x {run[:12]}x {run[12:]}" for run in (FIRST, SECOND)),
    ],
)
def test_beyond_two_costs_one_front_is_no_sign_of_one_run(read, content):
    with pytest.raises(TmabenchError, match=r"line \d: .*--split text.*--split blank"):
        read(content, n_obj=3)
    assert points(read(content, "text", n_obj=3)[0]) == HASH_RUNS
    assert points(read(content, "blank", n_obj=3)[0]) == [HASH_RUNS[0] + HASH_RUNS[1]]


def test_with_two_costs_the_guess_of_one_run_is_said(read, caplog):
    assert len(read("1 5\n# seed 2\n3 2\n")[0]) == len(read("alg,f1,f2\na,1,5\n#\na,3,2\n")[0]) == 1
    assert "line 3: these points are taken to be of one run" in caplog.text
    assert "line 4: the run of line 2 goes on here, after a comment" in caplog.text


LONG = np.array([(k, 1000 - k, k % 7) for k in range(400)], dtype=float)


@pytest.mark.parametrize(
    "content",
    [
        str(LONG),
        repr(LONG),
        str(pd.DataFrame(LONG)),
        str(pd.DataFrame(LONG, columns=["f1", "f2", "f3"]).assign(alg="mine")),
        f"{FIRST}…\n",
        f"{FIRST} ⋮\n{SECOND}",
        f"{FIRST}# ... with 290 more rows\n",
        f'{FIRST} [ reached getOption("max.print") -- omitted 5 rows ]\n',
    ],
    ids=range(8),
)
@pytest.mark.parametrize("split", [None, "file"])
def test_abbreviated_output_is_no_run(read, content, split):
    with pytest.raises(TmabenchError, match=r"line \d+: .*points were left out"):
        read(content, split, n_obj=3)


def test_the_dots_of_a_log_leave_nothing_out(read):
    assert points(read(f"Solving...\n...\n{FIRST}......\nDone...\n", n_obj=3)[0]) == HASH_RUNS[:1]


MOMENTS = ["9 9\n", "5 9\n9 6\n", "4 9\n8 5\n"]


@pytest.mark.parametrize(
    "form",
    [
        "//NFE={count}\n{front}#\n",
        "Generation {count}\n{front}",
        "{front}after {count:,} evaluations\n\n",
        "{front}\n",
        "{front}#\n",
    ],
)
def test_snapshots_are_no_seeds(read, form):
    content = "".join(form.format(count=900 * k, front=MOMENTS[k - 1]) for k in (1, 2, 3))
    with pytest.raises(TmabenchError, match=r"a second front starts here.*--split snapshots"):
        read(content)
    assert points(read(content, "snapshots")[0]) == [[[4, 9], [8, 5]]]
    assert len(read(content, "text")[0]) == 3


def test_a_count_that_starts_again_ends_a_run_of_snapshots(read):
    fronts = zip([1, 2, 1, 2, 3], ["5 9", "9 6", "9 9", "8 8", "7 9"], strict=True)
    content = "".join(f"# gen {count}\n{front}\n" for count, front in fronts)
    with pytest.raises(TmabenchError, match="counts from 1 to 3"):
        read(content)
    assert points(read(content, "snapshots")[0]) == [[[9, 6]], [[7, 9]]]


def test_whole_runs_are_not_taken_for_snapshots(read, caplog):
    assert len(read("".join(f"# evals {10_000 + k}\n4 9\n8 5\n" for k in range(3)))[0]) == 3
    assert len(read("\n".join(MOMENTS[::-1]))[0]) == 3
    assert not caplog.text
    assert len(read("\n".join(MOMENTS[1:]))[0]) == 2
    assert "--split snapshots" in caplog.text


def test_blank_lines_that_may_not_separate_runs(read, caplog):
    assert len(read("1 5\n2 4\n\n3 2\n")[0]) == 2
    assert "line 4: a second run starts here" in caplog.text
    for content in ("1 5\n\n2 4\n\n3 2\n", "1,5\n2,4\n,\n3,2\n"):
        with pytest.raises(TmabenchError, match="look like one front"):
            read(content)
        assert points(read(content, "file")[0]) == [[[1, 5], [2, 4], [3, 2]]]


def test_decimal_commas_under_a_header_with_commas(read):
    assert points(read("f1,f2\n1,5 7,0\n")[0]) == [[[1.5, 7]]]


def test_row_labels_counts_and_units_are_not_points(read):
    for content in (",f1,f2\n0,1,5\n1,3,2\n", "4\n1 5\n3 2\nEND\n", "f1;f2\n-;-\n1;5\n3;2\n"):
        assert points(read(content)[0]) == [[[1, 5], [3, 2]]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "has no points"),
        ("f1=1 f2=2\n", "has no points.*'f1=1 f2=2' as on line 1"),
        ("(1,5)(3,", "line 1: .*The line is cut off"),
        ("(1,5)\n(3,NA)\n", "line 2: .*not a whole point"),
        ("(1,5,7)\n", "line 1: .*a point is 2 numbers"),
        ("f1,f2,run\n1,5,1\n2,4,1\n3,2", "line 4: .*may be cut off"),
        ("f1,f2,run\n1,5,1\n3,2,\n", "line 3: .*'run' is missing"),
        ("alg,f1,f2\nmine,1,5\nMine.,3,2\n", "line 3: are 'Mine.' and 'mine' the same"),
        ("run,f1,f2\n1,1,5\nTotal,1,5\n", "line 3: .*sums up the others"),
        ("f1,f2,f3,run\n1,5,1,1\n", "line 1: .*--objectives"),
        ("run,f1,f2\n1,NA,5\n1,3,2\n", "line 2: .*'f1' is missing"),
        ("1 2 3\n", "line 1: .*3 columns, and a point is 2 numbers"),
        ("1 5\n3", "line 2: .*a column is missing or the file is cut off"),
        ("\t5\n3\t2\n", "line 1: .*a column is missing"),
        (",5\n3,2\n", "line 1: .*a value is missing"),
        ("#DIV/0!,5\n3,2\n", "line 1: .*a value is missing"),
        ("1 5\n3 NA\n", "line 2: .*a value is missing"),
        ("1 5\n3 2x\n", "line 2: .*not a plain number"),
        ("1 5\n3 2 best\n", "line 2: .*and nothing else"),
        ("1 inf\n", "line 1: .*not finite"),
        ("1,234 5\n", "line 1: '1,234' is ambiguous"),
        ("f2,f1\n5,1\n", "line 1: .*Swap the columns"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(read, content, cause):
    with pytest.raises(TmabenchError, match=rf"front\.out.*{cause}"):
        read(content)


FRONT = [[12, 20], [15, 13], [20, 8]]


@pytest.mark.parametrize(
    ("name", "runs", "seconds"),
    [
        ("bracket_front.txt", [FRONT], [1.5]),
        ("pandas_front.csv", [FRONT], [None]),
        ("pandas_front_noindex.csv", [FRONT], [None]),
        ("run_column.csv", [[[12, 20], [20, 8]], [[12, 20], [15, 13]]], [None, None]),
        ("time_total.txt", [[[12, 20], [20, 8]]], [0.81]),
    ],
)
def test_the_samples(name, runs, seconds):
    found, _ = read_fronts(SAMPLES / name)
    assert (points(found), [run.seconds for run in found]) == (runs, seconds)


@pytest.mark.parametrize(
    "content",
    [
        *(pd.DataFrame(FRONT).to_csv(sep=s, index=index) for s in ",\t;" for index in (0, 1)),
        pd.DataFrame(FRONT).to_string(),
        pd.DataFrame(FRONT).to_csv(index_label="index"),
        '"f1" "f2"\n"1" 12 20\n"2" 15 13\n"3" 20 8\n',
        "alg,f1,f2\n-,-,-\né,12,20\ne\u0301,15,13\né,20,8\n",
        "(12,20)\n(15,13)\n(20,8)\n",
        "ideal point: (12, 8)\n(12,20) (15,13)\n(20;8,0)\ndone (3 points)\n",
        "Front: (12,20)(15,13)(20,8)\n",
        "front = [(12, 20),\n (15, 13),\n (20, 8)]\n",
        "[\n  [12, 20],\n  [15, 13],\n  [20, 8]\n]\n",
        str(FRONT),
        str(np.array(FRONT, dtype=float)),
        repr(np.array(FRONT)),
        str([tuple(row) for row in np.array(FRONT, dtype=float)]),
        "12 20\n(0,1)(1,2)\n15 13\n20 8\n",
        "method gen hv\ntma 1 0.5\ntma 2 0.6\ntma 3 0.7\ntma 4 0.8\n\n12 20\n15 13\n20 8\n",
    ],
)
def test_forms_of_one_front(read, content):
    assert points(read(content)[0]) == [FRONT]


TRIPLES = [[12, 20, 7], [15, 13, 9], [20, 8, 5]]
NAMED = pd.DataFrame(TRIPLES, columns=["f1", "f2", "f3"])


@pytest.mark.parametrize(
    "content",
    [
        *(
            frame.to_csv(sep=sep, index=index)
            for frame in (pd.DataFrame(TRIPLES), NAMED)
            for sep in ",\t;"
            for index in (False, True)
        ),
        NAMED.to_string(),
        NAMED.assign(run=1, time_s=0.5).to_csv(),
        "seed = 5\n12 20 7\n15 13 9\n20 8 5\n",
        "Run 1\n12,0 20 7\n15 13 9\n20 8 5\n",
        "Front: (12,20,7)(15,13,9)(20;8,0;5)\n",
        "12 20 7\n(0,1)(1,2)\n15 13 9\n20 8 5\n",
        str(TRIPLES),
        str(np.array(TRIPLES, dtype=float)),
        repr(np.array(TRIPLES)),
    ],
)
def test_forms_of_a_front_with_three_costs(read, content):
    assert points(read(content, n_obj=3)[0]) == [TRIPLES]
    for n_obj in (2, 4):
        with pytest.raises(TmabenchError, match=rf"a point is {n_obj} numbers|{n_obj} objectives"):
            read(content, n_obj=n_obj)


def test_a_heading_of_as_many_words_as_costs_is_no_header(read):
    content = "Run number 1\n12 20 7\n15 13 9\n20 8 5\n"
    assert points(read(content, n_obj=3)[0]) == [TRIPLES]


def test_numpy_wraps_the_rows_of_many_costs(read):
    costs = np.random.default_rng(1).integers(10**6, 10**7, (3, 12)) / 4
    for content in (str(costs), repr(costs)):
        assert content.count("\n") > len(costs)
        assert points(read(content, "file", n_obj=12)[0]) == [costs.tolist()]


@pytest.mark.parametrize("name", ["run", "seed", "time_s", "generation", "evaluations"])
def test_another_column_does_not_make_up_for_a_cost(read, name):
    content = f"f1,f2,{name}\n12,20,1\n20,8,1\n"
    with pytest.raises(TmabenchError, match=r"line 1: .*3 objectives.*--objectives"):
        read(content, n_obj=3)
    assert points(read(content, None, ("f2", "f1", name), 3)[0]) == [[[20, 12, 1], [8, 20, 1]]]
    with pytest.raises(TmabenchError, match=r"--objectives names 2 columns, but .* has 3"):
        read(content, None, ("f1", "f2"), 3)


@pytest.mark.parametrize(
    ("content", "n_obj"), [("run,f1,f2\n1,12,\n", 2), ("run,f1,f2,f3\n1,12,20,\n", 3)]
)
def test_the_run_does_not_make_up_for_an_empty_column(read, content, n_obj):
    with pytest.raises(TmabenchError, match=f"line 2: .*the value of 'f{n_obj}' is missing"):
        read(content, n_obj=n_obj)


def test_three_costs_that_are_cut_off_or_out_of_order(read):
    with pytest.raises(TmabenchError, match=r"line 2: .*2 columns.*as on line 1.*cut off"):
        read("12 20 7\n15 13", n_obj=3)
    with pytest.raises(TmabenchError, match=r"line 1: .*Swap the columns"):
        read("f1,f3,f2\n12,7,20\n", n_obj=3)


def test_a_front_may_begin_with_zero_and_one(read):
    assert points(read("0,1\n1,0\n")[0]) == [[[0, 1], [1, 0]]]
    assert points(read("f1,f2\n0,1\n2,7\n")[0]) == [[[0, 1], [2, 7]]]


def test_lines_of_pairs_that_are_not_one_front(read):
    content = "[(1, 5), (3, 2)]\n[(1, 5), (2, 4)]\n"
    with pytest.raises(TmabenchError, match=r"line 2: .*not one front.*--split text"):
        read(content)
    assert points(read(content, "text")[0]) == [[[1, 5], [3, 2]], [[1, 5], [2, 4]]]


def test_a_long_line_of_pairs_and_a_cut_between_two(read, caplog, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_SIZE", 64)
    pairs = "".join(f"({k},{100 - k})" for k in range(100))
    assert len(read(f"100 solutions\n{pairs}\n")[0][0].points) == 100
    assert not caplog.text
    read(f"101 solutions\n{pairs}")
    assert "line 1: '101 solutions', but 100 follow" in caplog.text


RUNS = st.dictionaries(
    st.tuples(st.sampled_from(["a", "b c"]), st.sampled_from(["x", "y,z"]), st.integers(0, 11)),
    st.lists(st.lists(COSTS, min_size=2, max_size=2), min_size=1, max_size=3),
    min_size=1,
    max_size=5,
)


@given(runs=RUNS, data=st.data())
def test_a_long_table_reads_back(read, runs, data):
    rows = [(*key, key[2] / 4, *point) for key, run in runs.items() for point in run]
    frame = pd.DataFrame(rows, columns=["Instance", "algorithm", "seed", "time_s", "cost", "time"])
    orders = st.permutations(list(frame))
    order = data.draw(orders.filter(lambda names: names.index("cost") < names.index("time")))
    options = {"sep": data.draw(st.sampled_from(",\t ")), "index": data.draw(st.booleans())}
    found, _ = read(data.draw(saved(frame[order].to_csv(**options).splitlines())))
    assert [(run.instance, run.algorithm, run.seconds, run.points.tolist()) for run in found] == [
        (*key[:2], key[2] / 4, runs[key]) for key in sorted(runs)
    ]


def test_a_table_whose_objectives_or_runs_are_in_doubt(read, tmp_path):
    (path := tmp_path / "table").write_text("run,gen,f2,f1\n1,9,20,12\n")
    with pytest.raises(TmabenchError, match=r"line 1: .*--objectives"):
        read_fronts(path)
    assert points(read_fronts(path, objectives=("f1", "f2"))[0]) == [[[12, 20]]]
    twice = "f1,f2,run\n12,20,1\n" * 2
    with pytest.raises(TmabenchError, match=r"line 4: the run of line 2 goes on here.*--split"):
        read(twice)
    assert [len(read(twice, split)[0]) for split in ("blank", "file")] == [2, 1]


@pytest.mark.parametrize("limit", ["MAX_LINES", "MAX_CHARACTERS"])
def test_the_limits_hold_for_compressed_fronts(read, monkeypatch, limit):
    monkeypatch.setattr(fronts, limit, 100)
    for compress in COMPRESSIONS:
        with pytest.raises(TmabenchError, match=r"has over 100 .*, the limit"):
            read(compress(b"1 2\n" * 101))


@settings(max_examples=400)
@given(data=st.data())
def test_a_mangled_or_cut_front_gives_finite_points_or_an_error(read, data):
    names = ["bracket_front.txt", "pandas_front.csv", "pandas_front_noindex.csv", "run_column.csv"]
    whole = (SAMPLES / data.draw(st.sampled_from(names))).read_bytes()
    whole = data.draw(st.sampled_from([bytes, bytes, bytes, *COMPRESSIONS]))(whole)
    content = data.draw(mangled(whole) | st.integers(0, len(whole)).map(lambda end: whole[:end]))
    with contextlib.suppress(TmabenchError):
        runs, _ = read(content)
        assert all(np.isfinite(run.points).all() and run.points.shape[1] == 2 for run in runs)


def test_the_solvers_logs_give_their_counts_and_total_times(reference_data):
    found = {}
    for path in (reference_data / "solved/logs").glob("*.log"):
        (run,), _ = read_fronts(path)
        found[path.stem] = len(run.points), run.seconds
    assert found == {
        "x50.conc1": (134, 0.1505),
        "x100.anticorr3": (8043, 347.289102),
        "x100.gridcorr1": (532, 4.852193),
        "x100.gridanticorr3": (2555, 50.02249),
    }
