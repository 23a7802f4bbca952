import logging
from dataclasses import replace
from pathlib import Path
from unittest import mock

import moocore
import numpy as np
import pytest

import tmabench
from tests.in_process import tmabench as command
from tests.support import read_runs, stored_fronts
from tmabench.config.selection import RunSelection
from tmabench.curation.exporting import export_fronts
from tmabench.curation.importing import import_fronts
from tmabench.errors import TmabenchError
from tmabench.files import WriteError
from tmabench.store.folder import RunStore

# Its three trees cost (3, 14), (9, 5) and (10, 11); the first two make the hull.
TRIANGLE = "a b 1 4\na c 2 10\nb c 8 1\n"


@pytest.fixture
def store(tmp_path):
    return RunStore(tmp_path / "results")


@pytest.fixture
def bring(tmp_path, store, caplog):
    caplog.set_level(logging.INFO, "tmabench")

    def bring(files, label="other", graph=TRIANGLE):
        (tmp_path / "triangle.txt").write_text(graph)
        for name, content in files.items():
            (tmp_path / name).write_text(content)
        paths = [tmp_path / name for name in files]
        return import_fronts(paths, label, str(tmp_path / "triangle.txt"), store, tmp_path)

    return bring


def test_runs_are_cleaned_numbered_and_reported(bring, store, caplog):
    bring({"r10": "3 14\n", "r2": "seed 5\n10 11\n9 5\n3 14\n9 5\nTime: 2.5 s\n"})
    first, second = read_runs(store)
    assert (first.seed, first.points.tolist(), first.cpu_time) == (1, [[3, 14], [9, 5]], 2.5)
    assert (second.seed, second.cpu_time, second.evaluations) == (2, None, None)
    assert second.imported_from.endswith("r10")
    assert "dominated points dropped: 2; lines of text skipped: 1 (line 1 'seed 5')" in caplog.text


def test_importing_again_adds_only_what_is_new(bring, store, caplog):
    assert len(bring({"log": "9 5\n\n9 5\n"})) == 2
    assert bring({"log": "9 5\n\n9 5\n"}) == []
    assert [key.seed for key in bring({"log": "9 5\n\n9 5\n\n9 5\n", "more": "9 5\n"})] == [3, 4]
    assert [key.seed for key in bring({"more": "3 14\n"})] == [5]
    assert "4.txt came from an earlier version" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("3 14\n6 9\n", r"line 2: \(6, 9\) lies below the supported hull of triangle"),
        ("2 99\n", "line 1: .* lies below"),
        ("9 5\n\n99 4\n", "line 3: .* lies below"),
        ("9.5 5\n", "line 1: .* is not whole"),
    ],
)
def test_one_impossible_point_stops_the_whole_import(bring, store, content, cause):
    with pytest.raises(TmabenchError, match=cause):
        bring({"a": "3 14\n", "b": content})
    assert not store.folder.exists()


def test_a_point_that_beats_a_proven_front_is_refused(bring, store):
    bring({"unproven": "7 10\n"})
    (run,) = read_runs(store)
    front = np.array([[3.0, 14.0], [9.0, 5.0]])
    store.write_run(replace(run, label="proof", points=front, is_exact=True, imported_from=None))
    with pytest.raises(TmabenchError, match=r"line 2: \(7, 10\) beats the exact front .* by proof"):
        bring({"next": "3 14\n7 10\n"})
    assert len(bring({"next": "3 14\n9 5\n10 11\n"})) == 1


def test_a_failed_write_takes_back_the_runs_before_it(bring, store):
    with (
        mock.patch.object(RunStore, "write_run", side_effect=[None, WriteError("full")]),
        pytest.raises(WriteError),
    ):
        bring({"log": "9 5\n\n3 14\n"})
    assert store.run_keys() == []


