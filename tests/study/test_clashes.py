"""When a command does not fit its folder, each command that is offered instead must work."""

import shutil

import pytest

from tests.in_process import tmabench
from tests.study.helpers import offered, store_made_up_runs, sweep, write_config
from tmabench.study.advice import changed_command

SLICE = {"classes": ["corr"], "sizes": ["50"], "ids": ["1"], "seeds": "1"}
RUN = ("run", "--results", "out", "--size", 50, "--class", "corr", "--id", 1, "--seeds", 2)
FIT = "To add to the stored runs"


def refusal(*arguments):
    return tmabench(*arguments, "--dry-run", status=2).stderr


@pytest.mark.parametrize(
    ("stored", "typed"),
    [
        ({"evals": "5e4"}, []),
        ({"evals": "5e4"}, ["--evals=1000"]),
        ({}, ["--evals", "10", "--set", "tma.pop_size=9", "--set=NSGA-II.mutation_rate=0.5"]),
        ({"assignments": ["tma.disabled_agents=plm3,plm5", "tma.agent_choice=uniform"]}, []),
        ({"assignments": ["nsga2.mutation_rate=1e-7"], "evals": "7"}, ["--set", "tlp.beta=0.5"]),
    ],
)
def test_the_command_that_fits_comes_first_and_fits(here, stored, typed):
    store_made_up_runs(here, **SLICE, **stored)
    message = refusal(*RUN, *typed)
    assert message.index(FIT) < message.index("tmabench forget")
    fitted = tmabench(*offered(message, FIT)).stderr
    assert "3 runs due, 3 done" in fitted and "warning" not in fitted


def test_the_command_that_fits_keeps_the_shard(here):
    store_made_up_runs(here, **SLICE, evals="5e4")
    fitting = offered(refusal(*RUN, "--shard", "1/2"), FIT)
    assert fitting[-4:] == ["--shard", "1/2", "--evals", "50000"]


@pytest.mark.parametrize("value", ["10", 10, "a: b", "it's", None, [1, "x"], {"k": 1e-9}, ""])
def test_a_users_parameter_is_offered_as_it_was(here, value):
    label = "my 'best' v1.2"
    write_config(here, algorithms={label: sweep(p=value)})
    store_made_up_runs(here, "small.yaml")
    options = write_config(here, algorithms={label: sweep(p="other")})
    message = refusal("run", *options, "--set", f"{label}.extra=1")
    assert "0 runs due, 2 done" in tmabench(*offered(message, FIT)).stderr


def test_no_command_is_offered_where_none_fits(here):
    store_made_up_runs(here, **SLICE, algorithms=["tma"])
    store_made_up_runs(here, **SLICE, algorithms=["tlp"], evals="500")
    message = refusal(*RUN)
    assert FIT not in message
    assert offered(message, "To remove") == ["forget", "tlp", "--results", "out"]


def test_a_master_seed_is_mended_in_the_config(here):
    store_made_up_runs(here, changes={"master_seed": 7}, **SLICE)
    assert "put `master_seed: 7` in the config" in refusal(*RUN)


def test_after_a_trial_run_the_study_has_three_ways_on(here):
    store_made_up_runs(here, **SLICE, evals="1000")
    (here / "results" / "paper-2").mkdir(parents=True)
    shutil.move(here / "out", here / "results" / "paper")
    message = refusal("study")
    assert "14,847 runs due, 3 done" in tmabench(*offered(message, FIT)).stderr
    elsewhere = tmabench(*offered(message, "in another folder")).stderr
    assert "14,850 runs due, 0 done, in results/paper-3" in elsewhere
    tmabench(*offered(message, "To remove"), typed="y\n")
    assert "14,850 runs due, 0 done, in results/paper\n" in tmabench("study", "--dry-run").stderr


def test_a_command_keeps_all_that_is_not_changed():
    command = "tmabench run --set a.b=1 --evals 5 --results 'x y' --set a.bc=2 --evals=6"
    changed = changed_command(command, {"--evals": "7", "a.b=": None, "z.k=": "u v"})
    assert changed == "tmabench run --results 'x y' --set a.bc=2 --evals 7 --set 'z.k=u v'"
