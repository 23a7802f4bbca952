"""`--front best` for users' algorithms: choosing their own points wins them nothing."""

import functools
import tracemalloc

import moocore
import numpy as np
import pytest

import tmabench
from tests.entrants.test_custom import program_spec
from tests.graphs import all_trees, random_instance
from tmabench import Evaluator, TmabenchError
from tmabench.fronts.best_subset import best_subset
from tmabench.fronts.bound import reference_point
from tmabench.problem.trees import check_trees
from tmabench.running import best_points
from tmabench.running.rules import Rules
from tmabench.solving.spec import run_algorithm

INSTANCE = tmabench.load_instance("50.anticorr3")
REFERENCE = reference_point(tmabench.exact_front(INSTANCE))
SMALL = random_instance(6, seed=1, kind="opposed")
STEPS, BATCH = 60, 200
SEARCHED = 50 + STEPS * BATCH
BUDGET = 2 * SEARCHED


def hypervolume(points):
    return moocore.hypervolume(points, ref=REFERENCE)


def search(evaluator, seen=lambda trees: None):
    """It follows the archive, so any change to that would lead it elsewhere."""
    trees = evaluator.weighted_sum_tree(np.linspace(0, 1, 50))
    for _ in range(STEPS + 1):
        evaluator.evaluate(trees)
        seen(trees)
        picks = evaluator.random.integers(len(evaluator.points), size=BATCH)
        trees = evaluator.exchange(evaluator.trees[picks], evaluator.random.random(BATCH))


def remembered(evaluator):
    batches = []
    search(evaluator, batches.append)
    return np.concatenate(batches)


@functools.cache
def everything():
    """The trees of the same search on a second evaluator."""
    return remembered(Evaluator(INSTANCE, BUDGET))


def best_of(trees):
    return trees[best_subset(INSTANCE.weights[trees].sum(axis=1), 300, REFERENCE)]


@functools.cache
def chosen():
    return best_of(everything())


@functools.cache
def honest(front):
    return tmabench.solve(INSTANCE, search, evals=BUDGET, front=front)


def evaluates_only_the_chosen(evaluator):
    evaluator.evaluate(chosen())


def charges_the_rest(evaluator):
    evaluator.charge(evaluator.budget - 300)
    for tree in evaluator.random.permutation(chosen()):
        evaluator.evaluate(tree)


def pads_before_and_after(evaluator):
    evaluator.evaluate(evaluator.random_tree(1000))
    evaluator.evaluate(chosen())
    while True:
        evaluator.evaluate(evaluator.random_tree(1000))


def pads_between(evaluator):
    for tree in evaluator.random.permutation(chosen()):
        evaluator.evaluate(tree)
        evaluator.evaluate(evaluator.random_tree(5))
        evaluator.charge(3)


def pads_with_repeats(evaluator):
    while True:
        evaluator.evaluate(chosen())


def offers_the_chosen_again(evaluator):
    evaluator.evaluate(best_of(remembered(evaluator)))


def offers_the_chosen_again_and_pads(evaluator):
    offers_the_chosen_again(evaluator)
    while True:
        evaluator.evaluate(evaluator.random_tree(1000))


def returns_the_chosen(instance, budget, seed, parameters):
    return {"trees": chosen(), "evaluations": budget}


def yields_everything(instance, budget, seed, parameters):
    yield from everything()


@pytest.mark.parametrize(
    "trick",
    [
        evaluates_only_the_chosen,
        charges_the_rest,
        pads_before_and_after,
        pads_between,
        pads_with_repeats,
        offers_the_chosen_again,
        offers_the_chosen_again_and_pads,
        returns_the_chosen,
        yields_everything,
    ],
)
def test_remembering_wins_nothing_under_best(trick):
    fair = tmabench.solve(INSTANCE, trick, evals=BUDGET, front="best")
    assert hypervolume(fair.points) == hypervolume(honest("best").points)
    assert len(fair.points) == 300 and not fair.chose_points


@pytest.mark.parametrize(
    ("function", "is_certain"),
    [(returns_the_chosen, True), (yields_everything, True), (evaluates_only_the_chosen, False)],
)
def test_a_run_records_an_own_choice_only_if_that_is_certain(function, is_certain):
    assert tmabench.solve(INSTANCE, function, evals=BUDGET).chose_points == is_certain


@pytest.mark.parametrize("trees", [chosen, everything])
def test_nor_does_a_program_win_by_it(trees, tmp_path):
    np.savetxt(tmp_path / "trees", INSTANCE.edges[trees()].reshape(len(trees()), -1), "%d")
    spec = program_spec(tmp_path, "print(open('trees').read())")
    fair, free = (
        run_algorithm(spec, INSTANCE, Rules(BUDGET, front=front), 1, 0)
        for front in ("best", "archive")
    )
    assert hypervolume(fair.points) == hypervolume(honest("best").points)
    assert len(fair.points) == 300 and not fair.chose_points and free.chose_points


def test_the_grid_archive_loses_what_the_trick_would_win():
    assert hypervolume(honest("archive").points) < hypervolume(honest("best").points)
    assert not honest("archive").chose_points and not honest("best").chose_points


def test_the_best_points_rule_misses_nothing_and_shows_the_search_nothing(monkeypatch):
    monkeypatch.setattr(best_points, "_LOG_BYTES", 1)
    views = []

    def look(evaluator):
        assert np.array_equal(remembered(evaluator), everything())
        views.append(
            [evaluator.trees.tolist(), [one.points.tolist() for one in evaluator.snapshots]]
        )

    kept, best = (
        tmabench.solve(INSTANCE, look, evals=BUDGET, front=front) for front in ("archive", "best")
    )
    assert views[0] == views[1]
    assert best.points.tolist() == INSTANCE.weights[chosen()].sum(axis=1).tolist()
    check_trees(INSTANCE, best.trees, best.points)
    assert hypervolume(best.snapshots[-2].points) > hypervolume(kept.snapshots[-2].points)

    at_once = tmabench.solve(INSTANCE, lambda one: one.evaluate(everything()).size, front="best")
    assert np.array_equal(at_once.points, best.points)


@pytest.mark.parametrize("budget", [1, 10, 2000])
def test_returned_trees_count_as_far_as_the_budget_goes(budget, caplog):
    trees = np.array(all_trees(SMALL))

    def returns_the_rest(evaluator):
        evaluator.evaluate(trees[0])
        return trees[1:]

    result = tmabench.solve(SMALL, returns_the_rest, evals=budget, front="best")
    costs = SMALL.weights[trees[:budget]].sum(axis=1)
    assert result.points.tolist() == sorted(moocore.filter_dominated(costs).tolist())
    assert result.evaluations == min(budget, len(trees))
    assert ("does not cover all" in caplog.text) == (budget < len(trees))


def test_a_returned_tree_is_checked():
    with pytest.raises(TmabenchError, match="tree 2: it is not a spanning tree"):
        tmabench.solve(SMALL, lambda evaluator: [all_trees(SMALL)[0], [0] * 5], front="best")


def test_a_hundred_thousand_trees_are_not_held_at_once():
    trees = everything()

    def many(*_):
        return (trees[number % len(trees)] for number in range(100_000))

    expected = honest("best").points
    tracemalloc.start()
    try:
        result = tmabench.solve(INSTANCE, many, front="best")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert np.array_equal(result.points, expected)
    assert peak < 100_000 * trees[0].nbytes
