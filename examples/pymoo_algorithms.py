"""pymoo's SMS-EMOA and MOEA/D on the built-in algorithms' terms. It needs `pip install pymoo`."""

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.optimize import minimize

POPULATION = 100


class Trees(Problem):
    def _evaluate(self, trees, out, *args, **kwargs):
        out["F"] = self.data["evaluator"].evaluate(trees)


class UnionWalk(Crossover):
    def _do(self, problem, parents, *args, **kwargs):
        return problem.data["evaluator"].crossover(*parents)[np.newaxis]


class Exchange(Mutation):
    def _do(self, problem, trees, *args, **kwargs):
        return problem.data["evaluator"].exchange(trees)


def run(evaluator, algorithm, **settings):
    problem = Trees(n_var=evaluator.instance.n - 1, n_obj=2, vtype=int, evaluator=evaluator)
    start = evaluator.weighted_sum_tree(np.linspace(0, 1, POPULATION))
    search = algorithm(sampling=start, crossover=UnionWalk(2, 1), mutation=Exchange(), **settings)
    # The evaluator ends the search.
    minimize(problem, search, NoTermination(), seed=evaluator.seed)


def sms_emoa(evaluator):
    run(evaluator, SMSEMOA, pop_size=POPULATION, eliminate_duplicates=False)


def moead(evaluator):
    shares = np.linspace(0, 1, POPULATION)
    run(evaluator, MOEAD, ref_dirs=np.column_stack([shares, 1 - shares]))
