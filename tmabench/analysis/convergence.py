"""The gaps during a run: the mean over seeds, then the median over the instances of a class."""

import numpy as np
import pandas as pd

from tmabench.analysis.indicators import Points
from tmabench.analysis.loading import Stored
from tmabench.analysis.ranking import Row, complete_blocks, frame
from tmabench.analysis.truth import Truth
from tmabench.store.record import RunRecord

EVALUATIONS, TIME = "evaluations", "time_s"
# What traces hold beyond two objectives. It is no gap: even the exact front leaves much uncovered.
UNCOVERED = "median_uncovered"

_COLUMNS = "class algorithm {} median_gap instances median_true_gap median_floor_gap"
_CURVE_POINTS = 25


def convergence(
    stored: Stored, means: pd.DataFrame, truths: dict[str, Truth], effort: str
) -> pd.DataFrame:
    """The gaps against `effort`, which is `EVALUATIONS` or `TIME`.

    Within a class, all algorithms that have such traces are shown on the same instances.
    """
    traces: dict[tuple[str, str], list[Points]] = {}
    for run in stored.all_runs:
        if trace := _trace(run, effort):
            traces.setdefault((run.instance, run.label), []).append(np.array(trace))
    traced = means[
        [key in traces for key in zip(means["instance"], means["algorithm"], strict=True)]
    ]
    columns, traced_column = _COLUMNS.format(effort), "median_gap"
    if stored.n_obj > 2:
        columns, traced_column = f"{columns} {UNCOVERED}", UNCOVERED
    rows: list[Row] = []
    for name, scope in traced.groupby("class", sort=False):
        for label, part in complete_blocks(scope).means.groupby("algorithm", sort=False):
            instances = list(part["instance"])
            by_instance = [traces[instance, str(label)] for instance in instances]
            grid = _grid([trace for seeds in by_instance for trace in seeds], effort)
            gaps = [_mean_curve(seeds, grid) for seeds in by_instance]
            curve = {effort: grid, traced_column: np.median(gaps, axis=0)}
            if truths.keys() >= set(instances):
                true = [truths[one].true_gap(gap) for one, gap in zip(instances, gaps, strict=True)]
                curve["median_true_gap"] = np.median(true, axis=0)
                curve["median_floor_gap"] = np.full(len(grid), part["floor_gap"].median())
            shared = {"class": name, "algorithm": label, "instances": len(part)}
            rows += [shared | {key: curve[key][at] for key in curve} for at in range(len(grid))]
    return frame(rows, columns)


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
