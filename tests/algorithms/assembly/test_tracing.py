"""What the traces show holds for the compiled algorithms, because both make the same run.

This has a file of its own so that the other tests need not compile a whole algorithm.
"""

import numpy as np
import pytest

from tests.algorithms.assembly.tracing import GRAPH, WHOLE, trace
from tmabench.algorithms import nsga2, tlp, tma
from tmabench.algorithms.operators.search import new_search
from tmabench.algorithms.parameters import Nsga2Parameters, TlpParameters, TmaParameters

BUDGET = 3000


@pytest.mark.parametrize(
    ("module", "parameters"),
    [
        (tma, TmaParameters(pop_size=30, ger_reset=5)),
        (tlp, TlpParameters(pop_size=60)),
        (nsga2, Nsga2Parameters(pop_size=30, crossover_rate=0.8, mutation_rate=0.3)),
    ],
    ids=["tma", "tlp", "nsga2"],
)
def test_a_traced_run_ends_as_the_compiled_one(module, parameters):
    traced = trace(module, parameters, BUDGET, ["uniform"]).run
    compiled = module.start(
        new_search(GRAPH, parameters.trees_held, BUDGET, 1, parameters), WHOLE, parameters
    )
    compiled.advance(BUDGET)
    np.testing.assert_equal(traced.reported(), compiled.reported())
    np.testing.assert_equal(traced.search.costs, compiled.search.costs)
    np.testing.assert_equal(traced.tally, compiled.tally)
