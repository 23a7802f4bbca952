"""Refusing imported points that no spanning tree of the instance can cost."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tmabench.errors import TmabenchError
from tmabench.fronts.lexicographic_optima import AnyBound
from tmabench.problem.writer import format_number
from tmabench.reading.decoding import line_error
from tmabench.reading.fronts import ListedRun
from tmabench.store.known_fronts import KnownFront

Points = NDArray[np.float64]


def possible_points(
    path: Path, name: str, bound: AnyBound, exact: KnownFront | None, run: ListedRun
) -> Points:
    """A real cost may be too good only because it was printed short; that is undone."""

    def is_impossible(points: Points) -> NDArray[np.bool_]:
        return bound.impossible(points) | (exact is not None and exact.beaten_by(points))

    points = run.points
    if not bound.integral and (too_low := is_impossible(points)).any():
        # Three digits at least, or every point of a short table could be talked above the hull.
        allowance = np.minimum(run.rounding, 5e-3 * np.abs(points))
        points = np.where(too_low[:, None], _raised(is_impossible, points, allowance), points)
    proofs = {f"lies below {bound.description} of {name}": bound.impossible(points)}
    if exact is not None:
        proofs[f"beats the exact front of {name} {exact.source}"] = exact.beaten_by(points)
    for proof, impossible in proofs.items():
        if impossible.any():
            cause = (
                f"{proof}, so no spanning tree has these costs ({impossible.sum()} of the run's "
                f"{len(points)} points do). Check the instance, the order of the objectives, and "
                "that the costs are raw and the file is whole."
            )
            raise _point_error(path, run, int(impossible.argmax()), cause)
    fractional = (points != np.floor(points)).any(axis=1)
    if bound.integral and fractional.any():
        cause = (
            f"is not whole, but all tree costs of {name} are. Check the instance and the numbers."
        )
        raise _point_error(path, run, int(fractional.argmax()), cause)
    return points


def _raised(
    is_impossible: Callable[[Points], NDArray[np.bool_]], points: Points, allowance: Points
) -> Points:
    """Each point moved by the least share of its allowance that makes it possible, by bisection."""
    low, high = np.zeros((len(points), 1)), np.ones((len(points), 1))
    for _ in range(30):
        middle = (low + high) / 2
        too_low = is_impossible(points + middle * allowance)[:, None]
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    return points + high * allowance


def _point_error(path: Path, run: ListedRun, row: int, cause: str) -> TmabenchError:
    point = ", ".join(map(format_number, run.points[row]))
    return line_error(path, run.lines[row], f"({point}) {cause} No run was imported.")
