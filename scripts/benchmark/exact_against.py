"""The exact solver side by side with another version's, which must give the same fronts.

python -m scripts.benchmark.exact_against PYTHON [four] [three]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scripts.benchmark.figures import HEADER, Figure
from scripts.benchmark.searches import measure_yardstick
from tmabench.problem.catalogue import select
from tmabench.study.provenance import cpu_model

_USUAL_YARDSTICK = 0.009
_BEFORE_THE_CLIFF = ("12.anticorr2.4obj", "15.anticorr3.4obj")
_SEVENTEEN = ("17.anticorr1.4obj", "17.anticorr2.4obj", "17.anticorr3.4obj")
# It uses only the public API, so that any version can run it.
_SOLVER = """
import hashlib, sys, tmabench
for name in sys.stdin:
    result = tmabench.solve(name.strip(), "exact")
    assert result.is_exact
    digest = hashlib.sha256(result.points.tobytes()).hexdigest()
    print(result.cpu_time, len(result.points), digest, flush=True)
"""

Solvers = list["subprocess.Popen[str]"]


def _in_turns(solvers: Solvers, name: str) -> tuple[NDArray[np.float64], int]:
    """Each version's CPU seconds, and the number of points."""
    answers = []
    for solver in solvers:
        assert solver.stdin and solver.stdout
        print(name, file=solver.stdin, flush=True)
        answers.append(solver.stdout.readline().split())
    ours, other = answers
    if not ours or ours[1:] != other[1:]:
        raise RuntimeError(f"the versions disagree about {name}")
    return np.array([ours[0], other[0]], np.float64), int(ours[1])


def four(solvers: Solvers) -> Iterator[Figure]:
    total = np.zeros(2)
    for name in (*_BEFORE_THE_CLIFF, *_SEVENTEEN):
        seconds, points = _in_turns(solvers, name)
        total += seconds * (name in _SEVENTEEN)
        yield Figure(f"Time for a point of {name}", list(1e6 * seconds / points), "µs")
    yield Figure("The three anti-correlated instances of n = 17", list(total), "s")
    yield Figure("On them, speed against the other version", total[1] / total[0], "×")


def three(solvers: Solvers) -> Iterator[Figure]:
    names, total, paces = [entry.name for entry in select(n_obj=[3])], np.zeros(2), []
    for name in names:
        seconds, _ = _in_turns(solvers, name)
        total += seconds
        if seconds.sum() > 5:
            paces.append(measure_yardstick())
    pace = float(np.median(paces or [measure_yardstick()]))
    yield Figure(f"All {len(names)} instances with three objectives", list(total), "s")
    yield Figure("The yardstick meanwhile", 1000 * pace, "ms")
    yield Figure(
        "The same times at a yardstick of 9 ms", list(total * _USUAL_YARDSTICK / pace), "s"
    )


def main() -> None:
    parts = {"four": four, "three": three}
    parser = argparse.ArgumentParser(prog="python -m scripts.benchmark.exact_against")
    parser.add_argument("python", metavar="PYTHON", help="one that has the other tmabench")
    parser.add_argument("parts", nargs="*", metavar="PART", help="four or three; default: both")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(parts)}")
    print(f"{cpu_model()}; this version / the other\n\n{HEADER}")
    with ExitStack() as cleanup:
        # Elsewhere than in the clone, which the other Python would import.
        folder = cleanup.enter_context(tempfile.TemporaryDirectory())
        sides = (sys.executable, str(Path.cwd())), (str(Path(arguments.python).absolute()), "")
        solvers = [
            cleanup.enter_context(
                subprocess.Popen(
                    [python, "-c", _SOLVER],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    cwd=folder,
                    env=os.environ | {"PYTHONPATH": path},
                    text=True,
                )
            )
            for python, path in sides
        ]
        for name in arguments.parts or parts:
            for figure in parts[name](solvers):
                print(figure, flush=True)


if __name__ == "__main__":
    main()
