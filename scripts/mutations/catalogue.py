"""The faults. Each is a name and the texts that it replaces, grouped by source file and tests.

A text must occur exactly once in its file. Name the narrowest tests that should notice: the
assembly tests run the mutated module as Python, while the others have to compile it.
"""

from scripts.mutations.mutation import Mutation

ALGORITHMS = "tmabench/algorithms"
OPERATORS = "tmabench/algorithms/operators"
ASSEMBLY = "tests/algorithms/assembly"
ZONES = "tmabench/exact/zones"
ZONES_TESTS = "tests/exact/test_zones.py"


def faults(source: str, tests: str, named: dict[str, dict[str, str]]) -> list[Mutation]:
    return [Mutation(name, source, tests, texts) for name, texts in named.items()]


MUTATIONS = [
    *faults(
        f"{ALGORITHMS}/tma.py",
        f"{ASSEMBLY}/test_tma.py",
        {
            "tma-m1-m2-swapped": {
                "return agent in (PLM1, PLM3, PLM5)": "return agent not in (PLM1, PLM3, PLM5)"
            },
            "tma-s1-s2-swapped": {
                "in (PLM1, PLM2)": "in (PLM3, PLM4)",
                "in (PLM3, PLM4)": "in (PLM1, PLM2)",
            },
            "tma-m2-half-of-the-weights": {
                "search.stream, len(tma.host.weights)": "search.stream, len(tma.host.weights) // 2"
            },
            "tma-plm6-from-s4": {"in (PLM5, PLM6)": "== PLM5"},
            "tma-s3-shares-swapped": {
                "share = tma.s3_fragment_share": "share = 1 - tma.s3_fragment_share"
            },
            "tma-m2-weight-reversed": {"tma.host.weights, row),": "tma.host.weights, row)[::-1],"},
            "tma-s3-taken-as-connected": {"size, is_connected = s3(": "size, _ = s3("},
            "tma-krus-half-of-the-weights": {
                "below(stream, len(tma.host.weights))": "below(stream, len(tma.host.weights) // 2)"
            },
            "tma-krus-wrong-supported-tree": {"tma.host.supported[row]": "tma.host.supported[0]"},
            "tma-krus-swap-swapped": {"agent == KRUS_TRANSP": "agent == SWAP_TRANSP"},
            "tma-level-inverted": {"uniform(stream) < level": "uniform(stream) >= level"},
            "tma-level-never-rises": {"return max(tma.level, ": "return min(tma.level, 1 + "},
            "tma-last-plasmid-unused": {"len(tma.plasmid_types))": "len(tma.plasmid_types) - 1)"},
            "tma-last-member-spared": {"range(len(search.trees))": "range(len(search.trees) - 1)"},
            "tma-counts-failures": {"+= settle(": "+= not settle("},
            "tma-reset-a-generation-late": {"% tma.ger_reset == 0": "% tma.ger_reset == 1"},
            "tma-probabilities-set-at-each-attack": {
                "if uniform(stream) <": (
                    "set_probabilities(roulette)\n            if uniform(stream) <"
                )
            },
            "tma-new-rem-pays-once": {"spent = len(tma.new_rem.history)": "spent = 1"},
            "tma-new-rem-ignores-the-ideal": {"parameters.prob_nearest_ideal": "0.0"},
            "tma-supported-not-archived": {"offer(search.archive, probe.cost, probe.tree)": "pass"},
        },
    ),
    *faults(
        f"{OPERATORS}/roulette.py",
        f"{ASSEMBLY}/test_tma.py"
        "::test_the_roulette_draws_within_a_class_in_proportion_to_successes_plus_one",
        {
            "roulette-off-by-a-ticket": {"tickets[agent] <= ticket": "tickets[agent] < ticket"},
            "roulette-two-free-tickets": {"(1 + roulette.learns": "(2 + roulette.learns"},
        },
    ),
    *faults(
        f"{ALGORITHMS}/tlp.py",
        f"{ASSEMBLY}/test_tlp.py",
        {
            "tlp-plasmid-types-swapped": {
                "plasmid % 2 == SIMPLE_PLASMID": "plasmid % 2 != SIMPLE_PLASMID"
            },
            "tlp-schedule-a-generation-early": {
                "(generation // schedule": "((generation + 1) // schedule"
            },
            "tlp-stretched-over-40-generations": {
                "_SCHEDULED_GENERATIONS = 30": "_SCHEDULED_GENERATIONS = 40"
            },
            "tlp-transposons-swapped": {"< tlp.prob_rem_transp": ">= tlp.prob_rem_transp"},
            "tlp-rem-prefers-the-ideal": {"prob_nearest_ideal=0.0": "prob_nearest_ideal=0.7"},
            "tlp-prim-transp-not-random": {
                'parameters.prim_transp == "prim"': 'parameters.prim_transp != "prim"'
            },
            "tlp-even-weights-stop-short": {
                "parameters.even_weights)": "parameters.even_weights + 1)[:-1]"
            },
        },
    ),
    *faults(
        f"{ALGORITHMS}/nsga2.py",
        f"{ASSEMBLY}/test_nsga2.py",
        {
            "nsga2-worse-parent-wins": {"objective] < search.costs": "objective] > search.costs"},
            "nsga2-both-on-the-first-objective": {"objectives[1]": "objectives[0]"},
            "nsga2-no-contest": {
                "other = population[below(search.stream, len(population))]": "other = one"
            },
            "nsga2-copies-the-second-parent": {
                "move(trees[first]": "move(trees[second]",
                "move(search.costs[first]": "move(search.costs[second]",
            },
            "nsga2-mutates-at-the-crossover-rate": {
                "< nsga2.mutation_rate": "< nsga2.crossover_rate"
            },
            "nsga2-mutant-keeps-its-cost": {
                "put_point(search.costs, row, tree_cost(search.graph, child))": "pass"
            },
            "nsga2-children-not-archived": {"offer(search.archive, cost, child)": "pass"},
        },
    ),
    *faults(
        f"{OPERATORS}/initial_population.py",
        f"{ASSEMBLY}/test_initial_population.py",
        {
            "population-60-percent-inverted": {
                "< parameters.prob_keep_dominated": ">= parameters.prob_keep_dominated"
            },
            "population-60-percent-of-the-good": {"not is_dominated(": "is_dominated("},
            "population-keeps-repeats": {
                "if point not in kept and (": "if (",
                "kept.add(point)": "kept.add((point, attempts))",
            },
            "population-all-greedy": {
                "parameters.greedy_share * parameters.pop_size": "parameters.pop_size"
            },
            "population-half-a-sweep": {"search.graph, wanted)": "search.graph, 2 * wanted)"},
            "population-not-paid-for": {"[EVALUATIONS] += 1": "[EVALUATIONS] += 0"},
        },
    ),
    *faults(
        f"{ALGORITHMS}/nsga2.py",
        f"{ASSEMBLY}/test_initial_population.py",
        {
            "nsga2-starts-from-plain-prim": {"whole, prim, ": "whole, prim._replace(beta=0.0), "},
        },
    ),
    *faults(
        f"{OPERATORS}/acceptance.py",
        f"{ASSEMBLY}/test_better.py",
        {
            "better-without-dominates-p": {"if dominates(candidate, current):": "if False:"},
            "better-only-if-it-dominates-p": {
                "return not is_covered(archive, candidate)": "return False"
            },
            "better-accepts-equal-points": {
                "not is_covered(archive, candidate)": "not is_dominated(archive, candidate)"
            },
            "better-result-not-archived": {
                "        offer(search.archive, cost, selection.child)\n": "        pass\n"
            },
        },
    ),
    *faults(
        f"{OPERATORS}/plasmid_information.py",
        f"{ASSEMBLY}/test_information.py",
        {
            "s2-half-of-the-range": {"lists, stream), edges": "lists, stream) / 2, edges"},
            "s1-from-any-archived-tree": {
                "least_crowded_row(archive, stream, sources.takes_newest)": (
                    "below(stream, archive.size[0])"
                )
            },
        },
    ),
    *faults(
        f"{OPERATORS}/plasmid_information.py",
        "tests/algorithms/operators/test_plasmids.py"
        "::test_s4_takes_random_edges_of_a_random_supported_tree",
        {
            "s4-always-the-first-tree": {"below(stream, len(supported))": "0"},
        },
    ),
    *faults(
        f"{OPERATORS}/plasmids.py",
        f"{ASSEMBLY}/test_better.py"
        "::test_m1_gives_up_early_on_just_those_results_that_better_would_refuse",
        {
            "m1-gives-up-on-equal-points": {
                "search.archive, selection.accepts_equal": "search.archive, False"
            },
        },
    ),
    *faults(
        f"{OPERATORS}/local_archive.py",
        "tests/algorithms/operators/test_transposons.py"
        "::test_swap_transp_has_the_references_distribution_and_price"
        "[without_removed-non_dominated-recipe0]",
        {
            "transposons-ideal-30-percent": {">= prob_nearest_ideal": "< prob_nearest_ideal"},
        },
    ),
    *faults(
        f"{OPERATORS}/rebuild_transposons.py",
        "tests/algorithms/operators/test_transposons.py"
        "::test_krus_transp_has_the_references_distribution[0.25-recipe0]",
        {
            "transposons-remove-cheap-edges": {
                "double_bits(rate / abs(": "double_bits(1 / rate / abs("
            },
        },
    ),
    *faults(
        f"{OPERATORS}/rmc_prim.py",
        "tests/algorithms/operators/test_rmc_prim.py"
        "::test_has_the_references_distribution[6-5-12-ratio]",
        {
            "rmc-prim-half-of-beta": {"(1 + prim.beta)": "(1 + prim.beta / 2)"},
        },
    ),
    *faults(
        "tmabench/kernels/supported.py",
        f"{ASSEMBLY}/test_tma.py",
        {
            "supported-depth-first": {"segments.popleft()": "segments.pop()"},
        },
    ),
    *faults(
        f"{ALGORITHMS}/parameters.py",
        f"{ASSEMBLY}/test_defaults.py",
        {
            "defaults-ger-reset": {"_number(196,": "_number(169,"},
            "defaults-mutation-rate": {"_share(0.04)": "_share(0.4)"},
        },
    ),
    *faults(
        "tmabench/algorithms/kernels/ranking.py",
        "tests/algorithms/kernels/test_ranking.py",
        {
            "survival-crowding-in-one-objective": {" + (left[1] - right[1]) / height": ""},
        },
    ),
    *faults(
        "tmabench/kernels/archive.py",
        "tests/kernels/test_archive.py::test_every_offer_follows_the_rule",
        {
            "archive-admits-weakly-dominated": {
                "[position - 1, _SECOND] <=": "[position - 1, _SECOND] <"
            },
            "archive-evicts-extremes": {
                "archive.stream, crowding, 1)": "archive.stream, crowding, 0)"
            },
            "archive-newcomer-uncounted": {" + archive.counts_newcomer": ""},
        },
    ),
    *faults(
        "tmabench/kernels/archive.py",
        "tests/kernels/test_archive.py::test_sources_come_uniformly_from_the_least_crowded_cells",
        {
            "archive-source-most-crowded": {
                "stream, lowest, 0)": "stream, _highest_crowding(archive), 0)"
            },
        },
    ),
    *faults(
        "tmabench/analysis/indicators.py",
        "tests/analysis/test_indicators.py",
        {
            "hv-reference-point": {"REFERENCE_POINT = 2.1": "REFERENCE_POINT = 2.0"},
            "igd-reference-keeps-dominated": {
                "reference = non_dominated(pooled)": "reference = np.unique(pooled, axis=0)"
            },
            "igd-squared-distances": {"np.sqrt(_squares(": "(_squares("},
            "igd-divided-by-the-front": {"total / len(reference)": "total / len(front)"},
        },
    ),
    *faults(
        "tmabench/fronts/bound.py",
        "tests/fronts/test_bound.py::test_a_case_worked_by_hand",
        {
            "gap-bound-not-rounded-up": {
                "        if self.integral:\n            area": "        if False:\n            area"
            },
        },
    ),
    *faults(
        "tmabench/analysis/statistics.py",
        "tests/analysis/test_statistics.py",
        {
            "ranks-ties-take-the-lowest": {"rankdata(levels)": 'rankdata(levels, method="min")'},
            "friedman-degrees-of-freedom": {"table.shape[1] - 1)": "table.shape[1])"},
            "holm-one-sided": {"2 * stats.norm.sf": "stats.norm.sf"},
            "holm-is-bonferroni": {"np.arange(len(order), 0, -1)": "len(order)"},
            "holm-without-a-stop": {"np.maximum.accumulate(": "("},
            "a12-inverted": {"1 - pairs_lost": "pairs_lost"},
            "nemenyi-without-root-2": {" / math.sqrt(2)": ""},
        },
    ),
    *faults(
        "tmabench/analysis/ranking.py",
        "tests/analysis/test_study.py::test_a_whole_group",
        {
            "ranks-lowest-hv-first": {"rank(-row,": "rank(row,"},
        },
    ),
    *faults(
        "tmabench/analysis/ranking.py",
        "tests/analysis/test_verdicts.py",
        {
            "holm-verdict-unadjusted": {"verdict(p_holm,": "verdict(p_value,"},
            "holm-verdict-reversed": {"z > 0": "z < 0"},
        },
    ),
    *faults(
        "tmabench/analysis/statistics.py",
        "tests/analysis/test_verdicts.py",
        {
            "holm-is-hochberg": {
                "np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))": (
                    "np.minimum.accumulate(p_values[order[::-1]] * np.arange(1, len(order) + 1))"
                    "[::-1]"
                )
            },
            "level-is-6-percent": {"LEVEL = 0.05": "LEVEL = 0.06"},
        },
    ),
    *faults(
        "tmabench/analysis/statistics.py",
        "tests/analysis/test_more_evidence.py",
        {
            "ties-count-as-a-large-sample": {
                "np.count_nonzero(np.ptp(ranks, axis=1))": "len(ranks)"
            },
            "counted-p-value-without-a-floor": {"count()) < floor": "count()) < 0"},
            "standard-error-ignores-ties": {
                "2 * (_centred(ranks) ** 2).sum() / (algorithms - 1)": (
                    "instances * algorithms * (algorithms + 1) / 6"
                )
            },
        },
    ),
    *faults(
        "tmabench/analysis/head_to_head.py",
        "tests/analysis/test_head_to_head.py",
        {
            "rank-sum-verdict-unadjusted": {"verdict(p_holm,": "verdict(test.p_value,"},
            "optimal-share-lower-is-better": {'("hv", "optimal_share")': '("hv",)'},
        },
    ),
    *faults(
        "tmabench/entrants/evaluator.py",
        "tests/entrants/test_evaluator_seed.py",
        {
            "evaluator-random-ignores-the-seed": {"default_rng(seeds[1])": "default_rng(0)"},
            "evaluator-random-unseeded": {"default_rng(seeds[1])": "default_rng()"},
        },
    ),
    *faults(
        "tmabench/analysis/permutations.py",
        "tests/analysis/test_statistics.py",
        {
            "exact-test-without-the-observed": {".sum(axis=1) >= least": ".sum(axis=1) > least"},
        },
    ),
    *faults(
        "tmabench/analysis/truth.py",
        "tests/analysis/test_truth.py",
        {
            "true-gap-not-rescaled": {" / (1 - self._own_gap)": ""},
            "optimal-share-of-the-exact-front": {
                "(front).mean()": "(front).sum() / len(self._reference)"
            },
            "igd-plus-reversed": {
                "igd_plus(scaled, self._reference)": "igd_plus(self._reference, scaled)"
            },
            "epsilon-reversed": {
                "epsilon(scaled, self._reference)": "epsilon(self._reference, scaled)"
            },
        },
    ),
    *faults(
        "tmabench/analysis/scoring.py",
        "tests/analysis/test_study.py::test_scores_are_averaged_over_seeds_before_ranking",
        {
            "ranks-median-of-seeds": {'"mean") for name in ("hv"': '"median") for name in ("hv"'},
        },
    ),
    *faults(
        f"{ZONES}/open_zones.py",
        f"{ZONES_TESTS}::test_tiny_graphs_equal_brute_force",
        {
            "zones-child-too-small": {"= cost - 1, point": "= cost - 2, point"},
            "zones-tied-child-dropped": {"cost >= costs[point, side]": "cost > costs[point, side]"},
        },
    ),
    *faults(
        f"{ZONES}/open_zones.py",
        f"{ZONES_TESTS}::test_catalogued_fronts_have_their_shipped_checksums",
        {
            "zones-closed-when-asked": {"own < cap.floor:": "own < cap.floor or count > 2:"},
            "zones-unasked-child-closed": {
                "stack.parent.asked[0] == cap.number": "stack.parent.asked[0] <= cap.number"
            },
        },
    ),
    *faults(
        f"{ZONES}/proof.py",
        f"{ZONES_TESTS}::test_tiny_graphs_equal_brute_force",
        {
            "zones-partial-cap-closes": {"cap._replace(ceiling=floor - 1)": "cap"},
            "zones-closed-above-the-cap": {"<= cap.ceiling]": "<= cap.ceiling + bound // 4]"},
            "zones-one-branch-only": {"sides[fixed[-1]] == OUTSIDE:": "sides[fixed[-1]] != FREE:"},
            "zones-branch-closes-others": {"floor=0, ceiling=-1": "floor=floor, ceiling=-1"},
        },
    ),
    *faults(
        f"{ZONES}/proof.py",
        f"{ZONES_TESTS}::test_a_cycle_with_more_movable_edges_than_a_word_has_bits",
        {"zones-partial-core-closes": {"fits and outcome == WHOLE": "outcome == WHOLE"}},
    ),
    *faults(
        f"{ZONES}/listing.py",
        f"{ZONES_TESTS}::test_tiny_graphs_equal_brute_force",
        {"zones-cap-listed-too-low": {"- key <= spare": "- key <= spare // 2"}},
    ),
    *faults(
        f"{ZONES}/spanning.py",
        f"{ZONES_TESTS}::test_rounding_never_puts_a_tree_above_its_own_corner",
        {"zones-no-tolerance": {"_TOLERANCE = 2.0**-46": "_TOLERANCE = 0.0"}},
    ),
]
