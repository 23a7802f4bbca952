"""The benchmark with more objectives, and what is known of its trees without a search."""

import hashlib
import itertools

import moocore
import networkx
import numpy as np
import pytest

import tmabench
from tests.in_process import tmabench as command
from tmabench.fronts.bound import instance_bound
from tmabench.fronts.dominance import front_order
from tmabench.fronts.dominance_index import DominanceIndex
from tmabench.problem import catalogue, knw


def test_every_instance_has_the_authors_checksum():
    """`generate` raises if a checksum differs."""
    entries = catalogue.select(n_obj=[3, 4, 5, 8, 10])
    assert len(entries) == 654
    for entry in entries:
        if entry.n <= 100 or entry.name == "400.anticorr3.10obj":
            assert knw.generate(entry).weights.shape[1] == entry.n_obj


def test_generate_writes_catalogued_and_new_instances(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = command("generate", "--n-obj=3,10", "--size=5", "--class=corr").stdout.split()
    assert len(paths) == 6
    entry = catalogue.lookup("5.corr2.10obj")
    new = "--class=corr", "--size=5", f"--alpha={entry.alpha}", f"--seed={entry.seed}"
    (path,) = command("generate", "--n-obj=10", *new).stdout.split()
    assert path.endswith(".10obj.in")
    assert hashlib.sha256((tmp_path / path).read_bytes()).hexdigest() == entry.sha256


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--size=15", "no size '15'. Choose from: 50, 100,"),
        ("--size=15", "add --n-obj"),
        ("--n-obj=3 --class=conc", "no class 'conc' with 3 objectives"),
        ("--n-obj=4 --size=100", "no size '100' with 4 objectives"),
        ("--n-obj=6", "no instances with 6 objectives"),
        ("--n-obj=1", "--n-obj: must be a whole number from 2"),
    ],
)
@pytest.mark.parametrize("name", ["generate", "run"])
def test_what_the_benchmark_lacks_is_named(name, flags, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in command(name, *flags.split(), status=2).stderr


def all_costs(instance):
    graph = networkx.Graph(instance.edges.tolist())
    rows = itertools.combinations(range(len(instance.edges)), instance.n - 1)
    return np.array(
        [
            instance.weights[list(tree)].sum(axis=0)
            for tree in rows
            if networkx.is_tree(part := networkx.Graph(instance.edges[list(tree)].tolist()))
            and len(part) == len(graph)
        ]
    )


@pytest.mark.parametrize("name", ["5.anticorr2.3obj", "5.corr1.8obj"])
def test_the_bound_is_that_of_all_trees(name):
    instance = tmabench.load_instance(name)
    costs, bound = all_costs(instance), instance_bound(instance)
    for first, optimum in enumerate(bound.hull):
        assert tuple(np.roll(optimum, -first)) == min(map(tuple, np.roll(costs, -first, axis=1)))
    ideal = costs.min(axis=0)
    assert not bound.impossible(np.vstack([costs, ideal])).any()
    assert bound.impossible(ideal - np.eye(instance.n_obj)).all()
    scaled = (costs - ideal) / np.ptp(bound.hull, axis=0)
    covered = moocore.hypervolume(scaled[:40], ref=[1.1] * instance.n_obj) / 1.1**instance.n_obj
    assert 1 - bound.gap(costs[:40]) == pytest.approx(covered, rel=0.05)


@pytest.mark.parametrize("n_obj", [2, 3, 6])
@pytest.mark.parametrize("count", [1, 400])
def test_covering_is_that_of_comparing_all_pairs(n_obj, count):
    random = np.random.default_rng(n_obj)
    front = np.rint(100 * random.dirichlet(np.ones(n_obj), count))
    front = front[front_order(front)]
    points = front[random.integers(len(front), size=500)] + random.integers(-2, 6, (500, n_obj))
    expected = (front <= points[:, None]).all(axis=2).any(axis=1)
    assert 0 < expected.sum() < 500
    assert np.array_equal(DominanceIndex(front).covers(points), expected)
