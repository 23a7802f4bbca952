"""What becomes of a worker after a task that left work behind, or found no memory."""

import os

import psutil
import pytest

from tests.entrants.test_custom import wait_until
from tmabench.study.workers.pool import Pool
from tmabench.study.workers.process import Crash

# Workers evaluate these, and so need import no test.
OWN_NUMBER = "__import__('os').getpid()"
START = "__import__('subprocess').Popen(['sh', '-c', {!r}], start_new_session=True).pid"
TOO_LARGE_TO_SEND = "type('Huge', (), {'__reduce__': lambda _: bytearray(2**62)})()"


def has_ended(number):
    try:
        return psutil.Process(number).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(os.name != "posix", reason="starts a shell")
def test_a_worker_is_replaced_only_if_work_goes_on_in_it():
    tasks = [OWN_NUMBER, START.format("exec sleep 60"), OWN_NUMBER]
    tasks += [START.format("while :; do :; done"), OWN_NUMBER]
    with Pool(1) as pool:
        first, idle, second, busy, third = (value for _, value in pool.map(eval, [tasks]))
    try:
        assert first == second != third
        wait_until(lambda: has_ended(busy) and has_ended(idle))
    finally:
        for number in (idle, busy):
            if not has_ended(number):
                psutil.Process(number).kill()


def test_lack_of_memory_is_one_clear_message(capfd):
    with Pool(1) as pool:
        outcomes = pool.map(eval, [["bytearray(2**62)", TOO_LARGE_TO_SEND, "6 * 7"]])
        *failed, after = (value for _, value in outcomes)
    advice = "Give the job more memory, or use fewer workers at once with --jobs."
    assert failed == [Crash(f"its worker ran out of memory. {advice}")] * 2
    assert after == 42 and capfd.readouterr().err == ""
