import argparse
from importlib.metadata import version

from scripts.benchmark import commands, searches
from scripts.benchmark.figures import HEADER, Figure
from tmabench.study.provenance import cpu_model

PARTS = {
    part.__name__: part
    for part in (
        searches.speed,
        searches.growth,
        searches.cliffs,
        searches.projection,
        searches.peer,
        commands.startup,
        commands.memory,
        commands.large,
        commands.workers,
        commands.analysis,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.benchmark")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(PARTS)}")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "scipy", "pymoo"))
    print(f"{cpu_model()}; {libraries}\n\n{HEADER}")
    print(Figure("Yardstick", searches.yardstick() * 1000, "ms"), flush=True)
    for name in chosen:
        for figure in PARTS[name]():
            print(figure, flush=True)


main()
