"""The values that the paper gives."""

import pytest

from tmabench.solving.registry import BUILTINS

SHARED = {
    "pop_size": 150,
    "greedy_share": 0.9,
    "prob_keep_dominated": 0.6,
    "beta": 0.03,
    "archive_size": 300,
}
TRANSGENETIC = {
    "plasmid_min": 0.25,
    "plasmid_max": 0.5,
    "size_rem": 0.05,
    "remove_min": 0.9,
    "remove_max": 0.95,
}
TMA = {
    "num_sup": 59,
    "num_plas": 21,
    "ger_reset": 196,
    "level": 0.5,
    "s3_fragment_share": 0.4,
    "prob_nearest_ideal": 0.7,
}
PAPER = {
    "tma": SHARED | TRANSGENETIC | TMA,
    "tlp": SHARED | TRANSGENETIC,
    "nsga2": SHARED | {"crossover_rate": 0.97, "mutation_rate": 0.04},
}


@pytest.mark.parametrize("algorithm", PAPER)
def test_the_defaults_are_the_papers(algorithm):
    defaults = BUILTINS[algorithm].parameters().as_mapping()
    assert {key: defaults[key] for key in PAPER[algorithm]} == PAPER[algorithm]
