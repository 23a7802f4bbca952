"""A results folder. Its files are its only state: there is no index and no lock."""

import contextlib
import logging
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from tmabench.errors import TmabenchError
from tmabench.files import TEMPORARY_SUFFIX, write_atomically
from tmabench.store.documents import (
    DamagedFile,
    dump_document,
    parse_document,
    read_bytes,
)
from tmabench.store.instance_file import format_instance_record, instance_record
from tmabench.store.names import case_twin, decode_name, encode_name
from tmabench.store.recipes import (
    describe_differences,
    stored_recipe,
)
from tmabench.store.record import Failure, InstanceRecord, RunKey, RunRecord
from tmabench.store.request import Request, format_request, parse_request
from tmabench.store.run_file import RunFile, format_run, run_record, split_run

TEMPORARY_NAMES = f".{'[0-9a-f]' * 32}{TEMPORARY_SUFFIX}"
# No write takes this long, so an older temporary file belongs to a process that was killed.
ABANDONED_AFTER_SECONDS = 3600


logger = logging.getLogger(__name__)
Item = TypeVar("Item")
OnDamage = Callable[[DamagedFile], None]


def warn_of_damage(damage: DamagedFile) -> None:
    logger.warning("%s. It is left out; `tmabench run` makes it again.", damage)


@dataclass(frozen=True)
class RunStore:
    """Reads and writes one results folder.

    Methods that read one file return None if it is missing and raise DamagedFile if it is not
    whole. Those that read many pass each damaged file to `on_damage` and go on.
    """

    folder: Path

    def require_results(self) -> None:
        """Raise unless a study has been started in the folder."""
        if not any((self.folder / part).is_dir() for part in ("runs", "requests")):
            raise TmabenchError(f"{self.folder} holds no results. Start with `tmabench run`.")

    # Runs

    def label_folder(self, label: str) -> Path:
        return self.folder / "runs" / encode_name(label)

    def run_path(self, key: RunKey) -> Path:
        return self.label_folder(key.label) / encode_name(key.instance) / f"{key.seed}.txt"

    def labels(self) -> list[str]:
        return [decode_name(name) for name in _names_in(self.folder / "runs")]

    def run_keys(self, instance: str | None = None) -> list[RunKey]:
        """The sorted keys of all run files, whole or not, or of those on one instance."""
        return _keys_in(self.folder / "runs", ".txt", instance)

    def read_run(self, key: RunKey, with_trees: bool = False) -> RunRecord | None:
        found = self.read_run_file(key, with_trees)
        return found[1] if found else None

    def read_run_file(
        self, key: RunKey, with_trees: bool = False
    ) -> tuple[RunFile, RunRecord] | None:
        """The file's parts as they stand, and what they mean."""
        path = self.run_path(key)
        try:
            file = split_run(read_bytes(path), path)
        except FileNotFoundError:
            return None
        run = run_record(file, path, with_trees)
        if run.key != key:
            raise TmabenchError(f"{path} holds another run: {run.key}. Move it back or delete it.")
        return file, run

    def iterate_runs(
        self, keys: Iterable[RunKey], on_damage: OnDamage = warn_of_damage, with_trees: bool = False
    ) -> Iterator[RunRecord]:
        """The whole runs among `keys`, one at a time and not compared with each other."""
        return _whole(lambda key: self.read_run(key, with_trees), keys, on_damage)

    def read_runs(self, on_damage: OnDamage = warn_of_damage) -> list[RunRecord]:
        """All whole runs, without trees. Raises if the folder mixes runs that must stay apart."""
        return list(self.unmixed(self.iterate_runs(self.run_keys(), on_damage)))

    def unmixed(self, runs: Iterable[RunRecord]) -> Iterator[RunRecord]:
        """Pass on `runs`, but raise at the first that must stay apart from an earlier one."""
        for run, mixture in self._with_mixtures(runs):
            if mixture:
                raise TmabenchError(f"{mixture[0]}. Move one kind to another results folder.")
            yield run

    def mixtures(self, runs: Iterable[RunRecord]) -> Iterator[str]:
        """Describe each run whose settings or instance bytes differ from an earlier one's."""
        for _, mixture in self._with_mixtures(runs):
            yield from mixture

    def _with_mixtures(self, runs: Iterable[RunRecord]) -> Iterator[tuple[RunRecord, list[str]]]:
        of_label: dict[str, RunRecord] = {}
        of_instance: dict[str, RunRecord] = {}
        for run in runs:
            found = []
            first = of_label.setdefault(run.label, run)
            if differences := describe_differences(
                stored_recipe(first), stored_recipe(run), "in the first", "in the second"
            ):
                found.append(f"{self._both(first, run)} share a label, but {differences}")
            first = of_instance.setdefault(run.instance, run)
            if first.instance_sha256 != run.instance_sha256:
                both = self._both(first, run)
                found.append(f"{both} were made on different files named {run.instance}")
            yield run, found

    def _both(self, one: RunRecord, other: RunRecord) -> str:
        return f"{self.run_path(one.key)} and {self.run_path(other.key)}"

    def write_run(self, run: RunRecord) -> None:
        """Store `run`, in place of any file or failure under its key."""
        self.check_label(run.label)
        write_atomically(self.run_path(run.key), format_run(run))
        with contextlib.suppress(OSError):
            self.failure_path(run.key).unlink()

    def check_label(self, label: str) -> None:
        """Raise if `label` cannot have a folder of its own on every file system."""
        encode_name(label)
        self._refuse_case_twin("label", label, self.labels())

    def _refuse_case_twin(self, kind: str, name: str, others: list[str]) -> None:
        if twin := case_twin(name, others):
            raise TmabenchError(
                f"the {kind} '{name}' differs only in case from '{twin}' in {self.folder},"
                " and some file systems cannot tell them apart"
            )

    # Instances

    def instance_path(self, name: str) -> Path:
        return self.folder / "instances" / f"{encode_name(name)}.json"

    def instance_names(self) -> list[str]:
        return [decode_name(stem) for stem in _stems_in(self.folder / "instances", ".json")]

    def read_instance(self, name: str) -> InstanceRecord | None:
        found = self.read_instance_file(name)
        return found[1] if found else None

    def read_instance_file(self, name: str) -> tuple[dict[str, Any], InstanceRecord] | None:
        """The file's object as it stands, and what it means."""
        path = self.instance_path(name)
        try:
            document = parse_document("instance", read_bytes(path), path)
        except FileNotFoundError:
            return None
        record = instance_record(document, path)
        self._refuse_case_twin("instance", name, [record.name])
        if record.name != name:
            raise DamagedFile(path, f"it describes another instance, {record.name}")
        return document, record

    def read_instances(self, on_damage: OnDamage = warn_of_damage) -> dict[str, InstanceRecord]:
        records = _whole(self.read_instance, self.instance_names(), on_damage)
        return {record.name: record for record in records}

    def write_instance(self, record: InstanceRecord) -> None:
        """Call `check_instance_names` first. It lists the folder, too slow for every write."""
        write_atomically(self.instance_path(record.name), format_instance_record(record))

    def check_instance_names(self, names: Iterable[str]) -> None:
        stored = {name.lower(): name for name in self.instance_names()}
        for name in names:
            self._refuse_case_twin("instance", name, [stored.get(name.lower(), name)])

    # Failures

    def failure_folder(self, label: str) -> Path:
        return self.folder / "failures" / encode_name(label)

    def failure_path(self, key: RunKey) -> Path:
        return self.failure_folder(key.label) / encode_name(key.instance) / f"{key.seed}.json"

    def failure_keys(self) -> list[RunKey]:
        return _keys_in(self.folder / "failures", ".json")

    def write_failure(self, failure: Failure) -> None:
        document = dump_document("failure", failure.key._asdict() | {"cause": failure.cause})
        write_atomically(self.failure_path(failure.key), document)

    def read_failures(self, on_damage: OnDamage = warn_of_damage) -> list[Failure]:
        """The failures that no stored run has made good."""
        standing = [key for key in self.failure_keys() if not self.run_path(key).exists()]
        return list(_whole(self._read_failure, standing, on_damage))

    def _read_failure(self, key: RunKey) -> Failure | None:
        path = self.failure_path(key)
        try:
            return Failure(key, str(parse_document("failure", read_bytes(path), path).get("cause")))
        except FileNotFoundError:
            return None

    # Requests

    def request_path(self, request: Request) -> Path:
        return self.folder / "requests" / f"{request.digest}.json"

    def write_request(self, request: Request) -> None:
        write_atomically(self.request_path(request), format_request(request))

    def read_requests(self, on_damage: OnDamage = warn_of_damage) -> list[Request]:
        """Oldest first. A folder that holds only imported or merged runs has none."""
        return list(self.requests_by_path(on_damage).values())

    def requests_by_path(self, on_damage: OnDamage = warn_of_damage) -> dict[Path, Request]:
        """Oldest first. An earlier release may have given a request another name than today's."""
        folder = self.folder / "requests"
        paths = [folder / f"{stem}.json" for stem in _stems_in(folder, ".json")]
        found = _whole(_read_request, paths, on_damage)
        return dict(sorted(found, key=lambda pair: pair[1].time))

    def remove_abandoned_files(self) -> None:
        for part in ("runs", "instances", "failures", "requests"):
            remove_abandoned((self.folder / part).rglob(TEMPORARY_NAMES))


