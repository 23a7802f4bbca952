"""pymoo's NSGA-II with the study's tournament, crossover and mutation, as its users write them.

The operators are Python and NumPy and take linear time. A tree is a row of edge numbers.
"""

import random
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.selection import Selection
from pymoo.optimize import minimize

import tmabench
from tmabench.problem.trees import check_trees

POPULATION = 150
Trees = NDArray[np.int64]


class SpanningTrees(Problem):
    def __init__(self, instance: tmabench.Instance) -> None:
        super().__init__(n_var=instance.n - 1, n_obj=instance.n_obj, vtype=int)
        self.instance = instance

    def _evaluate(self, trees: Trees, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = self.instance.weights.take(trees, axis=0).sum(axis=1)


def _adjacency(instance: tmabench.Instance, edges: Trees) -> list[list[tuple[int, int]]]:
    arcs: list[list[tuple[int, int]]] = [[] for _ in range(instance.n)]
    for edge, one, other in zip(edges.tolist(), *instance.edges[edges].T.tolist(), strict=True):
        arcs[one].append((other, edge))
        arcs[other].append((one, edge))
    return arcs


def _random_walk(instance: tmabench.Instance, edges: Trees) -> list[int]:
    arcs, draw = _adjacency(instance, edges), random.random
    start = random.randrange(instance.n)
    is_inside = [False] * instance.n
    is_inside[start] = True
    tree, frontier = [], arcs[start][:]
    while frontier:
        pick = int(draw() * len(frontier))
        vertex, edge = frontier[pick]
        frontier[pick] = frontier[-1]
        frontier.pop()
        if not is_inside[vertex]:
            is_inside[vertex] = True
            tree.append(edge)
            for arc in arcs[vertex]:
                if not is_inside[arc[0]]:
                    frontier.append(arc)
    return tree


def _mutate(instance: tmabench.Instance, tree: Trees) -> None:
    while (added := random.randrange(len(instance.edges))) in tree:
        pass
    source, target = instance.edges[added].tolist()
    arcs, way_back, waiting = _adjacency(instance, tree), {source: (source, added)}, [source]
    while target not in way_back:
        vertex = waiting.pop()
        for neighbour, edge in arcs[vertex]:
            if neighbour not in way_back:
                way_back[neighbour] = vertex, edge
                waiting.append(neighbour)
    cycle = []
    while target != source:
        target, edge = way_back[target]
        cycle.append(edge)
    tree[tree == random.choice(cycle)] = added


class Tournaments(Selection):
    def _do(self, _: Any, population: Any, count: int, *__: Any, **options: Any) -> Trees:
        costs, rng = population.get("F"), options["random_state"]
        one, other = rng.integers(len(costs), size=(2, count, 2))
        objectives = np.tile(np.arange(costs.shape[1]), (count, 1))
        if costs.shape[1] > 2:
            objectives = rng.permuted(objectives, axis=1)[:, :2]
        return np.where(costs[other, objectives] < costs[one, objectives], other, one)


class UnionWalk(Crossover):
    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=1.0)

    def _do(self, problem: SpanningTrees, parents: Trees, *_: Any, **__: Any) -> Trees:
        children = parents[:1].copy()
        for row, (first, second) in enumerate(zip(*parents, strict=True)):
            if random.random() < 0.97:
                children[0, row] = _random_walk(problem.instance, np.union1d(first, second))
        return children


class Exchange(Mutation):
    def _do(self, problem: SpanningTrees, trees: Trees, *_: Any, **__: Any) -> Trees:
        trees = trees.copy()
        for tree in trees:
            if random.random() < 0.04:
                _mutate(problem.instance, tree)
        return trees


def seconds_per_evaluation(instance: tmabench.Instance, budget: int) -> float:
    """pymoo is given its initial population, and keeps no archive, for free."""
    greedy = tmabench.solve(instance, "nsga2", evals=POPULATION).trees
    algorithm = NSGA2(
        pop_size=POPULATION,
        sampling=greedy[np.arange(POPULATION) % len(greedy)].astype(np.int64),
        selection=Tournaments(),
        crossover=UnionWalk(),
        mutation=Exchange(),
        eliminate_duplicates=False,
    )
    random.seed(1)
    began = time.process_time()
    result = minimize(SpanningTrees(instance), algorithm, ("n_eval", budget), seed=1)
    seconds = time.process_time() - began
    check_trees(instance, result.pop.get("X"), result.pop.get("F"))
    return seconds / result.algorithm.evaluator.n_eval
