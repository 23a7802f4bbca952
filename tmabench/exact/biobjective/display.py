"""The progress of a proof, shown only once it has taken a while."""

import contextlib
import logging
import time
from collections.abc import Callable, Iterator

from tmabench.exact.biobjective.facets import Hull
from tmabench.exact.method import QUIET_SECONDS, SECONDS_BETWEEN_UPDATES
from tmabench.progress import Progress

logger = logging.getLogger(__name__)


class _Display:
    def __init__(self, hull: Hull, cleanup: contextlib.ExitStack) -> None:
        self._hull, self._cleanup = hull, cleanup
        self._due = time.monotonic() + QUIET_SECONDS
        self._has_named_hull = False
        self._progress: Progress | None = None
        self._work: list[int] = []

    def update(self) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + SECONDS_BETWEEN_UPDATES
        if self._hull.unprobed:
            if not self._has_named_hull:
                logger.info("Finding the facets of the hull")
            self._has_named_hull = True
        elif self._progress is None:
            self._work = [facet.most_points for facet in self._hull.facets]
            progress = Progress("Proving facets", len(self._work), sum(self._work))
            self._progress = self._cleanup.enter_context(progress)
        else:
            self.count_proven()

    def count_proven(self) -> None:
        if self._progress is not None:
            count = len(self._work) - len(self._hull.facets)
            self._progress.advance(sum(self._work[:count]), steps=count)
            del self._work[:count]


@contextlib.contextmanager
def showing_progress(hull: Hull) -> Iterator[Callable[[], None]]:
    """Yield a function to be called often, while the proof takes the hull's segments away."""
    with contextlib.ExitStack() as cleanup:
        display = _Display(hull, cleanup)
        yield display.update
        display.count_proven()
