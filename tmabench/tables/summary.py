"""The answer in sentences: what was run, who ranks first, and where that is significant."""

from collections import Counter

import pandas as pd

from tmabench.analysis.paper import CRITERIA
from tmabench.analysis.ranking import BETTER, INDICATORS, UNTESTED, WORSE, complete_blocks
from tmabench.analysis.statistics import LEVEL
from tmabench.analysis.study import EXACT, Analysis
from tmabench.analysis.truth import best_known_gap
from tmabench.phrases import alike, counted, extent, listed


def scope(analysis: Analysis) -> list[str]:
    """What was run, and how much of what was planned."""
    stored, runs = analysis.stored, analysis.stored.all_runs
    seconds = sum(run.cpu_time or 0.0 for run in runs if not run.is_copy)
    spent = f"{seconds / 3600:,.1f} CPU-hours" if seconds >= 3600 else f"{seconds:,.1f} CPU-seconds"
    sentences = [
        f"{counted(len(runs), 'run')} of {listed(analysis.names.values())} on"
        f" {counted(len(stored.instances), 'instance')}:"
        f" {extent(analysis.means['runs'], 'seed')}, {budget(analysis)}"
        + (f", {spent} recorded." if seconds else ".")
    ]
    planned, done = len(stored.planned), sum(run.key in stored.planned for run in runs)
    if done < planned:
        sentences.append(f"The study is partial: {done:,} of {planned:,} planned runs are here.")
    elif planned:
        sentences.append(f"The study is complete: all {planned:,} planned runs are here.")
    if stored.selection.flags:
        sentences.append(f"Only the runs of {' '.join(stored.selection.flags)} are included.")
    return [*sentences, *taken_over(analysis), *measures(analysis)]


def taken_over(analysis: Analysis) -> list[str]:
    """Which runs `merge` brought in, and from where."""
    origins = {}
    for label, runs in analysis.stored.by_label.items():
        if counts := Counter(run.taken_from for run in runs if run.taken_from):
            parts = [
                f"{'all' if count == len(runs) else f'{count:,} of {len(runs):,}'} runs from {name}"
                for name, count in counts.items()
            ]
            origins[analysis.names[label]] = f"({listed(parts, limit=3)})"
    return [f"Taken over, not run in this folder: {alike(origins)}."] if origins else []


def measures(analysis: Analysis) -> list[str]:
    """Where HV and IGD are not measured as in the paper."""
    sentences = ["IGD is measured in raw units."] if analysis.raw_igd else []
    if analysis.reference == EXACT:
        is_everywhere = len(analysis.truths) == len(analysis.stored.instances)
        where = "" if is_everywhere else " where it is known"
        sentences.append(f"HV and IGD are measured against the exact front{where}.")
    return sentences


def budget(analysis: Analysis) -> str:
    budgets = analysis.stored.budgets
    if not (known := list(filter(None, budgets.values()))):
        return "an unknown budget" if budgets else "no budget"
    unknown = [analysis.names[label] for label, budget in budgets.items() if budget is None]
    exception = f" (unknown for {listed(unknown)})" if unknown else ""
    return f"{extent(known, 'evaluation')} a run{exception}"


def gaps(analysis: Analysis) -> list[str]:
    """How much hypervolume each algorithm misses, on the instances that they share."""
    means = analysis.means
    solved = means[means["true_gap"].notna()]
    shared = complete_blocks(solved if len(solved) else means)
    column = best_known_gap(shared.means)
    medians = shared.matrix(column).median()
    each = listed(f"{analysis.names[str(label)]} {gap:.3%}" for label, gap in medians.items())
    where = f"on {counted(shared.instances, 'instance')}"
    if column == "gap":
        return [f"Median bound gap {where}, an upper limit on the hypervolume missed: {each}."]
    floor = shared.matrix("floor_gap").iloc[:, 0].median()
    return [
        f"Median true gap {where}, the share of the exact front's hypervolume missed: {each}."
        f" The best possible {analysis.point_limit:,} points miss {floor:.3%}."
    ]


def winners(analysis: Analysis) -> list[str]:
    table = analysis.table2
    contested = table[table.groupby("group")["algorithm"].transform("size") > 1]
    if contested.empty:
        return ["There is no ranking: no instance has runs of two algorithms."]
    return [_first_places(contested, indicator, analysis.names) for indicator in INDICATORS]


def _first_places(table: pd.DataFrame, indicator: str, names: dict[str, str]) -> str:
    ranks = table[f"{indicator}_rank"]
    best = table[ranks == ranks.groupby(table["group"]).transform("min")]
    shared = best["group"].duplicated(keep=False)
    total = counted(table["group"].nunique(), "group")
    wins = best[~shared].groupby("algorithm", sort=False)["group"].agg(list)
    clauses = [
        f"{names[str(label)]} in {len(groups)} ({listed(groups)})"
        if place
        else f"{names[str(label)]} ranks first in {len(groups)} of {total}"
        for place, (label, groups) in enumerate(sorted(wins.items(), key=lambda one: -len(one[1])))
    ]
    if len(tied := best.loc[shared, "group"].unique()):
        clauses.append(f"first place is shared in {counted(len(tied), 'group')} ({listed(tied)})")
    return f"By {indicator.upper()}, {'; '.join(clauses)}."


def significance(analysis: Analysis) -> list[str]:
    """A sentence for each algorithm that Holm's tests compare with the control."""
    tested = analysis.holm[analysis.holm["verdict"] != UNTESTED]
    if tested.empty:
        return ["No difference in mean ranks could be tested for significance."]
    control, sentences = analysis.names[analysis.control], []
    for label, rows in tested.groupby("algorithm", sort=False):
        clauses = [
            f"significantly {word} {_where(rows, verdict)}"
            for word, verdict in (("better", WORSE), ("worse", BETTER))
            if (rows["verdict"] == verdict).any()
        ]
        rival = analysis.names[str(label)]
        verdicts = "; it is ".join(clauses) or "not significantly different in any tested group"
        sentences.append(f"Against {rival} (Holm at {LEVEL}), {control} is {verdicts}.")
    return sentences


def _where(tests: pd.DataFrame, verdict: str) -> str:
    parts = []
    for indicator, rows in tests.groupby("indicator", sort=False):
        if groups := list(rows.loc[rows["verdict"] == verdict, "group"]):
            which = "" if len(groups) == len(rows) > 1 else f" ({listed(groups)})"
            share = f"{len(groups)} of {counted(len(rows), 'tested group')}"
            parts.append(f"by {str(indicator).upper()} in {share}{which}")
    return " and ".join(parts)


def agreement(analysis: Analysis) -> list[str]:
    if analysis.comparison.cells.empty:
        return []
    counts = analysis.comparison.agreement
    parts = [
        f"{CRITERIA[key]} {agree} of {compared}" if compared else f"{CRITERIA[key]} not comparable"
        for key, agree, compared in counts[["criterion", "agree", "compared"]].to_numpy()
    ]
    here, in_all = len(analysis.comparison.cells), counts["cells"].iloc[0]
    rest = (
        f" The other {in_all - here} of its {in_all} cells were not run." if here < in_all else ""
    )
    return [f"Cells that agree with the paper: {'; '.join(parts)}.{rest}"]


def conclusions(analysis: Analysis) -> list[str]:
    return [*winners(analysis), *significance(analysis), *gaps(analysis), *agreement(analysis)]
