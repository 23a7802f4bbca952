"""Faults in the exact solver."""

from scripts.mutations.mutation import faults

ZONES = "tmabench/exact/zones"
ZONES_TESTS = "tests/exact/test_zones.py"

MUTATIONS = [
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
