"""Checking the share or the weights that a user's search gives to an operator."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tmabench.errors import TmabenchError


def checked_weights(
    n_obj: int, share: ArrayLike | None, weights: ArrayLike | None, count: int | None = None
) -> NDArray[np.float64]:
    """A factor for each objective, or a row of them for each tree, of which there are `count`."""
    if share is not None and weights is None:
        return _from_shares(n_obj, _as_numbers(share), count)
    if share is not None or weights is None:
        raise TmabenchError("give either share or weights")
    factors = _as_numbers(weights)
    if not (
        factors.shape[-1:] == (n_obj,)
        and _is_one_or_one_each(factors.shape[:-1], count)
        and (np.isfinite(factors) & (factors >= 0)).all()
        and factors.any(axis=-1).all()
    ):
        raise TmabenchError(
            f"weights must be {n_obj} finite numbers of at least 0, not all of them 0, "
            "or one such row for each tree"
        )
    # Scaling by a power of two keeps ties as they are, and no sum overflows.
    return np.ldexp(factors, -np.frexp(factors.max(axis=-1, keepdims=True))[1])


def _from_shares(n_obj: int, shares: NDArray[np.float64], count: int | None) -> NDArray[np.float64]:
    if n_obj != 2:
        raise TmabenchError(
            f"a share is for two objectives, and this instance has {n_obj}: "
            f"give weights=, with {n_obj} numbers"
        )
    if not (_is_one_or_one_each(shares.shape, count) and ((shares >= 0) & (shares <= 1)).all()):
        raise TmabenchError("share must be a number from 0 to 1, or one such number for each tree")
    factors = np.empty((*shares.shape, 2))
    factors[..., 0], factors[..., 1] = shares, 1 - shares
    return factors


def _as_numbers(given: ArrayLike) -> NDArray[np.float64]:
    """What is no array of numbers becomes NaN, which every check refuses."""
    try:
        return np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError):
        return np.array(np.nan)


def _is_one_or_one_each(shape: tuple[int, ...], count: int | None) -> bool:
    return shape == () or (len(shape) == 1 and count in (None, shape[0]))
