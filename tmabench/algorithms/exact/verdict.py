"""What the exact solver has proven, in words. Importing this module does not import numba."""

from decimal import ROUND_CEILING, Context

from tmabench.algorithms.exact.limits import CTRL_C, PRECISION
from tmabench.algorithms.result import Result


def verdict(result: Result) -> str:
    """One or two sentences on a result of `run_exact`."""
    count, size = len(result.points), result.front_size or 0
    if result.is_exact:
        noun = "point" if count == 1 else "points"
        return f"Proven: this is the whole Pareto front, {count:,} {noun}."
    # Rounded up, because it is a limit.
    percent = Context(3, ROUND_CEILING).create_decimal(100 * (result.missing_hypervolume or 0))
    if result.stopped_by is None:
        return (
            f"Proven: the Pareto front has {size:,} points, and no {count:,} of them have more "
            f"hypervolume than these, which miss {percent:f}% of the front's."
        )
    if result.stopped_by == PRECISION:
        return (
            f"NOT the whole front: it has {size:,} points, but some costs differ by less than the "
            f"precision of a double. These {count:,} miss at most {percent:f}% of its hypervolume."
        )
    cause = CTRL_C if result.stopped_by == CTRL_C else f"exact.{result.stopped_by}"
    chosen = f"{count:,} of " if count < size else ""
    return (
        f"NOT proven: {cause} stopped the search. These are {chosen}the {size:,} points found so "
        f"far. They miss at most {percent:f}% of the Pareto front's hypervolume."
    )
