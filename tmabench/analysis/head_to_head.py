"""Each algorithm against the control on each instance, with seeds as the samples."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tmabench.analysis import statistics
from tmabench.analysis.indicators import noise_of
from tmabench.analysis.ranking import (
    BETTER,
    UNDECIDED,
    UNTESTED,
    WORSE,
    Row,
    by_class,
    frame,
    verdict,
)
from tmabench.analysis.statistics import Floats
from tmabench.analysis.truth import TRUE_INDICATORS

ALL_INDICATORS = ("hv", "igd", "gap", *TRUE_INDICATORS)
ONE_FRONT = "one front for all seeds"
MAXIMISED = ("hv", "optimal_share")
OUTCOMES = {BETTER: "wins", UNDECIDED: "ties", WORSE: "losses", UNTESTED: "not_tested"}

_PER_INSTANCE = (
    "instance indicator algorithm runs median q1 q3 iqr control a12 p_value p_holm verdict note"
    " method class id n group samples"
)
_WINS = "class indicator algorithm control " + " ".join(OUTCOMES.values())


def compare_per_instance(runs: pd.DataFrame, control: str) -> pd.DataFrame:
    """A row for each instance, indicator that is known there, and algorithm."""
    rows: list[Row] = []
    for name, of_instance in runs.groupby("instance", sort=False):
        first, labels = of_instance.iloc[0], of_instance["algorithm"].to_numpy()
        shared = {"instance": name} | {key: first[key] for key in ("class", "id", "n", "group")}
        masks = {label: labels == label for label in dict.fromkeys(labels)}
        repeating = set(labels[of_instance["is_one_sample"].to_numpy()])
        for indicator in ALL_INDICATORS:
            values = of_instance[indicator].to_numpy(dtype=float)
            if np.isnan(values).any():
                continue
            scores = {label: values[mask] for label, mask in masks.items()}
            samples = {
                label: own[:1] if label in repeating else own for label, own in scores.items()
            }
            noise = noise_of(indicator, values, first["igd_noise"])
            sign = -1 if indicator in MAXIMISED else 1
            tests = _tests(samples, control, sign, noise, repeating)
            key = shared | {"indicator": indicator, "control": control}
            for row in _quartiles(scores):
                label = row["algorithm"]
                rows.append(key | row | tests.get(label, {}) | {"samples": len(samples[label])})
    return frame(rows, _PER_INSTANCE)


def _quartiles(samples: dict[str, Floats]) -> Iterator[Row]:
    for label, values in samples.items():
        low, median, high = np.percentile(values, [25, 50, 75])
        spread = {"median": median, "q1": low, "q3": high, "iqr": high - low}
        yield {"algorithm": label, "runs": len(values)} | spread


def _tests(
    samples: dict[str, Floats], control: str, sign: int, noise: float, repeating: set[str]
) -> dict[str, Row]:
    """Holm's adjustment is over the algorithms that can be tested on this instance."""
    if control not in samples:
        return {
            label: {"verdict": UNTESTED, "note": "the control has no runs"} for label in samples
        }
    rows: dict[str, Row] = {}
    tested = {}
    for label, values in samples.items():
        if label != control:
            test = statistics.rank_sum_test(sign * values, sign * samples[control], noise)
            note = ONE_FRONT if repeating & {label, control} else "too few seeds"
            rows[label] = {"a12": test.a12, "verdict": UNTESTED, "note": note}
            if statistics.seeds_suffice(len(values), len(samples[control])):
                tested[label] = test
    adjusted = statistics.holm_adjusted(np.array([test.p_value for test in tested.values()]))
    for (label, test), p_holm in zip(tested.items(), adjusted, strict=True):
        outcome = {"p_holm": p_holm, "verdict": verdict(p_holm, test.a12 < 0.5), "note": ""}
        rows[label] = test._asdict() | outcome
    return rows


def count_wins(per_instance: pd.DataFrame, all_classes: str) -> pd.DataFrame:
    """On how many instances each algorithm is better than the control, level with it, or worse."""
    rows: list[Row] = []
    for name, scope in by_class(per_instance[per_instance["verdict"].notna()], all_classes):
        for _, tests in scope.groupby(["indicator", "algorithm"], sort=False):
            key = {
                column: tests[column].iloc[0] for column in ("indicator", "algorithm", "control")
            }
            verdicts = list(tests["verdict"])
            counts = {outcome: verdicts.count(word) for word, outcome in OUTCOMES.items()}
            rows.append({"class": name} | key | counts)
    return frame(rows, _WINS)
