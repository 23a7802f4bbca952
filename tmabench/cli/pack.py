"""`tmabench pack`."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tmabench.cli.options import ResultsFolder, results_folder
from tmabench.cli.selection import with_selection_options

if TYPE_CHECKING:
    from tmabench.config.selection import RunSelection

logger = logging.getLogger(__name__)

Output = Annotated[
    Path | None,
    typer.Option("--output", metavar="FILE", help="[default: the folder's name with .pack, here]"),
]


@with_selection_options
def pack(selection: "RunSelection", output: Output = None, results: ResultsFolder = None) -> None:
    """Write a folder's runs as one small file.

    `tmabench merge` reads it.
    """
    from tmabench.curation.packing import pack_runs
    from tmabench.phrases import describe_runs
    from tmabench.store.folder import RunStore

    store = RunStore(results_folder(results))
    path = output.expanduser() if output else Path(f"{store.folder.resolve().name}.pack")
    packed = pack_runs(store.or_its_proofs(), selection, path)
    logger.info("Packed %s into %s bytes.", describe_runs(packed), f"{path.stat().st_size:,}")
    print(path)
