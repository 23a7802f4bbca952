from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from tests.in_process import tmabench
from tests.store.made_up import fill
from tests.study.helpers import plan_for
from tests.support import read_runs
from tmabench import load_study, solve
from tmabench.problem.catalogue import CATALOGUE, lookup
from tmabench.store import published
from tmabench.store.folder import RunStore
from tmabench.store.recipes import stored_recipe
from tmabench.version import __version__

SHIPPED = sorted(published.FOLDER.glob("*.pack"))


@pytest.fixture
def study(tmp_path, monkeypatch):
    """A folder whose two seeds stand in for the published ones, with one seed of a variant."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(published, "FOLDER", tmp_path / "shipped")
    store = fill("study", ["tma", "tlp", "variant"], ["50.corr1", "50.conc1"], [1, 2])
    for name, seed, labels in [("1", 1, "tma,tlp"), ("2", 2, "tma,tlp"), ("v", 1, "variant")]:
        tmabench("pack", "study", "--seed", seed, "--alg", labels, "--out", f"shipped/{name}.pack")
    return store


def test_it_brings_the_papers_algorithms_and_says_what_there_is(study):
    said = tmabench("merge", "published", "--seeds", "30")
    assert "ships 8 runs (tlp, tma; 2 instances; seeds 1-2) of the paper's study" in said.stderr
    assert "also ships 2 runs (variant; 2 instances; seed 1)" in said.stderr
    assert "do not include seeds 3-30" in said.stderr
    runs = read_runs(RunStore(Path("results/paper")))
    assert [run.key for run in runs] == [key for key in study.run_keys() if key.label != "variant"]
    assert {run.taken_from for run in runs} == {"published"}


def test_a_variant_comes_by_name_and_stays_published_when_merged_on(study):
    tmabench("merge", "published", "--alg", "variant", "--class", "conc", "--results", "a")
    tmabench("merge", "a", "--results", "b")
    (run,) = read_runs(RunStore(Path("b")))
    assert (run.key, run.taken_from) == (("variant", "50.conc1", 1), "published")


def test_a_folder_of_that_name_does_not_pass_for_the_published_runs(study):
    fill("published")
    assert "not ./published" in tmabench("merge", "published", "--dry-run").stderr
    tmabench("merge", "./published", "--results", "a")
    assert [run.taken_from for run in read_runs(RunStore(Path("a")))] == ["./published"]


def test_only_runs_of_the_same_recipe_and_file_count_as_published(study):
    recipe, sha256 = stored_recipe(read_runs(study)[0]), lookup("50.corr1").sha256
    assert published.published_cpu_times("tma", recipe, "50.corr1", sha256) == {1: 0.33, 2: 0.67}
    assert not published.published_cpu_times("tma", recipe | {"budget": 5}, "50.corr1", sha256)
    assert not published.published_cpu_times("tma", recipe, "50.corr1", "0" * 64)
    assert not published.published_cpu_times("nsga2", recipe, "50.corr1", sha256)


def test_a_damaged_copy_stops_a_merge_but_no_study(study):
    Path("shipped/2.pack").write_bytes(Path("shipped/2.pack").read_bytes()[:-1])
    assert "2.pack is damaged" in tmabench("merge", "published", status=2).stderr
    assert published.published_cpu_times("tma", {"front": "archive"}, "50.corr1", "") == {}


def test_a_copy_without_packs_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(published, "FOLDER", tmp_path / "none")
    said = tmabench("merge", "published", "--results", tmp_path / "a", status=2)
    assert "holds no published runs" in said.stderr


def test_the_shipped_packs_hold_the_papers_whole_study(tmp_path):
    assert sum(path.stat().st_size for path in SHIPPED) <= 20_000_000
    packs = published.published_packs()
    for pack in packs:
        pack.check_all_parts()
    keys = [key for pack in packs for key in pack.cpu_times]
    assert len(keys) == len(set(keys))
    recipes = plan_for(tmp_path, "roulette").request.recipes | plan_for(tmp_path).request.recipes
    for label, recipe in recipes.items():
        whole = set(range(1, 6 if label == "tma-uniform" else 31))
        for entry in CATALOGUE:
            times = published.published_cpu_times(label, recipe, entry.name, entry.sha256)
            assert times.keys() == whole, (label, entry.name)


def test_the_baselines_of_front_best_are_whole_seeds_of_the_same_searches(tmp_path):
    packs = published.published_packs("best")
    assert sum(pack.path.stat().st_size for pack in packs) <= 6_000_000
    for label, recipe in plan_for(tmp_path, front="best").request.recipes.items():
        for entry in CATALOGUE:
            times = published.published_cpu_times(label, recipe, entry.name, entry.sha256)
            assert times.keys() == set(range(1, 11)), (label, entry.name)
    for front in ("archive", "best"):
        chosen = "--size=50,400", "--seeds=1", f"--front={front}"
        tmabench("merge", "published", *chosen, "--results", tmp_path / front)
    archives, bests = (read_runs(RunStore(tmp_path / front)) for front in ("archive", "best"))
    assert len(bests) == 90 and {run.front for run in bests} == {"best"}
    for archive, best in zip(archives, bests, strict=True):
        assert (best.evaluations, best.agents) == (archive.evaluations, archive.agents)
        assert best.trace[-1][1] <= archive.trace[-1][1] + 1e-12


def test_the_study_with_more_objectives_ships_whole_seeds_that_repeat(tmp_path):
    request = plan_for(tmp_path, "many").request
    packs = [pack for n_obj in (3, 4, 5, 8) for pack in published.published_packs(n_obj=n_obj)]
    assert sum(pack.path.stat().st_size for pack in packs) <= 6_000_000
    shipped = sorted(key for pack in packs for key in pack.cpu_times)
    assert request.seeds == 5 and shipped == sorted(request.keys())
    assert all(pack.recipes == request.recipes for pack in packs)
    chosen = "--n-obj=4", "--size=15", "--class=corr", "--id=1", "--seeds=1"
    said = tmabench("merge", "published", *chosen, "--results", tmp_path).stderr
    assert "seeds 1-5) of the paper's algorithms, which we extend" in said
    said = tmabench("verify", tmp_path, "--rerun=1", "--jobs=1").stdout
    assert "Runs checked: 3 (0 with trees, 1 repeated). Findings: none" in said


def test_asking_for_runs_that_do_not_ship_names_those_that_do(tmp_path):
    said = tmabench("merge", "published", "--n-obj=10", "--results", tmp_path, status=2).stderr
    assert "Under that rule it has runs with 2, 3, 4, 5, 8 objectives." in said


def test_times_of_todays_faster_code_are_not_silently_ranked_with_the_shipped_ones(tmp_path):
    chosen = ["--class", "corr", "--id", 5, "--size", 50, "--seeds", 1, "--results", tmp_path]
    tmabench("merge", "published", "--alg", "tma", *chosen)
    store = RunStore(tmp_path)
    [shipped] = read_runs(store)
    store.write_run(replace(shipped, seed=2, version=__version__, taken_from=None))
    assert any("different versions of tmabench" in note for note in load_study(tmp_path).notes)
    # An imported time is another program's, whichever version read it.
    store.write_run(replace(shipped, seed=2, version=__version__, imported_from="theirs.out"))
    assert not any("T(s) mixes" in note for note in load_study(tmp_path).notes)


@pytest.mark.parametrize("n_obj", [2, 3, 4, 5, 8])
def test_all_four_searches_ship_under_front_best_and_pls_repeats(n_obj, tmp_path):
    keys = Counter(
        key[0] for pack in published.published_packs("best", n_obj) for key in pack.cpu_times
    )
    assert keys == dict.fromkeys(["tma", "tlp", "nsga2", "pls"], 1650 if n_obj == 2 else 240)
    chosen = f"--n-obj={n_obj}", "--size=50", "--class=corr", "--id=2", "--seed=5", "--alg=pls"
    tmabench("merge", "published", "--front=best", *chosen, "--results", tmp_path)
    [run] = read_runs(RunStore(tmp_path))
    assert solve(run.instance, "pls", seed=5, front="best").points.tolist() == run.points.tolist()


def test_the_shipped_runs_leave_room_for_the_code_in_a_wheel_of_35_megabytes():
    assert sum(path.stat().st_size for path in published.FOLDER.rglob("*.pack")) < 33_500_000
