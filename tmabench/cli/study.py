"""`tmabench study`."""

import logging
from typing import TYPE_CHECKING

import typer

from tmabench.cli.options import Jobs
from tmabench.cli.report import analyze_and_report
from tmabench.cli.run import SOME_RUNS_FAILED, DryRun, ShardText, run_what_is_due, show_what_is_due
from tmabench.cli.study_options import with_study_options

if TYPE_CHECKING:
    from tmabench.study.plan import Study

logger = logging.getLogger(__name__)


@with_study_options
def study(
    study: "Study", jobs: Jobs = None, shard: ShardText = None, dry_run: DryRun = False
) -> None:
    """Generate, run, analyze and report in one go.

    Try `tmabench study --config quick`.
    """
    from tmabench.store.folder import RunStore
    from tmabench.study.plan import make_plan

    if dry_run:
        show_what_is_due(study, jobs, shard)
        return
    failures = run_what_is_due(study, jobs, shard)
    if shard is not None and (due := make_plan(study).due):
        logger.info("%d runs are still due, so the analysis is left to the last shard.", len(due))
    elif not failures or RunStore(study.results).run_keys():
        analyze_and_report(study.results, jobs)
    if failures:
        raise typer.Exit(SOME_RUNS_FAILED)
