"""The tuning kit in examples/irace. test_docs.py has irace itself check the scenarios."""

import contextlib
import io
import re
import runpy
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import tmabench
from tests.algorithms.bench import instance_with
from tests.in_process import tmabench as command
from tmabench.solving.registry import complete_parameters

KIT = Path(__file__).parents[1] / "examples" / "irace"


def target_runner(*arguments):
    line = [sys.executable, KIT / "target-runner", "1", "1", *arguments]
    return subprocess.run(line, capture_output=True, text=True)


def target_runner_in_process(*arguments):
    """All that it prints. Logging stays on for the other tests."""
    printed = io.StringIO()
    with (
        mock.patch("sys.argv", ["target-runner", "1", "1", *arguments]),
        mock.patch("logging.disable"),
        contextlib.redirect_stdout(printed),
        contextlib.redirect_stderr(printed),
    ):
        runpy.run_path(KIT / "target-runner", run_name="__main__")
    return printed.getvalue()


@pytest.mark.parametrize(
    ("algorithm", "setting"), [("tma", "pop_size=20"), ("nsga2", "mutation_rate=0.5")]
)
def test_the_runner_prints_the_gap_of_the_same_run_and_nothing_else(algorithm, setting):
    seed = "2147483647"  # the largest that irace draws
    flags = ["--alg", algorithm, "--seed", seed, "--evals", 3000, "--set", f"{algorithm}.{setting}"]
    front = np.loadtxt(command("solve", "50.corr1", *flags).stdout.splitlines())
    gap = tmabench.bound_gap(tmabench.load_instance("50.corr1"), front)
    printed = target_runner_in_process(
        seed, "50.corr1", f"algorithm={algorithm}", "evals=3000", setting
    )
    assert float(printed) == pytest.approx(100 * gap)
    assert gap > 0


@pytest.mark.parametrize("n_obj", [3, 20])
def test_with_more_objectives_a_longer_run_costs_less(n_obj, tmp_path):
    path = tmp_path / "graph.in"
    tmabench.save_instance(instance_with(n=10, seed=1, n_obj=n_obj), path)
    short, long = (
        float(target_runner_in_process("1", str(path), "algorithm=nsga2", evals, "front=best"))
        for evals in ("evals=10", "evals=3000")
    )
    assert 0 < long < short <= 100


@pytest.mark.parametrize("scenario", sorted(KIT.glob("scenario-*.txt")), ids=lambda path: path.name)
def test_a_scenario_has_only_options_that_both_irace_3_5_and_4_know(scenario):
    """Each refuses a name that it does not know, and 4 has dropped `digits`, among others."""
    known_to_both = {
        *("parameterFile", "configurationsFile", "logFile", "targetRunner", "execDir", "seed"),
        *("trainInstancesDir", "trainInstancesFile", "maxExperiments", "parallel", "testType"),
    }
    used = set(re.findall(r"^(\w+) *=", scenario.read_text(), re.MULTILINE))
    assert "parameterFile" in used and used <= known_to_both


def test_the_runner_stops_irace_at_a_mistake():
    done = target_runner("1", "50.corr1", "algorithm=tma", "evals=3000", "popsize=20")
    assert done.returncode == 1
    assert done.stderr == "error: popsize: unknown parameter. Did you mean 'pop_size'?\n"


@pytest.mark.parametrize("algorithm", ["tma", "nsga2"])
def test_the_ranges_are_valid_and_hold_the_defaults_that_the_race_starts_from(algorithm):
    text = (KIT / f"parameters-{algorithm}.txt").read_text()
    ranges = re.findall(r'"(\w+)=" .*\((\S+), (\S+)\)', text)
    names, values = map(str.split, (KIT / f"paper-{algorithm}.txt").read_text().splitlines()[1:])
    assert [name for name, _, _ in ranges] == names
    for (name, *ends), value in zip(ranges, values, strict=True):
        low, high = (complete_parameters(algorithm, {name: end})[name] for end in ends)
        assert low <= complete_parameters(algorithm, {})[name] == float(value) <= high
