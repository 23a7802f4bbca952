"""From each algorithm's mean scores on each instance to mean ranks and their tests."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tmabench.analysis import statistics
from tmabench.analysis.indicators import ROUNDING_NOISE
from tmabench.analysis.statistics import LEVEL, Floats

INDICATORS = ("hv", "igd")
WORSE, BETTER, UNDECIDED, UNTESTED = "worse", "better", "not significant", "not tested"
ALL_CLASSES = "all"

_TABLE2 = "class id algorithm hv_rank igd_rank time_s instances runs group"
_FRIEDMAN = "class id indicator instances algorithms statistic p_value note group"
_HOLM = "class id indicator control algorithm z p_value p_holm verdict note group"
_CLASSES = "class algorithm hv_rank igd_rank critical_difference gap time_s instances"

Row = dict[str, Any]


class Ranking(NamedTuple):
    table2: pd.DataFrame
    friedman: pd.DataFrame
    holm: pd.DataFrame


@dataclass(frozen=True)
class Blocks:
    """Rows of means in which every algorithm has every instance."""

    means: pd.DataFrame

    @property
    def algorithms(self) -> list[str]:
        return list(self.means["algorithm"].unique())

    @property
    def instances(self) -> int:
        return self.means["instance"].nunique()

    def matrix(self, column: str) -> pd.DataFrame:
        table = self.means.pivot(index="instance", columns="algorithm", values=column)
        return table[self.algorithms]

    def ranks(self, indicator: str) -> Floats:
        scores = self.matrix(indicator).to_numpy()
        if indicator == "hv":
            return np.array([statistics.rank(-row, ROUNDING_NOISE) for row in scores])
        noise = self.matrix("igd_noise").max(axis=1)
        return np.array([statistics.rank(*pair) for pair in zip(scores, noise, strict=True)])

    def summary(self) -> list[Row]:
        """A row per algorithm. Each instance weighs the same, however many seeds it has."""
        columns = {f"{name}_rank": self.ranks(name).mean(axis=0) for name in INDICATORS}
        columns |= {name: self.matrix(name).mean(skipna=False) for name in ("gap", "time_s")}
        columns["runs"] = self.matrix("runs").sum()
        return [
            {"algorithm": algorithm, "instances": self.instances}
            | {name: np.asarray(values)[position] for name, values in columns.items()}
            for position, algorithm in enumerate(self.algorithms)
        ]


def complete_blocks(means: pd.DataFrame) -> Blocks:
    """The instances on which all algorithms in `means` ran.

    While there is none, the algorithm with the fewest instances (the last of equals) is dropped.
    """
    while True:
        present = means.groupby("instance")["algorithm"].transform("size")
        complete = present == means["algorithm"].nunique()
        if complete.any():
            return Blocks(means[complete])
        coverage = means.groupby("algorithm", sort=False).size()
        means = means[means["algorithm"] != coverage.iloc[::-1].idxmin()]


def frame(rows: list[Row], columns: str) -> pd.DataFrame:
    """A frame that has `columns` even without rows. An `id` is a whole number or missing."""
    table = pd.DataFrame(rows, columns=columns.split())
    return table.astype({"id": "Int64"}) if "id" in table else table


def rank_groups(means: pd.DataFrame, control: str) -> Ranking:
    """Mean ranks, Friedman's test and Holm's tests for each group of instances."""
    table2: list[Row] = []
    friedman: list[Row] = []
    holm: list[Row] = []
    for _, group in means.groupby("group", sort=False):
        key = {name: group[name].iloc[0] for name in ("class", "id", "group")}
        blocks = complete_blocks(group)
        table2 += [key | row for row in blocks.summary()]
        for indicator in INDICATORS:
            ranks, cell = blocks.ranks(indicator), key | {"indicator": indicator}
            friedman.append(cell | _friedman_row(ranks))
            holm += [cell | row for row in _holm_rows(ranks, blocks.algorithms, control)]
    return Ranking(frame(table2, _TABLE2), frame(friedman, _FRIEDMAN), frame(holm, _HOLM))


def _friedman_row(ranks: Floats) -> Row:
    obstacle = statistics.obstacle(ranks)
    row: Row = {"instances": len(ranks), "algorithms": ranks.shape[1], "note": obstacle or ""}
    return row if obstacle else row | statistics.friedman(ranks)._asdict()


def _holm_rows(ranks: Floats, algorithms: list[str], control: str) -> list[Row]:
    obstacle = statistics.obstacle(ranks)
    if control not in algorithms:
        obstacle = "the control is not ranked here"
    if obstacle:
        return [
            {"control": control, "algorithm": name, "verdict": UNTESTED, "note": obstacle}
            for name in algorithms
            if name != control
        ]
    return list(holm_verdicts(ranks.mean(axis=0), len(ranks), algorithms, control))


def holm_verdicts(
    mean_ranks: Floats, instances: int, algorithms: list[str], control: str
) -> Iterator[Row]:
    """For each algorithm but the control: is it significantly worse or better than the control?"""
    tests = statistics.holm(mean_ranks, instances, algorithms.index(control))
    others = [name for name in algorithms if name != control]
    for name, z, p_value, p_holm in zip(others, *tests, strict=True):
        verdict = UNDECIDED if p_holm >= LEVEL else WORSE if z > 0 else BETTER
        test = {"z": z, "p_value": p_value, "p_holm": p_holm, "verdict": verdict, "note": ""}
        yield {"control": control, "algorithm": name} | test


def rank_classes(means: pd.DataFrame) -> pd.DataFrame:
    """Mean ranks, gaps and times over each whole class and, if there are several, over all."""
    scopes = list(means.groupby("class", sort=False))
    if len(scopes) > 1:
        scopes.append((ALL_CLASSES, means))
    rows: list[Row] = []
    for name, scope in scopes:
        blocks = complete_blocks(scope)
        algorithms, key = len(blocks.algorithms), {"class": name, "critical_difference": np.nan}
        if algorithms > 1 and blocks.instances >= statistics.instances_needed(algorithms):
            difference = statistics.critical_difference(algorithms, blocks.instances)
            key["critical_difference"] = difference
        rows += [key | row for row in blocks.summary()]
    return frame(rows, _CLASSES)
