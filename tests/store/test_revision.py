"""Fronts may change only together with RESULTS_REVISION, or old and new runs would be mixed.

When this fails on purpose, raise the revision and add the new checksums under it.
"""

import numpy as np

from tmabench.algorithms.registry import PARAMETERS
from tmabench.algorithms.rules import Rules
from tmabench.algorithms.spec import make_spec, run_algorithm
from tmabench.problem.catalogue import lookup
from tmabench.problem.knw import generate
from tmabench.store.recipes import RESULTS_REVISION
from tmabench.store.run_file import points_checksum

INSTANCES = ("50.corr1", "100.anticorr5", "50.conc3")
# Long enough for TMA to reset its roulette.
BUDGET = 60_000
CHECKSUMS = {1: {"tma": 2676859904, "tlp": 3490895953, "nsga2": 1072673569}}


def test_the_fronts_are_those_of_this_revision(tmp_path):
    instances = [generate(lookup(name)) for name in INSTANCES]
    found = {}
    for algorithm in PARAMETERS:
        spec = make_spec(algorithm, {}, tmp_path)
        fronts = [
            run_algorithm(spec, instance, Rules(BUDGET), 1, 0).points for instance in instances
        ]
        found[algorithm] = points_checksum(np.vstack(fronts))
    assert found == CHECKSUMS.get(RESULTS_REVISION), f"the checksums are now {found}"
