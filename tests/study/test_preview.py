import re

import pytest

from tests.in_process import tmabench
from tests.study.helpers import file_states, plan_for, store_made_up_runs, sweep, write_config
from tmabench.solving.registry import BUILTINS
from tmabench.study.preview import estimate


def rows(*arguments):
    lines = tmabench(*arguments, "--dry-run").stdout.splitlines()[1:]
    return {label: rest for label, *rest in (re.split(r"\s\s+", line) for line in lines)}


@pytest.mark.parametrize("command", ["run", "study"])
def test_a_dry_run_goes_by_the_stored_times_and_writes_nothing(here, command):
    options = write_config(here, algorithms={"tma": {}, "own": sweep()})
    store_made_up_runs(here, "small.yaml", {"cpu_time": 30.0})
    before = file_states(here)
    table = rows(command, *options, "--seeds", 12, "--jobs", 4)
    assert table["own"] == ["10", "5 min 00 s", "from its stored runs"]
    assert table["total"] == ["20", "10 min 00 s", "about 2 min 30 s with 4 workers"]
    assert file_states(here) == before


def test_no_time_is_made_up_for_a_users_algorithm(here):
    table = rows("run", *write_config(here, evals=10**7, algorithms={"tma": {}, "own": sweep()}))
    assert table["own"][:2] == ["2", "unknown"] and "guess" in table["tma"][2]
    assert table["total"] == ["4", table["tma"][1], "without the unknown"]
    assert [path.name for path in here.iterdir()] == ["small.yaml"]


def test_times_on_small_instances_are_scaled_up_for_large_ones(here):
    one = {"classes": ["corr"], "ids": ["1"], "seeds": "1", "algorithms": ["tma"]}
    store_made_up_runs(here, changes={"cpu_time": 100.0}, sizes=["100"], **one)
    assert 500 < estimate(plan_for(here, sizes=["1000"], **one))["tma"].seconds < 1500


def test_the_exact_solver_counts_once_for_all_seeds(here):
    few, many = (estimate(plan_for(here, algorithms=["exact"], seeds=n))["exact"] for n in "19")
    assert many.due == 9 * few.due and many.seconds == few.seconds > 0


@pytest.mark.parametrize("name", BUILTINS)
def test_every_built_in_search_has_a_guess(here, name):
    assert "guess" in rows("run", "--alg", name, "--instance=50.corr1")[name][2]
