"""True fronts, and how far points are from them."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tmabench.api.instances import Source, as_instance
from tmabench.config.values import located, whole_number
from tmabench.errors import TmabenchError
from tmabench.problem import catalogue
from tmabench.problem.corners import instance_bound
from tmabench.problem.exact_fronts import shipped_best, shipped_front
from tmabench.problem.instance import Instance
from tmabench.reading.paths import is_instance_path


def exact_front(instance: Source, size: int | None = None) -> NDArray[np.float64]:
    """The shipped, proven Pareto front of one of the paper's 165 instances, sorted by f1.

    Args:
        instance: An instance, or what `load_instance` takes.
        size: Only so many points, those of greatest hypervolume.

    >>> tmabench.exact_front("50.corr1", size=3).shape
    (3, 2)
    """
    is_name = isinstance(instance, str) and not is_instance_path(Path(instance).expanduser())
    known = (is_name and catalogue.lookup(str(instance))) or as_instance(instance)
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


def bound_gap(instance: Instance, points: ArrayLike) -> float:
    """A proven upper limit, from 0 to 1, on the share of hypervolume that some points miss.

    It is 1 - HV(points) / HV(bound set), where the bound set follows the supported hull.

    Args:
        instance: One with two objectives.
        points: Shape (count, 2).

    >>> instance = tmabench.load_instance("50.corr1")
    >>> tmabench.bound_gap(instance, tmabench.exact_front(instance)) < 0.001
    True
    """
    if instance.n_obj != 2:
        raise TmabenchError(
            f"{instance.name} has {instance.n_obj} objectives, and the bound gap needs two."
            " Use `score` with a proven front."
        )
    bound = instance_bound(instance)
    if count := int(bound.impossible(points).sum()):
        raise TmabenchError(
            f"no tree of {instance.name} can have the costs of {count} of the points"
        )
    return bound.gap(points)
