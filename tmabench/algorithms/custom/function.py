"""Running a user's Python function as an algorithm."""

import contextlib
import copy
import dataclasses
import inspect
import logging
import os
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from tmabench.algorithms.custom.checked_result import checked_result
from tmabench.algorithms.custom.loading import LoadedFunction, users_code
from tmabench.algorithms.result import Result, Snapshot
from tmabench.errors import BudgetSpent, TmabenchError
from tmabench.problem.instance import Instance

logger = logging.getLogger(__name__)


class _Found(NamedTuple):
    trees: list[Any]
    evaluations: int | None
    snapshots: tuple[Snapshot, ...] = ()


def prepare_function(algorithm: Callable[..., Any] | LoadedFunction) -> bool:
    """Say whether the function takes an Evaluator, and if so have its kernels ready."""
    function = algorithm.function if isinstance(algorithm, LoadedFunction) else algorithm
    if not _takes_evaluator(function):
        return False
    from tmabench.algorithms.custom.evaluator import compile_evaluator

    compile_evaluator()
    return True


def _takes_evaluator(function: Callable[..., Any]) -> bool:
    try:
        outer = inspect.signature(function, follow_wrapped=False)
        inner = inspect.signature(function)
    except (TypeError, ValueError):
        return False  # Compiled functions need not have a signature.
    if not _binds(outer, 1) and not _binds(outer, 4):
        raise TmabenchError(
            "the function must take one argument, (evaluator), or four, "
            f"(instance, budget, seed, parameters), not {outer}"
        )
    if not _binds(outer, 4):
        return True
    # A decorator that takes any arguments may rearrange them, so there only the name can tell.
    first_name = next(iter(inner.parameters), None)
    return first_name == "evaluator" and _binds(outer, 1) and not _binds(inner, 4)


def _binds(signature: inspect.Signature, count: int) -> bool:
    try:
        signature.bind(*range(count))
    except TypeError:
        return False
    return True


def run_function(
    algorithm: Callable[..., Any] | LoadedFunction,
    instance: Instance,
    budget: int,
    seed: int,
    parameters: Mapping[str, Any],
) -> Result:
    """Call `function(evaluator)` or `function(instance, budget, seed, parameters)`."""
    search = _search_with_evaluator if prepare_function(algorithm) else _search_freely
    # Copies, so that what the function changes reaches neither the check nor the next run.
    its_instance = dataclasses.replace(
        instance, edges=instance.edges.copy(), weights=instance.weights.copy()
    )
    its_parameters = copy.deepcopy(dict(parameters))
    with _ready_to_call(algorithm) as function:
        cpu_start, wall_start = _cpu_time(), time.perf_counter()
        found = search(function, its_instance, budget, seed, its_parameters)
        cpu_time, wall_time = _cpu_time() - cpu_start, time.perf_counter() - wall_start

    placed = {f"the function's tree {number}": tree for number, tree in enumerate(found.trees, 1)}
    try:
        result = checked_result(instance, placed, found.evaluations, cpu_time, wall_time)
    except TmabenchError as error:
        raise TmabenchError(f"{error}{_likely_mistake(instance, found.trees)}") from error
    if not found.snapshots:
        return result
    last = found.snapshots[-1]._replace(points=result.points)
    return dataclasses.replace(result, snapshots=(*found.snapshots[:-1], last))


@contextlib.contextmanager
def _ready_to_call(algorithm: Callable[..., Any] | LoadedFunction) -> Iterator[Callable[..., Any]]:
    if isinstance(algorithm, LoadedFunction):
        with algorithm.scope.active():
            yield algorithm.function
    else:
        yield algorithm


def _search_with_evaluator(function: Callable[..., Any], *arguments: Any) -> _Found:
    from tmabench.algorithms.custom.evaluator import Evaluator

    evaluator = Evaluator(*arguments)
    has_output = False
    with users_code("the function failed"), contextlib.suppress(BudgetSpent):
        returned = function(evaluator)
        for value in _all_values(returned) if inspect.isgenerator(returned) else [returned]:
            has_output |= value is not None
    if has_output:
        logger.warning(
            "What %s returns or yields is ignored: it takes an evaluator, so its front is made of"
            " the trees that it gives to evaluator.evaluate().",
            _name_of(function),
        )
    if not evaluator.evaluations:
        raise TmabenchError("the function gave no tree to evaluator.evaluate()")
    return _Found(list(evaluator.trees), evaluator.evaluations, evaluator.snapshots)


def _all_values(generator: Generator[Any, Any, Any]) -> Iterator[Any]:
    """What it yields, and then what it returns."""
    returned = yield from generator
    yield returned


def _yielded_trees(generator: Generator[Any, Any, Any], name: str) -> Iterator[Any]:
    returned = yield from generator
    if returned is not None:
        logger.warning("%s yields its trees, so what it returns at the end is ignored.", name)


def _name_of(function: Callable[..., Any]) -> str:
    if not hasattr(function, "__name__"):
        return "the function"
    return f"{function.__module__}:{function.__name__}"


def _search_freely(function: Callable[..., Any], *arguments: Any) -> _Found:
    with users_code("the function failed"):
        returned = function(*arguments)
    returned, evaluations = _split_off_evaluations(returned)
    if inspect.isgenerator(returned):
        returned = _yielded_trees(returned, _name_of(function))
    with users_code("the function failed"):
        # A generator searches while it is read, and may yield one buffer again and again.
        trees = [_copy_of(tree) for tree in returned]
    if not trees:
        raise TmabenchError("the function returned no trees")
    return _Found(trees, evaluations)


def _likely_mistake(instance: Instance, returned: list[Any]) -> str:
    """A sentence, if what failed as a list of trees is one bare tree, or costs."""
    with contextlib.suppress(TmabenchError):
        checked_result(instance, {"": returned}, None, 0, 0)
        return ". The function returned one bare tree; return a list of them, as in [tree]"
    with contextlib.suppress(TypeError, ValueError):
        shape = np.asarray(returned, dtype=np.float64).shape
        are_pairs = shape in [(2,), (len(returned), 2)]
        # On three vertices, a tree is a pair of edge numbers too.
        if are_pairs and instance.n != 3:
            return (
                ". These pairs look like cost points. Return the trees, which tmabench checks "
                "and costs, or store bare fronts with `tmabench import`"
            )
    return ""


def _split_off_evaluations(returned: Any) -> tuple[Iterable[Any], int | None]:
    evaluations = None
    if isinstance(returned, Mapping):
        if "trees" not in returned or set(returned) - {"trees", "evaluations"}:
            cause = f"may have only the keys 'trees' and 'evaluations', not {list(returned)!r:.60}"
            raise TmabenchError(f"the mapping that the function returns {cause}")
        returned, evaluations = returned["trees"], returned.get("evaluations")
    if not isinstance(returned, Iterable):
        raise TmabenchError(f"the function must return trees, not {returned!r:.60}")
    if evaluations is None:
        return returned, None
    if not isinstance(evaluations, Integral) or int(evaluations) < 0:
        raise TmabenchError(f"the function's evaluations must be a count, not {evaluations!r:.60}")
    return returned, int(evaluations)


def _copy_of(tree: Any) -> Any:
    if isinstance(tree, np.ndarray):
        return tree.copy()
    return list(tree) if isinstance(tree, Iterable) else tree


def _cpu_time() -> float:
    """Of all threads, and of the child processes that have been waited for."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
