"""`tmabench export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tmabench.cli.options import (
    RESULTS_ROOT,
    ResultsFolder,
    results_folder,
)
from tmabench.cli.selection import with_selection_options
from tmabench.errors import TmabenchError

if TYPE_CHECKING:
    from tmabench.config.selection import RunSelection

Output = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where files go.  [default: RESULTS/export]")
]
Exact = Annotated[
    bool,
    typer.Option(
        "--exact", help="The proven fronts: those that ship, and those of `prove` in --results."
    ),
]
Best = Annotated[
    int | None,
    typer.Option(min=1, metavar="K", help="With --exact: the K points of greatest hypervolume."),
]
Header = Annotated[
    bool, typer.Option("--header", help="Begin each file with a comment that names the objectives.")
]


@with_selection_options
def export_fronts(
    selection: "RunSelection",
    output: Output = None,
    results: ResultsFolder = None,
    exact: Exact = False,
    best: Best = None,
    header: Header = False,
) -> None:
    """Write fronts for other programs to read.

    There is a file for each algorithm and instance, in the form of PISA and moocore.
    """
    from tmabench.curation import exporting
    from tmabench.solving.registry import EXACT
    from tmabench.store.folder import RunStore

    if exact and selection.labels:
        raise TmabenchError("give either --exact, for shipped fronts, or --alg, for stored runs")
    if exact or (selection.labels == [EXACT] and not _has_runs_of_exact(results)):
        home = results_folder(results) if results else Path()
        folder = output.expanduser() if output else home / "export"
        paths = exporting.export_exact_fronts(RunStore(home), folder, selection, best, header)
    elif best:
        raise TmabenchError("--best: only exact fronts can be cut; add --exact")
    else:
        store = RunStore(results_folder(results))
        folder = output.expanduser() if output else store.folder / "export"
        paths = exporting.export_fronts(store, folder, selection, header)
    print(*paths, sep="\n")


def _has_runs_of_exact(results: Path | None) -> bool:
    from tmabench.solving.registry import EXACT
    from tmabench.store.folder import RunStore

    folders = [results_folder(results)] if results else RESULTS_ROOT.glob("*/")
    return any(RunStore(folder).label_folder(EXACT).is_dir() for folder in folders)
