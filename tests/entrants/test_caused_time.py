"""A run's time is all the CPU that it caused, or the run says that it is not."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import tmabench
from tests.entrants.test_cpu_seconds import OTHER, TREE, WRITE_BOTH
from tests.entrants.test_custom import SQUARE, linux_only, program_spec
from tests.entrants.test_threads import burn
from tmabench import TmabenchError
from tmabench.entrants import child_processes, time_warnings
from tmabench.running.rules import Rules
from tmabench.solving.spec import run_algorithm

pytestmark = [linux_only, pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")]

WORK = 0.15
# The system rounds a process's two times down to hundredths of a second.
ROUNDING = 0.04
BURN = f"import time\nend = time.process_time() + {WORK}\nwhile time.process_time() < end: pass\n"
PYTHON = [sys.executable, "-I", "-S", "-c"]


def time_of(work, **options):
    def search(evaluator):
        evaluator.evaluate(TREE)
        work()

    return tmabench.solve(SQUARE, search, **options).cpu_time


@pytest.mark.parametrize("method", ["fork", "forkserver", "spawn"])
def test_each_run_pays_for_its_use_of_a_kept_pool(method, caplog, monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", type(sys)("__main__"))
    with multiprocessing.get_context(method).Pool(1) as pool:
        pool.apply(exec, (BURN, {}))
        assert WORK - ROUNDING <= time_of(lambda: pool.apply(exec, (BURN, {}))) < 2 * WORK
        assert time_of(lambda: None) < WORK - ROUNDING
    assert "still at work" not in caplog.text


def test_a_pool_that_a_fork_server_has_buried_counts(monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", type(sys)("__main__"))

    def search(*_):
        pool = multiprocessing.get_context("forkserver").Pool(1)
        pool.apply(exec, (BURN, {}))
        pool.close()
        pool.join()
        return [TREE]

    assert tmabench.solve(SQUARE, search).cpu_time >= WORK - ROUNDING


def test_an_orphan_counts():
    def work():
        orphan = f"import os\nif os.fork(): os._exit(0)\n{BURN}"
        # Its output ends when it does.
        subprocess.run([*PYTHON, orphan], capture_output=True)

    assert time_of(work) >= WORK - ROUNDING


# The system adds these two children's times to no parent's.
UNCLAIMED = f"""
import os, signal, time
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
for _ in range(2):
    if not os.fork(): exec({BURN!r}); time.sleep(0.3); os._exit(0)
    try: os.wait()
    except ChildProcessError: pass
"""


def test_a_process_that_nobody_waits_for_counts_as_last_seen(tmp_path, monkeypatch):
    monkeypatch.setattr(child_processes, "_REST_FACTOR", 1)
    least = 2 * WORK - 2 * ROUNDING
    assert time_of(lambda: subprocess.run([*PYTHON, UNCLAIMED]), cpu_seconds=9) >= least
    spec = program_spec(tmp_path, UNCLAIMED + WRITE_BOTH)
    assert run_algorithm(spec, SQUARE, Rules(10), 1, 0).cpu_time >= least


def test_a_function_that_waits_for_a_process_is_held_to_its_time():
    spin = "import time\nwhile time.process_time() < 5: pass"
    assert 0.1 <= time_of(lambda: subprocess.run([*PYTHON, spin]), cpu_seconds=0.1) < 2


def test_a_process_that_works_on_is_warned_of(caplog):
    started = []
    try:
        time_of(lambda: started.append(subprocess.Popen([*PYTHON, "while True: pass"])))
    finally:
        started[0].kill()
        started[0].wait()
    assert "still at work after" in caplog.text


def test_the_callers_orphans_are_not_adopted_afterwards():
    time_of(lambda: None)
    shell = subprocess.run(["sh", "-c", "sleep 60 >&- & echo $!"], stdout=subprocess.PIPE)
    orphan = psutil.Process(int(shell.stdout))
    parent = orphan.ppid()
    orphan.send_signal(signal.SIGKILL)
    assert parent != os.getpid()


@pytest.mark.parametrize("use", ["evaluate", "charge"])
def test_another_process_cannot_evaluate_for_nothing(use):
    def search(evaluator):
        with multiprocessing.get_context("fork").Pool(1) as pool:
            pool.apply(getattr(evaluator, use), [TREE if use == "evaluate" else 1])

    with pytest.raises(TmabenchError, match="another process has only a copy of the evaluator"):
        tmabench.solve(SQUARE, search)


def test_trees_that_are_built_while_they_are_read_are_paid_for():
    def slowly(tree):
        burn(0.03)
        yield from tree

    result = tmabench.solve(SQUARE, lambda *_: [slowly(TREE), slowly(OTHER)])
    assert len(result.points) == 2 and result.cpu_time >= 0.06


@pytest.mark.parametrize(("seconds", "is_warned_of"), [(4.9, True), (5, False), (None, False)])
def test_a_short_budget_for_a_program_is_warned_of(seconds, is_warned_of, tmp_path, caplog):
    run_algorithm(program_spec(tmp_path, WRITE_BOTH), SQUARE, Rules(10, seconds), 1, 0)
    assert ("pays for starting" in caplog.text) == is_warned_of


def test_a_run_that_mostly_waits_is_warned_of(tmp_path, caplog, monkeypatch):
    time_of(lambda: time.sleep(0.1))
    assert "by the clock" not in caplog.text
    monkeypatch.setattr(time_warnings, "_WALL_SECONDS_TO_START", 0)
    monkeypatch.setattr(time_warnings, "_WALL_SECONDS_PER_CPU_SECOND", 2)
    time_of(lambda: time.sleep(0.1))
    spec = program_spec(tmp_path, f"time.sleep(0.2)\n{WRITE_BOTH}")
    run_algorithm(spec, SQUARE, Rules(10), 1, 0)
    assert caplog.text.count("times as long by the clock") == 2


def test_a_function_without_memory_gets_one_line():
    with pytest.raises(TmabenchError, match=r"^[^\n]*ran out of memory \(.*py, line \d+\)$"):
        tmabench.solve(SQUARE, lambda *_: bytearray(2**62))
