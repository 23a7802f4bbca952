import io
import json
import os
import re
from dataclasses import replace
from pathlib import PurePosixPath, PureWindowsPath

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import read_runs
from tmabench.errors import TmabenchError
from tmabench.running.result import AgentRecord
from tmabench.store.documents import DamagedFile
from tmabench.store.folder import RunStore
from tmabench.store.names import decode_name, encode_name
from tmabench.store.record import Failure, RunRecord
from tmabench.store.run_file import format_run, run_record, split_run

RUN = RunRecord(
    label="mine",
    instance="square",
    instance_sha256="ab" * 32,
    seed=3,
    points=np.array([[0.0, 21.25], [0.1 + 0.2, 1200.0]]),
    algorithm="pkg:search",
    parameters={"note": "# é\n"},
    budget=10,
    cpu_time=1.5,
    agents={"plm1": AgentRecord(7, 2)},
    trace=[(5, 0.25)],
    trees=[[("a", "#b"), ("c", "a")], [("a", "c"), ("#b", "c")]],
)


def parse_run(content, path, with_trees=False):
    return run_record(split_run(io.BytesIO(content), path), path, with_trees)


@pytest.fixture
def store(tmp_path):
    store = RunStore(tmp_path)
    store.write_run(RUN)
    return store


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_run_comes_back_as_it_was_written(store):
    back = store.read_run(RUN.key, with_trees=True)
    assert back.points.tolist() == RUN.points.tolist()
    assert vars(back) | {"points": None} == vars(RUN) | {"points": None, "has_trees": True}


def test_numpy_and_moocore_open_a_run_file(store):
    path = store.folder / "runs" / "mine" / "square" / "3.txt"
    assert np.loadtxt(path).tolist() == RUN.points.tolist()
    assert moocore.read_datasets(path).tolist() == [[*point, 1] for point in RUN.points.tolist()]


@given(st.lists(st.tuples(*[st.floats(-0.0, 1e105)] * 2), min_size=1))
def test_any_costs_survive_exactly(points):
    text = format_run(replace(RUN, points=np.array(points), trees=None))
    assert np.array_equal(parse_run(text.encode(), "x").points, points)


def test_a_file_cut_off_anywhere_is_damaged():
    content = format_run(RUN).encode()
    for length in range(len(content) - 1):
        with pytest.raises(DamagedFile):
            parse_run(content[:length], "x")


@given(st.data())
def test_a_changed_byte_never_gives_other_points(data):
    content = bytearray(format_run(RUN).encode())
    content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    try:
        points = parse_run(bytes(content), "x", with_trees=True).points
    except TmabenchError:
        return
    assert np.array_equal(points, RUN.points)


def test_windows_line_endings_and_unknown_keys_do_no_harm():
    text = format_run(RUN).replace('"seed"', '"new": 1, "seed"').replace("\n", "\r\n")
    assert parse_run(text.encode("utf-8-sig"), "x", with_trees=True).trees == RUN.trees


def test_a_newer_format_is_refused_by_name_and_not_taken_for_damage(store):
    edit(store.run_path(RUN.key), '"format_version": 1', '"format_version": 99')
    with pytest.raises(TmabenchError, match=r"3\.txt has format version 99.*Upgrade"):
        read_runs(store)


def test_a_damaged_file_is_reported_and_left_out(store):
    store.write_run(replace(RUN, seed=4))
    edit(store.run_path(RUN.key), "21.25", "21.24")
    damaged = []
    assert [run.seed for run in read_runs(store, damaged.append)] == [4]
    assert [damage.path.name for damage in damaged] == ["3.txt"]


def test_a_copied_file_does_not_count_as_another_seed(store):
    path = store.run_path(RUN.key)
    path.with_name("4.txt").write_bytes(path.read_bytes())
    with pytest.raises(TmabenchError, match=r"4\.txt holds another run"):
        read_runs(store)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"budget": 20}, "evals is 10 in the first and 20 in the second"),
        ({"parameters": {}}, "note is .* in the first and not set in the second"),
        ({"label": "other", "instance_sha256": "cd" * 32}, "'square' is a different file"),
    ],
)
def test_merged_folders_that_disagree_are_refused(store, changes, message):
    store.write_run(replace(RUN, seed=4, **changes))
    with pytest.raises(TmabenchError, match=message):
        read_runs(store)


def test_stray_files_are_not_runs(store):
    for name in (".DS_Store", "._3.txt", "3 copy.txt", "03.txt", "notes.md"):
        store.run_path(RUN.key).with_name(name).write_text("?")
    (store.folder / "runs" / "README").write_text("?")
    assert store.run_keys() == [RUN.key]


def test_a_stored_run_makes_good_its_failure(store):
    later = replace(RUN, seed=4)
    store.write_failure(Failure(later.key, "no luck"))
    assert store.read_failures() == [(later.key, "no luck")]
    assert json.loads(store.failure_path(later.key).read_text())["seed"] == 4
    store.write_run(later)
    assert store.read_failures() == []


def test_only_old_temporary_files_are_removed(store):
    old, fresh = (store.run_path(RUN.key).with_name(f".{digit * 32}.tmp") for digit in "0f")
    old.touch()
    fresh.touch()
    for path in (old, store.run_path(RUN.key)):
        os.utime(path, (0, 0))
    store.remove_abandoned_files()
    assert set(old.parent.iterdir()) == {fresh, store.run_path(RUN.key)}


@pytest.mark.parametrize(
    "label", ["../x", "..", ".", "/etc", "a_b & c", "=1+1", "a\\b", "%2E", "é"]
)
def test_a_label_stays_inside_its_folder(tmp_path, label):
    store = RunStore(tmp_path / "results")
    store.write_run(replace(RUN, label=label, instance=label))
    [path] = tmp_path.rglob("3.txt")
    assert path.parents[2] == store.folder / "runs"
    assert [run.key for run in read_runs(store)] == [(label, label, 3)]


@given(st.text(st.characters(exclude_categories=["Cc", "Cs"]), max_size=15).filter(str.strip))
def test_any_name_becomes_one_plain_part_and_back(name):
    part = encode_name(name)
    assert re.fullmatch(r"[\w%][\w%.~-]*(?<!\.)", part, re.ASCII)
    assert PurePosixPath(part).parts == PureWindowsPath(part).parts == (part,)
    assert decode_name(part) == name


def test_plain_names_stay_and_windows_devices_do_not():
    names = ["200.corr1", "TMA-uniform_2", "nul", "COM1.x", "console"]
    expected = ["200.corr1", "TMA-uniform_2", "%6Eul", "%43OM1.x", "console"]
    assert [encode_name(name) for name in names] == expected


@pytest.mark.parametrize("name", ["", " ", "a\nb", "\udc80", "x" * 300])
def test_unusable_names_are_refused(name):
    with pytest.raises(TmabenchError):
        encode_name(name)


def test_labels_that_differ_only_in_case_are_refused(store):
    with pytest.raises(TmabenchError, match="'Mine' differs only in case from 'mine'"):
        store.write_run(replace(RUN, label="Mine"))
