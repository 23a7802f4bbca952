"""Faults in the evaluator."""

from scripts.mutations.mutation import faults

MUTATIONS = [
    *faults(
        "tmabench/entrants/evaluator.py",
        "tests/entrants/test_evaluator_seed.py",
        {
            "evaluator-random-ignores-the-seed": {"default_rng(seeds[1])": "default_rng(0)"},
            "evaluator-random-unseeded": {"default_rng(seeds[1])": "default_rng()"},
        },
    ),
]
