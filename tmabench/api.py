"""The functions that `import tmabench` offers. docs/reference/api.md shows them in use."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tmabench.algorithms.result import Result
from tmabench.algorithms.rules import ARCHIVE
from tmabench.algorithms.spec import AlgorithmSpec, make_spec, run_algorithm
from tmabench.config.loading import rules_from
from tmabench.config.values import CHECKS, MAX_MASTER_SEED, located, whole_number
from tmabench.errors import TmabenchError
from tmabench.problem import catalogue, knw
from tmabench.problem.bound import Bound
from tmabench.problem.exact_fronts import shipped_best, shipped_front
from tmabench.problem.instance import Instance
from tmabench.reading.instances import read_instance
from tmabench.reading.paths import is_instance_path, missing_half


def load_instance(
    source: str | os.PathLike[str], columns: str | Sequence[str | int] | None = None
) -> Instance:
    """Read a file or a pair `A+B`, or generate the study's instance of a name like `200.corr1`.

    A file that exists goes before a name. Nothing is written. `columns` picks the two vertices
    and the two weights among a file's columns, by their names or their positions from 1.
    """
    path, name = Path(source).expanduser(), os.fspath(source)
    entry = catalogue.lookup(name)
    if is_instance_path(path) or (os.path.isdir(path) and not entry):  # noqa: PTH112
        return read_instance(path, columns)
    if entry and columns is not None:
        raise TmabenchError(f"columns are for your own files; {name} is an instance of the study")
    if entry:
        return knw.generate(entry)
    if cause := missing_half(path):
        raise TmabenchError(cause)
    advice = catalogue.suggest_name(path.name)
    raise TmabenchError(f"'{name}' is neither a file nor an instance of the study. {advice}")


def generate_instance(
    knw_class: str,
    n: int,
    *,
    alpha: float | None = None,
    eta: float | None = None,
    zeta: float | None = None,
    seed: int = 1,
    n_obj: int = 2,
) -> Instance:
    """A new complete graph: `corr` or `anticorr` from `alpha`, or `conc` from `eta` and `zeta`."""
    return knw.generate_new(knw_class, n, seed, alpha, eta, zeta, n_obj)


def solve(
    instance: Instance | str | os.PathLike[str],
    algorithm: str | Callable[..., object] = "tma",
    *,
    evals: float | None = None,
    cpu_seconds: float | None = None,
    front: str = ARCHIVE,
    seed: int = 1,
    master_seed: int = 0,
    parameters: Mapping[str, object] | None = None,
) -> Result:
    """One run. It finds the front that `tmabench run` stores for the same settings.

    Args:
        instance: An instance, or what `load_instance` takes.
        algorithm: `tma`, `tlp`, `nsga2`, `exact`, or one's own: a function or its name.
        evals: The budget of evaluations, a whole number. With no budget at all it is 10^6.
        cpu_seconds: A budget of CPU time. A run with both budgets ends at the first.
        front: `archive` reports what the algorithm kept, `best` the best 300 points it offered.
        parameters: Those that differ from the defaults, under their config keys.
    """
    if callable(algorithm):
        spec = AlgorithmSpec("function", "function", parameters or {}, function=algorithm)
    else:
        spec = make_spec(algorithm, parameters or {}, Path())
    rules = rules_from(_checked(evals=evals, cpu_seconds=cpu_seconds, front=front))
    with located("seed"):
        seed = whole_number(seed, 0, MAX_MASTER_SEED)
    with located("master_seed"):
        master_seed = CHECKS["master_seed"](master_seed)
    return run_algorithm(spec, _as_instance(instance), rules, seed, master_seed)


def _checked(**settings: object) -> dict[str, Any]:
    """Those that are given, under the rules of the config's keys."""
    values = {}
    for key, value in settings.items():
        if value is not None:
            with located(key):
                values[key] = CHECKS[key](value)
    return values


def exact_front(
    instance: Instance | str | os.PathLike[str], size: int | None = None
) -> NDArray[np.float64]:
    """The shipped, proven Pareto front of one of the study's instances, sorted by f1.

    With `size`, only so many of its points: those of greatest hypervolume.
    """
    is_name = isinstance(instance, str) and not is_instance_path(Path(instance).expanduser())
    known = (is_name and catalogue.lookup(str(instance))) or _as_instance(instance)
    if size is None:
        front = shipped_front(known.sha256)
    else:
        with located("size"):
            front = shipped_best(known.sha256, whole_number(size, 1, 10**9))
    if front is None:
        raise TmabenchError(
            f'{known.name} is not among the study\'s instances; solve(instance, "exact") finds '
            "its front"
        )
    return front


def _as_instance(instance: Instance | str | os.PathLike[str]) -> Instance:
    return instance if isinstance(instance, Instance) else load_instance(instance)


def bound_gap(instance: Instance, points: ArrayLike) -> float:
    """A proven upper limit, from 0 to 1, on the share of hypervolume that `points` miss."""
    from tmabench.problem.hull import supported_hull  # Only here: it imports numba.

    bound = Bound(supported_hull(instance), instance.is_integral)
    if count := int(bound.impossible(points).sum()):
        raise TmabenchError(
            f"no tree of {instance.name} can have the costs of {count} of the points"
        )
    return bound.gap(points)
