"""`pls` beside TMA, and on a large sparse graph."""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import tmabench
from scripts.benchmark.commands import measure
from scripts.benchmark.figures import Figure
from scripts.benchmark.planning import roads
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
    with tempfile.TemporaryDirectory() as folder:
        usages = []
        for n_obj in (2, 3):
            tmabench.save_instance(roads(20_000, n_obj), Path(folder, f"{n_obj}.in"))
            solve = f"-m tmabench solve {n_obj}.in --alg pls --front best"
            usages.append(measure(folder, [sys.executable, *solve.split()]))
    title = "`solve` by `pls` under `--front best` on roads of 20,000 vertices: 2 and 3 objectives"
    yield Figure(title, [usage.seconds for usage in usages], "s")
    yield Figure("Their peak memory", [usage.megabytes for usage in usages], "MB")
