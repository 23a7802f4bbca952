"""A results folder as data frames."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tmabench.algorithms.registry import display_names
from tmabench.analysis import paper
from tmabench.analysis.caveats import caveats
from tmabench.analysis.convergence import EVALUATIONS, TIME, convergence
from tmabench.analysis.head_to_head import compare_per_instance, count_wins
from tmabench.analysis.irregularities import irregularities
from tmabench.analysis.loading import Stored, read_results
from tmabench.analysis.ranking import rank_classes, rank_groups
from tmabench.analysis.scoring import agent_rates, describe_runs, mean_scores, score_runs
from tmabench.analysis.terms import point_limit, unequal_terms
from tmabench.analysis.truth import Truth
from tmabench.config.selection import RunSelection, find_labels
from tmabench.errors import TmabenchError
from tmabench.phrases import counted, listed

POOL, EXACT = "pool", "exact"

Filter = str | int | Iterable[str | int] | None


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """The scores, ranks and tests of a study. Each frame is the CSV file of its name.

    Attributes:
        runs: The indicators and the time of each run.
        means: Their means over seeds, for each instance and algorithm.
        table2: Mean ranks and times, for each group and algorithm.
        friedman, holm: The tests, for each group and indicator.
        classes: Mean ranks, gaps and times over whole classes.
        nemenyi: The tests of all pairs, for each class and indicator.
        per_instance: Medians over seeds, and rank-sum tests against the control.
        wins: The verdicts of those tests, counted by class.
        agents: The success rates of plasmids and transposons, by class.
        convergence: The gaps against evaluations, by class.
        time_convergence: The gaps against CPU time, of the runs whose traces have it.
        comparison: Ranks, verdicts and counts of agreement beside the paper's.
        notes: What was left out, and what limits the results.
        unequal_terms: The first of the notes: what makes the comparison unfair.
        irregularities: In few words, what else makes it doubtful. The notes say more.
        point_limit: The number of points for which `floor_gap` is the least possible true gap.
        stored, truths: What is behind the frames, for the report. Not part of the stable interface.

    Example:
        >>> import subprocess, sys, tmabench
        >>> merge = "-m tmabench merge published --size 50 --seeds 1 --results small"
        >>> _ = subprocess.run([sys.executable, *merge.split()], check=True, capture_output=True)
        >>> analysis = tmabench.load_study("small")
        >>> analysis.runs.groupby("algorithm")["true_gap"].mean().idxmin()
        'tma'
        >>> analysis.unequal_terms
        []
    """

    runs: pd.DataFrame
    means: pd.DataFrame
    table2: pd.DataFrame
    friedman: pd.DataFrame
    holm: pd.DataFrame
    classes: pd.DataFrame
    nemenyi: pd.DataFrame
    per_instance: pd.DataFrame
    wins: pd.DataFrame
    agents: pd.DataFrame
    convergence: pd.DataFrame
    time_convergence: pd.DataFrame
    comparison: paper.Comparison
    notes: list[str]
    unequal_terms: list[str]
    irregularities: list[str]
    control: str
    raw_igd: bool
    reference: str
    point_limit: int
    stored: Stored
    truths: dict[str, Truth]

    @property
    def names(self) -> dict[str, str]:
        """What tables call each label, in the order of their rows."""
        return display_names(self.stored.labels)

    @property
    def other_notes(self) -> list[str]:
        return self.notes[len(self.unequal_terms) :]

    @property
    def has_entrant(self) -> bool:
        """Whether the control is not one of the paper's algorithms, and has a rival."""
        is_from_paper = self.control in paper.shared_labels(self.stored)
        return not is_from_paper and len(self.stored.labels) > 1

    def __repr__(self) -> str:
        return f"<Analysis of {len(self.runs)} runs in {self.stored.folder}>"


