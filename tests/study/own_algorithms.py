"""Users' algorithms for the tests: one that works, with ways to make it misbehave."""

import ctypes
import json
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path


def kruskal(instance, weight):
    leader = list(range(instance.n))

    def find(vertex):
        while leader[vertex] != vertex:
            vertex = leader[vertex]
        return vertex

    tree = []
    for edge in (instance.weights @ [weight, 1 - weight]).argsort(kind="stable").tolist():
        one, other = map(find, instance.edges[edge].tolist())
        if one != other:
            leader[one] = other
            tree.append(edge)
            if len(tree) == instance.n - 1:
                return tree


def sweep(instance, budget, seed, parameters):
    """Optimal trees for a few random weights."""
    fault = parameters.get("faults", {}).get(str(seed))
    if fault and not Path("mended").exists():
        FAULTS[fault]()
    time.sleep(parameters.get("sleep", 0))
    stream = random.Random(None if parameters.get("unseeded") else seed)
    return [kruskal(instance, stream.random()) for _ in range(parameters.get("trees", 5))]


def describe_worker():
    """Leave a note in the current folder, then wait until every worker has left one."""
    note = {"cores": sorted(os.sched_getaffinity(0)), "threads": len(os.listdir("/proc/self/task"))}  # noqa: PTH208
    Path(f"worker-{os.getpid()}.json").write_text(json.dumps(note))
    while len(list(Path().glob("worker-*.json"))) < int(os.environ["EXPECTED_WORKERS"]):
        time.sleep(0.01)


def hang_with_a_child():
    """Never return to the interpreter, nor let go of its lock, as compiled code may not."""
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    Path(f"hanging-{os.getpid()}-{child.pid}").touch()
    while True:
        ctypes.PyDLL(None).sleep(600)


FAULTS = {
    "raise": lambda: 1 / 0,
    "abort": os.abort,
    "exit": lambda: os._exit(3),
    "print": lambda: os.write(1, b"chatter\n"),
    "describe": describe_worker,
    "hang": hang_with_a_child,
}
