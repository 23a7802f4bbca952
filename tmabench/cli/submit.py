"""`tmabench submit`"""

import logging
import shlex
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tmabench.cli.study_options import with_study_or_proof_options
from tmabench.errors import TmabenchError

if TYPE_CHECKING:
    from tmabench.study.plan import Study

logger = logging.getLogger(__name__)


def _option(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, show_default=False)


@with_study_or_proof_options
def submit(
    study: "Study",
    partition: Annotated[str | None, _option("NAME", "The Slurm partition.")] = None,
    account: Annotated[str | None, _option("NAME", "The account to charge.")] = None,
    time: Annotated[str | None, _option("LIMIT", "For each task, such as 2:00:00.")] = None,
    memory: Annotated[str | None, _option("SIZE", "For each task, such as 4G.")] = None,
    cores: Annotated[
        int | None,
        _option(
            "N", "Cores, and so workers, of each task.  [default: as granted]", "--cores", "--jobs"
        ),
    ] = None,
    tasks: Annotated[int | None, _option("N", "Tasks in the array.  [default: 100]")] = None,
    throttle: Annotated[int | None, _option("N", "The most tasks that run at once.")] = None,
    setup: Annotated[
        list[str] | None, _option("LINE", "A shell line to run first, such as 'module load gcc'.")
    ] = None,
    directive: Annotated[
        list[str] | None, _option("OPTION", "Another sbatch option, as in --directive=--qos=long.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the scripts; write and submit nothing.")
    ] = False,
    prepare: Annotated[bool, typer.Option("--prepare", hidden=True)] = False,
) -> None:
    """Do the missing runs as Slurm jobs.

    They run as a job array, and a last job analyzes them.
    """
    study = _with_slurm_flags(
        study,
        partition=partition,
        account=account,
        time=time,
        memory=memory,
        cores=cores,
        tasks=tasks,
        throttle=throttle,
        setup=setup or None,
        directives=directive or None,
    )
    if prepare:
        from tmabench.study.runner import prepare_study

        # This is the first of the three jobs, on a compute node.
        prepare_study(study, cores)
        logger.info("The instances and algorithms are ready.")
    else:
        _submit(study, dry_run)


def _with_slurm_flags(study: "Study", **flags: object) -> "Study":
    from tmabench.config.slurm import SlurmSettings
    from tmabench.running.parameter_checks import ParameterError

    given = {key: value for key, value in flags.items() if value is not None}
    try:
        settings = SlurmSettings.from_mapping(study.config.slurm.as_mapping() | given)
    except ParameterError as error:
        flag = "directive" if error.key == "directives" else error.key
        raise TmabenchError(f"--{flag}: {error.cause}") from error
    return replace(study, config=replace(study.config, slurm=settings))


def _submit(study: "Study", dry_run: bool) -> None:
    from tmabench.slurm.commands import cancel_command
    from tmabench.slurm.submission import plan_submission, submit_jobs

    results = f"--results {shlex.quote(str(study.results))}"
    submission = plan_submission(study)
    if submission is None:
        tables = "" if study.config.prove else f" For the tables: tmabench analyze {results}"
        logger.info("Nothing to submit.%s", tables)
    elif dry_run:
        for name, text in submission.files.items():
            print(f"# ==> {submission.folder / name} <==\n{text}")
    else:
        jobs = submit_jobs(submission)
        numbers = {"prepare": jobs.prepare, "run": jobs.run, "analyze": jobs.analyze}
        for step, number in numbers.items():
            print(step, number, *filter(None, [jobs.cluster]))
        logger.info("Scripts and logs: %s", submission.folder)
        logger.info("Progress: tmabench status --results %s", shlex.quote(str(study.store.folder)))
        logger.info("To stop: %s", shlex.join(cancel_command([*numbers.values()], jobs.cluster)))
