"""`tmabench merge`."""

import logging
import shlex
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from tmabench.cli.options import DEFAULT_CONFIG, RESULTS_ROOT, TargetFolder, Texts, with_options_of
from tmabench.cli.selection import selection_from_options
from tmabench.errors import TmabenchError
from tmabench.files import WriteError

if TYPE_CHECKING:
    from tmabench.curation.merging import Merge
    from tmabench.curation.selection import Selection

logger = logging.getLogger(__name__)

Sources = Annotated[
    list[str],
    typer.Argument(
        metavar="SOURCE...", help="A results folder, a pack, or `published` for the shipped runs."
    ),
]
Renames = Annotated[
    Texts, typer.Option("--rename", metavar="OLD=NEW", help="Add a label's runs under a new label.")
]
KeepExisting = Annotated[
    bool, typer.Option("--keep-existing", help="Skip a run that is there with another front.")
]
MixCode = Annotated[
    bool, typer.Option("--mix-code", help="Let two versions of your own code share a label.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Check and count, but write nothing.")]


@with_options_of(selection_from_options)
def merge(
    selection: "Selection",
    sources: Sources,
    results: TargetFolder = None,
    renames: Renames = None,
    keep_existing: KeepExisting = False,
    mix_code: MixCode = False,
    dry_run: DryRun = False,
) -> None:
    """Add the runs of other folders, of packs or of the published study. None is replaced."""
    from tmabench.analysis.phrases import counted
    from tmabench.curation.merging import Terms, plan_merge
    from tmabench.curation.origins import open_origins
    from tmabench.curation.selection import describe
    from tmabench.store.folder import RunStore

    store = RunStore(results.expanduser() if results else RESULTS_ROOT / DEFAULT_CONFIG)
    terms = Terms(renames=_renames(renames or []), keep_existing=keep_existing, mix_code=mix_code)
    origins = [origin for source in sources for origin in open_origins(source)]
    plan = plan_merge(origins, store, selection, terms)
    keys = plan.added_keys()
    overtaken = 0 if dry_run else len(keys) - _write(plan)
    added = describe(keys) if keys and not overtaken else counted(len(keys) - overtaken, "run")
    print(f"{'Would add' if dry_run else 'Added'} {added} to {store.folder}.")
    for count, reason in [
        (plan.identical, "already there with the same front"),
        (plan.different, "already there with another front"),
        (overtaken, "stored or changed by another process meanwhile"),
    ]:
        if count:
            print(f"Skipped {counted(count, 'run')}: {reason}.")


def _write(plan: "Merge") -> int:
    from tmabench.curation.merging import carry_out

    finish = f"Runs added so far are kept. To finish: {shlex.join(['tmabench', *sys.argv[1:]])}"
    try:
        return carry_out(plan)
    except (KeyboardInterrupt, SystemExit):
        logger.info("Stopped. %s", finish)
        raise
    except WriteError as error:
        raise TmabenchError(f"{error}. {finish}") from error


def _renames(texts: list[str]) -> dict[str, str]:
    renames: dict[str, str] = {}
    for text in texts:
        old, _, new = (part.strip() for part in text.partition("="))
        if not old or not new:
            raise TmabenchError(f"--rename: write OLD=NEW, as in tma=tma-short, not {text!r}")
        if renames.setdefault(old, new) != new:
            raise TmabenchError(f"--rename: '{old}' is given two new labels")
    return renames
