import numpy as np
import pytest

from tests.algorithms import reference
from tests.algorithms.bench import VARIED, VARIED_MANY, Bench, callable_kernel, same_distribution
from tmabench.algorithms.kernels.lanes import new_lanes
from tmabench.algorithms.kernels.union_graph import FROM_SECOND
from tmabench.algorithms.operators.crossover import CHILD, crossover, new_crossover, write_child
from tmabench.algorithms.operators.search import new_search
from tmabench.kernels.intrinsics import ROW
from tmabench.kernels.linked_tree import new_linked_tree
from tmabench.kernels.mutation import mutate
from tmabench.kernels.random_walk import random_tree
from tmabench.problem.instance import MAX_VERTICES


def breed(space, search, matings):
    callable_kernel(crossover)(space, search, matings)
    for row in matings[:, CHILD]:
        callable_kernel(write_child)(space, search.trees, row)


def children(bench, parents, pairs):
    search = new_search(bench.graph, len(parents) + len(pairs), 1, 1, bench.parameters)
    trees = search.trees
    trees[: len(parents)] = [bench.packed(tree) for tree in parents]
    matings = np.column_stack([pairs, np.arange(len(parents), len(trees))])
    breed(new_crossover(bench.graph, len(trees)), search, matings)
    assert [{*bench.rows(tree)} for tree in trees[: len(parents)]] == [{*tree} for tree in parents]
    return [bench.result(tuple(search.costs[row]), trees[row]) for row in matings[:, CHILD]]


def star(bench, centre):
    return np.flatnonzero((bench.instance.edges == centre).any(axis=1)).tolist()


@pytest.mark.parametrize("density", [1.0, 0.4])
def test_random_walk_has_the_references_distribution(density):
    bench = Bench(n=5, seed=1, density=density)
    edges = reference.all_edges(bench.instance)
    assert same_distribution(
        lambda: bench.rows(random_tree(bench.graph, bench.whole, bench.stream)),
        lambda: reference.random_tree(bench.instance, edges, bench.rng),
        samples=4000,
    )


def test_crossover_has_the_references_distribution_and_not_that_of_random_kruskal():
    bench = Bench(n=6, seed=1)
    first, second = star(bench, 0), bench.random_tree()
    union = sorted({*first, *second})
    fast = iter(children(bench, [first, second], [(0, 1)] * 20_000))
    assert same_distribution(
        lambda: next(fast),
        lambda: reference.crossover(bench.instance, first, second, bench.rng),
        samples=10_000,
    )
    assert not same_distribution(
        lambda: next(fast),
        lambda: reference.m1(bench.instance, [], union, bench.rng),
        samples=10_000,
    )


@pytest.mark.parametrize("pair", [(0, 1), (1, 0)])
def test_crossover_treats_a_hub_as_the_reference_does(pair):
    bench = Bench(n=20, seed=1)
    parents = star(bench, 3), bench.random_tree()
    fast = iter(children(bench, parents, [pair] * 600))
    assert same_distribution(
        lambda: next(fast),
        lambda: reference.crossover(bench.instance, *parents, bench.rng),
        samples=600,
        key=lambda child: len({*child} & {*parents[0]}),
    )


@pytest.mark.parametrize(
    "recipe", [*VARIED, *VARIED_MANY, {"n": 2, "seed": 1}, {"n": 130, "seed": 1, "top": 2**17}]
)
@pytest.mark.parametrize("count", [1, 2, 50])
def test_each_child_spans_the_graph_with_its_own_parents_edges(recipe, count):
    bench = Bench(**recipe)
    parents = [bench.random_tree() for _ in range(4)]
    pairs = [bench.rng.choices(range(4), k=2) for _ in range(count)]
    for (first, second), child in zip(pairs, children(bench, parents, pairs), strict=True):
        assert {*child} <= {*parents[first], *parents[second]}


@pytest.mark.parametrize("recipe", [*VARIED, {"n": 2, "seed": 1}])
def test_children_breed_in_their_turn(recipe):
    bench = Bench(**recipe)
    search = new_search(bench.graph, 40, 1, 1, bench.parameters)
    space = new_crossover(bench.graph, 40)
    trees = [bench.random_tree() for _ in range(20)]
    search.trees[:20] = [bench.packed(tree) for tree in trees]
    for child in range(20, 40):
        first, second = child - 1, child - 20
        breed(space, search, np.array([[first, second, child]]))
        trees.append(bench.result(tuple(search.costs[child]), search.trees[child]))
        assert {*trees[child]} <= {*trees[first], *trees[second]}
    assert [{*bench.rows(tree)} for tree in search.trees] == [{*tree} for tree in trees]


def test_a_lane_has_room_for_the_largest_graph():
    lane = new_lanes()[0]
    assert min(FROM_SECOND, len(lane["start"])) >= MAX_VERTICES
    assert len(lane["arcs"]) >= 4 * MAX_VERTICES + ROW


@pytest.mark.parametrize("density", [1.0, 0.2])
def test_mutation_has_the_references_distribution(density):
    bench = Bench(n=7, seed=1, density=density)
    tree, linked = bench.random_tree(), new_linked_tree(bench.n)

    def fast():
        child = bench.packed(tree)
        callable_kernel(mutate)(bench.graph, linked, bench.stream, child)
        return bench.rows(child)

    assert same_distribution(fast, lambda: reference.mutate(bench.instance, tree, bench.rng), 1500)
