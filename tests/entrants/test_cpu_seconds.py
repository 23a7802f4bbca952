"""`--cpu-seconds` for users' algorithms, and what else a run records of its time."""

import contextlib
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numba
import numpy as np
import pytest

import tmabench
from tests.entrants.test_custom import SQUARE, linux_only, program_spec
from tests.support import Clock
from tmabench import BudgetSpent, Evaluator, TmabenchError
from tmabench.entrants import run_clock, run_evaluator
from tmabench.running import best_points
from tmabench.running.result import SNAPSHOT_SHARES
from tmabench.running.rules import Rules
from tmabench.solving.spec import run_algorithm

TREE, OTHER = [0, 3, 4], [2, 3, 4]
BOTH_POINTS = [[6, 14.5], [14, 6.5]]
NO_CHILDREN = SimpleNamespace(seconds=lambda: 0, look=lambda: None, seconds_looking=0)


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(run_clock, "process_time", clock)
    monkeypatch.setattr(run_clock, "thread_time", clock)
    monkeypatch.setattr(run_clock, "ChildTimes", lambda: NO_CHILDREN)
    monkeypatch.setattr(run_evaluator, "_SECONDS_BETWEEN_READINGS", 0)
    return clock


@pytest.mark.parametrize(
    "goes_on",
    [
        lambda evaluator: True,
        lambda evaluator: evaluator.remaining >= 100,
        lambda evaluator: evaluator.share_spent < 1,
        lambda evaluator: evaluator.evaluations < evaluator.budget,
    ],
)
def test_every_kind_of_loop_ends_with_the_time(goes_on, clock):
    shares = []

    def search(evaluator):
        while goes_on(evaluator):
            shares.append(evaluator.share_spent)
            evaluator.evaluate([TREE, OTHER])
            clock.now += 1

    result = tmabench.solve(SQUARE, search, cpu_seconds=1000)
    assert (result.cpu_time, result.evaluations) == (1000, 2000)
    assert shares[:1000] == [second / 1000 for second in range(1000)]
    assert result.snapshot_times == tuple(1000 * share for share in SNAPSHOT_SHARES[1:])
    assert [one.evaluations / 2 for one in result.snapshots] == list(result.snapshot_times)


@pytest.mark.parametrize("front", ["archive", "best"])
def test_snapshots_have_times_without_the_choosing_of_points(front, clock, monkeypatch):
    take_in = best_points.BestPoints.take_in

    def slowly(offers):
        clock.now += 10**6
        take_in(offers)

    def search(evaluator):
        while evaluator.remaining:
            clock.now += 1
            evaluator.evaluate(TREE)

    monkeypatch.setattr(best_points.BestPoints, "take_in", slowly)
    result = tmabench.solve(SQUARE, search, evals=1000, front=front)
    assert result.snapshot_times == tuple(one.evaluations for one in result.snapshots)
    assert len(result.snapshots) == 12 and result.cpu_time == 1000


def test_the_first_of_two_budgets_ends_a_run(clock):
    def search(evaluator):
        while True:
            evaluator.evaluate(TREE)
            clock.now += 1

    assert tmabench.solve(SQUARE, search, evals=7, cpu_seconds=20).evaluations == 7
    assert tmabench.solve(SQUARE, search, evals=70, cpu_seconds=20).evaluations == 20


def test_a_run_whose_time_is_up_at_once_still_has_a_tree():
    result = tmabench.solve(SQUARE, lambda one: one.evaluate([TREE, OTHER]), cpu_seconds=1e-9)
    assert result.evaluations == len(result.points) == 1


def test_charging_spends_the_budget():
    evaluator = Evaluator(SQUARE, 10)
    evaluator.charge(np.int64(6))
    evaluator.evaluate(TREE)
    for wrong in (-1, 0.5, "1"):
        with pytest.raises(TmabenchError, match="whole number"):
            evaluator.charge(wrong)
    assert (evaluator.evaluations, evaluator.share_spent) == (7, 0.7)
    with pytest.raises(BudgetSpent):
        evaluator.charge(4)
    with pytest.raises(BudgetSpent):
        evaluator.evaluate(OTHER)
    assert (evaluator.evaluations, evaluator.trees.tolist()) == (10, [TREE])


def overrun(clock):
    """Work on past a budget of 100 s, until interrupted."""
    give_up = time.process_time() + 5
    clock.now = 103
    while time.process_time() < give_up:
        pass
    clock.now = 1000


def never_asks_again(evaluator):
    evaluator.evaluate([TREE, OTHER])
    overrun(evaluator.parameters["clock"]())


def yields_and_overruns(instance, budget, seed, parameters):
    yield from (TREE, OTHER)
    overrun(parameters["clock"]())


def yields_after_the_end(instance, budget, seed, parameters):
    yield from catches_the_end(instance, budget, seed, parameters)


def catches_the_end(instance, budget, seed, parameters):
    with contextlib.suppress(BudgetSpent):
        overrun(parameters["clock"]())
    return [TREE, OTHER]


