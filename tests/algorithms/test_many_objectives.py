"""Whole runs with more than two objectives."""

import dataclasses
import subprocess
import sys
import zlib

import moocore
import numpy as np
import pytest

import tmabench
from tests.algorithms.assembly.tracing import interpreted, is_uniform
from tests.algorithms.bench import Bench, instance_with
from tests.graphs import all_costs
from tmabench.algorithms import nsga2, tma
from tmabench.problem.trees import check_trees
from tmabench.running import best_points, offered_trees
from tmabench.running.parameter_checks import ParameterError
from tmabench.running.rules import Rules
from tmabench.solving.builtin import run_builtin
from tmabench.solving.registry import BUILTINS, PAPER_NAMES, check_objectives

ALGORITHMS = list(PAPER_NAMES)
INSTANCE = instance_with(n_obj=4, n=20, seed=1, top=100, kind="opposed")
TINY = [
    {"n": 2, "seed": 1, "n_obj": 3},
    {"n": 5, "seed": 1, "top": 1, "n_obj": 3},
    {"n": 6, "seed": 2, "top": 4, "n_obj": 3},
    {"n": 7, "seed": 3, "density": 0.2, "kind": "real", "n_obj": 4},
    {"n": 5, "seed": 4, "kind": "decimal", "n_obj": 5},
    {"n": 4, "seed": 5, "kind": "opposed", "n_obj": 20},
]


def brute_force_front(instance):
    costs = np.unique(np.round(all_costs(instance), 9), axis=0)
    return costs[(costs[:, None] >= costs).all(axis=2).sum(axis=1) == 1]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("recipe", TINY)
def test_finds_the_whole_front_of_a_tiny_graph(algorithm, recipe):
    instance = instance_with(**recipe)
    front = brute_force_front(instance)
    # At its usual rate, NSGA-II would wait long for an edge that its population has lost.
    parameters = {"mutation_rate": 0.5} if algorithm == "nsga2" else {}
    for choice in ("archive", "best"):
        result = tmabench.solve(
            instance, algorithm, evals=40_000, parameters=parameters, front=choice
        )
        check_trees(instance, result.trees, result.points)
        assert np.array_equal(np.unique(result.points.round(9), axis=0), front)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_general_code_finds_the_front_of_two_objectives_too(algorithm):
    """TMA, tuned or general, misses one of these 41 points in about one run of ten."""
    instance = instance_with(n=6, seed=1, kind="opposed")
    runs = [run_builtin(algorithm, instance, Rules(20_000), seed, {}, True) for seed in (1, 2, 3)]
    pooled = np.unique(np.concatenate([run.points for run in runs]), axis=0)
    assert np.array_equal(pooled, brute_force_front(instance))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_reading_runs_and_changes_the_run(algorithm):
    def outcome(parameters):
        result = tmabench.solve(INSTANCE, algorithm, evals=6000, parameters=parameters)
        return result.points.tolist(), result.agents

    usual = outcome({})
    for entry in dataclasses.fields(BUILTINS[algorithm].parameters):
        for choice in entry.metadata.get("choices", ())[1:]:
            assert outcome({entry.name: choice}) != usual, (entry.name, choice)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_run_has_a_trace_and_stops_at_either_budget(algorithm):
    result = tmabench.solve(INSTANCE, algorithm, evals=20_000)
    spent = [snapshot.evaluations for snapshot in result.snapshots]
    assert len(spent) > 6 and spent == sorted(spent) and 20_000 <= spent[-1] < 20_200
    assert result.points.shape == (300, 4)
    assert result.points.tolist() == sorted(result.points.tolist())
    assert tmabench.solve(INSTANCE, algorithm, cpu_seconds=1e-9).evaluations == 1
    assert tmabench.solve(INSTANCE, algorithm, cpu_seconds=0.05, front="best").cpu_time >= 0.05


def checksum():
    """Of runs that use every general kernel."""
    instances = map(tmabench.load_instance, ("20.anticorr2.3obj", "35.corr1.8obj"))
    runs = [
        tmabench.solve(instance, algorithm, evals=30_000, front=front)
        for instance in instances
        for algorithm in ALGORITHMS
        for front in ("archive", "best")
    ]
    return zlib.crc32(b"".join(run.points.astype("<f8").tobytes() for run in runs))


def test_the_fronts_are_the_published_ones():
    """They may change only together with their algorithm's revision."""
    assert checksum() == 3346334312


def test_one_compilation_serves_every_number_of_objectives_above_two():
    for n_obj in (3, 4, 9):
        tmabench.solve(instance_with(n_obj=n_obj, n=5, seed=1), "tma", evals=1000)
    graphs = [signature[0][0].instance_class.__name__ for signature in tma.evolve.signatures]
    assert graphs.count("ManyGraph") == 1


def test_tournaments_are_in_two_different_objectives_drawn_at_random():
    bench, module = Bench(n=2, seed=1, n_obj=3), interpreted(nsga2)[0]
    pairs = [module._contested_objectives(bench.graph, bench.stream) for _ in range(600)]
    assert is_uniform(pairs, [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)])


@pytest.mark.parametrize("key", ["archive_size", "num_sup"])
def test_a_value_below_the_number_of_objectives_is_refused(key):
    with pytest.raises(ParameterError, match=f"{key}: must be at least 4 with 4 objectives, not 3"):
        tmabench.solve(INSTANCE, "tma", parameters={key: 3})
    check_objectives("tma", {key: 4}, 4)
    assert len(tmabench.solve(INSTANCE, "tma", evals=2000, parameters={key: 4}).points) >= 4


def test_that_check_needs_no_numba():
    program = (
        "import sys; from tmabench.solving.registry import check_objectives;"
        "check_objectives('tma', {}, 20); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


@pytest.mark.parametrize("bytes_in_memory", [1, 2**28])
def test_the_report_is_the_best_300_of_an_archive_without_bounds(bytes_in_memory, monkeypatch):
    """NSGA-II's archive takes no part in its search, so a large one sees the same offers."""
    monkeypatch.setattr(best_points, "_LOG_BYTES", 1)
    monkeypatch.setattr(offered_trees, "_BYTES_IN_MEMORY", bytes_in_memory)
    everything, kept, best = (
        tmabench.solve(INSTANCE, "nsga2", evals=10_000, **options)
        for options in ({"parameters": {"archive_size": 10**4}}, {}, {"front": "best"})
    )
    assert len(best.points) == 300 < len(everything.points)
    chosen = everything.points[best_points.best_rows(INSTANCE, everything.points)]
    assert np.array_equal(best.points, chosen)
    reference = everything.points.max(axis=0) + 0.1 * np.ptp(everything.points, axis=0)
    assert moocore.hypervolume(chosen, ref=reference) > moocore.hypervolume(
        kept.points, ref=reference
    )


@pytest.mark.parametrize("algorithm", ["tma", "tlp"])
def test_the_best_points_rule_leaves_the_search_alone(algorithm):
    kept, seen = (
        tmabench.solve(INSTANCE, algorithm, evals=10_000, front=front)
        for front in ("archive", "best")
    )
    assert (seen.evaluations, seen.agents) == (kept.evaluations, kept.agents)


def test_points_beyond_the_reference_fill_the_room_that_is_left():
    steps = np.arange(400.0)
    offsets = np.column_stack([steps - 10, -1 - steps, -1 - steps % 7, -np.ones(400)])
    rows = best_points.best_rows(INSTANCE, best_points._reference(INSTANCE) + offsets)
    assert len(set(rows)) == 300 and rows[:10].tolist() == list(range(10))