def remove_abandoned(temporary_files: Iterable[Path]) -> None:
    """Delete those that killed processes left behind."""
    for path in temporary_files:
        with contextlib.suppress(OSError):
            if time.time() - path.stat().st_mtime > ABANDONED_AFTER_SECONDS:
                path.unlink()


def _read_request(path: Path) -> tuple[Path, Request] | None:
    try:
        return path, parse_request(read_bytes(path), path)
    except FileNotFoundError:
        return None


def _whole(read: Callable[..., Item | None], keys: Iterable, on_damage: OnDamage) -> Iterator[Item]:
    for key in keys:
        try:
            if (item := read(key)) is not None:
                yield item
        except DamagedFile as damage:
            on_damage(damage)


def _names_in(folder: Path) -> list[str]:
    """Without hidden files: temporary ones, and what file managers leave behind."""
    try:
        return sorted(name for name in os.listdir(folder) if not name.startswith("."))  # noqa: PTH208
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise TmabenchError(f"cannot read {folder}: {error.strerror or error}") from error


def _stems_in(folder: Path, suffix: str) -> list[str]:
    return [name.removesuffix(suffix) for name in _names_in(folder) if name.endswith(suffix)]


def _keys_in(folder: Path, suffix: str, only: str | None = None) -> list[RunKey]:
    return sorted(
        RunKey(decode_name(label), decode_name(instance), int(seed))
        for label in _names_in(folder)
        for instance in ([encode_name(only)] if only else _names_in(folder / label))
        for seed in _stems_in(folder / label / instance, suffix)
        if re.fullmatch("0|[1-9][0-9]*", seed)
    )
