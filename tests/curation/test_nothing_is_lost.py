"""No command overwrites what it did not write, or advises deleting it, or hides a gap."""

from pathlib import Path

import pytest

from tests.in_process import tmabench
from tmabench.curation import merging

SAMPLE = Path(__file__).parents[1] / "store" / "sample_v1.pack"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("graph.txt").write_text("0 1 1 5\n1 2 5 1\n0 2 3 3\n")


@pytest.mark.parametrize("output", ["a", "graph.txt", "a/instances/square.json"])
def test_pack_never_advises_deleting_what_is_in_its_way(output):
    tmabench("merge", SAMPLE, "--results=a")
    said = tmabench("pack", "a", "--output", output, status=2).stderr
    assert "Name a" in said and "delete" not in said.lower()


@pytest.mark.parametrize("content", [SAMPLE.read_bytes(), b"my notes"], ids=["pack", "notes"])
def test_trees_replace_only_trees(content):
    solve = "solve", "graph.txt", "--alg=tlp", "--evals=10", "--trees=out"
    Path("out").write_bytes(content)
    assert "no file of trees" in tmabench(*solve, status=2).stderr
    assert Path("out").read_bytes() == content
    Path("out").write_bytes(b"")
    for _ in range(2):
        tmabench(*solve)
        assert '"edges"' in Path("out").read_text()


def interrupt_a_merge(monkeypatch, *command):
    new_files = merging._new_files

    def two_files(*arguments):
        yield from list(new_files(*arguments))[:2]

    with monkeypatch.context() as patch:
        patch.setattr(merging, "_new_files", two_files)
        patch.setattr(merging, "drop_finished", lambda store: exit(130))
        tmabench(*command, status=130)


def test_status_knows_of_a_merge_that_was_stopped(monkeypatch):
    command = "merge", "published", "--size=50", "--id=1", "--seeds=1", "--results=a"
    interrupt_a_merge(monkeypatch, *command)
    said = tmabench("status", "a").stdout
    assert f"To resume: tmabench {' '.join(command)}" in said and "are done" not in said
    assert next(line for line in said.splitlines() if "total" in line).split()[1:3] == ["2", "7"]
    assert "partial: 2 of 9" in tmabench("analyze", "a").stdout
    tmabench(*command)
    assert "All 9 runs are done" in tmabench("status", "a").stdout
    assert not list(Path("a/merges").iterdir())


def test_a_forgotten_label_is_no_longer_awaited(monkeypatch):
    interrupt_a_merge(monkeypatch, "merge", "published", "--instance=50.corr1", "--seeds=1")
    tmabench("forget", "tlp", "--yes")
    said = tmabench("status").stdout
    assert "tlp " not in said and "tma " in said and "To resume" not in said
