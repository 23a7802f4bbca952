"""A pack that is damaged or hostile is refused, and nothing is written."""

import json
import os
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from tests.in_process import tmabench
from tests.store.made_up import SAMPLE, contents
from tests.store.packs.by_the_book import entries_of, put_together, take_apart
from tmabench.errors import TmabenchError
from tmabench.store.packs.reading import Pack

# Made from the sample folder when the format was new. Every release must read it. Never edit it.
SAMPLE_PACK = SAMPLE.with_suffix(".pack")


@pytest.fixture
def index(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return take_apart(SAMPLE_PACK.read_bytes())


def refusal(content):
    Path("bad.pack").write_bytes(content)
    said = tmabench("merge", SAMPLE_PACK, "bad.pack", "--results", "deep/out", status=2)
    assert list(contents(".")) == ["bad.pack"]
    assert said.stderr.startswith("error: bad.pack ") and said.stderr.count("\n") == 1
    return said.stderr


def test_the_first_pack_ever_made_still_gives_the_sample_folder(index):
    tmabench("merge", SAMPLE_PACK, "--results", "out")
    merged = contents("out/runs")
    for name, content in merged.items():
        merged[name] = content and content.replace(
            b', "taken_from": "sample_v1.pack"', b""
        ).replace(b'"front.txt"', b'"/study/front.txt"')
    assert merged == contents(SAMPLE / "runs")


def test_a_new_pack_is_laid_out_as_documented(index):
    tmabench("pack", SAMPLE, "--output", "new.pack")
    instances, runs = take_apart(Path("new.pack").read_bytes())["blocks"]
    assert (len(instances["entries"]), len(runs["entries"])) == (2, 7)
    for name, lines, hull in entries_of(instances):
        stored = json.loads((SAMPLE / "instances" / f"{name}.json").read_text())
        assert json.loads(lines[0][1:]) | {"hull": hull} == stored | {"source": None}
    for (label, name, seed, _), lines, points in entries_of(runs):
        path = SAMPLE / "runs" / label / name / f"{seed}.txt"
        assert points == np.loadtxt(path, ndmin=2).tolist()
        assert path.read_bytes().replace(b"/study/", b"").startswith(b"\n".join(lines))


def test_a_pack_made_by_the_book_is_read(index):
    Path("other.pack").write_bytes(put_together(index | {"a later key": 1}))
    assert "Added 7 runs" in tmabench("merge", "other.pack", "--results", "out").stdout


def test_no_cut_and_no_changed_byte_goes_unnoticed(tmp_path):
    whole, path = SAMPLE_PACK.read_bytes(), tmp_path / "bad.pack"
    for position in [*range(200), *range(200, len(whole), 37), len(whole) - 1]:
        flipped = whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :]
        for content in (whole[:position], flipped):
            path.write_bytes(content)
            with pytest.raises(TmabenchError, match=r"bad\.pack"):
                Pack(path).check_all_parts()


def test_damage_is_named(index):
    whole = SAMPLE_PACK.read_bytes()
    assert "cut off" in refusal(whole[:-1])
    assert "something follows its end" in refusal(whole + whole)
    assert "checksum" in refusal(whole[:-1] + b"?")
    assert "is not a pack" in refusal(b"")
    assert "is not a pack" in refusal(b"PK\x03\x04")
    assert "Upgrade tmabench" in refusal(put_together(index, version=99))


def test_a_huge_file_is_refused_unread(index):
    Path("huge.pack").write_bytes(SAMPLE_PACK.read_bytes())
    os.truncate("huge.pack", 2**36)
    assert "something follows its end" in tmabench("merge", "huge.pack", status=2).stderr
    Path("huge.pack").unlink()


@pytest.mark.parametrize(
    ("stated", "message"),
    [({}, "oversized"), ({"size": 2**40}, "oversized"), ({"size": 1000}, "its stated size")],
)
def test_a_bomb_is_not_unpacked(index, stated, message):
    index["blocks"][-1]["text"] = bytes(20_000_000)
    bomb = put_together(index, stated)
    refusal(b"")  # The imports must not count.
    tracemalloc.start()
    try:
        assert message in refusal(bomb)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"seed": 1', b'"seed": "../../../x"', "'seed' is of the wrong type"),
        (b'"seed": 1', b'"seed": true', "'seed' is of the wrong type"),
        (b'"label": "tma"', b'"label": "../../x"', "index is wrong"),
        (b'"instance": "square"', b'"instance": "/tmp/x"', "index is wrong"),
        (b'"budget": 1000', b'"budget": 5', "index is wrong"),
        (b'"points_crc32": ', b'"points_crc32": 1', "checksum"),
        (b'"cpu_time": null', b'"cpu_time": NaN', "index is wrong"),
        (b'\n# {"tree"', b'\n1 2\n# {"tree"', "lines or points"),
        (b'# {"tree":[', b'# {"tree":' + b"[" * 5000, "recursion"),
        (b'# {"tree":[', b'# {"bush":[', "trees for"),
        (b"\n\n", b"\n\n\n\n", "does not hold what the index says"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_false_contents_are_refused_though_their_checksums_are_true(index, old, new, message):
    assert old in index["blocks"][-1]["text"]
    index["blocks"][-1]["text"] = index["blocks"][-1]["text"].replace(old, new, 1)
    assert message in refusal(put_together(index))


@pytest.mark.parametrize(
    "entry",
    [
        ["tma", "square", "../../../x", 1],
        ["tma", "square", -1, 1],
        ["tma", "square", 10**300, 1],
        ["../x", "square", 1, 1],
        ["tma", "../x", 1, 1],
        ["tma", "square", 1, 1],
        ["tma", "square", 2, "long"],
        [["tma"], "square", 1, 1],
        None,
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_false_index_is_refused(index, entry):
    index["blocks"][-1]["entries"][0] = entry
    assert "is damaged" in refusal(put_together(index))


@pytest.mark.parametrize("numbers", [b"", b"\1" * 7, b"\xff" * 16, b"\7" + bytes(15), bytes(1600)])
def test_false_numbers_are_refused(index, numbers):
    index["blocks"][-1]["numbers"] = numbers
    assert "is damaged" in refusal(put_together(index))


def test_a_name_that_no_folder_can_have_is_refused(index):
    index["recipes"]["a\0b"] = index["recipes"]["tma"]
    assert "control character" in refusal(put_together(index))


def test_a_path_in_a_pack_is_not_followed(index):
    block = index["blocks"][0]
    block["text"] = block["text"].replace(b'"source": null', b'"source": "/some/file"')
    Path("other.pack").write_bytes(put_together(index))
    tmabench("merge", "other.pack", "--results", "out")
    assert json.loads(Path("out/instances/square.json").read_text())["source"] is None