def test_a_long_table_names_its_algorithms_and_instances(tmp_path, store, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("triangle.txt").write_text(TRIANGLE)
    rows = ["A,triangle.txt,2,9,5", "B,triangle.txt,1,10,11", "A,triangle.txt,1,3,14"]
    rows += ["A,50.corr1.in,1,97,2138"]
    Path("all.csv").write_text("\n".join(["algorithm,instance,run,f1,f2", *rows, ""]))

    def imported(*options):
        command("import", "all.csv", "--results", results := f"r{len(options)}", *options)
        return stored_fronts(results)

    assert imported() == {
        ("A", "50.corr1", 1): [[97, 2138]],
        ("A", "triangle", 1): [[3, 14]],
        ("A", "triangle", 2): [[9, 5]],
        ("B", "triangle", 1): [[10, 11]],
    }
    assert imported("--alg=B") == {("B", "triangle", 1): [[10, 11]]}
    renamed = imported("--alg=mine", "--rows-of=A", "--instance=50.corr1")
    assert renamed == {("mine", "50.corr1", 1): [[97, 2138]]}
    refusal = command("import", "all.csv", "--alg=both", "--results=none", status=2).stderr
    assert "no row's algorithm is 'both'" in refusal
    assert not Path("none").exists() and not Path("instances").exists()


def test_real_costs_are_forgiven_their_printed_digits_and_no_more(bring, store, caplog):
    graph = "a b 1.2345641 7.6543249\n"
    bring({"short": "1.23456 7.65432\n"}, graph=graph)
    assert read_runs(store)[0].points[0] == pytest.approx([1.2345641, 7.6543249], abs=1e-6)
    assert "or the exact front, within their printed digits: 1" in caplog.text
    for content in ("1.234560 7.654320\n", "1 8\n"):
        with pytest.raises(TmabenchError, match="lies below"):
            bring({"wrong": content}, graph=graph)


@pytest.mark.parametrize("label", ["../x", "a_b & c", "=1+1", "a,b"])
def test_export_stays_in_its_folder_and_opens_in_moocore(bring, store, tmp_path, label):
    bring({"log": "9 5\n3 14\n\n10 11\n"}, label)
    bring({"log": "9 5\n"}, "unwanted")
    (path,) = export_fronts(
        store, tmp_path / "out", RunSelection(labels=[label], instances=["triangle"])
    )
    assert path.resolve().parent.parent == tmp_path / "out"
    assert moocore.read_datasets(path).tolist() == [[3, 14, 1], [9, 5, 1], [10, 11, 2]]
    with pytest.raises(TmabenchError, match="Did you mean 'triangle'"):
        export_fronts(store, tmp_path / "out", RunSelection(instances=["triangel"]))


def test_an_export_imports_as_the_same_runs(tmp_path, monkeypatch, without_workers):
    monkeypatch.chdir(tmp_path)
    selection = ["--class=conc", "--size=50", "--id=1,2", "--seeds=2", "--evals=300"]
    command("run", "--alg=tlp", *selection)
    files = command("export", "--alg=TLP").stdout.split()
    assert "another label" in command("import", *files, "--alg=TLP", status=2).stderr
    command("import", *files, "--alg=copy")
    fronts = stored_fronts(tmp_path / "results/paper")
    assert len(fronts) == 8
    assert all(fronts["tlp", name, seed] == front for (_, name, seed), front in fronts.items())


def test_the_authors_runs_are_a_fourth_algorithm(
    tmp_path, reference_data, monkeypatch, without_workers
):
    monkeypatch.chdir(tmp_path)
    foreign = reference_data / "foreign"
    selection = ["--class=corr", "--size=50", "--id=1,3,5", "--seeds=1", "--evals=500"]
    command("run", *selection)
    files = [*foreign.glob("one-file-per-run/*"), *foreign.glob("many-runs-per-file/*")]
    done = command("import", *files, "--alg", "tlp-authors")
    assert "lines of text skipped: 26" in done.stderr
    assert "tlp-authors" in command("analyze").stdout

    study = tmabench.load_study(tmp_path / "results/paper")
    assert study.table2.groupby("id").algorithm.nunique().tolist() == [4, 4, 4]
    theirs = study.runs[study.runs.algorithm == "tlp-authors"].groupby("instance")
    assert theirs.size().to_dict() == {"50.corr1": 3, "50.corr3": 1, "50.corr5": 30}
    assert theirs.get_group("50.corr1").time_s.tolist() == [0.08, 0.08, 0.09]
    assert np.isnan(theirs.get_group("50.corr5").time_s).all()
    # These are the runs behind `tlp30_gap` in tests/data/bounds.csv.
    assert theirs.get_group("50.corr5").gap.mean() == pytest.approx(0.000882609, abs=1e-9)


def test_the_authors_impossible_run_is_refused(store, tmp_path, reference_data):
    path = reference_data / "foreign/impossible/1000.anticorr3_1.out"
    with pytest.raises(TmabenchError, match=r"line \d+: .* below the supported hull of 1000"):
        import_fronts([path], "tlp-authors", "1000.anticorr3", store, tmp_path)
    assert store.run_keys() == []


def test_the_listings_of_instance_records_do_not_grow_with_the_instances(store, tmp_path):
    def listings(count):
        rows = ["algorithm,instance,run,f1,f2"]
        for number in range(count):
            graph = tmp_path / f"graph{count}-{number}.txt"
            graph.write_text(TRIANGLE)
            rows.append(f"other,{graph},1,9,5")
        (tmp_path / "table.csv").write_text("\n".join(rows))
        with mock.patch.object(RunStore, "instance_names", return_value=[]) as listing:
            keys = import_fronts([tmp_path / "table.csv"], None, None, store, tmp_path)
        assert len(keys) == count
        return listing.call_count

    assert listings(2) == listings(6)


def test_a_new_instance_may_not_differ_from_a_stored_one_in_case_alone(bring, store, tmp_path):
    bring({"front": "9 5\n"})
    (tmp_path / "triangle.txt").rename(twin := tmp_path / "Triangle.txt")
    with pytest.raises(TmabenchError, match="'Triangle' differs only in case from 'triangle'"):
        import_fronts([tmp_path / "front"], "other", str(twin), store, tmp_path)
    assert (store.instance_names(), len(store.run_keys())) == (["triangle"], 1)


def import_two_graphs(store, folder, second_name, second_graph):
    """Import a table whose rows name `triangle.txt` and a graph file in another folder."""
    first, second = folder / "triangle.txt", folder / "copy" / second_name
    second.parent.mkdir()
    first.write_text(TRIANGLE)
    second.write_text(second_graph)
    (table := folder / "runs.csv").write_text(f"instance,f1,f2\n{first},3,14\n{second},9,5\n")
    return import_fronts([table], "other", None, store, folder)


def test_two_copies_of_a_graph_in_one_import_are_one_instance(store, tmp_path):
    keys = import_two_graphs(store, tmp_path, "triangle.txt", TRIANGLE)
    assert [(key.instance, key.seed) for key in keys] == [("triangle", 1), ("triangle", 2)]


@pytest.mark.parametrize(
    ("name", "graph"), [("Triangle.txt", TRIANGLE), ("triangle.txt", TRIANGLE.replace("10", "11"))]
)
def test_two_graphs_of_one_import_may_not_share_a_name(store, tmp_path, name, graph):
    with pytest.raises(
        TmabenchError, match=r"(differs only in case|is a different file).*Rename one"
    ) as error:
        import_two_graphs(store, tmp_path, name, graph)
    assert f"{tmp_path / 'copy' / name} and in {tmp_path / 'triangle.txt'}" in str(error.value)
    assert (store.instance_names(), store.run_keys()) == ([], [])


# Its three trees cost (3, 14, 8), (9, 5, 11) and (10, 11, 5).
THREE_WEIGHTS = "a b 1 4 7\na c 2 10 1\nb c 8 1 4\n"


def test_fronts_of_three_costs_are_judged_in_all_three(bring, store, caplog):
    for content, cause in [
        ("3 14\n", "line 1: .*2 columns, and a point is 3 numbers"),
        ("3 14 8 1\n", "line 1: .*4 columns, and a point is 3 numbers"),
        ("3 14 4\n", r"line 1: \(3, 14, 4\) lies below the least cost in an objective"),
    ]:
        with pytest.raises(TmabenchError, match=cause):
            bring({"front": content}, graph=THREE_WEIGHTS)
    bring({"front": "10 11 5\n9 5 11\n3 14 8\n10 11 6\n"}, graph=THREE_WEIGHTS)
    (run,) = read_runs(store)
    assert run.points.tolist() == [[3, 14, 8], [9, 5, 11], [10, 11, 5]]
    assert "far from the front" not in caplog.text
    bring({"other": "30 140 80\n"}, graph=THREE_WEIGHTS)
    assert "far from the front" in caplog.text


def test_a_name_with_more_objectives_is_not_taken_for_its_beginning(tmp_path, store):
    three, two = "50.anticorr2.3obj", "50.anticorr2"
    header = "instance,f1,f2,f3\n"
    files = {
        f"{three}_7.txt": "2000 2000 2000\n",
        f"{three}/1.txt": "(2000,2000,2000)\n",
        "table.csv": f"{header}data/{three}.in,2000,2000,2000\n",
        f"{two}.3.txt": "2000 2000\n",
    }
    (tmp_path / three).mkdir()
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    keys = import_fronts([tmp_path / name for name in files], "other", None, store, tmp_path)
    assert sorted(key.instance for key in keys) == [two, three, three, three]
    (mixed := tmp_path / "mixed.csv").write_text(f"{files['table.csv']}{two},2000,2000,2000\n")
    with pytest.raises(TmabenchError, match=rf"line 3: {two} has 2 objectives, but the table"):
        import_fronts([mixed], "other", None, store, tmp_path)
