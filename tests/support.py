"""Running the real command line, in a process of its own."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from tmabench.store.claims import unmixed
from tmabench.store.folder import RunStore, warn_of_damage

COMMAND = [sys.executable, "-m", "tmabench"]
# Only a guard against hangs: the first run of a built-in algorithm compiles it.
TIMEOUT = 600


class Clock:
    """CPU time that passes only where a test says so."""

    now = 0.0

    def __call__(self):
        return self.now


def _environment(extra):
    return os.environ | {key: str(value) for key, value in (extra or {}).items()}


def run_cli(*args, cwd, status=0, env=None, **options):
    """Run `tmabench ARGS` and check its exit status (None: any) and that it shows no traceback."""
    done = subprocess.run(
        [*COMMAND, *map(str, args)],
        cwd=cwd,
        env=_environment(env),
        capture_output=True,
        text=True,
        timeout=TIMEOUT,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert status is None or done.returncode == status, done.stderr
    return done


def start_cli(*args, cwd, env=None):
    """Start `tmabench ARGS` in a process group of its own, as a shell would."""
    return subprocess.Popen(
        [*COMMAND, *map(str, args)],
        cwd=cwd,
        env=_environment(env),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # Tests that run in a shell's background would pass on that Ctrl-C is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def wait_until(condition, timeout=TIMEOUT):
    """Poll until `condition()` is true, and return its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return value


def read_runs(store, on_damage=warn_of_damage):
    return list(unmixed(store, store.iterate_runs(store.run_keys(), on_damage)))


def stored_fronts(results):
    """The points of every run in a results folder, by (label, instance, seed)."""
    return {run.key: run.points.tolist() for run in read_runs(RunStore(Path(results)))}
