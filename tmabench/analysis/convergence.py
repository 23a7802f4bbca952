"""The gaps during a run, from its trace: their course, and when they come near the floor."""

from collections.abc import Container

import numpy as np
import pandas as pd

from tmabench.analysis.indicators import Points
from tmabench.analysis.loading import Stored
from tmabench.analysis.ranking import Row, by_class, complete_blocks, frame
from tmabench.analysis.truth import Truth
from tmabench.store.record import RunRecord

EVALUATIONS, TIME = "evaluations", "time_s"
# What traces hold where the bound is the ideal point. Even the exact front leaves much uncovered.
UNCOVERED = "median_uncovered"

_COLUMNS = "class algorithm {} median_gap instances median_true_gap median_floor_gap"
_CURVE_POINTS = 25
# By how much a true gap may exceed the floor's and be near it.
MARGINS = (0.01, 0.001, 0.0001)
_NEAR_FLOOR = "class algorithm margin instances runs reached_share evaluations time_s"


def convergence(
    stored: Stored, means: pd.DataFrame, truths: dict[str, Truth], effort: str
) -> pd.DataFrame:
    """The gaps against `effort`, which is `EVALUATIONS` or `TIME`.

    Each is the mean over seeds, and then the median over the instances of a class that all
    algorithms with such traces share. The true gap's is over those with an exact front.
    """
    traces: dict[tuple[str, str], list[Points]] = {}
    for run in stored.all_runs:
        if trace := _trace(run, effort):
            traces.setdefault((run.instance, run.label), []).append(np.array(trace))
    columns, traced_column = _COLUMNS.format(effort), "median_gap"
    if not stored.has_bound_gap:
        columns, traced_column = f"{columns} {UNCOVERED}", UNCOVERED
    rows: list[Row] = []
    for name, scope in _rows_of(means, traces).groupby("class", sort=False):
        for label, part in complete_blocks(scope).means.groupby("algorithm", sort=False):
            instances = list(part["instance"])
            by_instance = [traces[instance, str(label)] for instance in instances]
            grid = _grid([trace for seeds in by_instance for trace in seeds], effort)
            gaps = [_mean_curve(seeds, grid) for seeds in by_instance]
            curve = {effort: grid, traced_column: np.median(gaps, axis=0)}
            proven = [
                (truths[one], gap)
                for one, gap in zip(instances, gaps, strict=True)
                if one in truths
            ]
            if proven:
                true = [truth.traced_gap(gap) for truth, gap in proven]
                floor = np.median([truth.traced_floor for truth, _ in proven])
                curve["median_true_gap"] = np.median(true, axis=0)
                curve["median_floor_gap"] = np.full(len(grid), floor)
            counts = {"instances": len(part), "proven_instances": len(proven)}
            shared = {"class": name, "algorithm": label} | counts
            rows += [shared | {key: curve[key][at] for key in curve} for at in range(len(grid))]
    return frame(rows, f"{columns} proven_instances")


def near_floor(
    stored: Stored, means: pd.DataFrame, truths: dict[str, Truth], all_classes: str
) -> pd.DataFrame:
    """The effort until a run's trace first shows a true gap within each margin of the floor.

    It is the median over the runs on the shared instances, and unknown unless half get there.
    """
    traced: dict[tuple[str, str], list[RunRecord]] = {}
    for run in stored.all_runs:
        if run.trace and run.instance in truths:
            traced.setdefault((run.instance, run.label), []).append(run)
    efforts = {
        key: [_efforts_to_margins(run, truths[run.instance]) for run in runs]
        for key, runs in traced.items()
    }
    rows: list[Row] = []
    for name, scope in by_class(_rows_of(means, traced), all_classes):
        for label, part in complete_blocks(scope).means.groupby("algorithm", sort=False):
            found = np.concatenate([efforts[one, str(label)] for one in part["instance"]])
            shared = {"class": name, "algorithm": label, "instances": len(part), "runs": len(found)}
            for margin, of_runs in zip(MARGINS, found.swapaxes(0, 1), strict=True):
                spent, seconds = np.quantile(of_runs, 0.5, axis=0, method="inverted_cdf")
                reached = {"margin": margin, "reached_share": np.isfinite(of_runs[:, 0]).mean()}
                rows.append(shared | reached | {EVALUATIONS: spent, TIME: seconds})
    return frame(rows, _NEAR_FLOOR).replace(np.inf, np.nan).astype({EVALUATIONS: "Int64"})


def _efforts_to_margins(run: RunRecord, truth: Truth) -> Points:
    """For each margin, evaluations and seconds: infinite if it is missed, NaN if not recorded."""
    spent, gaps = np.array(run.trace).T
    seconds = run.trace_times if len(run.trace_times) == len(spent) else np.full(len(spent), np.nan)
    moments = np.column_stack([spent, seconds])
    is_near = truth.traced_gap(gaps) - truth.traced_floor <= np.array(MARGINS)[:, None]
    return np.where(is_near.any(axis=1)[:, None], moments[is_near.argmax(axis=1)], np.inf)


def _rows_of(means: pd.DataFrame, keys: Container[tuple[str, str]]) -> pd.DataFrame:
    return means[[key in keys for key in zip(means["instance"], means["algorithm"], strict=True)]]


def _trace(run: RunRecord, effort: str) -> list[tuple[float, float]]:
    """Without its start at zero, which a logarithmic axis cannot show."""
    if effort == EVALUATIONS:
        return [(spent, gap) for spent, gap in run.trace if spent > 0]
    if len(run.trace_times) != len(run.trace):
        return []
    timed = zip(run.trace_times, run.trace, strict=True)
    return [(seconds, gap) for seconds, (spent, gap) in timed if seconds > 0 and spent > 0]


def _grid(traces: list[Points], effort: str) -> np.ndarray:
    """From the moment by which every run has reported a gap, to the end of the longest run."""
    first, last = (max(trace[end, 0] for trace in traces) for end in (0, -1))
    moments = np.geomspace(first, last, _CURVE_POINTS if first < last else 1)
    return np.unique(moments.round()).astype(int) if effort == EVALUATIONS else moments


def _mean_curve(seeds: list[Points], grid: np.ndarray) -> Points:
    curves = [np.interp(np.log(grid), np.log(trace[:, 0]), trace[:, 1]) for trace in seeds]
    return np.mean(curves, axis=0)
