"""CPU time of whole runs, measured in this process."""

import functools
import time
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

import tmabench
from scripts.benchmark import pymoo_peer
from scripts.benchmark.figures import Figure
from tmabench.algorithms.registry import DISPLAY_NAMES
from tmabench.problem.catalogue import CATALOGUE

BUDGET = 10**6
SEEDS = 30
PEER_BUDGET = 6000
KINDS = ("corr1", "anticorr3", "conc3")
HARD = ("1000.anticorr5", "1000.corr5", "300.conc1")

# The targets and the authors' times hold on a machine where the yardstick takes this long.
REFERENCE_YARDSTICK = 0.0097
TARGET_SECONDS = {"tma": 6, "tlp": 6, "nsga2": 10}
TARGET_SPEED_UP = {"tlp": 4, "nsga2": 15}
AUTHORS_SECONDS = {
    ("tlp", "500.corr1"): 23.8,
    ("tlp", "500.anticorr3"): 28.4,
    ("tlp", "500.conc3"): 22.9,
    ("nsga2", "500.corr1"): 147,
}


@functools.cache
def yardstick() -> float:
    """The median seconds of SciPy's minimum spanning tree on 500.corr1."""
    instance = tmabench.load_instance("500.corr1")
    matrix = csr_matrix((instance.weights.sum(axis=1) + 1, instance.edges.T), shape=(500, 500))
    times = []
    for _ in range(101):
        began = time.process_time()
        minimum_spanning_tree(matrix)
        times.append(time.process_time() - began)
    return float(np.median(times))


def _slowness() -> float:
    return yardstick() / REFERENCE_YARDSTICK


@functools.cache
def _run(algorithm: str, name: str) -> tuple[float, float]:
    """CPU seconds and bound gap."""
    instance = tmabench.load_instance(name)
    result = tmabench.solve(instance, algorithm, evals=BUDGET)
    return result.cpu_time, tmabench.bound_gap(instance, result.points)


def _seconds(algorithm: str, name: str) -> float:
    return _run(algorithm, name)[0]


def speed() -> Iterator[Figure]:
    for algorithm, shown in DISPLAY_NAMES.items():
        for name in (f"500.{kind}" for kind in KINDS):
            seconds, gap = _run(algorithm, name)
            limit = TARGET_SECONDS[algorithm] * _slowness()
            yield Figure(f"{shown}, {name} (gap {gap:.3%})", seconds, "s", at_most=limit)
    for (algorithm, name), theirs in AUTHORS_SECONDS.items():
        ratio = theirs * _slowness() / _seconds(algorithm, name)
        title = f"{DISPLAY_NAMES[algorithm]}, {name}, speed against the authors' C++"
        yield Figure(title, ratio, "×", at_least=TARGET_SPEED_UP[algorithm])


def growth() -> Iterator[Figure]:
    for algorithm, shown in DISPLAY_NAMES.items():
        for kind in KINDS:
            ratio = _seconds(algorithm, f"1000.{kind}") / _seconds(algorithm, f"500.{kind}")
            yield Figure(f"{shown}, {kind}, n = 1000 against 500", ratio, "×", at_most=2.5)


def cliffs() -> Iterator[Figure]:
    for algorithm, shown in DISPLAY_NAMES.items():
        for name in HARD:
            seconds = _seconds(algorithm, name)
            ratio = seconds / _seconds(algorithm, f"{name.split('.')[0]}.corr1")
            yield Figure(f"{shown}, {name} ({seconds:.1f} s) against corr1", ratio, "×", at_most=3)


def projection() -> Iterator[Figure]:
    """Each class takes the times of one of its instances, interpolated between three sizes."""
    sizes, seconds = (50, 500, 1000), 0.0
    for algorithm in DISPLAY_NAMES:
        for kind in KINDS:
            times = [_seconds(algorithm, f"{n}.{kind}") for n in sizes]
            of_class = [entry.n for entry in CATALOGUE if entry.knw_class == kind[:-1]]
            seconds += SEEDS * np.interp(of_class, sizes, times).sum()
    for title, hours in (("the limit", 30), ("the goal", 11)):
        name = f"14,850 runs, projected, against {title}"
        yield Figure(name, seconds / 3600, "CPU-h", at_most=hours * _slowness())


def peer() -> Iterator[Figure]:
    theirs = pymoo_peer.seconds_per_evaluation(tmabench.load_instance("500.corr1"), PEER_BUDGET)
    yield Figure("pymoo's NSGA-II, 500.corr1, an evaluation", theirs * 1e6, "µs")
    ratio = theirs / (_seconds("nsga2", "500.corr1") / BUDGET)
    yield Figure("NSGA-II, 500.corr1, speed against pymoo's", ratio, "×", at_least=50)
