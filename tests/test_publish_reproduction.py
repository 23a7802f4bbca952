import pandas as pd
import pytest

from scripts.publish_reproduction import costs, effects


def test_costs_scale_to_30_seeds_and_compare_within_a_size():
    means = pd.DataFrame(
        {
            "instance": ["50.corr1", "50.conc1", "100.corr1", "100.conc1"],
            "n": [50, 50, 100, 100],
            "time_s": [10, 30, 120, 200],
            "algorithm": "tma",
            "runs": 5,
        }
    )
    assert costs(means).iloc[0].tolist() == ["tma", 90, 0.5, 3, "50.conc1", 3]


def test_a_variant_is_better_with_a_higher_hv_or_a_lower_igd():
    default = pd.DataFrame({"instance": [*"abc"], "hv": 1, "igd": 1, "gap": 2, "time_s": 4})
    variant = default.assign(hv=[2, 3, 1], igd=[2, 3, 0], gap=[1, 1, 9], time_s=8)
    means = pd.concat([default.assign(algorithm="tlp"), variant.assign(algorithm="tlp-range")])
    [row] = effects(means).to_dict("records")
    assert (row["hv_better"], row["hv_worse"], row["igd_better"], row["igd_worse"]) == (2, 0, 1, 2)
    assert row["hv_wilcoxon_p"] == pytest.approx(0.5)
    assert (row["median_gap_ratio"], row["median_time_s_ratio"]) == (0.5, 2)
