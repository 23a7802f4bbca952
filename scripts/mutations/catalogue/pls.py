"""Faults in the Pareto local search."""

from scripts.mutations.mutation import faults

TESTS = "tests/algorithms/test_pls.py"

MUTATIONS = [
    *faults(
        "tmabench/algorithms/pls.py",
        f"{TESTS}::test_spends_exactly_its_budget",
        {"pls-overspends": {"if is_last or leaders": "if leaders"}},
    ),
    *faults(
        "tmabench/algorithms/pls.py",
        f"{TESTS}::test_without_its_second_phase_it_finds_the_hull_and_nothing_above_it",
        {"pls-second-phase-always": {'parameters.second_phase == "exchanges" and ': ""}},
    ),
    *faults(
        "tmabench/algorithms/pls.py",
        f"{TESTS}::test_it_mostly_follows_the_long_chains_of_a_large_concave_front",
        {"pls-keeps-unsuited-weights": {"< leaders.misfit[slot]:": "< 0:"}},
    ),
    *faults(
        "tmabench/algorithms/kernels/ray_leaders.py",
        f"{TESTS}::test_each_ray_is_led_by_the_farthest_reaching_tree_that_is_kept",
        {"pls-skips-winnable-rays": {"[objective, block] = least": "[objective, block] = 2**31"}},
    ),
    *faults(
        "tmabench/algorithms/operators/cheap_exchanges.py",
        f"{TESTS}::test_the_additions_are_the_edges_of_least_reduced_cost",
        {"pls-half-of-the-cycle": {", exchanges.chosen_price[other])": ")"}},
    ),
]
