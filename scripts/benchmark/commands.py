"""Time and memory of the real commands, each in a process and a folder of its own."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from scripts.benchmark.figures import Figure
from scripts.synthetic_study import write_many_costs_study, write_synthetic_study
from tmabench.solving.registry import PAPER_NAMES

SEEDS = 30
# A child starts with its parent's peak memory, so a small launcher stands in between.
_LAUNCHER = (
    "import resource, subprocess, sys, time; began = time.perf_counter();"
    "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
    "print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


class Usage(NamedTuple):
    """Seconds by the clock, and the peak memory of the largest process."""

    seconds: float
    megabytes: float


def measure(folder: str, command: list[str], **variables: str) -> Usage:
    done = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *command],
        cwd=folder,
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    seconds, kibibytes = map(float, done.stdout.split())
    return Usage(seconds, kibibytes * 1024 / 1e6)


def _tmabench(folder: str, command: str, **variables: str) -> Usage:
    return measure(folder, [sys.executable, "-m", "tmabench", *command.split()], **variables)


def _usages(title: str, usages: list[Usage]) -> Iterator[Figure]:
    yield Figure(title, [usage.seconds for usage in usages], "s")
    yield Figure("Their peak memory", [usage.megabytes for usage in usages], "MB")


def _growth(title: str, small: list[Usage], big: list[Usage]) -> Iterator[Figure]:
    pairs = list(zip(small, big, strict=True))
    yield Figure(title, [more.seconds / less.seconds for less, more in pairs], "× the time")
    yield Figure(
        "Their peak memory", [more.megabytes / less.megabytes for less, more in pairs], "×"
    )


def startup() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        cache = {"TMABENCH_CACHE_DIR": f"{folder}/cache"}
        quick = "study --config quick --results"
        cold, warm = (_tmabench(folder, f"{quick} {name}", **cache) for name in ("cold", "warm"))
        title = "The quick study: with nothing compiled, and again"
        yield Figure(title, [cold.seconds, warm.seconds], "s")
        more = _tmabench(folder, f"{quick} more --seeds 20", **cache)
        yield from _growth("The quick study with ten times the seeds", [warm], [more])
        medians = [
            statistics.median(_tmabench(folder, command, **cache).seconds for _ in range(7))
            for command in ("--help", "solve instances/50.corr1.in --evals 1000")
        ]
        yield Figure("`--help`, and a warm `solve` of n = 50 with 1,000 evaluations", medians, "s")


def large() -> Iterator[Figure]:
    """A small budget gives more weight to what grows with the edges."""
    with tempfile.TemporaryDirectory() as folder:
        _tmabench(folder, "generate --class corr --size 3000 --alpha 0.1 --seed 1")
        [file] = Path(folder, "instances").iterdir()
        solve = f"solve instances/{file.name} --evals 2e5 --alg"
        usages = [_tmabench(folder, f"{solve} {algorithm}") for algorithm in PAPER_NAMES]
        yield from _usages("TMA, TLP, NSGA-II: `solve` at n = 3000, 200,000 evaluations", usages)


def scoring() -> Iterator[Figure]:
    """`analyze` on ten made-up instances, each with a proven front and a hundred runs."""
    usages = []
    for n_obj in (3, 4):
        with tempfile.TemporaryDirectory() as folder:
            write_many_costs_study(Path(folder), n_obj, instances=10, seeds=50, front_size=100_000)
            usages.append(_tmabench(folder, "analyze ."))
    title = "`analyze` of 1,000 runs against fronts of 100,000 points: 3 and 4 objectives"
    yield from _usages(title, usages)


def _folder_commands(folder: str, seeds: int) -> tuple[int, list[Usage]]:
    count = write_synthetic_study(Path(folder, "source"), seeds)
    commands = ("merge source --results study", "status study", "analyze study")
    return count, [_tmabench(folder, command) for command in commands]


def folders() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        count, usages = _folder_commands(folder, SEEDS)
        report = _tmabench(folder, "report study")
    yield from _usages(
        f"`merge`, `status`, `analyze`, `report` on {count:,} runs", [*usages, report]
    )
    with tempfile.TemporaryDirectory() as folder:
        count, more = _folder_commands(folder, 10 * SEEDS)
    yield from _growth(f"`merge`, `status`, `analyze` on {count:,} runs", usages, more)
