"""`tmabench analyze`, and the options that it shares with `report`."""

import functools
import inspect
import logging
import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tmabench.cli.options import (
    Classes,
    Ids,
    ResultsFolder,
    Sizes,
    replace_parameters,
    results_folder,
)

if TYPE_CHECKING:
    from tmabench.analysis import Analysis

logger = logging.getLogger(__name__)


class IgdUnits(StrEnum):
    NORMALISED = "normalised"
    RAW = "raw"


class Reference(StrEnum):
    POOL = "pool"
    EXACT = "exact"


Compared = Annotated[
    list[str] | None,
    typer.Option(
        "--alg", metavar="LABEL", help="Compare only these labels. Repeat it, or use commas."
    ),
]
Control = Annotated[
    str | None,
    typer.Option(
        metavar="LABEL", help="What the tests compare with.  [default: tma, or the first label]"
    ),
]
Igd = Annotated[IgdUnits, typer.Option("--igd", help="The units in which IGD is measured.")]
Against = Annotated[
    Reference,
    typer.Option(help="Measure HV and IGD against the pooled runs, or the exact front."),
]
Shared = Annotated[
    bool, typer.Option("--shared", help="Only the instances on which every label has runs.")
]


def load(
    results: ResultsFolder = None,
    algorithms: Compared = None,
    control: Control = None,
    igd: Igd = IgdUnits.NORMALISED,
    reference: Against = Reference.POOL,
    classes: Classes = None,
    sizes: Sizes = None,
    ids: Ids = None,
    shared: Shared = False,
) -> "Analysis":
    from tmabench.analysis import load_study

    return load_study(
        results_folder(results),
        algorithms=algorithms,
        control=control,
        raw_igd=igd == IgdUnits.RAW,
        reference=reference.value,
        classes=classes,
        sizes=sizes,
        ids=ids,
        shared=shared,
    )


def with_analysis_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `load`, in place of its first parameter, an Analysis."""
    shared = inspect.signature(load).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def wrapper(**options: Any) -> None:
        analysis = load(**{name: options.pop(name) for name in shared})
        command(analysis, **options)

    return replace_parameters(wrapper, [*shared.values(), *own])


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
    """Score and rank the runs: Table 2, the gaps, the tests, and the paper's values."""
    show_analysis(analysis, out)