def keeps_the_time(instance, budget, seed, parameters):
    parameters["clock"]().now = parameters["cpu_seconds"] + 1
    return [TREE, OTHER]


def solve_in_100_seconds(function, clock):
    # Parameters are copied, but functions are not.
    return tmabench.solve(SQUARE, function, cpu_seconds=100, parameters={"clock": lambda: clock})


@pytest.mark.parametrize(
    "function",
    [never_asks_again, yields_and_overruns, yields_after_the_end, catches_the_end, keeps_the_time],
)
def test_a_function_is_held_to_its_time(function, clock):
    handlers = [signal.getsignal(number) for number in signal.Signals]
    threads = threading.enumerate()
    result = solve_in_100_seconds(function, clock)
    assert result.points.tolist() == BOTH_POINTS and 100 <= result.cpu_time <= 105
    assert [signal.getsignal(number) for number in signal.Signals] == handlers
    assert set(threading.enumerate()) <= set(threads)


def test_a_function_that_has_met_the_end_may_finish_its_work(clock):
    def search(evaluator):
        while evaluator.remaining:
            evaluator.evaluate(TREE)
            clock.now += 1
        clock.now, done = 104, time.process_time() + 0.05
        while time.process_time() < done:
            pass
        clock.now = 200

    assert solve_in_100_seconds(search, clock).cpu_time == 200


def test_trees_that_come_too_late_do_not_count(clock):
    def late(*arguments):
        catches_the_end(*arguments)
        clock.now = 106
        return [OTHER]

    def partly_late(*arguments):
        yield TREE
        yield from late(*arguments)

    assert solve_in_100_seconds(partly_late, clock).trees.tolist() == [TREE]
    for function in (late, lambda *_: overrun(clock)):
        clock.now = 0
        with pytest.raises(TmabenchError, match="no trees within 100 CPU-seconds"):
            solve_in_100_seconds(function, clock)


def test_a_function_that_cannot_be_interrupted_is_not_started():
    with ThreadPoolExecutor(1) as pool, pytest.raises(TmabenchError, match="main thread"):
        pool.submit(tmabench.solve, SQUARE, catches_the_end, cpu_seconds=0.1).result()


def test_only_the_first_run_pays_for_compiling_and_that_is_not_interrupted():
    double = numba.njit(lambda number: 2 * number)

    def search(evaluator):
        evaluator.evaluate(TREE)
        double(1)

    first, second = (tmabench.solve(SQUARE, search, cpu_seconds=0.001) for _ in range(2))
    assert 0.5 * first.cpu_time < first.compile_time <= first.cpu_time
    assert double.signatures and second.compile_time == 0


WRITE_BOTH = "print('0-1 1-2 2-3\\n0-3 1-2 2-3', flush=True)\n"
SPIN = "while True: pass\n"
ON_SIGTERM = (
    f"import signal\ndef end(*_):\n    {WRITE_BOTH}    sys.exit(3)\nsignal.signal(15, end)\n"
)
PROGRAMS = {
    "keeps the time": f"while time.process_time() < float(sys.argv[1]): pass\n{WRITE_BOTH}",
    "is stopped within a line": f"{WRITE_BOTH}print('0-1 1-', end='', flush=True)\n{SPIN}",
    "writes on SIGTERM": ON_SIGTERM + SPIN,
    "its child writes on SIGTERM": f"if os.fork(): os.wait()\n{ON_SIGTERM}{SPIN}",
    "ignores SIGTERM": f"import signal; signal.signal(15, signal.SIG_IGN)\n{WRITE_BOTH}{SPIN}",
    "has a thread": f"import threading\n{WRITE_BOTH}def spin():\n    {SPIN}"
    "threading.Thread(target=spin).start()",
    "has a child elsewhere": f"{WRITE_BOTH}if not os.fork(): os.setsid()\n{SPIN}",
    "has many short children": f"{WRITE_BOTH}while os.fork(): os.wait()\nsum(range(10**6))",
}


@linux_only
@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_is_held_to_its_time(name, tmp_path):
    spec = program_spec(tmp_path, PROGRAMS[name], "{cpu_seconds}", time_limit=20)
    result = run_algorithm(spec, SQUARE, Rules(None, 0.15), 1, 0)
    assert result.points.tolist() == BOTH_POINTS
    # The supervisor needs a core to notice the end, and other tests may be holding all of them.
    assert 0.14 <= result.cpu_time <= 0.45


@linux_only
@pytest.mark.parametrize("arguments", [[], ["{output}"]])
def test_a_program_that_wrote_nothing_in_time_is_told_how(arguments, tmp_path):
    with pytest.raises(TmabenchError, match="no trees within its CPU-seconds"):
        run_algorithm(program_spec(tmp_path, SPIN, *arguments), SQUARE, Rules(None, 0.05), 1, 0)


def test_a_program_that_knows_no_other_budget_needs_one_of_time(tmp_path):
    with pytest.raises(TmabenchError, match="give --cpu-seconds"):
        run_algorithm(program_spec(tmp_path, SPIN, "{cpu_seconds}"), SQUARE, Rules(10), 1, 0)
