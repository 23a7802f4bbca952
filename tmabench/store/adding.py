"""Adding many files to a folder that other processes may be writing to."""

import itertools
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tmabench.files import staged

# A disk flushes many files in about the time of one, if they are waited for side by side.
_THREADS = 8
_BATCH = 64


def add_files(files: Iterable[tuple[Path, bytes]]) -> int:
    """Write each file whose path is free, whole or not at all. Return how many those were."""
    added, pending = 0, iter(files)
    with ThreadPoolExecutor(_THREADS) as pool:
        while batch := list(itertools.islice(pending, _BATCH)):
            added += sum(pool.map(_add_file, *zip(*batch, strict=True)))
    return added


def _add_file(path: Path, content: bytes) -> bool:
    """Unlike a rename, a hard link fails if the name is taken. Not every file system has them."""
    with staged(path, content) as temporary:
        try:
            path.hardlink_to(temporary)
        except OSError:
            if path.exists():
                return False
            temporary.replace(path)
    return True
