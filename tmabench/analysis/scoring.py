"""The tidy table of runs from which all tests derive, and its means by instance and class."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tmabench.analysis.indicators import Points, score_fronts
from tmabench.analysis.loading import Stored
from tmabench.analysis.ranking import Row, complete_blocks, frame
from tmabench.analysis.truth import TRUE_INDICATORS, Truth
from tmabench.config.selection import grouping
from tmabench.problem.bound import Bound
from tmabench.progress import track
from tmabench.store.record import RunRecord

_RUNS = "instance algorithm seed hv igd gap time_s evaluations points class id n group"
_AGENTS = "class algorithm agent success_rate attacks successes instances"
_CONVERGENCE = "class algorithm evaluations median_gap instances median_true_gap median_floor_gap"
_CURVE_POINTS = 25


def describe_runs(stored: Stored, truths: dict[str, Truth]) -> pd.DataFrame:
    """A row for each run, with all that does not depend on its competitors."""
    rows: list[Row] = []
    for name, runs in track(stored.runs.items(), "Measuring runs"):
        record, truth = stored.instances[name], truths.get(name)
        bound, shared = Bound(record.hull, record.integral), {"instance": name} | grouping(record)
        fronts, places = _distinct_fronts(runs)
        scores = [{"gap": bound.gap(front), "points": len(front)} for front in fronts]
        if truth:
            scores = [
                score | truth.scores(front, score["gap"])
                for front, score in zip(fronts, scores, strict=True)
            ]
        rows += [
            shared
            | {"algorithm": run.label, "seed": run.seed, "taken_from": run.taken_from}
            | {"time_s": run.cpu_time, "evaluations": run.evaluations}
            | scores[place]
            for run, place in zip(runs, places, strict=True)
        ]
    table = frame(rows, " ".join([_RUNS, *TRUE_INDICATORS, "taken_from", "floor_gap"]))
    return table.astype({"time_s": float, "evaluations": "Int64"})


def score_runs(
    stored: Stored, described: pd.DataFrame, labels: Sequence[str], raw_igd: bool, exact: bool
) -> pd.DataFrame:
    """The rows of `labels` with HV and IGD, among themselves or against the `exact` fronts."""
    scores = []
    for name in track(stored.runs, "Scoring instances"):
        if runs := [run for run in stored.runs[name] if run.label in labels]:
            fronts, places = _distinct_fronts(runs)
            reference = stored.exact[name].points if exact and name in stored.exact else None
            hv, igd, noise = score_fronts(fronts, raw_igd, reference)
            scores += [(hv[place], igd[place], noise) for place in places]
    hv, igd, noises = np.reshape(scores, (-1, 3)).T
    rows = described[described["algorithm"].isin(labels)].reset_index(drop=True)
    return rows.assign(hv=hv, igd=igd, igd_noise=noises)


def _distinct_fronts(runs: list[RunRecord]) -> tuple[list[Points], list[int]]:
    """A copy is not scored again. The second list has each run's place in the first."""
    originals = [not run.is_copy for run in runs]
    return [run.points for run in runs if not run.is_copy], (np.cumsum(originals) - 1).tolist()


def mean_scores(runs: pd.DataFrame, labels: Sequence[str]) -> pd.DataFrame:
    """Means over seeds: a row per instance and algorithm, by group and then by algorithm."""
    means = runs.groupby(["instance", "algorithm"], sort=False, as_index=False).agg(
        runs=("seed", "size"),
        **{name: (name, "mean") for name in ("hv", "igd", "gap", "time_s")},
        **{name: (name, "first") for name in ("class", "id", "n", "group", "igd_noise")},
        **{name: (name, "mean") for name in TRUE_INDICATORS},
        floor_gap=("floor_gap", "first"),
    )
    position = means["algorithm"].map(labels.index)
    return means.iloc[np.lexsort((position, pd.factorize(means["group"])[0]))].reset_index(
        drop=True
    )


def agent_rates(stored: Stored) -> pd.DataFrame:
    """Successes over attacks in each run, averaged over seeds and then over a class's instances."""
    classes = {name: grouping(record)["class"] for name, record in stored.instances.items()}
    counts = pd.DataFrame(
        [
            (classes[run.instance], run.label, agent, run.instance, attacks, successes)
            for run in stored.all_runs
            for agent, (attacks, successes) in run.agents.items()
            if attacks
        ],
        columns=["class", "algorithm", "agent", "instance", "attacks", "successes"],
    )
    counts["success_rate"] = counts["successes"] / counts["attacks"]
    keys = ["class", "algorithm", "agent"]
    rules = {"success_rate": "mean", "attacks": "sum", "successes": "sum"}
    by_instance = counts.groupby([*keys, "instance"], sort=False, as_index=False).agg(rules)
    by_class = by_instance.groupby(keys, sort=False, as_index=False).agg(
        rules | {"instance": "size"}
    )
    return by_class.rename(columns={"instance": "instances"})[_AGENTS.split()]


def convergence(stored: Stored, means: pd.DataFrame, truths: dict[str, Truth]) -> pd.DataFrame:
    """The gaps against evaluations: the mean over seeds, then the median over instances.

    Within a class, all algorithms that have traces are shown on the same instances.
    """
    traces: dict[tuple[str, str], list[np.ndarray]] = {}
    for run in stored.all_runs:
        if trace := [point for point in run.trace if point[0] > 0]:
            traces.setdefault((run.instance, run.label), []).append(np.array(trace))
    traced = means[
        [key in traces for key in zip(means["instance"], means["algorithm"], strict=True)]
    ]
    rows: list[Row] = []
    for name, scope in traced.groupby("class", sort=False):
        for label, part in complete_blocks(scope).means.groupby("algorithm", sort=False):
            instances = list(part["instance"])
            grid, gaps = _mean_curves([traces[instance, str(label)] for instance in instances])
            curve = {"evaluations": grid, "median_gap": np.median(gaps, axis=0)}
            if truths.keys() >= set(instances):
                true = [truths[one].true_gap(gap) for one, gap in zip(instances, gaps, strict=True)]
                curve["median_true_gap"] = np.median(true, axis=0)
                curve["median_floor_gap"] = np.full(len(grid), part["floor_gap"].median())
            shared = {"class": name, "algorithm": label, "instances": len(part)}
            rows += [shared | {key: curve[key][at] for key in curve} for at in range(len(grid))]
    return frame(rows, _CONVERGENCE)


def _mean_curves(by_instance: list[list[np.ndarray]]) -> tuple[np.ndarray, list[np.ndarray]]:
    """From the moment by which every run has reported a gap, to the end of the longest run."""
    traces = [trace for seeds in by_instance for trace in seeds]
    first, last = (max(trace[end, 0] for trace in traces) for end in (0, -1))
    grid = np.unique(np.geomspace(first, last, _CURVE_POINTS).round()).astype(int)
    return grid, [
        np.mean([np.interp(np.log(grid), np.log(one[:, 0]), one[:, 1]) for one in seeds], axis=0)
        for seeds in by_instance
    ]
