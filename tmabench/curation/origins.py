"""Where `merge` and `pack` take runs from: a folder, a pack, or the published packs."""

import logging
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tmabench.algorithms.rules import ARCHIVE
from tmabench.errors import TmabenchError
from tmabench.store.documents import DamagedFile
from tmabench.store.folder import RunStore
from tmabench.store.packs.reading import Pack
from tmabench.store.published import PUBLISHED, published_packs
from tmabench.store.record import InstanceRecord, RunKey, RunRecord
from tmabench.store.run_file import RunFile

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class FolderFiles:
    """A results folder, read as a pack is. A damaged file is left out, with a warning."""

    store: RunStore

    def instance_files(
        self, names: Iterable[str]
    ) -> Iterator[tuple[dict[str, Any], InstanceRecord]]:
        for name in names:
            try:
                if found := self.store.read_instance_file(name):
                    yield found
            except DamagedFile as damage:
                logger.warning("%s. It is left out.", damage)

    def run_files(
        self, keys: Iterable[RunKey], with_trees: bool = False
    ) -> Iterator[tuple[RunFile, RunRecord]]:
        for key in keys:
            try:
                if found := self.store.read_run_file(key, with_trees):
                    yield found
            except DamagedFile as damage:
                logger.warning("%s. It is left out.", damage)


@dataclass(frozen=True)
class Origin:
    """Messages call it `place`, and its runs will say that they were taken from `name`."""

    place: str
    name: str
    keys: Collection[RunKey]
    files: Pack | FolderFiles


def open_origins(source: str, front: str = ARCHIVE) -> list[Origin]:
    """`source` is `published`, or the path of a results folder or of a pack.

    `front` chooses among the published runs.
    """
    if source == PUBLISHED:
        if Path(source).exists():
            logger.warning("Taking the runs that ship with tmabench, not ./%s.", PUBLISHED)
        if not (packs := published_packs(front)):
            raise TmabenchError("this copy of tmabench holds no published runs")
        return [_pack_origin(pack, "the published runs", PUBLISHED) for pack in packs]
    path = Path(source).expanduser()
    # Only the shipped runs may say that they are the published ones.
    name = path.resolve().name
    name = f"./{name}" if name == PUBLISHED else name
    if path.is_file():
        return [_pack_origin(Pack(path), source, name)]
    if not path.is_dir():
        raise TmabenchError(f"{source} is not a results folder, a pack or the word `{PUBLISHED}`")
    if not (path / "runs").is_dir() and any(path.glob("*.pack")):
        raise TmabenchError(f"{source} holds no runs. Name its packs, as in {path / '*.pack'}")
    store = RunStore(path)
    store.require_results()
    return [Origin(source, name, store.run_keys(), FolderFiles(store))]


def _pack_origin(pack: Pack, place: str, name: str) -> Origin:
    pack.check_all_parts()
    return Origin(place, name, pack.cpu_times.keys(), pack)
