"""Results folders of made-up runs whose ranking is known by construction."""

from dataclasses import replace

import numpy as np

from tmabench.problem.catalogue import SIZES, lookup
from tmabench.running.rules import Rules
from tmabench.solving.registry import BUILTINS, complete_parameters
from tmabench.solving.spec import make_spec
from tmabench.store.folder import RunStore
from tmabench.store.recipes import planned_recipe
from tmabench.store.record import InstanceRecord, RunRecord
from tmabench.store.request import PlannedInstance, Request
from tmabench.store.run_file import format_run

HULL = np.array([(0.0, 100), (30, 30), (100, 0)])
EXACT_FRONT = np.array([(0.0, 100), (20, 60), (30, 30), (70, 20), (100, 0)])
PAPER_ORDER = {"tma": 1, "tlp": 2, "nsga2": 3}
# A user's search that leaves the choice of points to the evaluator's archive.
OWN = {"algorithm": "own:search", "parameters": {}, "revision": None, "trace": [(10, 0.5)]}
AWKWARD_LABELS = [
    "../x",
    "a_b & c",
    "=1+1",
    "_$\\frac{$ 50% #1",
    "<img src=x onerror=alert(1)>",
    '[a|b], "c" *~^`',
    "β-é 算法\u202e",
    "--" + "long" * 8,
]


def names(group="corr1", count=11):
    return [f"{n}.{group}" for n in SIZES[:count]]


def add_instance(folder, name, group="mine", sha256="a" * 64, hull=HULL, **fields):
    entry = lookup(name)
    record = InstanceRecord(
        name=name,
        sha256=sha256,
        n=entry.n if entry else 10,
        m=45,
        knw_class=entry and entry.knw_class,
        id=entry and entry.id,
        group=f"{entry.knw_class}{entry.id}" if entry else group,
        hull=hull,
        integral=True,
        **fields,
    )
    RunStore(folder).write_instance(record)


def add_run(folder, label, instance, lift, seed=1, **fields):
    """A front with both optima and a knee that is `lift` worse than the hull's in both costs."""
    defaults = {
        "instance_sha256": "a" * 64,
        "points": HULL + np.array([(0, 0), (lift, lift), (0, 0)]),
    }
    if "imported_from" not in fields:
        algorithm = label if label in BUILTINS else "tma"
        defaults |= {
            "algorithm": algorithm,
            "parameters": complete_parameters(algorithm, {}),
            "revision": 1 if fields.get("algorithm", algorithm) in BUILTINS else None,
            "budget": 10**6,
            "evaluations": 10**6,
            "master_seed": 0,
            "cpu_time": float(lift),
            "cpu_model": "Test CPU",
        }
    run = RunRecord(label=label, instance=instance, seed=seed, **defaults | fields)
    # Not through the store, which waits for the disk after each file.
    path = RunStore(folder).run_path(run.key)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(format_run(run), encoding="utf-8")
    return path


def add_proof(folder, instance, points=EXACT_FRONT, seeds=1, **fields):
    """The exact solver's row, as `run` stores it."""
    solver = {"algorithm": "exact", "parameters": {}, "budget": 0, "evaluations": None}
    for seed in range(1, seeds + 1):
        settings = solver | {"points": np.array(points, float), "is_exact": True} | fields
        path = add_run(folder, "exact", instance, 1, seed, **settings)
    return path


def fill(folder, instances, lifts=PAPER_ORDER, seeds=1, group="mine", **fields):
    for name in instances:
        add_instance(folder, name, group)
        for label, lift in lifts.items():
            for seed in range(1, seeds + 1):
                add_run(folder, label, name, lift, seed, **fields)
    return folder


def add_entrant(folder, label, **fields):
    """TLP's runs under another label, each without a tenth of its points."""
    store = RunStore(folder)
    for key in store.run_keys():
        if key.label == "tlp":
            run = store.read_run(key, False)
            points = np.delete(run.points, np.s_[5::10], axis=0)
            changes = {"label": label, "points": points, "taken_from": None, "agents": {}}
            store.write_run(replace(run, **changes | fields))


def plan(folder, instances, labels, seeds):
    request = Request(
        command="tmabench run --config 'my <study>.yaml'",
        config_name="mine",
        config=f"seeds: {seeds}\n",
        time="2026-01-01T00:00:00+00:00",
        seeds=seeds,
        recipes=dict.fromkeys(labels, planned_recipe(make_spec("tma", {}, folder), Rules(), 0)),
        instances=[PlannedInstance(name, None, 10) for name in instances],
    )
    RunStore(folder).write_request(request)
