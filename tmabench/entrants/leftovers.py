"""Threads and processes that are still at work when a user's function has ended."""

import contextlib
import logging
import sys
import threading
import time
from collections.abc import Iterable

import psutil

from tmabench.entrants.child_processes import ChildTimes, descendants

_SECONDS_A_LOOK = 0.01
# Longer than the threads of OpenMP spin after their last task.
_SECONDS_TO_COME_TO_REST = 0.25
_BUSY_SHARE = 0.1

logger = logging.getLogger(__name__)


def wait_for_leftovers(name: str) -> None:
    """Give them a moment to finish in the run's time, and warn if they do not."""
    if not comes_to_rest():
        logger.warning(
            "Threads or processes were still at work after %s had ended. What they do from then"
            " on is not in its time. Have it wait for them, or stop them.",
            name,
        )


def comes_to_rest() -> bool:
    """Whether all but the calling thread are soon idle, like a pool that is kept for later."""
    give_up = time.perf_counter() + _SECONDS_TO_COME_TO_REST
    while _are_others_busy():
        if time.perf_counter() > give_up:
            return False
    return True


def _are_others_busy() -> bool:
    threads = set(threading.enumerate()) - {threading.current_thread()}
    if not (family := descendants()) and not threads:
        return False
    children, before = ChildTimes(), time.process_time() - time.thread_time()
    time.sleep(_SECONDS_A_LOOK)
    children.look()
    used = time.process_time() - time.thread_time() - before + children.seconds()
    # On a busy machine they may have waited for a core. Linux shows threads as it does processes.
    numbers = [process.pid for process in family]
    numbers += [thread.native_id or 0 for thread in threads if sys.platform == "linux"]
    return used > _BUSY_SHARE * _SECONDS_A_LOOK or _is_any_running(numbers)


def _is_any_running(numbers: Iterable[int]) -> bool:
    for number in numbers:
        with contextlib.suppress(psutil.Error):
            if psutil.Process(number).status() == psutil.STATUS_RUNNING:
                return True
    return False
