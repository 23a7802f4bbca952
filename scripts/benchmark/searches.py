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
from tmabench.solving.registry import PAPER_NAMES

BUDGET = 10**6
PEER_BUDGET = 6000
KINDS = ("corr1", "anticorr3", "conc3")
INSTANCES = ", ".join(f"500.{kind}" for kind in KINDS)

# The authors' C++ with an archive of 300: its seconds on KINDS at n = 500, and the yardstick's
# on the same machine.
AUTHORS = {"tlp": ((20.9, 26.3, 22.6), 0.0085), "nsga2": ((147,), 0.0097)}


def measure_yardstick() -> float:
    """The median seconds of SciPy's minimum spanning tree on 500.corr1."""
    instance = tmabench.load_instance("500.corr1")
    matrix = csr_matrix((instance.weights.sum(axis=1) + 1, instance.edges.T), shape=(500, 500))
    times = []
    for _ in range(101):
        began = time.process_time()
        minimum_spanning_tree(matrix)
        times.append(time.process_time() - began)
    return float(np.median(times))


yardstick = functools.cache(measure_yardstick)


@functools.cache
def run_seconds(algorithm: str, name: str) -> float:
    return tmabench.solve(name, algorithm, evals=BUDGET).cpu_time


def speed() -> Iterator[Figure]:
    for algorithm, shown in PAPER_NAMES.items():
        seconds = [run_seconds(algorithm, f"500.{kind}") for kind in KINDS]
        yield Figure(f"{shown} on {INSTANCES}", seconds, "s")
    for algorithm, (theirs, their_yardstick) in AUTHORS.items():
        ratios = [
            seconds * yardstick() / their_yardstick / run_seconds(algorithm, f"500.{kind}")
            for seconds, kind in zip(theirs, KINDS, strict=False)
        ]
        where = "the same three" if len(ratios) > 1 else "500.corr1"
        title = f"{PAPER_NAMES[algorithm]}'s speed against the authors' C++, on {where}"
        yield Figure(title, ratios, "×")


def growth() -> Iterator[Figure]:
    ratios = [
        run_seconds(name, "1000.corr1") / run_seconds(name, "500.corr1") for name in PAPER_NAMES
    ]
    yield Figure("TMA, TLP, NSGA-II: time on 1000.corr1 against 500.corr1", ratios, "×")


def peer() -> Iterator[Figure]:
    theirs = pymoo_peer.seconds_per_evaluation(tmabench.load_instance("500.corr1"), PEER_BUDGET)
    ratio = theirs / (run_seconds("nsga2", "500.corr1") / BUDGET)
    yield Figure("NSGA-II's speed against pymoo's, on 500.corr1", ratio, "×")


def evaluator() -> Iterator[Figure]:
    """Random trees read all of the graph's weights, so they are the dearest to cost."""
    subject = tmabench.Evaluator(tmabench.load_instance("500.anticorr3"), budget=10**9)
    good = subject.exchange(subject.weighted_sum_tree(np.linspace(0, 1, 1000)), share=0.5)
    microseconds = []
    for calls in ([good] * 50, [subject.random_tree(1000)] * 50, list(good) * 50):
        subject.evaluate(calls[0])
        began, before = time.process_time(), subject.evaluations
        for trees in calls:
            subject.evaluate(trees)
        microseconds.append((time.process_time() - began) / (subject.evaluations - before) * 1e6)
    title = "`Evaluator.evaluate`, a tree of n = 500: batches of good trees, of random ones, singly"
    yield Figure(title, microseconds, "µs")
