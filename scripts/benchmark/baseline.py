"""`pls` beside TMA, and on a large sparse graph."""

import statistics
from collections.abc import Iterator

from scripts.benchmark.figures import Figure
from scripts.benchmark.searches import KINDS, run_seconds

MANY_KINDS = ("corr1", "corr3", "anticorr1", "anticorr3")


def baseline() -> Iterator[Figure]:
    samples = [[f"{n}.{kind}" for n in (100, 500) for kind in KINDS]]
    samples += [
        [f"{n}.{kind}.{k}obj" for n in (25, 40) for kind in MANY_KINDS] for k in (3, 4, 5, 8)
    ]
    ratios = [
        statistics.median(run_seconds("pls", name) for name in names)
        / statistics.median(run_seconds("tma", name) for name in names)
        for names in samples
    ]
    yield Figure("Median time of `pls` against TMA's: 2, 3, 4, 5, 8 objectives", ratios, "×")
