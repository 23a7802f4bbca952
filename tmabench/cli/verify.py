"""`tmabench verify`."""

from typing import TYPE_CHECKING, Annotated

import typer

from tmabench.cli.options import (
    DEFAULT_INSTANCES,
    InstancesFolder,
    Jobs,
    ResultsFolder,
    results_folder,
)
from tmabench.cli.selection import with_selection_options

if TYPE_CHECKING:
    from tmabench.config.selection import RunSelection

FOUND_SOMETHING = 1


@with_selection_options
def verify(
    selection: "RunSelection",
    results: ResultsFolder = None,
    rerun: Annotated[
        int, typer.Option(min=0, metavar="K", help="Also repeat K random runs and compare fronts.")
    ] = 0,
    instances: InstancesFolder = DEFAULT_INSTANCES,
    instance_files: Annotated[
        list[str] | None,
        typer.Option("--instance-file", metavar="FILE", help="Your own instances, if they moved."),
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Check every stored run against its instance.

    Exits with 1 on any finding.
    """
    from tmabench.config.selection import RunSelection
    from tmabench.curation.origins import chosen_proofs
    from tmabench.curation.verify import verify_results
    from tmabench.reading.paths import find_instance_files
    from tmabench.store.folder import RunStore

    store = RunStore(results_folder(results)).or_its_proofs()
    own_files = find_instance_files(instance_files or ())
    verdict = verify_results(store, selection, instances.expanduser(), own_files, rerun, jobs)
    if proofs := chosen_proofs(store, selection):
        of_proofs = RunSelection(instances=[key.instance for key in proofs])
        found = verify_results(store.proofs, of_proofs, instances.expanduser(), own_files, 0, jobs)
        verdict.findings += found.findings
        print(f"Proofs checked: {found.runs}.")
    for sentence in verdict.unequal_terms:
        print(f"Unequal terms. {sentence}")
    for finding in verdict.findings:
        print(finding)
    print(
        f"Runs checked: {verdict.runs} ({verdict.trees} with trees, {verdict.repeated} repeated)."
        f" Findings: {len(verdict.findings) or 'none'}."
    )
    if verdict.findings:
        raise typer.Exit(FOUND_SOMETHING)
