"""The solver's fronts against brute force, other solvers and a trial's checksums."""

import csv
import hashlib
import re

import numpy as np
import pytest

from tests.exact.brute_force import KINDS, as_doubles, exact_front, tiny_instance, true_front
from tests.graphs import pareto_front, random_instance
from tmabench import load_instance
from tmabench.exact.biobjective import proof
from tmabench.exact.solver import run_exact
from tmabench.problem.trees import check_trees
from tmabench.problem.writer import format_points

# Tiny graphs would never reach the steps that the solver keeps for large ones.
EVERY_STEP = {
    "_LEAST_NEW_EDGES": 1,
    "_LARGE_CORE": 1,
    "_HUGE_CORE": 1,
    "_MANY_EXCHANGES": 10,
    "_EARLY_JUMP_LENGTH": 3,
    "_JUMP_LENGTH": 2,
    "_FAR": 1,
}


def proven_front(instance, local_search=True):
    result = run_exact(instance, {"local_search": local_search})
    assert result.is_exact
    return result.points


def checksum(front):
    return hashlib.sha256(format_points(front).encode()).hexdigest()


def test_the_brute_force_equals_a_list_of_all_trees():
    for seed in range(10):
        instance = tiny_instance(seed, "opposed", largest=6)
        assert np.array_equal(true_front(instance), pareto_front(instance))


@pytest.mark.parametrize("kind", KINDS)
def test_tiny_graphs_equal_brute_force(kind, monkeypatch):
    for seed in range(240):
        instance = tiny_instance(seed, kind, largest=7 if seed % 8 == 1 and kind != "line" else 6)
        exact = exact_front(instance, decimal=kind == "decimal")
        expected = as_doubles(exact)
        result = run_exact(instance, {"local_search": False})
        assert np.array_equal(result.points, expected), seed
        assert result.is_exact == (result.front_size == len(expected)), seed
        assert result.is_exact or result.front_size == len(exact), seed
        with monkeypatch.context() as patch:
            for name, value in EVERY_STEP.items():
                patch.setattr(proof, name, value)
            result = run_exact(instance, {"local_search": seed % 2 == 0})
        assert np.array_equal(result.points, expected), seed
        if seed % 10 == 0:
            check_trees(instance, result.trees, result.points)


@pytest.mark.parametrize("kind", ["whole", "opposed", "decimal", "real"])
@pytest.mark.parametrize("density", [0.1, 1])
def test_larger_graphs_give_one_front_however_it_is_reached(kind, density):
    instance = random_instance(20, seed=1, density=density, top=60, kind=kind)
    result = run_exact(instance, {})
    check_trees(instance, result.trees, result.points)
    assert np.array_equal(proven_front(instance, local_search=False), result.points)
    mirrored = type(instance)("mirrored", 20, instance.edges, instance.weights[:, ::-1].copy(), "")
    assert np.array_equal(proven_front(mirrored)[::-1, ::-1], result.points)


def solved_elsewhere(folder):
    """Each instance file that comes with its front, and that front."""
    for path in sorted(folder.glob("exact/*.front")):
        yield path.with_suffix(".in"), np.loadtxt(path)
    for path in sorted(folder.glob("solved/logs/*.log")):
        yield (
            path.with_suffix(".in"),
            np.array(re.findall(r"\((\d+),(\d+)\)", path.read_text()), float),
        )
    for path in sorted(folder.glob("solved/bomst/*/ND*")):
        yield path.with_name(path.name[2:]), np.loadtxt(path, skiprows=1)


@pytest.mark.parametrize("local_search", [True, False])
def test_fronts_equal_those_of_other_solvers(reference_data, local_search):
    cases = list(solved_elsewhere(reference_data))
    assert len(cases) == 23
    for path, front in cases:
        found = proven_front(load_instance(path), local_search)
        assert np.array_equal(found, np.unique(front, axis=0)), path.name


def test_instances_that_other_solvers_left_open_have_the_trials_checksums(reference_data):
    folder = reference_data / "solved/bomst"
    rows = list(csv.DictReader((folder / "unsolved.csv").read_text().splitlines()))
    found = [checksum(proven_front(load_instance(folder / row["file"]))) for row in rows]
    assert found == [row["sha256"] for row in rows]
    assert len(found) == 4
