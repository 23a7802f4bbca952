"""The tables of medians and rank-sum tests on each instance."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.analysis.folders import add_instance, add_run, fill, names
from tests.analysis.test_study import analyzed
from tmabench.analysis import load_study
from tmabench.analysis.head_to_head import ALL_INDICATORS, compare_per_instance

LIFTS = {
    "tma": [10, 11, 12, 13, 18],
    "good": [1, 2, 3, 4, 5],
    "level": [6, 9, 14, 15, 16],
    "bad": [20, 21, 22, 23, 24, 25],
    "rare": [7],
}


def test_medians_tests_effects_and_totals(tmp_path):
    for name in ("a", "b"):
        add_instance(tmp_path, name)
        for label, lifts in LIFTS.items():
            for seed, lift in enumerate(lifts, 1):
                add_run(tmp_path, label, name, lift, seed)
    fill(tmp_path, ["c"], {"good": 1})
    analysis, text = analyzed(tmp_path)
    runs = analysis.runs.query("instance == 'a'").groupby("algorithm")
    for indicator in ("hv", "igd", "gap"):
        rows = analysis.per_instance.query("instance == 'a' and indicator == @indicator")
        rows, samples = rows.set_index("algorithm"), dict(iter(runs[indicator]))
        assert rows.loc["tma", "median"] == np.median(samples["tma"])
        assert rows.loc["tma", "iqr"] == pytest.approx(stats.iqr(samples["tma"]))
        rivals = ["bad", "good", "level"]
        exact = [stats.mannwhitneyu(samples[one], samples["tma"]).pvalue for one in rivals]
        assert list(rows.loc[rivals, "p_holm"]) == pytest.approx(np.array([3, 2, 1]) * exact)
        assert list(rows.loc[rivals, "a12"]) == pytest.approx([0, 1, 13 / 25])
        verdicts = ["worse", "better", "not significant", "not tested"]
        assert list(rows.loc[[*rivals, "rare"], "verdict"]) == verdicts
    wins = analysis.wins.query("indicator == 'hv'").set_index("algorithm")
    assert wins.loc["good", "wins":].tolist() == [2, 0, 0, 1]
    assert f"bad{' 0/0/2' * 5} good 2/0/0" in text
    table = (tmp_path / "analysis/per_instance-hv.md").read_text()
    # The knee (33, 33) adds 0.67 * 0.67 to the 0.21 of the two optima, and (42, 42) 0.58 * 0.58.
    assert "| a | 0.54640 | 0.02320 |" in table
    assert "| **0.65890**+ | 0.02680 | 1.00 |" in table
    assert "| Win/tie/loss | of each rival: |  | 0/0/2 |  |  | 2/0/0 |  |  | 0/2/0 |" in table


def compared(scores):
    """The tests against `tma` on one instance, where each run has its score by every indicator."""
    runs = pd.DataFrame(
        {"algorithm": label} | dict.fromkeys(ALL_INDICATORS, score)
        for label, own in scores.items()
        for score in own
    )
    shared = {"instance": "a", "class": "mine", "id": None, "n": 10, "group": "mine"}
    return compare_per_instance(runs.assign(**shared, igd_noise=0, is_one_sample=False), "tma")


def test_only_hypervolume_and_the_optimal_share_are_better_when_higher():
    tests = compared({"tma": range(5), "higher": range(5, 10)}).query("algorithm == 'higher'")
    assert dict(zip(tests["indicator"], tests["verdict"], strict=True)) == {
        **dict.fromkeys(["hv", "optimal_share"], "better"),
        **dict.fromkeys(["igd", "gap", "true_gap", "igd_plus", "epsilon"], "worse"),
    }


def test_a_verdict_follows_the_adjusted_p_value():
    tests = compared({"tma": range(4), "a": range(4, 8), "b": range(4)})
    [test] = tests.query("algorithm == 'a' and indicator == 'igd'").to_dict("records")
    # Four against four can be split in 70 ways, of which two are clean sweeps.
    assert (test["p_value"], test["p_holm"]) == pytest.approx((2 / 70, 4 / 70))
    assert test["verdict"] == "not significant"


def test_one_algorithm_shows_its_values(tmp_path):
    fill(tmp_path, names(count=2), {"tlp": 10})
    _, text = analyzed(tmp_path)
    assert "1 TLP 0.5700 0 10.00" in text
    assert "corr TLP 2 0.5700 0 10.00" in text
    assert "1.00" not in text


def test_ties_do_not_make_four_wins_significant(tmp_path):
    fill(tmp_path, names()[:4], {"tma": 1, "tlp": 2})
    fill(tmp_path, names()[4:], {"tma": 1, "tlp": 1})
    analysis = load_study(tmp_path)
    for tests in (analysis.friedman, analysis.holm, analysis.nemenyi):
        assert tests[["p_value", "method"]].to_numpy().tolist() == [[0.125, "exact"]] * 2
