import hashlib
from dataclasses import replace

import numpy as np
import pytest

from tmabench.errors import TmabenchError
from tmabench.problem import catalogue, knw
from tmabench.problem.streams import bsd_draws, lehmer_draws
from tmabench.problem.writer import format_instance
from tmabench.reading.instances import read_instance


def test_the_catalogue_is_the_full_grid():
    sizes = [50, *range(100, 1001, 100)]
    classes = ("corr", "anticorr", "conc")
    names = [f"{n}.{kind}{id}" for n in sizes for kind in classes for id in range(1, 6)]
    assert [entry.name for entry in catalogue.CATALOGUE] == names
    chosen = catalogue.select(["conc"], [50, 300], [2])
    assert [entry.name for entry in chosen] == ["50.conc2", "300.conc2"]
    with pytest.raises(TmabenchError, match="no size '60'"):
        catalogue.check_offered("n", [60], None)


def test_all_165_files_have_the_authors_checksums(tmp_path, monkeypatch):
    written = {}  # Spares the disk 388 MB. The next test reads real files.
    monkeypatch.setattr(knw, "write_atomically", written.__setitem__)
    for entry in catalogue.CATALOGUE:
        content = written.pop(knw.ensure_file(entry, tmp_path))
        assert hashlib.sha256(content).hexdigest() == entry.sha256, entry.name


@pytest.mark.parametrize("name", ["50.corr1", "100.anticorr5", "300.conc1"])
def test_a_generated_instance_equals_its_file(tmp_path, name):
    entry = catalogue.lookup(name)
    made, read = knw.generate(entry), read_instance(knw.ensure_file(entry, tmp_path))
    assert (read.name, read.sha256, read.fingerprint) == (name, made.sha256, made.fingerprint)


def test_the_streams_give_their_published_values():
    assert lehmer_draws(1, 10_000)[-1] == 1043618065  # Park and Miller's test value.
    assert bsd_draws(1, 3).tolist() == [1804289383, 846930886, 1681692777]


def test_the_blocks_of_the_bsd_stream_follow_its_recurrence():
    r = [2**31 - 2]
    for i in range(1, 344 + 9000):
        lagged = r[i - 31] + (r[i - 3] if i >= 34 else 0) if i >= 31 else None
        r.append(16807 * r[-1] % (2**31 - 1) if lagged is None else lagged % 2**32)
    assert bsd_draws(r[0], 9000).tolist() == [value >> 1 for value in r[344:]]


def test_a_damaged_file_is_repaired_and_a_whole_one_left_alone(tmp_path, caplog):
    entry = catalogue.lookup("50.conc1")
    path = knw.ensure_file(entry, tmp_path)
    content, inode = path.read_bytes(), path.stat().st_ino
    assert knw.ensure_file(entry, tmp_path).stat().st_ino == inode
    assert not caplog.text
    path.write_bytes(content[:-2])
    assert knw.ensure_file(entry, tmp_path).read_bytes() == content
    assert "generating it again" in caplog.text


def test_a_wrong_checksum_is_never_written(tmp_path):
    with pytest.raises(TmabenchError, match="not the authors'"):
        knw.ensure_file(replace(catalogue.lookup("50.corr1"), seed=5), tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("alpha", [-1, -0.6, 0, 0.6, 1])
def test_a_new_instance_has_the_correlation_that_its_factor_implies(alpha):
    instance = knw.generate_new("anticorr" if alpha < 0 else "corr", 150, seed=7, alpha=alpha)
    # w2 is alpha times one uniform draw plus (1 - |alpha|) times another.
    expected = alpha / np.hypot(alpha, 1 - abs(alpha))
    assert np.corrcoef(instance.weights.T)[0, 1] == pytest.approx(expected, abs=0.03)
    assert 0 <= instance.weights.min() <= instance.weights.max() <= 100


def test_a_new_concave_instance_has_its_triangle_and_two_bands(tmp_path):
    instance = knw.generate_new("conc", 30, seed=3, eta=0.25, zeta=0.125)
    special_ends = (instance.edges <= 2).sum(axis=1)
    assert instance.weights[special_ends == 2].tolist() == [[125, 125], [0, 875], [875, 0]]
    assert np.isin(instance.weights[special_ends == 1], range(875, 1001)).all()
    assert np.isin(instance.weights[special_ends == 0], range(125, 251)).all()
    assert instance.name == "30.conc_eta0.25_zeta0.125_seed3"
    assert hashlib.sha256(format_instance(instance)).hexdigest() == instance.sha256


def test_the_smallest_instances():
    assert len(knw.generate_new("corr", 2, 1, alpha=0.5).edges) == 1
    assert len(knw.generate_new("conc", 3, 1, eta=0.2, zeta=0.1).edges) == 3


@pytest.mark.parametrize(
    ("arguments", "shape", "cause"),
    [
        (("corr", 10, 1), {}, "needs alpha"),
        (("corr", 10, 1), {"alpha": -0.5}, "from 0 to 1"),
        (("anticorr", 10, 1), {"alpha": 0.5}, "from -1 to 0"),
        (("corr", 10, 1), {"alpha": float("nan")}, "not nan"),
        (("corr", 10, 1), {"alpha": 0.5, "eta": 0.1}, "no eta or zeta"),
        (("conc", 10, 1), {"eta": 0.1}, "needs eta and zeta"),
        (("conc", 10, 1), {"eta": 0.49999, "zeta": 0.5}, "no weights to draw"),
        (("conc", 2, 1), {"eta": 0.2, "zeta": 0.1}, "size must be"),
        (("corr", 10**6, 1), {"alpha": 0.5}, "2 to 7071"),
        (("corr", 10, 0), {"alpha": 0.5}, "seed must be"),
        (("conv", 10, 1), {"alpha": 0.5}, "Did you mean 'conc'"),
    ],
)
def test_wrong_parameters_are_named(arguments, shape, cause):
    with pytest.raises(TmabenchError, match=cause):
        knw.generate_new(*arguments, **shape)
