import json
import weakref
from dataclasses import replace

import pytest

from tests.in_process import tmabench
from tests.study.helpers import made_up_run, plan_for
from tmabench.config.selection import RunSelection
from tmabench.curation.status import Tally, read_status
from tmabench.store.folder import RunStore
from tmabench.store.record import Failure, RunKey
from tmabench.study.runner import record_request


def ask(folder, **flags):
    small = {"classes": ["corr,conc"], "sizes": ["50"], "ids": ["1"], "seeds": "3"}
    plan = plan_for(folder, **small | flags)
    record_request(plan)
    return plan


def test_counts_and_times_by_algorithm_and_class(tmp_path):
    plan = ask(tmp_path, algorithms=["tma,tlp"])
    for label, seed, seconds in [
        ("tma", 1, 10.0),
        ("tma", 2, 20.0),
        ("tlp", 1, 100.0),
        ("tlp", 2, 1),
    ]:
        plan.store.write_run(made_up_run(plan, RunKey(label, "50.corr1", seed), cpu_time=seconds))
    plan.store.run_path(RunKey("tlp", "50.corr1", 2)).write_text("# {")
    plan.store.write_failure(Failure(RunKey("tma", "50.conc1", 3), "no luck"))

    found = json.loads(tmabench("status", "--json", "--results", tmp_path / "out").stdout)
    assert [list(group.values()) for group in found["groups"]] == [
        ["tma", "corr", 2, 1, 0, 30, 15],
        ["tma", "conc", 0, 2, 1, None, pytest.approx(45)],
        ["tlp", "corr", 1, 2, 0, 100, 200],
        ["tlp", "conc", 0, 3, 0, None, pytest.approx(300)],
    ]
    assert [found[key] for key in ("done", "missing", "failed", "cpu_time")] == [3, 8, 1, 130]
    assert (len(found["damaged"]), found["failures"][0]["cause"]) == (1, "no luck")

    text = " ".join(tmabench("status", "--results", tmp_path / "out").stdout.split())
    assert "total 3 8 1 2 min 10 s 9 min 20 s" in text
    assert "Failed: tma on 50.conc1, seed 3: no luck" in text


def test_slices_add_up_and_the_time_is_unknown_at_first(tmp_path):
    ask(tmp_path, algorithms=["tma"])
    plan = ask(tmp_path, algorithms=["tma,tlp"], classes=["corr"])
    assert read_status(plan.store, RunSelection()).total == Tally(missing=9, cpu_time_left=None)


def test_a_request_lapses_when_its_label_gets_other_settings(tmp_path):
    ask(tmp_path, algorithms=["tma"], seeds="30")
    plan = ask(tmp_path, algorithms=["tma"], evals="100")
    assert read_status(plan.store, RunSelection()).total.missing == 6


def test_imported_runs_are_done_in_unknown_time(tmp_path):
    plan = plan_for(tmp_path, "quick")
    plan.store.write_run(made_up_run(plan, plan.due[0], cpu_time=None, imported_from="x"))
    assert read_status(plan.store, RunSelection()).total == Tally(
        done=1, cpu_time=None, cpu_time_left=0
    )


def test_each_run_belongs_to_the_last_request_for_it(tmp_path):
    plan = plan_for(tmp_path, algorithms=["tma"], classes=["corr"], sizes=["50"], ids=["1"])
    for time, seeds in enumerate([4, 5, 2]):
        asked = replace(plan.request, time=str(time), seeds=seeds, command=f"up to {seeds}")
        plan.store.write_request(asked)
    found = read_status(plan.store, RunSelection())
    assert (found.total.missing, found.commands) == (5, ["up to 5", "up to 2"])


def test_the_exact_solver_works_once_for_all_seeds(tmp_path):
    plan = ask(tmp_path, algorithms=["exact"])
    for seed in (1, 2, 3):
        plan.store.write_run(made_up_run(plan, RunKey("exact", "50.corr1", seed), cpu_time=8.0))
    assert read_status(plan.store, RunSelection()).total == Tally(3, 3, 0, 8, pytest.approx(8))


def test_only_the_first_traceback_is_shown(tmp_path):
    plan = ask(tmp_path, algorithms=["tma"], classes=["corr"])
    for seed in (1, 2):
        plan.store.write_failure(Failure(RunKey("tma", "50.corr1", seed), "oops\nline 7\nline 8\n"))
    assert (
        "Failed: tma on 50.corr1, seed 1: oops\n    line 7\n    line 8\n"
        "Failed: tma on 50.corr1, seed 2: oops\nTime left"
    ) in tmabench("status", plan.store.folder).stdout


def test_runs_are_not_kept_in_memory(tmp_path, monkeypatch):
    plan = ask(tmp_path, algorithms=["tma"], classes=["corr"], seeds="20")
    for key in plan.due:
        plan.store.write_run(made_up_run(plan, key))
    alive, counts, read_run = weakref.WeakSet(), [], RunStore.read_run

    def counting(*arguments):
        alive.add(run := read_run(*arguments))
        counts.append(len(alive))
        return run

    monkeypatch.setattr(RunStore, "read_run", counting)
    assert read_status(plan.store, RunSelection()).total.done == len(counts) == 20
    assert max(counts) <= 3
