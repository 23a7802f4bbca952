"""Ranks and tests over all instances, and what the summary says of them."""

import numpy as np
import pytest
from scipy import stats

from tests.analysis.folders import PAPER_ORDER, add_run, fill
from tests.analysis.test_study import analyzed
from tmabench.analysis import load_study

NINE_GROUPS = [f"50.{name}{number}" for name in ("corr", "conc", "anticorr") for number in "123"]


def test_friedman_and_holm_take_the_instances_of_all_groups(tmp_path):
    lifts = np.array([[1, 2, 3]] * 7 + [[2, 1, 3], [1, 3, 2]])
    for name, row in zip(NINE_GROUPS, lifts, strict=True):
        fill(tmp_path, [name], dict(zip(PAPER_ORDER, row, strict=True)))
    analysis, text = analyzed(tmp_path)
    assert set(analysis.holm["verdict"]) == {"not tested"}
    assert list(analysis.overall["indicator"].unique()) == ["hv", "igd", "igd_plus", "epsilon"]
    z = (lifts.mean(axis=0)[1:] - lifts[:, 0].mean()) / np.sqrt(3 * 4 / (6 * 9))
    for _, rows in analysis.overall.groupby("indicator"):
        assert list(rows["mean_rank"]) == pytest.approx(lifts.mean(axis=0))
        assert list(rows["friedman_p"]) == pytest.approx([stats.friedmanchisquare(*lifts.T)[1]] * 3)
        assert list(rows["p_holm"][1:]) == pytest.approx(2 * stats.norm.sf(z) * [1, 2])
    # The diagram of all classes shows this difference, so no sentence may deny a test.
    assert analysis.nemenyi.query("`class` == 'all'")["p_value"].min() < 0.05
    assert "No difference" not in text
    assert "against NSGA-II, better by HV, IGD, IGD+ and epsilon" in text
    assert "against TLP, not significantly different by HV" in text
    assert "disagree" not in text


def test_the_findings_open_with_a_disagreement(tmp_path):
    # The knee has the volume, and the crowd is most of the reference set.
    fill(tmp_path, ["mine"], {"tma": 0}, points=np.array([(0.0, 100), (30, 30)]))
    crowd = np.column_stack([91 + np.arange(10), 9 - np.arange(10)]) * 1.0
    add_run(tmp_path, "tlp", "mine", 0, points=crowd)
    assert list(load_study(tmp_path).overall["mean_rank"]) == [1, 2, 2, 1, 2, 1, 1, 2]
    assert (
        "Findings - The indicators disagree on the order of mean ranks over the 1 shared instance:"
        " by HV and epsilon it is TMA, TLP; by IGD and IGD+ it is TLP, TMA."
    ) in analyzed(tmp_path)[1]
