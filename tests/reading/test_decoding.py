import bz2
import gzip
import lzma
import os
import threading

import pytest
from hypothesis import given

from tests.reading.savings import saved
from tmabench.errors import TmabenchError
from tmabench.reading import decoding
from tmabench.reading.instances import read_instance

LINES = ["seeds: 3", "name: Zürich"]


@given(content=saved(LINES))
def test_every_saving_gives_the_same_text(tmp_path_factory, content):
    path = tmp_path_factory.mktemp("text") / "file"
    path.write_bytes(content)
    assert decoding.read_text(path).rstrip("\n") == "\n".join(LINES)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a: 1\nb: Zürich\n".encode("cp1252"), "line 2: .* is not UTF-8"),
        (b"a: 1\nb: 2\n\0\0\0\0", "line 3: a zero byte"),
        (gzip.compress(b"a: 1\n" * 50)[:-9], "gzip file is cut off"),
        (gzip.compress(b"a: 1\n")[:-8] + b"12345678", "gzip file is damaged"),
        ("a: 1\n".encode("utf-16")[:-1], "cut off"),
        (lzma.compress(b"a: 1\n" * 50, preset=0)[:-9], "xz file is cut off"),
        (b"\xfd7zXZ\0" + b"1" * 40, "xz file is damaged"),
        (bz2.compress(b"a: 1\n")[:12] + b"1" * 40, "bzip2 file is damaged"),
        (b"PK\x03\x04rest", "spreadsheet"),
        (b"a\n" + b"x" * 2**21, "line 2: the line is too long"),
    ],
    ids=range(10),
)
def test_unreadable_files_are_named(tmp_path, content, cause):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(TmabenchError, match=cause):
        decoding.read_text(tmp_path / "file")


def test_a_code_page_does_no_harm_in_a_comment(tmp_path):
    (tmp_path / "file").write_bytes("# Zürich\na: 1 # é\n".encode("cp1252"))
    assert decoding.read_text(tmp_path / "file") == "# Z\ufffdrich\na: 1 # \ufffd\n"


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(TmabenchError, match="cannot read"):
            decoding.read_text(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_an_instance_can_come_through_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=["0 1 2 3\n"], daemon=True).start()
    assert read_instance(pipe).weights.tolist() == [[2, 3]]
