"""Every command that reads runs chooses them in the same way."""

import json
from pathlib import Path

import pandas as pd
import pytest

from tests.in_process import tmabench
from tmabench.store.folder import RunStore
from tmabench.store.packs.reading import Pack

KNW, SMALL, LARGE = "50.corr1", "triangle", "square"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("selection")
    (home / "roads").mkdir()
    (home / "roads/triangle.txt").write_text("0 1 1 5\n1 2 5 1\n0 2 3 3\n")
    (home / "roads/square.txt").write_text("0 1 1 5\n1 2 5 1\n2 3 3 3\n0 3 2 4\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        common = "--alg=tlp,nsga2", "--seeds=2", "--evals=200", "--results=all", "--jobs=1"
        tmabench("run", "--instance-file=roads", "--size=50", "--class=corr", "--id=1", *common)
    return home


@pytest.mark.parametrize(
    ("flags", "labels", "instances", "seeds"),
    [
        (["--class=roads", "--size=3"], ["nsga2", "tlp"], [SMALL], [1, 2]),
        (["--size=4,50", "--alg=NSGA-II"], ["nsga2"], [KNW, LARGE], [1, 2]),
        (["--id=1", "--instance=square", "--seed=2"], ["nsga2", "tlp"], [KNW, LARGE], [2]),
    ],
)
def test_commands_agree(
    home, tmp_path, monkeypatch, without_workers, flags, labels, instances, seeds
):
    monkeypatch.chdir(tmp_path)
    wanted = [(label, name, seed) for label in labels for name in instances for seed in seeds]
    source = "--results", home / "all"
    tmabench("pack", *source, "--output=some.pack", *flags)
    assert sorted(Pack(Path("some.pack")).cpu_times) == wanted
    tmabench("pack", *source)
    for number, origin in enumerate([home / "all", "all.pack"]):
        tmabench("merge", origin, "--results", number, *flags)
        assert RunStore(Path(str(number))).run_keys() == wanted
    tmabench("analyze", *source, "--out=tables", *flags)
    runs = pd.read_csv("tables/runs.csv")[["algorithm", "instance", "seed"]]
    assert sorted(runs.itertuples(index=False, name=None)) == wanted
    tmabench("export", *source, "--output=fronts", *flags)
    files = sorted(Path("fronts").glob("*/*.txt"))
    assert [(path.parent.name, path.stem) for path in files] == sorted({k[:2] for k in wanted})
    assert {path.read_text().count("\n\n") for path in files} == {len(seeds)}
    status = tmabench("status", *source, "--json", *flags).stdout
    assert json.loads(status)["done"] == len(wanted)
    assert f"Runs checked: {len(wanted)} " in tmabench("verify", *source, "--jobs=1", *flags).stdout
