"""Functions and programs on instances with more than two objectives."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import tmabench
from tests.entrants.test_custom import SQUARE, program_spec
from tests.graphs import all_trees, random_instance
from tmabench.running.rules import Rules
from tmabench.solving.spec import make_spec, run_algorithm

EXAMPLES = Path(__file__).parents[2] / "examples"
WEIGHTS = np.random.default_rng(1).integers(50, size=(10, 3)).astype(float)
INSTANCE = replace(random_instance(5, seed=1), weights=WEIGHTS)
TREES = np.array(all_trees(INSTANCE))
COSTS = np.unique(WEIGHTS[TREES].sum(axis=1), axis=0)
FRONT = [cost.tolist() for cost in COSTS if (cost >= COSTS).all(axis=1).sum() == 1]


def test_all_trees_give_the_pareto_front():
    assert tmabench.solve(INSTANCE, lambda *_: TREES).points.tolist() == FRONT


def test_points_in_place_of_trees_are_recognised():
    with pytest.raises(tmabench.TmabenchError, match="look like cost points"):
        tmabench.solve(INSTANCE, lambda *_: FRONT)


@pytest.mark.parametrize(
    "settings",
    [
        {"algorithm": "weighted_sums:search"},
        {"command": ["{python}", "prim_program.py", "{instance}", "{budget}", "{seed}", "100"]},
    ],
)
def test_the_examples_find_optimal_points(settings):
    points = run_algorithm(make_spec("own", settings, EXAMPLES), INSTANCE, Rules(), 1, 0).points
    assert all(point in FRONT for point in points.tolist())
    assert points.min(axis=0).tolist() == COSTS.min(axis=0).tolist()


@pytest.mark.parametrize(
    ("instance", "parameters", "seen"),
    [
        (INSTANCE, {}, "3 100000000"),
        (SQUARE, {}, "2 100000000"),
        (SQUARE, {"n_obj": "two", "cpu_seconds": 7}, "two 7"),
    ],
)
def test_a_parameter_goes_before_these_placeholders(instance, parameters, seen, tmp_path):
    source = f"""
        open("seen", "w").write(" ".join(sys.argv[2:]))
        print({instance.edges[: instance.n - 1].tolist()})
    """
    spec = program_spec(tmp_path, source, "{budget}", "{n_obj}", "{cpu_seconds}", **parameters)
    run_algorithm(spec, instance, Rules(), 1, 0)
    assert (tmp_path / "seen").read_text() == seen
