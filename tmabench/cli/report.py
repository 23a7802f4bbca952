"""`tmabench report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tmabench.cli.analyze import Compared, Control, Igd, IgdUnits, load, show_analysis
from tmabench.cli.options import Jobs, ResultsFolder

if TYPE_CHECKING:
    from tmabench.analysis import Analysis


def report(
    results: ResultsFolder = None,
    algorithms: Compared = None,
    control: Control = None,
    igd: Igd = IgdUnits.NORMALISED,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the report goes.  [default: RESULTS/report]"),
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Write one HTML page of tables and figures, with each figure also as PDF and PNG."""
    _show_report(load(results, algorithms, control, igd), jobs, out)


def analyze_and_report(results: Path, jobs: int | None = None) -> None:
    """Both commands with their defaults, reading the runs once."""
    analysis = load(results, None, None, IgdUnits.NORMALISED)
    show_analysis(analysis)
    _show_report(analysis, jobs)


def _show_report(analysis: "Analysis", jobs: int | None, out: Path | None = None) -> None:
    from tmabench.report.page import write_report

    folder = out.expanduser() if out else analysis.stored.folder / "report"
    print(write_report(analysis, folder, jobs))
