"""The parameters, seeds and checksums of the benchmark's instances.

`catalogue.csv` has the paper's 165 with two objectives, and `catalogue_many.csv` the 654 that its
first author, Islame Fernandes, made with more.
"""

import csv
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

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
    n_obj: int = 2


def _entry(row: dict[str, str]) -> KnwEntry:
    alpha, eta, zeta = (
        float(row[key]) if row.get(key) else None for key in ("alpha", "eta", "zeta")
    )
    n, number, seed = (int(row[key]) for key in ("n", "id", "seed"))
    shape, n_obj = (alpha, eta, zeta), int(row.get("n_obj", 2))
    return KnwEntry(row["name"], row["class"], n, number, *shape, seed, row["sha256"], n_obj)


def _load(name: str) -> tuple[KnwEntry, ...]:
    lines = Path(__file__).with_name(name).read_text(encoding="ascii").splitlines()
    entries = map(_entry, csv.DictReader(lines))
    return tuple(sorted(entries, key=lambda e: (e.n_obj, e.n, CLASSES.index(e.knw_class), e.id)))


# The paper's study.
CATALOGUE = _load("catalogue.csv")
ALL_ENTRIES = CATALOGUE + _load("catalogue_many.csv")
SIZES = tuple(sorted({entry.n for entry in CATALOGUE}))
IDS = tuple(sorted({entry.id for entry in CATALOGUE}))
_BY_NAME = {entry.name: entry for entry in ALL_ENTRIES}


def lookup(name: str) -> KnwEntry | None:
    """The instance of the study with this name, such as `200.corr1`, if there is one."""
    return _BY_NAME.get(name)


def suggest_name(word: str, others: Collection[str] = ()) -> str:
    """A sentence for one who asked for an unknown instance. There are too many to list."""
    nearest = get_close_matches(word, [*others, *_BY_NAME], n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else "The study's names look like 200.corr1."


def offered(field: str, n_obj: Collection[int] | None = None) -> list[Any]:
    """The values of a field of the entries, or of those with these numbers of objectives."""
    values = {getattr(one, field) for one in ALL_ENTRIES if n_obj is None or one.n_obj in n_obj}
    return sorted(values, key=CLASSES.index if field == "knw_class" else None)


def check_offered(field: str, values: Collection[Any], n_obj: Collection[int] | None) -> None:
    """Raise unless instances with these numbers of objectives, two by default, have each value."""
    what = {"knw_class": "class", "n": "size", "id": "ID"}[field]
    valid = offered(field, n_obj or [2])
    for value in values:
        if value not in valid:
            among = f" with {' or '.join(map(str, n_obj))} objectives" if n_obj else ""
            is_elsewhere = not n_obj and value in offered(field)
            advice = " For more objectives, add --n-obj." if is_elsewhere else ""
            raise TmabenchError(
                f"the study has no {what} '{value}'{among}."
                f" Choose from: {', '.join(map(str, valid))}.{advice}"
            )


def select(
    classes: Collection[str] | None = None,
    sizes: Collection[int] | None = None,
    ids: Collection[int] | None = None,
    n_obj: Collection[int] | None = None,
) -> list[KnwEntry]:
    """The instances that pass all filters, smallest first.

    An empty filter passes all, except that `n_obj` is then two.
    """
    return [
        entry
        for entry in ALL_ENTRIES
        if entry.n_obj in (n_obj or [2])
        and (not classes or entry.knw_class in classes)
        and (not sizes or entry.n in sizes)
        and (not ids or entry.id in ids)
    ]
