"""The parameters, seeds and checksums of the study's 165 KNW instances."""

import csv
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from tmabench.errors import TmabenchError

CLASSES = ("corr", "anticorr", "conc")


@dataclass(frozen=True)
class KnwEntry:
    """One instance of the study. The concave class has `eta` and `zeta`, the others `alpha`."""

    name: str
    knw_class: str
    n: int
    id: int
    alpha: float | None
    eta: float | None
    zeta: float | None
    seed: int
    sha256: str


def _entry(row: dict[str, str]) -> KnwEntry:
    alpha, eta, zeta = (float(row[key]) if row[key] else None for key in ("alpha", "eta", "zeta"))
    n, number, seed = (int(row[key]) for key in ("n", "id", "seed"))
    return KnwEntry(row["name"], row["class"], n, number, alpha, eta, zeta, seed, row["sha256"])


def _load() -> tuple[KnwEntry, ...]:
    lines = Path(__file__).with_suffix(".csv").read_text(encoding="ascii").splitlines()
    entries = map(_entry, csv.DictReader(lines))
    return tuple(sorted(entries, key=lambda e: (e.n, CLASSES.index(e.knw_class), e.id)))


CATALOGUE = _load()
SIZES = tuple(sorted({entry.n for entry in CATALOGUE}))
IDS = tuple(sorted({entry.id for entry in CATALOGUE}))
_BY_NAME = {entry.name: entry for entry in CATALOGUE}


def lookup(name: str) -> KnwEntry | None:
    """The instance of the study with this name, such as `200.corr1`, if there is one."""
    return _BY_NAME.get(name)


def suggest_name(word: str, others: Collection[str] = ()) -> str:
    """A sentence for one who asked for an unknown instance. There are too many to list."""
    nearest = get_close_matches(word, [*others, *_BY_NAME], n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else "The study's names look like 200.corr1."


def select(
    classes: Collection[str] | None = None,
    sizes: Collection[int] | None = None,
    ids: Collection[int] | None = None,
) -> list[KnwEntry]:
    """The instances that pass all three filters, smallest first. An empty filter passes all."""
    for what, given, valid in (
        ("class", classes, CLASSES),
        ("size", sizes, SIZES),
        ("ID", ids, IDS),
    ):
        for value in given or ():
            if value not in valid:
                choices = ", ".join(map(str, valid))
                raise TmabenchError(f"the study has no {what} {value!r}. Choose from: {choices}.")
    return [
        entry
        for entry in CATALOGUE
        if entry.knw_class in (classes or CLASSES)
        and entry.n in (sizes or SIZES)
        and entry.id in (ids or IDS)
    ]
