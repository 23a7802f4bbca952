"""A run's seed, and nothing else, decides what the evaluator draws."""

import pytest

from tests.graphs import random_instance
from tmabench import Evaluator

INSTANCE = random_instance(12, seed=1, density=0.6)


@pytest.mark.parametrize(
    "draw",
    [lambda evaluator: evaluator.random.random(4), lambda evaluator: evaluator.random_tree(4)],
    ids=["random", "random_tree"],
)
def test_draws_repeat_with_the_seed_and_differ_between_seeds(draw):
    first, again, *others = (
        draw(Evaluator(INSTANCE, 100, seed)).tolist() for seed in (1, 1, 0, 2, 2**32 + 1)
    )
    assert first == again
    assert first not in others
