"""Running tests in a copy of the tree, and telling a failed check from a crash."""

import importlib
import os
import signal
import sys
from collections.abc import Sequence
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

import pytest

PASSED, FAILED, BROKEN = "passed", "failed", "broken"
# A mutated kernel may loop for ever. CPU time, unlike the clock, ignores other work on the machine.
_CPU_SECONDS = 600
_LIBRARIES = (
    "hypothesis.strategies",
    "moocore",
    "numba",
    "pandas",
    "scikit_posthocs",
    "scipy.stats",
    "statsmodels.stats.multitest",
)


class Outcome(NamedTuple):
    """FAILED means that a test's own check failed. Any other error proves nothing: it is BROKEN."""

    kind: str
    detail: str = ""


class _Observer:
    """A pytest plugin that keeps the first thing to go wrong."""

    def __init__(self) -> None:
        self.problem: Outcome | None = None

    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo) -> None:
        if call.excinfo is None or self.problem:
            return
        error = call.excinfo
        is_check = error.errisinstance((AssertionError, pytest.fail.Exception))
        # The compiler has assertions of its own.
        in_compiler = any("numba" in Path(entry.path).parts for entry in error.traceback)
        if call.when == "call" and is_check and not in_compiler:
            self.problem = Outcome(FAILED, item.nodeid)
        else:
            self.problem = Outcome(BROKEN, f"{item.nodeid}: {error.exconly().splitlines()[0]}")


def load_libraries() -> None:
    """Import once what every trial needs. Each is a fork, and imports only the tree itself."""
    for library in _LIBRARIES:
        importlib.import_module(library)
    importlib.import_module("numba").njit(lambda: 0)()


def _run_pytest(tree: Path, tests: Sequence[str], log: Path, answer: Connection) -> None:
    signal.setitimer(signal.ITIMER_PROF, _CPU_SECONDS)
    with log.open("w") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    os.chdir(tree)
    sys.path.insert(0, str(tree))
    # Cached bytecode is known by size and second, which a mutation may leave as they were.
    sys.dont_write_bytecode = True
    if not Path(importlib.import_module("tmabench").__path__[0]).is_relative_to(tree):
        answer.send(Outcome(BROKEN, "tmabench was not imported from the copy"))
        return
    observer = _Observer()
    options = ["-x", "-q", "--tb=short", "--assert=plain", "-p", "no:cacheprovider"]
    status = pytest.main([*options, *tests], plugins=[observer])
    otherwise = Outcome(BROKEN, f"pytest ended with status {status}") if status else Outcome(PASSED)
    answer.send(observer.problem or otherwise)


def run_tests(tree: Path, tests: Sequence[str], log: Path) -> Outcome:
    """In a process of its own, up to the first failure. pytest's output goes to `log`."""
    context = get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    # No daemon, since that could not start the pools that some tests need.
    process = context.Process(target=_run_pytest, args=(tree, tests, log, sender))
    process.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        return Outcome(BROKEN, f"the tests crashed or took over {_CPU_SECONDS} CPU seconds")
    finally:
        process.join()
