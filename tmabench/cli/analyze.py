"""`tmabench analyze`, and the options that it shares with `report`."""

import logging
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tmabench.cli.options import ResultsFolder, results_folder, with_options_of
from tmabench.cli.selection import with_selection_options

if TYPE_CHECKING:
    from tmabench.analysis import Analysis
    from tmabench.config.selection import RunSelection

logger = logging.getLogger(__name__)


class IgdUnits(StrEnum):
    NORMALISED = "normalised"
    RAW = "raw"


class Reference(StrEnum):
    POOL = "pool"
    EXACT = "exact"


Control = Annotated[
    str | None,
    typer.Option(
        metavar="LABEL", help="What the tests compare with.  [default: tma, or the first label]"
    ),
]
Igd = Annotated[
    IgdUnits,
    typer.Option("--igd", metavar="normalised|raw", help="The units in which IGD is measured."),
]
Against = Annotated[
    Reference,
    typer.Option(
        metavar="pool|exact", help="Measure HV and IGD against the pooled runs, or the exact front."
    ),
]


@with_selection_options
def _analysis_from_options(
    selection: "RunSelection",
    results: ResultsFolder = None,
    control: Control = None,
    igd: Igd = IgdUnits.NORMALISED,
    reference: Against = Reference.POOL,
) -> "Analysis":
    from tmabench.analysis.study import analyze_runs

    folder = results_folder(results)
    return analyze_runs(folder, selection, control, igd == IgdUnits.RAW, reference.value)


with_analysis_options = with_options_of(_analysis_from_options)


def show_analysis(analysis: "Analysis", out: Path | None = None) -> None:
    """Print the tables first, so that a read-only folder still gives its answer."""
    from tmabench.tables.saving import terminal_text, write_analysis

    encoding = sys.stdout.encoding or "utf-8"
    print(terminal_text(analysis).encode(encoding, "backslashreplace").decode(encoding), flush=True)
    folder = out.expanduser() if out else analysis.stored.folder / "analysis"
    write_analysis(analysis, folder)
    logger.info("The tables are in %s", folder)


@with_analysis_options
def analyze(
    analysis: "Analysis",
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the tables go.  [default: RESULTS/analysis]"),
    ] = None,
) -> None:
    """Score and rank the runs, and print the tables.

    They hold Table 2, the gaps, the tests, and the paper's values.
    """
    show_analysis(analysis, out)
