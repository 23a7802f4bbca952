"""A study, and what is left to do of it, found by comparing its config with its results folder."""

import itertools
import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from tmabench.algorithms.rules import Rules
from tmabench.algorithms.spec import AlgorithmSpec
from tmabench.config.loading import Config, dump_config
from tmabench.errors import TmabenchError
from tmabench.store.documents import DamagedFile
from tmabench.store.folder import RunStore
from tmabench.store.names import encode_name
from tmabench.store.recipes import Recipe, planned_recipe
from tmabench.store.record import RunKey, RunRecord
from tmabench.store.request import Request
from tmabench.study.clashes import refuse_clashes
from tmabench.study.cost import NO_BUDGET
from tmabench.study.holdings import Holding
from tmabench.study.shards import Shard, split
from tmabench.study.sources import InstanceSource, refuse_other_bytes

MAX_RUNS = 5_000_000

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Study:
    """`instances` is the folder of generated KNW files. `command` is kept as provenance."""

    config: Config
    results: Path
    instances: Path
    command: str = ""


@dataclass(frozen=True)
class Plan:
    """`request` is the whole selection; the rest is about one shard of it.

    Attributes:
        due: The runs that are missing, failed or damaged, or lack trees that are now wanted.
        done: How many runs need nothing.
        unprepared: The instances whose record is missing or damaged, or whose file is damaged.
        held: What the folder has under each of its labels, selected or not.
    """

    study: Study
    store: RunStore
    request: Request
    sources: dict[str, InstanceSource]
    due: list[RunKey]
    done: int
    unprepared: list[InstanceSource]
    held: dict[str, Holding]
    shard: Shard | None

    def due_algorithms(self) -> list[AlgorithmSpec]:
        labels = {key.label for key in self.due}
        return [spec for spec in self.study.config.algorithms if spec.label in labels]


def make_plan(study: Study, shard: Shard | None = None) -> Plan:
    """Writes nothing. Raises if the folder holds runs that the new ones must not join."""
    for folder in (study.results, study.instances):
        if folder.exists() and not folder.is_dir():
            raise TmabenchError(f"{folder} is not a folder")
    store = RunStore(study.results)
    sources = _sources(study)
    request = _request(study, sources)
    for label in request.recipes:
        store.check_label(label)
    store.check_instance_names(sources)
    # Only so that a folder of a newer format is refused before anything is added to it.
    store.read_requests(on_damage=lambda _: None)

    keys = split(request, shard.total)[shard.number] if shard else request.keys()
    done, held = _survey(store, request, sources, set(keys), study.config.keep_trees)
    command = f"{study.command} --shard {shard}" if shard and study.command else study.command
    refuse_clashes(store, request.recipes, held, command)
    due = [key for key in keys if key not in done]
    idle = {key.instance for key in keys} - {key.instance for key in due}
    unprepared = [
        source
        for source in map(sources.__getitem__, dict.fromkeys(key.instance for key in keys))
        # A worker checks the file of an instance with runs due when it loads it.
        if not _has_record(store, source) or (source.name in idle and source.file_has_changed())
    ]
    return Plan(study, store, request, sources, due, len(done), unprepared, held, shard)


def _sources(study: Study) -> dict[str, InstanceSource]:
    config = study.config
    sources = [InstanceSource.from_entry(entry, study.instances) for entry in config.knw_instances]
    sources += (InstanceSource.from_file(path, config.columns) for path in config.instance_files)
    by_folder: dict[str, InstanceSource] = {}
    for source in sources:
        first = by_folder.setdefault(encode_name(source.name).lower(), source)
        if (first.name, first.sha256) != (source.name, source.sha256):
            raise TmabenchError(
                f"{first.path} and {source.path} would share the name '{source.name}'. Rename one."
            )
    return {source.name: source for source in by_folder.values()}


def _request(study: Study, sources: dict[str, InstanceSource]) -> Request:
    config = study.config
    count = len(config.algorithms) * len(sources) * config.seeds
    if count > MAX_RUNS:
        raise TmabenchError(f"this asks for {count:,} runs, and the limit is {MAX_RUNS:,}")
    return Request(
        command=study.command,
        config_name=config.name,
        config=dump_config(config),
        time=datetime.now(UTC).isoformat(timespec="milliseconds"),
        seeds=config.seeds,
        recipes={spec.label: _recipe(spec, config) for spec in config.algorithms},
        instances=[source.planned() for source in sources.values()],
    )


def _recipe(spec: AlgorithmSpec, config: Config) -> Recipe:
    # Neither has a say in an exact front, so another value must not clash with a stored one.
    if spec.is_exact_solver:
        return planned_recipe(spec, Rules(NO_BUDGET), master_seed=0)
    return planned_recipe(spec, config.rules, config.master_seed)


def _survey(
    store: RunStore,
    request: Request,
    sources: dict[str, InstanceSource],
    wanted: set[RunKey],
    keep_trees: bool,
) -> tuple[set[RunKey], dict[str, Holding]]:
    """Those of `wanted` that are done, and what the folder holds."""
    done, without_trees = set(), 0
    held: dict[str, Holding] = defaultdict(Holding)
    for run in _related_runs(store, request, wanted):
        held[run.label].add(run)
        if run.instance in sources:
            refuse_other_bytes(store, run, sources[run.instance])
        if run.key in wanted and keep_trees and not run.has_trees:
            without_trees += 1
        elif run.key in wanted:
            done.add(run.key)
    if without_trees:
        logger.warning("%d stored runs have no trees, so they are due again.", without_trees)
    return done, dict(held)


def _related_runs(store: RunStore, request: Request, wanted: set[RunKey]) -> Iterator[RunRecord]:
    """The wanted runs, and one from each other folder that shares a label or an instance.

    One stands for its folder, so that a hundred shards do not each read the whole study. A label
    that shares nothing is read once.
    """
    names = {instance.name for instance in request.instances}
    labels_read = set()
    for (label, name), group in itertools.groupby(store.run_keys(), lambda key: key[:2]):
        keys = list(group)
        own = [key for key in keys if key in wanted]
        yield from store.iterate_runs(own, _warn_of_repair)
        if label in request.recipes or name in names or label not in labels_read:
            labels_read.add(label)
            others = (key for key in keys if key not in wanted)
            yield from itertools.islice(store.iterate_runs(others, lambda _: None), 1)


def _has_record(store: RunStore, source: InstanceSource) -> bool:
    try:
        record = store.read_instance(source.name)
    except DamagedFile as damage:
        _warn_of_repair(damage)
        return False
    return record is not None and record.sha256 == source.sha256


def _warn_of_repair(damage: DamagedFile) -> None:
    logger.warning("%s. It will be made again.", damage)
