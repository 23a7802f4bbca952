"""The options that say which study to run, or which fronts to prove."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from tmabench.cli.options import (
    DEFAULT_CONFIG,
    DEFAULT_INSTANCES,
    RESULTS_ROOT,
    Algorithms,
    Assignments,
    Classes,
    Columns,
    ConfigSource,
    CpuSeconds,
    Evals,
    Front,
    Ids,
    InstanceFiles,
    InstancesFolder,
    KeepTrees,
    Names,
    NewResultsFolder,
    NObj,
    Seeds,
    Sizes,
    TimeLimit,
    typed_command,
    with_options_of,
)
from tmabench.study.advice import changed_command

if TYPE_CHECKING:
    from tmabench.config.loading import Flags
    from tmabench.study.plan import Study


class StudyOptions(NamedTuple):
    """The options that name a study, before its config is read."""

    flags: "Flags"
    config: str
    instances: Path
    results: Path | None

    def load(self, **more_flags: Any) -> "Study":
        from tmabench.config.loading import load_config
        from tmabench.study.plan import Study

        loaded = load_config(self.config, replace(self.flags, **more_flags))
        results = self.results or RESULTS_ROOT / loaded.name
        command = changed_command(typed_command(), {"--shard": None})
        return Study(loaded, results.expanduser(), self.instances.expanduser(), command)


def _instance_options(
    classes: Classes = None,
    sizes: Sizes = None,
    ids: Ids = None,
    n_obj: NObj = None,
    names: Names = None,
    instance_files: InstanceFiles = None,
    columns: Columns = None,
    config: ConfigSource = DEFAULT_CONFIG,
    assignments: Assignments = None,
    instances: InstancesFolder = DEFAULT_INSTANCES,
    results: NewResultsFolder = None,
    keep_trees: KeepTrees = False,
) -> StudyOptions:
    from tmabench.config.loading import Flags

    flags = Flags(
        classes=classes,
        sizes=sizes,
        ids=ids,
        n_obj=n_obj,
        names=names,
        instance_files=instance_files,
        columns=columns,
        assignments=assignments,
        keep_trees=keep_trees or None,
    )
    return StudyOptions(flags, config, instances, results)


@with_options_of(_instance_options)
def _run_options(
    options: StudyOptions,
    algorithms: Algorithms = None,
    seeds: Seeds = None,
    evals: Evals = None,
    cpu_seconds: CpuSeconds = None,
    front: Front = None,
) -> StudyOptions:
    flags = replace(
        options.flags,
        algorithms=algorithms,
        seeds=seeds,
        evals=evals,
        cpu_seconds=cpu_seconds,
        front=front,
    )
    return options._replace(flags=flags)


@with_options_of(_run_options)
def _study(options: StudyOptions) -> "Study":
    return options.load()


@with_options_of(_instance_options)
def _proofs(options: StudyOptions, time_limit: TimeLimit = None) -> "Study":
    return options.load(prove=True, time_limit=time_limit)


@with_options_of(_run_options)
def _study_or_proofs(
    options: StudyOptions,
    prove: Annotated[bool, typer.Option("--prove", help="Do the work of `prove`.")] = False,
    time_limit: TimeLimit = None,
) -> "Study":
    return options.load(prove=prove or None, time_limit=time_limit)


with_study_options = with_options_of(_study)
with_proof_options = with_options_of(_proofs)
with_study_or_proof_options = with_options_of(_study_or_proofs)
