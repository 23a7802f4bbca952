import hashlib
import itertools

import pytest

from tests.study.helpers import SQUARE, made_up_run, plan_for
from tmabench.errors import TmabenchError
from tmabench.store.folder import RunStore
from tmabench.store.recipes import imported_recipe
from tmabench.store.record import RunKey
from tmabench.study.schedule import batches
from tmabench.study.shards import Shard, parse_shard, split
from tmabench.study.tasks import prepare_instance

SMALL = {"classes": ["corr"], "sizes": ["50"], "ids": ["1"], "seeds": "2"}
KEY = RunKey("tma", "50.corr1", 1)


def store_one(folder, **changes):
    plan = plan_for(folder, **SMALL)
    plan.store.write_run(made_up_run(plan, KEY, **changes))
    return plan


def test_a_slice_of_the_papers_study(tmp_path):
    assert len(plan_for(tmp_path).due) == 14_850
    assert len(plan_for(tmp_path, algorithms=["tma"], classes=["corr"]).due) == 55 * 30
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            {"assignments": ["tma.pop_size=100"]},
            "pop_size is 150 in the first and 100 in the second",
        ),
        ({"evals": "1e3"}, "evals is 1000000 in the first and 1000 in the second"),
        (
            {"evals": "1e3", "sizes": ["100"]},
            "evals is 1000000 in the first and 1000 in the second",
        ),
        (
            {"assignments": ["tma.algorithm=tlp"]},
            'algorithm is "tma" in the first and "tlp" in the second',
        ),
    ],
)
def test_other_settings_are_refused_and_named(tmp_path, flags, message):
    store_one(tmp_path)
    with pytest.raises(TmabenchError, match=message):
        plan_for(tmp_path, **SMALL | flags)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"revision": 0}, "revision of tmabench's algorithms is 0 in the first"),
        ({"master_seed": 5}, "master_seed is 5 in the first and 0 in the second"),
        ({"instance_sha256": "0" * 64}, "another file named 50.corr1"),
        ({"instance_sha256": "0" * 64, "label": "other"}, "another file named 50.corr1"),
        (imported_recipe() | {"imported_from": "theirs.out"}, "in the first are imported"),
        ({"label": "TMA"}, "differs only in case"),
    ],
)
def test_runs_of_another_kind_are_refused(tmp_path, changes, message):
    store_one(tmp_path, **changes)
    with pytest.raises(TmabenchError, match=message):
        plan_for(tmp_path, **SMALL)


def test_a_run_that_predates_a_parameter_had_its_default(tmp_path):
    store_one(tmp_path, parameters={"pop_size": 150})
    assert len(plan_for(tmp_path, **SMALL).survey.done) == 1
    with pytest.raises(TmabenchError, match=r"beta is 0\.03 in the first and 0\.5 in the second"):
        plan_for(tmp_path, **SMALL, assignments=["tma.beta=0.5"])


def test_a_run_without_trees_is_due_when_trees_are_wanted(tmp_path):
    store_one(tmp_path)
    assert KEY not in plan_for(tmp_path, **SMALL).due
    assert KEY in plan_for(tmp_path, **SMALL, keep_trees=True).due


def test_two_files_cannot_share_a_name(tmp_path):
    for name in ("roads.csv", "Roads.txt"):
        (tmp_path / name).write_text(SQUARE)
    with pytest.raises(TmabenchError, match="'roads' differs only in case from 'Roads'"):
        plan_for(tmp_path, instance_files=[str(tmp_path)])


@pytest.mark.parametrize("total", [1, 3, 7, 100, 1000])
def test_shards_are_disjoint_complete_and_even(tmp_path, total):
    request = plan_for(tmp_path).request
    shards = split(request, total)
    assert sorted(itertools.chain(*shards)) == sorted(request.keys())
    # Judged by another measure than the model's own: a run's time grows with n.
    loads = [sum(int(key.instance.split(".")[0]) for key in shard) for shard in shards]
    assert max(loads) < 1.1 * sum(loads) / total


def test_few_runs_are_spread_over_many_shards(tmp_path):
    assert [len(shard) for shard in split(plan_for(tmp_path, **SMALL).request, 8)] == [1] * 6 + [
        0
    ] * 2


def test_a_shard_does_not_depend_on_what_is_done(tmp_path):
    before = plan_for(tmp_path, "quick", Shard(1, 3))
    for key in plan_for(tmp_path, "quick", Shard(0, 3)).due[:9] + before.due[:4]:
        before.store.write_run(made_up_run(before, key))
    after = plan_for(tmp_path, "quick", Shard(1, 3))
    assert (after.due, len(after.survey.done)) == (before.due[4:], 4)


@pytest.mark.parametrize("text", ["3/3", "1", "-1/3", "0/0", "a/b", "1/3/5", "0/99999999"])
def test_a_wrong_shard_is_refused(text):
    with pytest.raises(TmabenchError, match="--shard"):
        parse_shard(text)


@pytest.mark.parametrize(
    ("total", "digest"), [(25, "ae6e412136d18f60"), (1000, "a7295e7cf498812e")]
)
def test_shards_are_those_of_the_first_release(tmp_path, total, digest):
    """An array that is half done when tmabench is upgraded must still cover the study."""
    shards = [sorted(map(tuple, shard)) for shard in split(plan_for(tmp_path).request, total)]
    assert hashlib.sha256(repr(shards).encode()).hexdigest()[:16] == digest


def test_every_instance_gets_its_first_seed_before_any_gets_a_second(tmp_path):
    plan = plan_for(tmp_path)
    ordered = batches(plan, plan.due)
    assert [{key.seed for key in batch} for batch in ordered[:166]] == [{1}] * 165 + [{2, 3, 4, 5}]
    assert all(len({key.instance for key in batch}) == 1 for batch in ordered)
    assert len({key for batch in ordered for key in batch}) == 14_850


def test_the_folder_of_instance_records_is_listed_once_for_all_instances(tmp_path, monkeypatch):
    listings = []
    monkeypatch.setattr(RunStore, "instance_names", lambda _: listings.append(1) or ["50.CORR1"])
    plan_for(tmp_path, sizes=["100"])
    assert len(listings) == 1
    with pytest.raises(TmabenchError, match="differs only in case"):
        plan_for(tmp_path, sizes=["50"])


def test_preparing_instances_does_not_list_the_records_for_each(tmp_path, monkeypatch):
    plan, listings = plan_for(tmp_path, sizes=["50"], ids=["1"]), []
    monkeypatch.setattr(RunStore, "instance_names", lambda _: listings.append(1) or [])
    for source in plan.unprepared:
        prepare_instance(plan.store, source)
    assert len(list((plan.store.folder / "instances").iterdir())) == 3
    assert not listings
