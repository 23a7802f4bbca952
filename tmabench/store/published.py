"""The study's runs that ship in the package, as packs of one seed each."""

import logging
from collections import defaultdict
from functools import cache
from pathlib import Path

from tmabench.errors import TmabenchError
from tmabench.problem.catalogue import lookup
from tmabench.running.rules import ARCHIVE
from tmabench.store.packs.reading import Pack
from tmabench.store.recipes import Recipe

PUBLISHED = "published"
FOLDER = Path(__file__).parents[1] / PUBLISHED

logger = logging.getLogger(__name__)


def published_packs(front: str = ARCHIVE, n_obj: int = 2) -> list[Pack]:
    """The paper's study is in `FOLDER`, and the others in folders such as `best` and `3obj`."""
    parts = [] if front == ARCHIVE else [front]
    if n_obj > 2:
        parts.append(f"{n_obj}obj")
    return [Pack(path) for path in sorted((FOLDER / "-".join(parts)).glob("[!.]*.pack"))]


def published_cpu_times(label: str, recipe: Recipe, instance: str, sha256: str) -> dict[int, float]:
    """The CPU seconds, by seed, of the shipped runs that could stand in for these.

    `tmabench merge published --alg LABEL` would bring exactly those seeds. Only the packs' indexes
    are read, once.
    """
    n_obj = entry.n_obj if (entry := lookup(instance)) else 2
    entries = _indexes(FOLDER, recipe["front"], n_obj).get((label, instance, sha256), [])
    return {seed: seconds for shipped, seed, seconds in entries if shipped == recipe}


@cache
def _indexes(
    folder: Path, front: str, n_obj: int
) -> dict[tuple[str, str, str], list[tuple[Recipe, int, float]]]:
    try:
        packs = published_packs(front, n_obj)
    except TmabenchError as error:
        # A study of one's own must not depend on them.
        logger.warning("The published runs in %s cannot be used: %s", folder, error)
        return {}
    found = defaultdict(list)
    for pack in packs:
        for (label, instance, seed), seconds in pack.cpu_times.items():
            entry = pack.recipes[label], seed, seconds or 0.0
            found[label, instance, pack.checksums[instance]].append(entry)
    return found
