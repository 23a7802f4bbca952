"""pymoo's SMS-EMOA, MOEA/D and NSGA-III on the built-in algorithms' terms.

It needs `pip install pymoo`.
"""

import math

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.survival import Survival
from pymoo.core.termination import NoTermination
from pymoo.optimize import minimize
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from pymoo.util.ref_dirs import get_reference_directions

POPULATION = 100
RAYS = 1000


def sms_emoa(evaluator):
    settings = {"pop_size": POPULATION, "eliminate_duplicates": False}
    # With more objectives, exact contributions take seconds to hours for one generation.
    if evaluator.instance.n_obj > 3:
        settings["survival"] = EstimatedContributions()
    run(evaluator, SMSEMOA, spread_weights(evaluator), **settings)


def moead(evaluator):
    weights = spread_weights(evaluator)
    run(evaluator, MOEAD, weights, ref_dirs=weights)


def nsga3(evaluator):
    weights = spread_weights(evaluator)
    run(evaluator, NSGA3, weights, ref_dirs=weights, eliminate_duplicates=False)


def run(evaluator, algorithm, weights, **settings):
    instance = evaluator.instance
    problem = Trees(n_var=instance.n - 1, n_obj=instance.n_obj, vtype=int, evaluator=evaluator)
    start = evaluator.weighted_sum_tree(weights=weights)
    search = algorithm(sampling=start, crossover=UnionWalk(2, 1), mutation=Exchange(), **settings)
    # The evaluator ends the search.
    minimize(problem, search, NoTermination(), seed=evaluator.seed)


def spread_weights(evaluator):
    """A row for each member of the population: the finest grid that fits, then random ones."""
    n_obj = evaluator.instance.n_obj
    if n_obj == 2:
        shares = np.linspace(0, 1, POPULATION)
        return np.column_stack([shares, 1 - shares])
    steps = max(k for k in range(POPULATION) if math.comb(k + n_obj - 1, k) <= POPULATION)
    grid = get_reference_directions("das-dennis", n_obj, n_partitions=steps)
    return np.vstack([grid, evaluator.random.dirichlet(np.ones(n_obj), POPULATION - len(grid))])


class Trees(Problem):
    def _evaluate(self, trees, out, *args, **kwargs):
        out["F"] = self.data["evaluator"].evaluate(trees)


class UnionWalk(Crossover):
    def _do(self, problem, parents, *args, **kwargs):
        return problem.data["evaluator"].crossover(*parents)[np.newaxis]


class Exchange(Mutation):
    def _do(self, problem, trees, *args, **kwargs):
        return problem.data["evaluator"].exchange(trees)


class EstimatedContributions(Survival):
    """SMS-EMOA's survival, with the hypervolume measured along rays from the reference point."""

    def _do(self, problem, population, *args, n_survive, **kwargs):
        costs = population.get("F")
        fronts = NonDominatedSorting().do(costs, n_stop_if_ranked=n_survive)
        *better, last = fronts
        gains = 1.1 - (costs[last] - costs.min(axis=0)) / (np.ptp(costs, axis=0) + 1e-9)
        rays = np.abs(problem.data["evaluator"].random.normal(size=(RAYS, problem.n_obj)))
        rays /= np.linalg.norm(rays, axis=1, keepdims=True)
        # What each point dominates around each ray.
        volumes = (gains / rays[:, np.newaxis]).min(axis=2) ** problem.n_obj
        for _ in range(sum(map(len, fronts)) - n_survive):
            second, first = np.partition(volumes, -2)[:, -2:].T
            least = np.bincount(volumes.argmax(axis=1), first - second, len(last)).argmin()
            volumes, last = np.delete(volumes, least, axis=1), np.delete(last, least)
        return population[np.concatenate([*better, last])]