def load_study(
    folder: str | os.PathLike[str],
    *,
    algorithms: Sequence[str] | None = None,
    control: str | None = None,
    raw_igd: bool = False,
    reference: str = POOL,
    classes: Filter = None,
    sizes: Filter = None,
    ids: Filter = None,
    shared: bool = False,
) -> Analysis:
    """Score and rank the runs in a results folder. Nothing is written.

    Args:
        folder: What `tmabench run` or `merge` filled.
        algorithms: The labels to compare; all by default.
        control: The label that Holm's tests compare with; by default `tma`, or else the first.
        raw_igd: Measure IGD in the objectives' own units.
        reference: What HV and IGD are measured against: the `pool` of runs or the `exact` front.
        classes, sizes, ids: Keep only the instances that pass these filters.
        shared: Keep only the instances on which every label has runs.

    Example:
        >>> import subprocess, sys, tmabench
        >>> merge = "-m tmabench merge published --size 50 --seeds 1 --results small"
        >>> _ = subprocess.run([sys.executable, *merge.split()], check=True, capture_output=True)
        >>> analysis = tmabench.load_study("small", algorithms=["tma", "nsga2"], classes="conc")
        >>> analysis
        <Analysis of 10 runs in small>
        >>> list(analysis.classes["algorithm"])
        ['tma', 'nsga2']
    """
    selection = RunSelection(
        labels=_as_typed(algorithms),
        classes=_as_typed(classes),
        sizes=_as_typed(sizes),
        ids=_as_typed(ids),
        shared=shared,
    )
    return analyze_runs(Path(folder).expanduser(), selection, control, raw_igd, reference)


def _as_typed(given: Filter) -> list[str]:
    if given is None:
        return []
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [str(given)]
    return [str(entry) for entry in given]


def analyze_runs(
    folder: Path,
    selection: RunSelection,
    control: str | None = None,
    raw_igd: bool = False,
    reference: str = POOL,
) -> Analysis:
    if reference not in (POOL, EXACT):
        raise TmabenchError(f"there is no reference {reference!r}. Choose from: {POOL}, {EXACT}.")
    stored = read_results(folder, selection)
    labels, against_exact = stored.labels, reference == EXACT
    control = _control(control, stored)
    unsolved = _unsolved(stored, against_exact)
    limit = point_limit(stored.by_label)
    truths = {
        name: Truth(front, stored.instances[name], limit) for name, front in stored.exact.items()
    }
    described = describe_runs(stored, truths)
    runs = score_runs(stored, described, labels, raw_igd, against_exact)
    means = mean_scores(runs, labels)
    ranking = rank_groups(means, control)
    as_in_paper, theirs = ranking, paper.shared_labels(stored)
    if theirs != labels or control != paper.CONTROL:
        their_runs = (
            runs
            if theirs == labels
            else score_runs(stored, described, theirs, raw_igd, against_exact)
        )
        as_in_paper = rank_groups(mean_scores(their_runs, theirs), paper.CONTROL)
    class_ranks, nemenyi = rank_classes(means)
    per_instance = compare_per_instance(runs, control)
    terms = unequal_terms(stored.by_label)
    irregular = irregularities(stored, runs)
    notes = [*terms, *(one.note for one in irregular), *stored.omissions, *unsolved]
    return Analysis(
        runs=runs.drop(columns=["igd_noise", "floor_gap", "is_one_sample"]),
        means=means.drop(columns="igd_noise"),
        **ranking._asdict(),
        classes=class_ranks,
        nemenyi=nemenyi,
        per_instance=per_instance,
        wins=count_wins(per_instance),
        agents=agent_rates(stored),
        convergence=convergence(stored, means, truths, EVALUATIONS),
        time_convergence=convergence(stored, means, truths, TIME),
        comparison=paper.compare(as_in_paper, stored, against_exact),
        notes=[*notes, *caveats(stored, means, ranking)],
        unequal_terms=terms,
        irregularities=[one.fact for one in irregular],
        control=control,
        raw_igd=raw_igd,
        reference=reference,
        point_limit=limit,
        stored=stored,
        truths=truths,
    )


def _control(typed: str | None, stored: Stored) -> str:
    if typed is None:
        return [*stored.rules, *stored.labels][0]
    first, *others = find_labels([typed], stored.labels, "the compared runs")
    if others:
        raise TmabenchError(f"the control is one label, not {typed!r}")
    return first


def _unsolved(stored: Stored, against_exact: bool) -> list[str]:
    """A note on the instances without an exact front, if one was asked for or others have it."""
    advice = "`tmabench run --alg exact` proves the front of an instance of your own."
    if against_exact and not stored.exact:
        raise TmabenchError(f"--reference exact: no instance has a known exact front. {advice}")
    names = [name for name in stored.instances if name not in stored.exact]
    if not names or not stored.exact:
        return []
    pooled = ", and the pooled runs for the reference" if against_exact else ""
    return [
        f"No exact front is known for {counted(len(names), 'instance')}: {listed(names, limit=4)}."
        f" The bound gap stands in for the true gap there{pooled}. {advice}"
    ]
