"""`scripts/quickstart` in a new clone, side by side with another commit's. It downloads packages.

python -m scripts.benchmark.quickstart COMMIT [--rounds 3]
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from scripts.benchmark.commands import measure
from scripts.benchmark.figures import HEADER, Figure
from scripts.benchmark.searches import measure_yardstick
from tmabench.store.folder import RunStore
from tmabench.store.record import RunKey
from tmabench.study.provenance import cpu_model

_CACHES = ("XDG_CACHE_HOME", "PIP_CACHE_DIR", "MPLCONFIGDIR", "TMABENCH_CACHE_DIR")


def _quickstart(commit: str) -> tuple[float, dict[RunKey, bytes]]:
    """Its seconds by the clock, with every cache empty, and its fronts."""
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder, "clone")
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ".", clone], check=True)
        subprocess.run(["git", "checkout", "--quiet", "--detach", commit], cwd=clone, check=True)
        caches = {name: f"{folder}/{name}" for name in _CACHES}
        usage = measure(str(clone), ["scripts/quickstart"], PYTHONPATH="", **caches)
        store = RunStore(clone / "results" / "quick")
        runs = store.iterate_runs(store.run_keys())
        return usage.seconds, {run.key: run.points.tobytes() for run in runs}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.benchmark.quickstart")
    parser.add_argument("commit", metavar="COMMIT", help="what HEAD is compared with")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    print(f"{cpu_model()}; HEAD / {arguments.commit}\n\n{HEADER}")
    rounds, paces = [], []
    for number in range(1, arguments.rounds + 1):
        seconds, (ours, others) = zip(*map(_quickstart, ("HEAD", arguments.commit)), strict=True)
        if not ours or ours != others:
            raise RuntimeError("the two studies have different fronts")
        rounds.append(seconds)
        paces.append(measure_yardstick())
        print(Figure(f"Round {number}, {len(ours)} runs each", seconds, "s"), flush=True)
    print(Figure("Their medians", list(np.median(rounds, axis=0)), "s"))
    print(Figure("The yardstick meanwhile", 1000 * float(np.median(paces)), "ms"))


if __name__ == "__main__":
    main()
