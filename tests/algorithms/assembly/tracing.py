"""Watching an algorithm call its operators.

The functions of one module run as plain Python, and the kernels that it imports run compiled. So
the run is the real one, draw for draw, yet each call can be recorded, and a change to the module
needs no compiling.
"""

import inspect
from collections.abc import Callable
from types import FunctionType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numba.extending import is_jitted
from scipy.stats import binomtest, chisquare

from tests.algorithms.bench import callable_kernel
from tests.graphs import random_instance
from tmabench.algorithms.operators.search import EVALUATIONS, Run, is_spent, new_search
from tmabench.kernels.edges import numbers_of
from tmabench.kernels.twins import Twins
from tmabench.problem.conversion import graph_of

INSTANCE = random_instance(40, 1, top=100, kind="opposed")
GRAPH, WHOLE = graph_of(INSTANCE)
# Every run is seeded, so a test that passes at this level always does.
SIGNIFICANCE = 1e-3


class Call(NamedTuple):
    """`given` has the arguments by name, with copies of arrays as the call left them."""

    name: str
    given: SimpleNamespace
    result: Any
    note: Any


class State(NamedTuple):
    evaluations: int
    trees: list[frozenset]
    costs: np.ndarray
    tally: np.ndarray


class Generation(NamedTuple):
    before: State
    calls: list[Call]
    after: State


class Trace(NamedTuple):
    run: Run
    preparation: list[Call]
    generations: list[Generation]

    @property
    def calls(self):
        return [call for generation in self.generations for call in generation.calls]


class Attack(NamedTuple):
    """An operator's call, the `settle` that followed, and the uniform draws that led to it."""

    agent: str
    draws: list[float]
    operator: Call
    settling: Call


def _move(source, source_start, target, target_start, count):
    target.flat[target_start : target_start + count] = source.flat[
        source_start : source_start + count
    ]


_PLAIN_INTRINSICS = {"move": _move, "choose": lambda condition, yes, no: yes if condition else no}


def _spy(name: str, function: Callable, note: Callable | None, calls: list[Call]):
    described = getattr(function, "for_two", function)
    signature = inspect.signature(getattr(described, "py_func", described))

    def spy(*arguments, **keywords):
        given = signature.bind(*arguments, **keywords).arguments
        noted = note(SimpleNamespace(**given)) if note else None
        result = function(*arguments, **keywords)
        copies = {key: value.copy() for key, value in given.items() if type(value) is np.ndarray}
        calls.append(Call(name, SimpleNamespace(**given | copies), result, noted))
        return result

    return spy


def _checking_connection(prepare_m1):
    """m1 trusts the flag, and a wrong one would crash the test instead of failing it."""

    def checked(graph, plasmids, plasmid):
        edges = list(edge_set(plasmids.edges[plasmid, : plasmids.size[plasmid]]))
        if plasmids.is_connected[plasmid]:
            assert len(np.unique(INSTANCE.edges[edges])) == len(edges) + 1, "not one fragment"
        prepare_m1(graph, plasmids, plasmid)

    return checked


def interpreted(module, watched=(), **notes):
    """A copy of the module, and the list to which it adds each call of a watched function.

    A keyword watches a function too. Its value makes a note from the arguments, before the call.
    """
    names, calls = dict(vars(module)), []
    for name, value in vars(module).items():
        plain = value.py_func if is_jitted(value) else value
        if isinstance(plain, FunctionType) and plain.__module__ == module.__name__:
            names[name] = FunctionType(plain.__code__, names, name, plain.__defaults__)
        elif is_jitted(value) or isinstance(value, Twins):
            names[name] = callable_kernel(value)
    names |= _PLAIN_INTRINSICS
    if "prepare_m1" in names:
        names["prepare_m1"] = _checking_connection(names["prepare_m1"])
    for name in {*watched, *notes}:
        names[name] = _spy(name, names[name], notes.get(name), calls)
    return SimpleNamespace(**names), calls


def edge_set(packed):
    """The instance's rows, whatever the order and direction of the packed edges."""
    numbers = numbers_of(packed)
    assert 0 <= numbers.min() <= numbers.max() < len(WHOLE.rows), "not edges of the graph"
    return frozenset(WHOLE.rows[numbers].tolist())


def cost_of(edges):
    return tuple(INSTANCE.weights[list(edges)].sum(axis=0).astype(int).tolist())


def points(costs):
    return [*map(tuple, costs.tolist())]


def dominates(one, other):
    return one[0] <= other[0] and one[1] <= other[1] and tuple(one) != tuple(other)


def _state(run):
    search = run.search
    trees = [edge_set(tree) for tree in search.trees]
    return State(int(search.counters[EVALUATIONS]), trees, search.costs.copy(), run.tally.copy())


def trace(module, parameters, budget, watched=(), **notes):
    """A whole run on INSTANCE with seed 1, one generation at a time."""
    algorithm, calls = interpreted(module, watched, **notes)
    run = algorithm.start(
        new_search(GRAPH, parameters.trees_held, budget, 1, parameters), WHOLE, parameters
    )
    preparation, generations, before = calls.copy(), [], _state(run)
    while not is_spent(run.search):
        calls.clear()
        run.advance(before.evaluations + 1)
        generations.append(Generation(before, calls.copy(), _state(run)))
        assert generations[-1].after.evaluations > before.evaluations, "the run would never end"
        before = generations[-1].after
    return Trace(run, preparation, generations)


def named(calls, *names):
    return [call for call in calls if call.name in names]


def attacks_in(calls, agents, operators):
    """Needs `uniform`, `settle` and the operators to be watched."""
    attacks, pending = [], []
    for call in calls:
        pending.append(call)
        if call.name == "settle":
            (operator,) = named(pending, *operators)
            draws = [draw.result for draw in named(pending, "uniform")]
            attacks.append(Attack(agents[call.given.agent], draws, operator, call))
            pending = []
    return attacks


def plasmid_of_m1(given):
    return edge_set(given.plasmids.edges[given.plasmid, : given.plasmids.size[given.plasmid]])


def is_uniform(samples, values):
    """Whether the samples take all these values and no others, about equally often."""
    counts = [samples.count(value) for value in values]
    return min(counts) > 0 and sum(counts) == len(samples) and fits(counts, np.ones(len(counts)))


def fits(counts, weights):
    expected = np.multiply(weights, sum(counts) / sum(weights))
    return chisquare(counts, expected).pvalue > SIGNIFICANCE


def has_chance(hits, trials, chance):
    return binomtest(hits, trials, chance).pvalue > SIGNIFICANCE
