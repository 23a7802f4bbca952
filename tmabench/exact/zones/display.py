"""The progress of a proof. Nobody knows how many points are to come, so it has no bar."""

import contextlib
import logging
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from tmabench.exact.method import QUIET_SECONDS, SECONDS_BETWEEN_UPDATES
from tmabench.progress import SECONDS_BETWEEN_LINES

logger = logging.getLogger(__name__)


@contextlib.contextmanager
def showing_progress(describe: Callable[[], str]) -> Iterator[Callable[[], None]]:
    """Yield a function to be called often. It rewrites a line on a terminal, and else logs."""
    is_terminal = sys.stderr.isatty()
    due = time.monotonic() + (QUIET_SECONDS if is_terminal else SECONDS_BETWEEN_LINES)
    line: Any = None

    def update() -> None:
        nonlocal due, line
        if time.monotonic() < due:
            return
        due = time.monotonic() + (SECONDS_BETWEEN_UPDATES if is_terminal else SECONDS_BETWEEN_LINES)
        if not is_terminal:
            logger.info("%s", describe())
        elif line is None:
            from tqdm import tqdm

            line = tqdm(desc=describe(), bar_format="{desc}, {elapsed}", leave=False)
        else:
            line.set_description_str(describe())

    try:
        yield update
    finally:
        if line is not None:
            line.close()
