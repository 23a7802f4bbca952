import numpy as np
import pytest

from tests.algorithms import reference
from tests.algorithms.bench import VARIED, VARIED_MANY, Bench, callable_kernel, same_distribution
from tmabench.algorithms.operators.acceptance import new_selection
from tmabench.algorithms.operators.plasmid_information import new_sources, s1, s2, s3, s4
from tmabench.algorithms.operators.plasmids import (
    m1,
    m2,
    new_manipulation,
    new_plasmids,
    prepare_m1,
)
from tmabench.algorithms.operators.rmc_prim import new_prim
from tmabench.kernels.archive import offer
from tmabench.kernels.graph import tree_cost


def archive_tree(bench):
    tree = bench.random_tree()
    offer(bench.search.archive, tree_cost(bench.graph, bench.packed(tree)), bench.packed(tree))
    return tree


def m1_attack(bench, plasmid, tree, is_connected):
    """A function that attacks `tree` anew at each call."""
    plasmids = new_plasmids(bench.graph, 1)
    plasmids.edges[0, : len(plasmid)] = bench.packed(plasmid)
    plasmids.size[0], plasmids.is_connected[0] = len(plasmid), is_connected
    callable_kernel(prepare_m1)(bench.graph, plasmids, 0)
    bench.search.trees[0] = bench.packed(tree)
    bench.search.costs[0] = np.ravel(tree_cost(bench.graph, bench.search.trees[0]))
    selection = new_selection(bench.n, 1, bench.parameters)
    space = new_manipulation(bench.graph, bench.parameters)

    def attack():
        cost = callable_kernel(m1)(bench.search, selection, space, plasmids, 0, 0)
        return bench.result(cost, selection.child)

    return attack


def test_s1_has_the_references_distribution():
    bench = Bench(n=9, seed=1)
    source, sources = archive_tree(bench), new_sources(bench.n, bench.parameters)

    def fast():
        callable_kernel(s1)(sources, bench.search.archive, bench.stream, bench.child[:3])
        return bench.rows(bench.child[:3])

    assert same_distribution(fast, lambda: reference.s1(bench.instance, source, 3, bench.rng))


@pytest.mark.parametrize("recipe", VARIED + VARIED_MANY)
def test_s3_is_s1_and_then_s2_without_cycles(recipe):
    bench = Bench(**recipe)
    archive_tree(bench)
    archive, sources = bench.search.archive, new_sources(bench.n, bench.parameters)
    prim = new_prim(bench.graph, bench.useful, bench.parameters, depth=1)
    seen = set()
    for size, from_s1 in [(1, 0), (2, 1), (5, 2), (10, 4), (20, 8)] * 10:
        parts, twin = np.zeros(size, np.int64), bench.stream.copy()
        if from_s1:
            callable_kernel(s1)(sources, archive, twin, parts[:from_s1])
        callable_kernel(s2)(prim, twin, parts[from_s1:])
        expected = reference.insert_in_order(bench.instance, bench.rows(parts))

        edges = np.zeros(size, np.int64)
        left, is_connected = callable_kernel(s3)(sources, prim, archive, bench.stream, 0.4, edges)
        assert bench.rows(edges[:left]) == expected
        assert is_connected == (len(np.unique(bench.instance.edges[expected])) == left + 1)
        seen.add((is_connected, left < size))
    assert seen == {(True, True), (True, False), (False, False)}


@pytest.mark.parametrize("n_obj", [3, 5])
def test_s2_is_rmc_prim_under_a_uniform_weight_vector(n_obj):
    bench = Bench(n=5, seed=1, kind="real", n_obj=n_obj)
    instance, rng = bench.instance, bench.rng
    prim = new_prim(bench.graph, bench.useful, bench.parameters, depth=1)

    def fast():
        callable_kernel(s2)(prim, bench.stream, bench.child[:3])
        return bench.rows(bench.child[:3])

    def slow():
        weight = reference.random_weight(instance, rng)
        return reference.rmc_prim(instance, weight, bench.parameters.beta, "ratio", 3, rng)

    assert same_distribution(fast, slow)


def test_s4_takes_random_edges_of_a_random_supported_tree():
    bench = Bench(n=6, seed=1)
    trees = [bench.random_tree(), bench.random_tree()]
    supported = np.array([bench.packed(tree) for tree in trees])

    def fast():
        callable_kernel(s4)(supported, bench.stream, 2, bench.child)
        return bench.rows(bench.child[:2])

    assert same_distribution(fast, lambda: bench.rng.sample(bench.rng.choice(trees), 2))


@pytest.mark.parametrize("is_connected", [True, False])
@pytest.mark.parametrize(("seed", "n_obj"), [(1, 2), (2, 2), (1, 3)])
def test_m1_has_the_references_distribution(is_connected, seed, n_obj):
    bench = Bench(n=10, seed=seed, n_obj=n_obj)
    tree, source = bench.random_tree(), bench.random_tree()
    plasmid = reference.s1(bench.instance, source, 3, bench.rng) if is_connected else source[:3]
    assert same_distribution(
        m1_attack(bench, plasmid, tree, is_connected),
        lambda: reference.m1(bench.instance, plasmid, tree, bench.rng),
    )


@pytest.mark.parametrize("recipe", VARIED + VARIED_MANY)
def test_m1_keeps_the_plasmid_and_fills_up_from_the_tree(recipe):
    bench = Bench(**recipe)
    for size in (1, bench.n // 2, bench.n - 1):
        tree = bench.random_tree()
        plasmid = reference.s1(bench.instance, bench.random_tree(), size, bench.rng)
        attack = m1_attack(bench, plasmid, tree, is_connected=True)
        assert all({*plasmid} <= {*attack()} <= {*plasmid, *tree} for _ in range(5))


@pytest.mark.parametrize("recipe", VARIED + VARIED_MANY)
def test_m1_in_stored_order_equals_the_reference(recipe):
    bench = Bench(**recipe, parameters={"m1_order": "stored"})
    for size in range(1, bench.n, 3):
        tree = bench.random_tree()
        plasmid = reference.s1(bench.instance, bench.random_tree(), size, bench.rng)
        attack = m1_attack(bench, plasmid, tree, is_connected=True)
        assert attack() == attack() == reference.m1(bench.instance, plasmid, tree)


@pytest.mark.parametrize("recipe", VARIED + VARIED_MANY)
def test_m2_equals_the_reference(recipe):
    bench = Bench(**recipe)
    space = new_manipulation(bench.graph, bench.parameters).contraction
    for share in np.linspace(0, 1, 9):
        tree, plasmid = bench.random_tree(), bench.random_tree()[: bench.n // 2]
        weight, plain = bench.weight(share)
        cost = callable_kernel(m2)(
            bench.graph, space, bench.packed(plasmid), bench.packed(tree), weight, bench.child
        )
        assert {*bench.result(cost)} == {*reference.m2(bench.instance, plasmid, tree, plain)}
