import numpy as np
import pytest
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from tests.algorithms.bench import Bench, callable_kernel
from tmabench.algorithms.kernels.ranking import new_ranking, select_survivors


@pytest.mark.parametrize("top", [4, 10**6])
@pytest.mark.parametrize(("total", "count"), [(3, 2), (40, 20), (300, 150), (151, 150)])
@pytest.mark.parametrize("opposition", [0, 20])
def test_survivors_are_pymoos(top, total, count, opposition):
    rng, space = np.random.default_rng(total), new_ranking(Bench(n=2, seed=1).graph, total)
    for _ in range(5):
        costs = rng.integers(top, size=(total, 2))
        costs[:, 1] += opposition * (top - costs[:, 0])
        rows = rng.permutation(total)
        callable_kernel(select_survivors)(rows, costs, count, space)
        assert sorted(rows) == list(range(total))

        fronts, rank = NonDominatedSorting().do(costs.astype(float), return_rank=True)
        assert sorted(rank[rows[:count]]) == sorted(rank)[:count]
        last = fronts[rank[rows[:count]].max()]
        # How equal points share their distance is left open by Deb et al.
        if len(np.unique(costs[last], axis=0)) == len(last) > 2:
            distance = calc_crowding_distance(costs[last].astype(float))
            survives = np.isin(last, rows[:count])
            assert distance[survives].min() >= distance[~survives].max(initial=0)


@pytest.mark.parametrize("n_obj", [3, 8])
@pytest.mark.parametrize("top", [3, 300, 2**50])
@pytest.mark.parametrize(("total", "count"), [(3, 2), (64, 20), (300, 150), (151, 150)])
def test_survivors_are_pymoos_with_more_objectives(n_obj, top, total, count):
    rng = np.random.default_rng(total)
    space = new_ranking(Bench(n=2, seed=1, n_obj=n_obj).graph, 300)
    for _ in range(3):
        costs = rng.integers(top, size=(total, n_obj))
        rows = rng.permutation(total)
        callable_kernel(select_survivors)(rows, costs, count, space)
        assert sorted(rows) == list(range(total))

        fronts, rank = NonDominatedSorting().do(costs.astype(float), return_rank=True)
        assert sorted(rank[rows[:count]]) == sorted(rank)[:count]
        last = fronts[rank[rows[:count]].max()]
        # Equal costs may stand in either order, which changes their distances.
        if top == 2**50 and len(last) > 2:
            distance = calc_crowding_distance(costs[last].astype(float))
            survives = np.isin(last, rows[:count])
            assert distance[survives].min() >= distance[~survives].max(initial=0)
