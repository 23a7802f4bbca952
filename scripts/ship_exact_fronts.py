"""Prove fronts, and write the files that ship them.

    python -m scripts.ship_exact_fronts                  the points of the study's 165 instances
    python -m scripts.ship_exact_fronts --checksums      every row of proven_fronts.csv again
    python -m scripts.ship_exact_fronts --checksums '*.3obj' --time-limit 60

Fronts with more than two objectives have millions of points, so only their sizes and checksums
ship. Patterns add catalogued instances to that file. Those that meet a limit are left as they are.
"""

import argparse
import csv
import sys
from fnmatch import fnmatchcase

from tmabench.exact.solver import run_exact
from tmabench.exact.verdict import verdict
from tmabench.files import write_atomically
from tmabench.fronts.exact_fronts import CHECKSUMS_FILE, FRONTS_FILE, front_checksum, pack_fronts
from tmabench.problem.catalogue import ALL_ENTRIES, CATALOGUE, KnwEntry
from tmabench.problem.knw import generate
from tmabench.running.result import Result

_COLUMNS = ("name", "points", "sha256")
# The arrays are not all filled, so the whole process then takes about 4 GB.
_LARGE_LIMITS = {"point_limit": 10**8, "memory_limit": 3800}


def _solved(entry: KnwEntry, time_limit: float | None) -> Result:
    result = run_exact(generate(entry), _LARGE_LIMITS | {"time_limit": time_limit})
    print(f"{entry.name}, {result.cpu_time:.2f} s. {verdict(result)}", flush=True)
    return result


def ship_points(time_limit: float | None) -> None:
    fronts = {}
    for entry in CATALOGUE:
        result = _solved(entry, time_limit)
        if not result.is_exact:
            sys.exit(f"{FRONTS_FILE} is unchanged.")
        fronts[entry.name] = result.points
    write_atomically(FRONTS_FILE, pack_fronts(fronts))
    print(f"Wrote {FRONTS_FILE}")


def _checksum_row(entry: KnwEntry, time_limit: float | None) -> list[str] | None:
    """None unless the front is proven. It is let go here, so that the next has the memory."""
    result = _solved(entry, time_limit)
    if not result.is_exact:
        return None
    return [entry.name, str(len(result.points)), front_checksum(result.points)]


def ship_checksums(patterns: list[str], time_limit: float | None) -> None:
    """The file is written after each proof, so an interrupted run loses nothing."""
    lines = CHECKSUMS_FILE.read_text(encoding="ascii").splitlines()
    rows = {row[0]: row for row in csv.reader(lines[1:])}
    entries = [entry for entry in ALL_ENTRIES if entry.n_obj > 2]
    wanted = patterns or list(rows)
    chosen = [one for one in entries if any(fnmatchcase(one.name, each) for each in wanted)]
    if not chosen:
        sys.exit("No catalogued instance with more than two objectives has such a name.")
    for entry in chosen:
        if row := _checksum_row(entry, time_limit):
            if rows.setdefault(entry.name, row) != row:
                sys.exit(f"{entry.name} has another front than {CHECKSUMS_FILE} says.")
            table = [_COLUMNS, *(rows[one.name] for one in entries if one.name in rows)]
            write_atomically(
                CHECKSUMS_FILE, "".join(f"{','.join(row)}\n" for row in table).encode()
            )
    print(f"{CHECKSUMS_FILE} has {len(rows)} fronts.")


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m scripts.ship_exact_fronts",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--checksums", nargs="*", metavar="PATTERN")
    parser.add_argument("--time-limit", type=float, metavar="S", help="for each instance")
    options = parser.parse_args()
    if options.checksums is None:
        ship_points(options.time_limit)
    else:
        ship_checksums(options.checksums, options.time_limit)


if __name__ == "__main__":
    main()
