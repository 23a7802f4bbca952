"""Results folders with made-up runs, for the tests of what is done to folders."""

from pathlib import Path

import numpy as np

from tmabench.problem.catalogue import lookup
from tmabench.store.folder import RunStore
from tmabench.store.record import InstanceRecord, RunRecord

SAMPLE = Path(__file__).with_name("sample_v1")


def fill(folder, labels=("mine",), instances=("50.corr1",), seeds=(1,), sha256=None, **fields):
    """Each run's front is its own, unless `points` is given."""
    store = RunStore(Path(folder))
    for name in instances:
        checksum = sha256 or (lookup(name).sha256 if lookup(name) else "a" * 64)
        hull = 50 * np.eye(lookup(name).n_obj if lookup(name) else 2)[::-1]
        described = {"n": 50, "m": 1225, "group": "own", "source": f"/home/someone/{name}.in"}
        if entry := lookup(name):
            described |= {"n": entry.n, "knw_class": entry.knw_class, "id": entry.id}
        store.write_instance(
            InstanceRecord(name=name, sha256=checksum, hull=hull, integral=True, **described)
        )
        for label in labels:
            for seed in seeds:
                points = np.array([[seed, 90.0 + len(label)], [900 + len(name), 7]])
                values = {"points": points, "budget": 1000, "cpu_time": seed / 3} | fields
                key = {"label": label, "instance": name, "seed": seed}
                store.write_run(RunRecord(**key, instance_sha256=checksum, **values))
    return store


def contents(folder):
    """Every file's bytes, and None for every folder."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in Path(folder).rglob("*")
    }
