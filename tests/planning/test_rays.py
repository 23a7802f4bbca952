import numpy as np

from tmabench.planning.rays import Ray


def test_rounding_never_puts_a_tree_deeper_than_its_own_plane():
    rng = np.random.default_rng(0)
    for k in np.repeat([2, 3, 20], 100):
        edges, weights = rng.integers(2**57, size=(8, k)), rng.random(k) / k
        level = sum(int(key) for key in (edges * weights).sum(axis=1))
        direction = rng.integers(1, 9, k)
        ray = Ray(edges.sum(axis=0) + 5 * direction, direction, np.full(k, 2**61))
        assert 5 <= ray.bound(weights, level) < 2**18
