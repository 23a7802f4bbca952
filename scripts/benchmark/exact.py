"""The exact solver: the study's instances, other benchmarks' files, and a large graph."""

import os
import resource
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import tmabench
from scripts.benchmark.figures import Figure
from tmabench.problem.catalogue import CATALOGUE
from tmabench.problem.instance import Instance
from tmabench.store.published import published_packs

_SAFE_LEAD = 3


def solved(instance: Instance) -> tuple[float, int]:
    """CPU seconds and points."""
    result = tmabench.solve(instance, "exact")
    if not result.is_exact:
        raise RuntimeError(f"{instance.name} was stopped by {result.stopped_by}")
    return result.cpu_time, len(result.points)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def _study() -> tuple[dict[str, float], float]:
    seconds = {entry.name: solved(tmabench.load_instance(entry.name))[0] for entry in CATALOGUE}
    return seconds, peak_megabytes()


def _large(knw_class: str, alpha: float) -> tuple[float, int, float]:
    return *solved(tmabench.generate_instance(knw_class, 3000, alpha=alpha)), peak_megabytes()


def alone(function: Callable[..., Any], *arguments: object) -> Any:
    """In a process of its own, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()


def _published_tma_seconds() -> dict[str, float]:
    return {
        instance: seconds
        for pack in published_packs()
        for (label, instance, seed), seconds in pack.cpu_times.items()
        if (label, seed) == ("tma", 1) and seconds
    }


def _other_benchmarks(folder: Path) -> list[Path]:
    return [*folder.glob("solved/logs/*.in"), *folder.glob("solved/bomst/*/data*")]


def exact() -> Iterator[Figure]:
    seconds, megabytes = alone(_study)
    slowest = max(seconds, key=seconds.get)
    yield Figure(f"`exact`, all {len(seconds)} instances", sum(seconds.values()), "s")
    yield Figure(f"`exact`, the slowest ({slowest})", seconds[slowest], "s")
    yield Figure("`exact`, peak memory on them", megabytes, "MB")
    tma = _published_tma_seconds()
    # The published times come from slower code on a shared machine, so close races are run again.
    close = [name for name in tma if seconds[name] > tma[name] / _SAFE_LEAD]
    tma |= {name: tmabench.solve(name, "tma").cpu_time for name in close}
    faster = sum(seconds[name] < tma[name] for name in tma)
    yield Figure("`exact` is faster than one run of TMA on", faster, f"of {len(tma)}")
    if folder := os.environ.get("TMABENCH_REFERENCE_DATA"):
        times = [
            solved(tmabench.load_instance(file))[0] for file in _other_benchmarks(Path(folder))
        ]
        yield Figure(
            f"`exact`, the slowest of {len(times)} files of other benchmarks", max(times), "s"
        )
    for knw_class, alpha, small in (
        ("corr", 0.1, "1000.corr1"),
        ("anticorr", -0.5, "1000.anticorr3"),
    ):
        time, points, megabytes = alone(_large, knw_class, alpha)
        name = f"`exact`, n = 3000 like {small}: {points:,} points, {megabytes:,.0f} MB"
        yield Figure(f"{name}, {time / seconds[small]:.1f} times as long", time, "s")
