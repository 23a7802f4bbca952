"""What the user should know about a plan before its runs start."""

import logging
from collections import defaultdict
from collections.abc import Sequence

from tmabench.algorithms.spec import code_fingerprint
from tmabench.store.published import PUBLISHED, published_cpu_times
from tmabench.store.record import RunKey
from tmabench.study.advice import changed_command, forget_command, listed, offer, tmabench_command
from tmabench.study.plan import Plan

logger = logging.getLogger(__name__)


def announce(plan: Plan) -> None:
    logger.info("%s due, %d done, in %s", count_runs(len(plan.due)), plan.done, plan.store.folder)
    due = {key.label for key in plan.due}
    for spec in plan.study.config.algorithms:
        if spec.is_exact_solver and spec.label in due:
            logger.info(
                "'%s' ignores the budget and the seeds. It solves each instance once, and the"
                " front is stored under every seed.",
                spec.label,
            )
    _warn_of_other_budgets(plan, due)
    _warn_of_changed_code(plan)
    # A shard cannot speak for the whole study, and nobody watches its log.
    if plan.shard is None:
        _mention_published_runs(plan)


def count_runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count} runs"


def _warn_of_other_budgets(plan: Plan, due: set[str]) -> None:
    recipes, evals = plan.request.recipes, plan.study.config.rules.evals
    new = [one for one in recipes if one in due and one not in plan.held and recipes[one]["budget"]]
    labels_by_budget = defaultdict(list)
    for label, holding in plan.held.items():
        # Imported runs may have no budget, and the exact solver's have none.
        if budget := holding.recipes[0]["budget"]:
            labels_by_budget[budget].append(label)
    others = {budget: labels for budget, labels in labels_by_budget.items() if budget != evals}
    if not new or not others:
        return
    theirs = " and ".join(f"{listed(labels)} had {budget}" for budget, labels in others.items())
    message = (
        f"{listed(new)} would get {evals} evaluations in a run, but in this folder {theirs}."
        " The tables would not compare them on equal terms."
    )
    if len(labels_by_budget) == 1 and plan.study.command and plan.shard is None:
        fitting = changed_command(plan.study.command, {"--evals": str(*others)})
        message += offer("To use the same budget", fitting)
    logger.warning("%s", message)


def _warn_of_changed_code(plan: Plan) -> None:
    for spec in plan.study.config.algorithms:
        stored = plan.held[spec.label].fingerprints if spec.label in plan.held else set()
        if stored and (present := code_fingerprint(spec)) and stored != {present}:
            logger.warning(
                "The code of '%s' has changed since %s of its stored runs were made. They still"
                " count as done, so its row would mix old and new code. To compare the two, give"
                " the new code another label.%s",
                spec.label,
                "some" if present in stored else "all",
                offer("To start the label afresh", forget_command([spec.label], plan.store.folder)),
            )


def _mention_published_runs(plan: Plan) -> None:
    # They have no trees, so they would be due again.
    if plan.study.config.keep_trees or not (shipped := _published_among_due(plan)):
        return
    entries = {entry for key in shipped if (entry := plan.sources[key.instance].entry)}
    labels = {key.label for key in shipped}
    selection: dict[str, Sequence[object]] = {
        "--alg": [label for label in plan.request.recipes if label in labels],
        "--class": sorted({entry.knw_class for entry in entries}),
        "--size": sorted({entry.n for entry in entries}),
        "--id": sorted({entry.id for entry in entries}),
        "--seeds": [max(key.seed for key in shipped)],
    }
    words = [
        word for flag, values in selection.items() for word in (flag, ",".join(map(str, values)))
    ]
    merge = tmabench_command("merge", PUBLISHED, "--results", str(plan.store.folder), *words)
    logger.info(
        "tmabench ships %d of the due runs, with the same fronts but another machine's times.%s",
        len(shipped),
        offer("To take those over instead of computing them", merge),
    )


def _published_among_due(plan: Plan) -> list[RunKey]:
    seeds = {
        (label, name): published_cpu_times(
            label, plan.request.recipes[label], name, plan.sources[name].sha256
        )
        for label, name in {key[:2] for key in plan.due}
    }
    return [key for key in plan.due if key.seed in seeds[key.label, key.instance]]
