"""Whether the algorithms raced on equal terms. The exact solver is no competitor and is exempt."""

from collections.abc import Iterator, Mapping, Sequence

from tmabench.algorithms.registry import PARAMETERS, display_names
from tmabench.phrases import alike, listed
from tmabench.problem.exact_fronts import STUDY_ARCHIVE_SIZE
from tmabench.store.record import RunRecord

RunsByLabel = Mapping[str, Sequence[RunRecord]]

# A last attack or generation may straddle the budget by this share of it.
_OVERSHOOT = 0.1


def unequal_terms(by_label: RunsByLabel) -> list[str]:
    """At most one sentence for each kind of advantage."""
    names = display_names(list(by_label))
    rivals = {names[label]: runs for label, runs in _competitors(by_label).items()}
    return [*_more_points(rivals), *_overspent(rivals), *_unequal_budgets(rivals)]


def point_limit(by_label: RunsByLabel) -> int:
    """The most points that every competitor was allowed."""
    return min(_limits(_competitors(by_label)).values(), default=STUDY_ARCHIVE_SIZE)


def _competitors(by_label: RunsByLabel) -> RunsByLabel:
    return {label: runs for label, runs in by_label.items() if runs[0].has_seeds}


def _most_points(runs: Sequence[RunRecord]) -> int:
    return max(len(run.points) for run in runs)


def _limits(rivals: RunsByLabel) -> dict[str, int]:
    """A user's algorithm that never exceeds the study's limit is taken to be held to it."""
    limits = {}
    for name, runs in rivals.items():
        if runs[0].algorithm in PARAMETERS:
            settings = runs[0].parameters
            reports_population = settings.get("report") == "population"
            limits[name] = settings["pop_size" if reports_population else "archive_size"]
        elif _most_points(runs) <= STUDY_ARCHIVE_SIZE:
            limits[name] = STUDY_ARCHIVE_SIZE
    return limits


def _more_points(rivals: RunsByLabel) -> Iterator[str]:
    if not (limits := _limits(rivals)):
        return
    limit = min(limits.values())
    larger = {
        name: f"up to {most:,}"
        for name, runs in rivals.items()
        if (most := _most_points(runs)) > limit
    }
    if larger:
        held = listed(name for name in limits if limits[name] == limit)
        yield (
            f"More points than the limit of {limit:,} that holds for {held}: {alike(larger)}."
            " More points alone give a better HV, IGD and gap."
        )


def _overspent(rivals: RunsByLabel) -> Iterator[str]:
    over = {}
    for name, runs in rivals.items():
        spent = [
            (run.evaluations, run.budget)
            for run in runs
            if run.budget and run.evaluations and run.evaluations > (1 + _OVERSHOOT) * run.budget
        ]
        if spent:
            most, budget = max(spent)
            over[name] = f"up to {most:,} of {budget:,}, in {len(spent):,} of {len(runs):,} runs"
    if over:
        yield f"Evaluations well over the budget: {alike(over)}."


def _unequal_budgets(rivals: RunsByLabel) -> Iterator[str]:
    budgets = {name: f"{runs[0].budget:,}" for name, runs in rivals.items() if runs[0].budget}
    if len(set(budgets.values())) > 1:
        yield f"The budgets are unequal, so this is no fair race. Evaluations: {alike(budgets)}."
