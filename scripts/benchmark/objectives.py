"""The searches with more than two objectives, and their general code on two.

`python -m scripts.benchmark.objectives [PART ...]` runs these parts alone.
"""

import resource
import subprocess
import sys
from collections.abc import Iterator

import moocore
import numpy as np

import tmabench
from scripts.benchmark import pymoo_peer
from scripts.benchmark.figures import HEADER, Figure
from scripts.benchmark.searches import BUDGET, PEER_BUDGET, run_seconds
from tmabench.fronts.bound import reference_point
from tmabench.running.rules import Rules
from tmabench.solving.builtin import run_builtin
from tmabench.solving.registry import PAPER_NAMES

ALL_THREE = ", ".join(PAPER_NAMES.values())
# Each kind with more objectives, and the kind with two whose correlation is nearest.
NEAREST_KIND = {
    "corr1": "corr1",
    "corr3": "corr5",
    "anticorr1": "anticorr1",
    "anticorr3": "anticorr5",
}
TWIN_INSTANCES = ("50.corr1", "50.anticorr3", "50.conc3", "100.corr3", "100.anticorr1")
TWIN_SEEDS = (1, 2, 3)


def objectives() -> Iterator[Figure]:
    for n, n_obj in ((50, 3), (500, 5)):
        for kind, nearest in NEAREST_KIND.items():
            many, two = f"{n}.{kind}.{n_obj}obj", f"{n}.{nearest}"
            ratios = [run_seconds(name, many) / run_seconds(name, two) for name in PAPER_NAMES]
            yield Figure(f"{ALL_THREE}: time on {many} against {two}", ratios, "×")


def best_points() -> Iterator[Figure]:
    """Where the objectives are nearly independent, few of the offered trees are dominated."""
    name = "500.anticorr1.5obj"
    program = f"import tmabench; tmabench.solve('{name}', 'tlp', front='best')"
    subprocess.run([sys.executable, "-c", program], check=True)
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    yield Figure(f"Peak memory of TLP on {name} with `--front best`", megabytes, "MB")


def many_peer() -> Iterator[Figure]:
    for name in ("50.anticorr2.3obj", "500.corr1.5obj"):
        theirs = pymoo_peer.seconds_per_evaluation(tmabench.load_instance(name), PEER_BUDGET)
        ratio = theirs / (run_seconds("nsga2", name) / BUDGET)
        yield Figure(f"NSGA-II's speed against pymoo's, on {name}", ratio, "×")


def _true_gaps(algorithm: str, name: str, general: bool) -> list[float]:
    instance, front = tmabench.load_instance(name), tmabench.exact_front(name)
    reference = reference_point(front)
    runs = (run_builtin(algorithm, instance, Rules(), seed, {}, general) for seed in TWIN_SEEDS)
    volumes = np.array([moocore.hypervolume(run.points, ref=reference) for run in runs])
    return list(100 * (1 - volumes / moocore.hypervolume(front, ref=reference)))


def twins() -> Iterator[Figure]:
    for algorithm, shown in PAPER_NAMES.items():
        gaps = [
            float(np.mean([_true_gaps(algorithm, name, general) for name in TWIN_INSTANCES]))
            for general in (False, True)
        ]
        yield Figure(f"{shown}'s mean true gap with two objectives: tuned, general code", gaps, "%")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (objectives, best_points, many_peer, twins)}
    print(HEADER)
    for chosen in sys.argv[1:] or parts:
        for figure in parts[chosen]():
            print(figure, flush=True)
