"""`tmabench prove`."""

from typing import TYPE_CHECKING

import typer

from tmabench.cli.options import Jobs
from tmabench.cli.run import SOME_RUNS_FAILED, DryRun, ShardText, run_what_is_due, show_what_is_due
from tmabench.cli.study_options import with_proof_options

if TYPE_CHECKING:
    from tmabench.study.plan import Study


@with_proof_options
def prove(
    study: "Study", jobs: Jobs = None, shard: ShardText = None, dry_run: DryRun = False
) -> None:
    """Prove and store the true fronts, for true gaps.

    They go to RESULTS/proofs and are no competitor in any table. Exits with 1 if a limit stopped
    a proof. `tmabench submit --prove` does the same as Slurm jobs.
    """
    from tmabench.study.proofs import proof_table

    if dry_run:
        show_what_is_due(study, jobs, shard)
        return
    failures = run_what_is_due(study, jobs, shard)
    if shard is None:
        print(proof_table(study))
    if failures:
        raise typer.Exit(SOME_RUNS_FAILED)
