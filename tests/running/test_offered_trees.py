"""`--front best` in bounded memory."""

import errno
import tempfile

import numpy as np
import pytest
from moocore import hypervolume

import tmabench
from tmabench.running import best_points, offered_trees


def best_of(name, algorithm="tlp", evals=20_000):
    return tmabench.solve(name, algorithm, evals=evals, front="best")


@pytest.fixture(autouse=True)
def small_log(monkeypatch):
    monkeypatch.setattr(best_points, "_LOG_BYTES", 1)


@pytest.mark.parametrize("name", ["50.anticorr1", "20.anticorr1.3obj"])
def test_trees_come_back_from_the_disk_as_they_were(name, monkeypatch):
    expected = best_of(name)
    monkeypatch.setattr(offered_trees, "_BYTES_IN_MEMORY", 1)
    assert np.array_equal(best_of(name).trees, expected.trees)


@pytest.mark.parametrize(
    ("name", "algorithm", "most"),
    [("200.anticorr3", "pls", 2400), ("20.anticorr1.3obj", "tlp", 5000)],
)
def test_too_many_offers_are_thinned_with_a_word_and_little_loss(
    name, algorithm, most, monkeypatch, caplog
):
    whole, sizes = best_of(name, algorithm, 10**5).points, []
    assert not caplog.records
    add = offered_trees.OfferedTrees.add
    monkeypatch.setattr(offered_trees, "_MOST_TREES", most)
    monkeypatch.setattr(
        offered_trees.OfferedTrees,
        "add",
        lambda kept, *new: sizes.append(len(kept)) or add(kept, *new),
    )
    thinned = best_of(name, algorithm, 10**5).points
    assert max(sizes) <= most
    assert caplog.text.count(f"has offered more than {most:,} trees") == 1
    reference = whole.max(axis=0) + 0.1 * np.ptp(whole, axis=0)
    assert len(thinned) == 300
    assert hypervolume(thinned, ref=reference) > 0.9995 * hypervolume(whole, ref=reference)


def test_a_full_disk_is_one_clear_error(monkeypatch):
    def write(file, content):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "write", write)
    with pytest.raises(tmabench.TmabenchError, match=r"No space left on device\. Set TMPDIR"):
        best_of("50.anticorr1")
