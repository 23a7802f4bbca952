import numpy as np
import pytest

from tests.algorithms import reference
from tests.algorithms.bench import VARIED, VARIED_MANY, Bench, same_distribution
from tests.graphs import instance_of
from tmabench.algorithms.operators.rmc_prim import new_prim, rmc_prim
from tmabench.kernels.edges import numbers_of


def prim_of(bench):
    return new_prim(bench.graph, bench.useful, bench.parameters, depth=3)


def grown(bench, prim, share, size):
    edges = np.zeros(size, np.int64)
    rmc_prim(prim, bench.stream, bench.share(share), edges)
    return edges


def steps(bench, edges):
    """For each edge taken, the vertices that were inside before it, in the order of joining."""
    joined = [edges[0] & 0xFFFF, *(edges >> 16 & 0xFFFF)]
    return [(joined[: step + 1], row) for step, row in enumerate(bench.rows(edges))]


@pytest.mark.parametrize("rule", ["ratio", "range", "every_edge"])
@pytest.mark.parametrize(("n", "size", "top"), [(6, 5, 12), (6, 3, 3), (40, 1, 6)])
def test_has_the_references_distribution(rule, n, size, top):
    assert_references_distribution(rule, size, n=n, seed=n, top=top)


@pytest.mark.parametrize("rule", ["ratio", "range", "every_edge"])
@pytest.mark.parametrize("density", [1.0, 0.6])
def test_has_the_references_distribution_with_more_objectives(rule, density):
    assert_references_distribution(rule, 3, n=6, seed=1, kind="real", density=density, n_obj=3)


@pytest.mark.parametrize(
    "recipe", [*VARIED_MANY, *({"n": 36, "seed": 1, "density": d, "n_obj": 3} for d in (0.95, 1))]
)
@pytest.mark.parametrize("rule", ["ratio", "every_edge"])
def test_takes_only_the_references_candidates_with_more_objectives(recipe, rule):
    bench = Bench(**recipe, parameters={"beta": 0.0301, "candidate_list": rule})
    prim = prim_of(bench)
    for share in (0.0, 0.375, 1.0):
        weight = bench.shares(share)
        for joined, taken in steps(bench, grown(bench, prim, share, bench.n - 1)):
            assert taken in reference.restricted_candidates(
                bench.instance, joined, weight, 0.0301, rule
            )


def assert_references_distribution(rule, size, **recipe):
    bench = Bench(**recipe, parameters={"beta": 0.37, "candidate_list": rule})
    prim, weight = prim_of(bench), bench.shares(0.4142)
    assert same_distribution(
        lambda: bench.rows(grown(bench, prim, 0.4142, size)),
        lambda: reference.rmc_prim(bench.instance, weight, 0.37, rule, size, bench.rng),
        samples=1500,
        key=tuple,
    )


@pytest.mark.parametrize("recipe", VARIED)
@pytest.mark.parametrize("beta", [0.0, 0.0301, 0.4999])
@pytest.mark.parametrize("rule", ["ratio", "every_edge"])
def test_the_filtered_lists_hold_every_candidate_of_the_whole_graph(recipe, beta, rule):
    bench = Bench(**recipe, parameters={"beta": beta, "candidate_list": rule})
    prim = prim_of(bench)
    for share in (0.0, 1.0, *(bench.rng.random() for _ in range(6))):
        listing = prim.lists.list_of[min(63, int(share * 64))]
        arcs = prim.lists.arcs["edge"][slice(*prim.lists.start[listing, [0, -1]])]
        listed = set(bench.whole.rows[numbers_of(arcs)])
        for joined, taken in steps(bench, grown(bench, prim, share, bench.n - 1)):
            weight = share, 1 - share
            allowed = reference.restricted_candidates(bench.instance, joined, weight, beta, rule)
            assert taken in allowed
            assert listed.issuperset(allowed)


@pytest.mark.parametrize(("rule", "trees"), [("ratio", 2), ("every_edge", 3)])
def test_only_every_edge_takes_a_vertexs_dearer_link(rule, trees):
    """After edge 0, vertex 2 has links of 102 and 104, and both are within 3% of the cheaper."""
    triangle = instance_of(3, [(0, 1), (0, 2), (1, 2)], [(100, 100), (102, 102), (104, 104)])
    bench = Bench(triangle, parameters={"candidate_list": rule})
    prim = prim_of(bench)
    grown_trees = [grown(bench, prim, 0.5, 2) for _ in range(200)]
    from_0 = {tuple(bench.rows(tree)) for tree in grown_trees if tree[0] & 0xFFFF == 0}
    assert from_0 == {*[(0, 1), (1, 0), (0, 2)][:trees]}


def test_the_lists_are_much_shorter_than_the_graph():
    bench = Bench(n=120, seed=1, top=100)
    start = prim_of(bench).lists.start
    assert (start[:, -1] - start[:, 0]).max() / 2 < len(bench.instance.edges) / 5


def test_picks_across_more_blocks_than_one_vector_holds():
    bench = Bench(n=1100, seed=1, density=0.002, top=1000, parameters={"beta": 0.0})
    tree = bench.rows(grown(bench, prim_of(bench), 1.0, bench.n - 1))
    best = reference.m2(bench.instance, [], reference.all_edges(bench.instance), (1, 0))
    assert reference.cost(bench.instance, tree)[0] == reference.cost(bench.instance, best)[0]
