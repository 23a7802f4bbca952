"""Writing a folder's runs as one pack."""

import logging
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from tmabench.config.selection import RunSelection
from tmabench.curation.origins import FolderFiles, chosen_proofs
from tmabench.errors import TmabenchError
from tmabench.files import write_atomically
from tmabench.phrases import counted
from tmabench.progress import track
from tmabench.store.claims import unmixed
from tmabench.store.documents import faults_as_damage
from tmabench.store.folder import RunStore, ignore_damage
from tmabench.store.packs.writing import PackWriter
from tmabench.store.pending_merges import planned_runs
from tmabench.store.recipes import stored_recipe
from tmabench.store.record import RunKey, RunRecord
from tmabench.study.advice import offer, tmabench_command

_ABSOLUTE_PATH = re.compile(r"""['"= ](/[^/'" ]+/[^'" ]+)""")

logger = logging.getLogger(__name__)


def pack_runs(store: RunStore, selection: RunSelection, output: Path) -> list[RunKey]:
    """Return the runs that were packed. A file that differs from the pack is never replaced."""
    store.require_results()
    if output.is_dir():
        raise TmabenchError(f"--output: {output} is a folder. Name a file, such as runs.pack.")
    stored, records = store.run_keys(), store.read_instances(ignore_damage)
    chosen = selection.choose(stored, records, str(store.folder))
    writer = PackWriter(of_proofs=store.is_proofs)
    _add_instances(store, writer, sorted({key.instance for key in chosen}))
    # Runs on one instance are alike, and compress best side by side.
    keys = sorted(chosen, key=lambda key: (key.instance, key.label, key.seed))
    packed = []
    of_label: dict[str, RunRecord] = {}
    for run in unmixed(store, _add_runs(store, writer, keys), records.values()):
        packed.append(run.key)
        of_label.setdefault(run.label, run)
    if not packed:
        raise TmabenchError(f"none of the chosen runs in {store.folder} is whole")
    content = writer.content()
    if output.exists() and not (output.is_file() and output.read_bytes() == content):
        raise TmabenchError(f"{output} exists and is not this pack. Name another file.")
    write_atomically(output, content)
    _warn_of_paths(of_label.values())
    if chosen_proofs(store, selection):
        theirs = output.with_name(f"{output.stem}-proofs.pack")
        command = tmabench_command("pack", str(store.proofs.folder), "--output", str(theirs))
        logger.info("The proofs stay behind.%s", offer("To pack them for `merge` too", command))
    planned = planned_runs(store, store.read_requests())
    is_chosen = selection.matcher(stored, records, str(store.folder), planned)
    _warn_of_gaps(set(filter(is_chosen, planned)).difference(packed))
    return packed


def _add_instances(store: RunStore, writer: PackWriter, names: list[str]) -> None:
    described = set()
    for document, record in FolderFiles(store).instance_files(names):
        with faults_as_damage(store.instance_path(record.name)):
            writer.add_instance(document, record)
        described.add(record.name)
    for name in names:
        if name not in described:
            raise TmabenchError(
                f"{store.instance_path(name)} is missing or damaged, and the runs cannot be"
                " analyzed without it. `tmabench run` writes it again."
            )


def _add_runs(store: RunStore, writer: PackWriter, keys: list[RunKey]) -> Iterator[RunRecord]:
    for file, run in FolderFiles(store).run_files(track(keys, "Packing"), with_trees=True):
        with faults_as_damage(store.run_path(run.key)):
            writer.add_run(file, run)
        yield run


def _warn_of_paths(runs: Collection[RunRecord]) -> None:
    """Settings say what a label means, so a path in them cannot be dropped as other paths are."""
    for run in runs:
        if found := _ABSOLUTE_PATH.search(str(stored_recipe(run))):
            logger.warning("The pack shows a path in the settings of '%s': %s", run.label, found[1])


def _warn_of_gaps(absent: set[RunKey]) -> None:
    if absent:
        logger.warning(
            "The pack lacks %s that the folder still waits for, such as %s.",
            *(counted(len(absent), "run"), min(absent)),
        )
