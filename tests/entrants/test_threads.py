"""Searches with threads: they share the evaluator safely, pay for all their CPU, and end."""

import copy
import pickle
import queue
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest

import tmabench
from tests.entrants.test_cpu_seconds import TREE
from tests.entrants.test_custom import SQUARE, write_function
from tmabench import Evaluator
from tmabench.entrants import interruption
from tmabench.entrants.function import run_function
from tmabench.entrants.loading import load_function
from tmabench.entrants.run_clock import RunClock
from tmabench.entrants.threads import LOCK
from tmabench.problem.trees import check_trees
from tmabench.running.rules import Rules

INSTANCE = tmabench.load_instance("20.anticorr1.3obj")


@pytest.fixture
def eager_switching():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(usual)


def burn(seconds):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass


def islands(evaluator, step=lambda trees: None):
    evaluator.evaluate(evaluator.random_tree(10))

    def island(_):
        while True:
            trees = evaluator.exchange(evaluator.trees[:10])
            evaluator.evaluate(trees)
            step(trees)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(island, range(4)))


@pytest.mark.parametrize("front", ["archive", "best"])
def test_every_evaluation_of_every_thread_counts_once(front, eager_switching):
    done = []
    result = tmabench.solve(
        INSTANCE, lambda evaluator: islands(evaluator, done.extend), evals=5000, front=front
    )
    # The budget may have ended within one batch.
    assert result.evaluations == 5000 and 0 <= 5000 - (10 + len(done)) < 10
    moments = [5, 10, 25, 50, 100, 250, 500, 1000, 1750, 2500, 3750, 5000]
    assert [snapshot.evaluations for snapshot in result.snapshots] == moments
    check_trees(INSTANCE, result.trees, result.points)


@pytest.mark.parametrize("front", ["archive", "best"])
def test_threads_are_held_to_one_budget_of_time(front):
    steps = []

    def search(evaluator):
        islands(evaluator, lambda _: steps.append(burn(0.002)))

    result = tmabench.solve(INSTANCE, search, cpu_seconds=0.1, evals=10_000, front=front)
    assert result.cpu_time >= max(0.1, 0.002 * len(steps))
    assert len(steps) <= 0.1 / 0.002 + 5


def test_a_pause_leaves_out_only_the_thread_that_pauses():
    clock = RunClock()
    with clock.paused():
        other = threading.Thread(target=burn, args=[0.03])
        other.start()
        burn(0.1)
        other.join()
    assert 0.03 <= clock.cpu_time < 0.1


def with_a_thread_pool(evaluator):
    with ThreadPool(2) as pool:
        pool.map(evaluator.evaluate, [TREE] * 20)


def with_a_queue(evaluator):
    answers = queue.Queue()
    threading.Thread(target=lambda: answers.put(evaluator.evaluate([TREE] * 20))).start()
    answers.get(timeout=30)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("search", [with_a_thread_pool, with_a_queue])
def test_nobody_waits_for_a_thread_that_the_budget_has_ended(search, monkeypatch):
    monkeypatch.setattr(interruption, "_IDLE_SECONDS", 0.1)
    assert tmabench.solve(SQUARE, search, evals=10).evaluations == 10


def test_the_other_errors_of_threads_still_show(monkeypatch):
    shown = []
    monkeypatch.setattr(threading, "excepthook", lambda details: shown.append(details.exc_type))

    def search(evaluator):
        evaluator.evaluate(TREE)
        (thread := threading.Thread(target=lambda: 1 / 0)).start()
        thread.join()

    tmabench.solve(SQUARE, search)
    assert shown == [ZeroDivisionError]


def test_ctrl_c_ends_the_threads_too():
    steps, main = [], threading.get_ident()

    def step(_):
        steps.append(time.sleep(0.001))
        if len(steps) == 100:
            signal.pthread_kill(main, signal.SIGINT)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            tmabench.solve(INSTANCE, lambda evaluator: islands(evaluator, step), evals=50_000)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert len(steps) < 2500


def test_a_thread_that_is_left_behind_finds_the_budget_spent():
    threads = []

    def search(evaluator):
        def go_on():
            while evaluator.remaining:
                burn(0.001)

        evaluator.evaluate(TREE)
        threads.append(threading.Thread(target=go_on, daemon=True))
        threads[0].start()

    assert tmabench.solve(SQUARE, search).evaluations == 1
    threads[0].join(5)
    assert not threads[0].is_alive()


def test_a_thread_that_works_on_is_warned_of(caplog):
    stop = threading.Event()

    def work():
        while not stop.is_set():
            pass

    def search(*_):
        thread.start()
        return [TREE]

    thread = threading.Thread(target=work)
    try:
        tmabench.solve(SQUARE, search)
    finally:
        stop.set()
        thread.join()
    assert "still at work after" in caplog.text


def test_a_run_that_waits_its_turn_neither_blocks_the_other_nor_pays_for_it(tmp_path):
    write_function(tmp_path, f"return [{TREE}]")
    function = load_function("own:search", tmp_path)
    with ThreadPoolExecutor(1) as pool, function.scope.active():
        waiting = pool.submit(run_function, function, SQUARE, Rules(), 1, {})
        time.sleep(0.05)
        burn(0.1)
        assert LOCK.acquire(timeout=2)
        LOCK.release()
    assert waiting.result().cpu_time < 0.1


def test_an_evaluator_of_ones_own_can_be_copied_and_pickled():
    evaluator = Evaluator(SQUARE, 10)
    evaluator.evaluate(TREE)
    for twin in (copy.deepcopy(evaluator), pickle.loads(pickle.dumps(evaluator))):
        assert np.array_equal(twin.evaluate(TREE), evaluator.points[0])
        assert (twin.evaluations, evaluator.evaluations) == (2, 1)
