"""The exact solver with more than two objectives."""

import itertools
from collections.abc import Iterator

import numpy as np

import tmabench
from scripts.benchmark.exact import alone, peak_megabytes, solved
from scripts.benchmark.figures import Figure
from tmabench.problem.catalogue import select
from tmabench.problem.instance import Instance

# The times that Maristany de las Casas, Sedeño-Noda and Borndörfer state for IG-MDA on their own
# machine (github.com/maristanyPedro/mo-mst). These are the instances of ID 1 and 3 from 10 s up.
IG_MDA_SECONDS = {
    "20.corr1.3obj": 659.23,
    "22.corr1.3obj": 3244.66,
    "15.anticorr3.3obj": 480.72,
    "17.anticorr1.3obj": 36.60,
    "17.anticorr3.3obj": 4080.87,
    "15.corr1.4obj": 90.85,
    "17.corr1.4obj": 1035.67,
    "12.anticorr1.4obj": 37.14,
    "12.anticorr3.4obj": 108.38,
    "15.anticorr1.4obj": 7100.82,
}
_SIZE_BANDS = (10**3, 10**4, 10**5, 10**6, 10**7)


def _solve_all(names: list[str]) -> tuple[dict[str, tuple[float, int]], float]:
    return {name: solved(tmabench.load_instance(name)) for name in names}, peak_megabytes()


def _series(title: str, names: list[str]) -> Iterator[Figure]:
    runs, megabytes = alone(_solve_all, names)
    seconds, points = np.array(list(runs.values())).T
    slowest = names[seconds.argmax()]
    yield Figure(
        f"`exact`, {title}: {len(names)} with {points.sum():,.0f} points", seconds.sum(), "s"
    )
    yield Figure(
        f"`exact`, the slowest ({slowest}, {runs[slowest][1]:,} points)", seconds.max(), "s"
    )
    yield Figure("`exact`, peak memory on them", megabytes, "MB")
    for least, most in itertools.pairwise(_SIZE_BANDS):
        if (band := (least <= points) & (points < most)).any():
            each = 1e6 * seconds[band].sum() / points[band].sum()
            yield Figure(
                f"`exact`, time for a point of fronts of {least:,} to {most:,}", each, "µs"
            )


def exact_three() -> Iterator[Figure]:
    yield from _series("three objectives", [entry.name for entry in select(n_obj=[3])])


def exact_four() -> Iterator[Figure]:
    names = [entry.name for entry in select(n_obj=[4]) if entry.n <= 15]
    yield from _series("four objectives to n = 15", names)


def exact_seventeen() -> Iterator[Figure]:
    names = [entry.name for entry in select(sizes=[17], n_obj=[4])]
    yield from _series("four objectives at n = 17", names)


def exact_igmda() -> Iterator[Figure]:
    for name, stated in IG_MDA_SECONDS.items():
        seconds, points = solved(tmabench.load_instance(name))
        title = (
            f"IG-MDA's stated {stated:,.0f} s on {name} ({points:,} points) against {seconds:.2f} s"
        )
        yield Figure(title, stated / seconds, "×")


def _shapes() -> Iterator[Instance]:
    """Random graphs of three objectives. Whole weights are from 1 to 100 unless the name says."""
    random = np.random.default_rng(1)

    def complete(n: int) -> np.ndarray:
        return np.transpose(np.triu_indices(n, 1))

    def whole(edges: np.ndarray, top: int = 100) -> np.ndarray:
        return random.integers(1, top + 1, (len(edges), 3))

    across = [(vertex, vertex + 1) for vertex in range(100) if vertex % 10 != 9]
    grid = np.array(across + [(vertex, vertex + 10) for vertex in range(90)])
    yield Instance.from_arrays(grid, whole(grid), name="a 10 × 10 grid")
    edges = complete(25)
    yield Instance.from_arrays(edges, random.random((len(edges), 3)), name="n = 25, real weights")
    edges = complete(40)
    for top in (3, 10):
        yield Instance.from_arrays(edges, whole(edges, top), name=f"n = 40, weights 1 to {top}")
    edges = complete(30)
    weights = whole(edges)
    yield Instance.from_arrays(edges, weights * (1, 1, 0) + (0, 0, 7), name="n = 30, one constant")
    yield Instance.from_arrays(edges, weights[:, [0, 1, 0]], name="n = 30, one repeated")


def exact_shapes() -> Iterator[Figure]:
    for instance in _shapes():
        seconds, points = solved(instance)
        yield Figure(f"`exact`, three objectives, {instance.name}: {points:,} points", seconds, "s")
    names = [entry.name for entry in select(sizes=[7], n_obj=[10])]
    seconds = max(solved(tmabench.load_instance(name))[0] for name in names)
    yield Figure(f"`exact`, ten objectives, the slowest of {len(names)} with n = 7", seconds, "s")
