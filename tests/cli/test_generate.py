import hashlib

import pytest

from tests.support import run_cli
from tmabench.problem import catalogue


def test_a_selection_is_written_and_listed(tmp_path):
    done = run_cli("generate", "--class", "corr,conc", "--size", 50, "--id", 2, cwd=tmp_path)
    assert done.stdout.split() == ["instances/50.corr2.in", "instances/50.conc2.in"]
    for path in (tmp_path / "instances").iterdir():
        assert hashlib.sha256(path.read_bytes()).hexdigest() == catalogue.lookup(path.stem).sha256


def test_new_instances_follow_their_parameters(tmp_path):
    entry = catalogue.lookup("50.anticorr3")
    options = ["--class", "anticorr", "--size", "50,12", "--factor", entry.alpha]
    done = run_cli(
        "generate", *options, "--seed", entry.seed, "--instances", "my set", cwd=tmp_path
    )
    large, small = (tmp_path / line for line in done.stdout.splitlines())
    assert hashlib.sha256(large.read_bytes()).hexdigest() == entry.sha256
    assert small == tmp_path / f"my set/12.anticorr_alpha-0.5_seed{entry.seed}.in"
    assert small.read_text().count("\n") == 1 + 66


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--size 60", "For a new instance add --alpha"),
        ("--alpha 0.5", "needs one --class and a --size"),
        ("--class conc --size 9 --seed 3", "needs eta and zeta"),
        ("--class corr --size 9 --alpha 0.5 --id 1", "a new instance has none"),
        ("--class corr --size 1e6 --alpha 0.5", "--size: must be a whole number from 2 to 7,071"),
    ],
)
def test_mistakes_are_named_and_write_nothing(tmp_path, options, cause):
    assert cause in run_cli("generate", *options.split(), cwd=tmp_path, status=2).stderr
    assert not list(tmp_path.iterdir())
