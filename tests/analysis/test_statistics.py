import numpy as np
import pytest
from scikit_posthocs import posthoc_nemenyi_friedman, posthoc_siegel_friedman
from scipy import stats

from tmabench.analysis.paper import published
from tmabench.analysis.statistics import critical_difference, friedman, holm, obstacle, rank


def test_holm_gives_the_papers_exceptions():
    tests = published().holm

    def cells(verdict):
        rows = tests[tests["verdict"] == verdict]
        return set(zip(rows["indicator"], rows["algorithm"], rows["group"], strict=True))

    concave = ["conc 1", "conc 2", "conc 3"]
    assert cells("not significant") == {
        *(("hv", "tlp", group) for group in ["corr 1", "corr 5", "anticorr 1", "anticorr 2"]),
        *(("hv", "tlp", group) for group in concave),
        *(("igd", "tlp", group) for group in ["corr 5", *concave]),
        ("igd", "nsga2", "anticorr 1"),
    }
    assert len(cells("worse")) == 60 - 12


def test_holm_by_hand():
    # The standard error is sqrt(3 * 4 / (6 * 8)) = 0.5; P(|z| > 1) and P(|z| > 2) are tabulated.
    result = holm(np.array([1.0, 2.0, 2.5]), instances=8, control=1)
    assert result.z == pytest.approx([-2, 1])
    assert result.p_holm == pytest.approx([2 * 0.0455, 0.3173], abs=1e-4)


def random_ranks(seed, algorithms):
    scores = np.random.default_rng(seed).integers(0, 4, (11, algorithms)) + np.arange(algorithms)
    return scores, np.array([rank(row, 0) for row in scores])


@pytest.mark.parametrize("algorithms", [3, 4, 8])
def test_agrees_with_scipy_and_scikit_posthocs_despite_ties(algorithms):
    scores, ranks = random_ranks(algorithms, algorithms)
    assert (ranks % 1).any()
    assert friedman(ranks) == pytest.approx(tuple(stats.friedmanchisquare(*scores.T)))
    expected = posthoc_siegel_friedman(scores).to_numpy()[0, 1:]
    assert holm(ranks.mean(axis=0), 11, 0).p_value == pytest.approx(expected)
    apart = np.abs(np.subtract.outer(ranks.mean(axis=0), ranks.mean(axis=0)))
    nemenyi = posthoc_nemenyi_friedman(scores).to_numpy() < 0.05
    assert nemenyi.any()
    assert ((apart > critical_difference(algorithms, 11)) == nemenyi).all()


def test_friedman_of_two_is_the_sign_tests_chi_squared():
    ranks = np.array([[1, 2]] * 8 + [[2, 1]] * 2 + [[1.5, 1.5]])
    assert friedman(ranks) == pytest.approx(tuple(stats.chisquare([8, 2])))


def test_critical_difference_of_demsars_example():
    assert critical_difference(4, 14) == pytest.approx(1.25, abs=0.005)


def test_ties_ignore_rounding_noise_but_not_small_differences():
    assert rank([0.1 + 0.2, 0.3, 0.2], 1e-12).tolist() == [2.5, 2.5, 1]
    assert rank([0.3 + 1e-10, 0.3, 0.2], 1e-12).tolist() == [3, 2, 1]


@pytest.mark.parametrize(
    ("ranks", "reason"),
    [
        ([[1]] * 9, "only one algorithm"),
        ([[1, 2]] * 5, "fewer than 6 instances"),
        ([[1, 2]] * 6, None),
        ([[1, 2, 3]] * 2, "fewer than 3 instances"),
        ([[1, 2, 3]] * 3, None),
        ([[2, 2, 2]] * 9, "all algorithms tie on every instance"),
    ],
)
def test_what_cannot_be_tested(ranks, reason):
    assert obstacle(np.array(ranks)) == reason
