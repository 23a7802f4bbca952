"""Hypervolume and inverted generational distance of the fronts of one instance.

A front is an array of shape (k, 2), mutually non-dominated and sorted by its first column.
"""

from collections.abc import Sequence
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from tmabench.problem.dominance import front_order

Points = NDArray[np.float64]

REFERENCE_POINT = (2.1, 2.1)
# Relative differences up to this size come from the order of floating-point sums.
ROUNDING_NOISE = 1e-12
_BLOCK = 400


class Scores(NamedTuple):
    """One value per front, and the difference up to which two IGD values are the same."""

    hv: NDArray[np.float64]
    igd: NDArray[np.float64]
    igd_noise: float


def score_fronts(fronts: Sequence[Points], raw_igd: bool = False) -> Scores:
    """HV and IGD of each front, with the scale and the reference set pooled over all of them.

    Each objective is normalised to [1, 2]. The reference set is the non-dominated union.
    """
    pooled = np.concatenate(fronts)
    low, span = pooled.min(axis=0), _span(pooled)
    normalised = [1 + (front - low) / span for front in fronts]
    hv = np.array([moocore.hypervolume(front, ref=REFERENCE_POINT) for front in normalised])
    reference = non_dominated(pooled)
    if raw_igd:
        distances = [igd(front, reference) for front in fronts]
        return Scores(hv, np.array(distances), ROUNDING_NOISE * float(span.max()))
    reference = 1 + (reference - low) / span
    return Scores(hv, np.array([igd(front, reference) for front in normalised]), ROUNDING_NOISE)


def _span(pooled: Points) -> NDArray[np.float64]:
    """The range of each objective. None, or one that is only rounding noise, counts as 1."""
    span = np.ptp(pooled, axis=0)
    whole = (pooled == np.floor(pooled)).all(axis=0)
    noise = np.where(whole, 0, ROUNDING_NOISE * np.abs(pooled).max(axis=0))
    return np.where(span > noise, span, 1.0)


def non_dominated(points: Points) -> Points:
    """The front of `points`, without duplicates."""
    return points[front_order(points)]


def is_front(points: Points) -> bool:
    """Whether `points` is not empty, finite, mutually non-dominated and sorted by f1."""
    steps = np.diff(points, axis=0)
    ordered = (steps[:, 0] > 0).all() and (steps[:, 1] < 0).all()
    return bool(len(points) and np.isfinite(points).all() and ordered)


def igd(front: Points, reference: Points) -> float:
    """The mean distance from a reference point to the nearest point of `front` (equation 4).

    Squared distances between two sorted fronts form a Monge matrix: the nearest point never
    moves back as one walks along the reference. So a block of reference points is compared
    only with the points between those nearest to its two ends.
    """
    starts = np.arange(0, len(reference), _BLOCK)
    nearest = cdist(reference[np.append(starts, -1)], front, "sqeuclidean").argmin(axis=1)
    total = 0.0
    for block, start in enumerate(starts):
        first, last = sorted(nearest[block : block + 2])
        squares = cdist(front[first : last + 1], reference[start : start + _BLOCK], "sqeuclidean")
        total += float(np.sqrt(squares.min(axis=0)).sum())
    return total / len(reference)
