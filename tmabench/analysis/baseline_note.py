"""How to add the built-in Pareto local search to an entrant's study that lacks it."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

from tmabench.analysis.contestants import BASELINE, entrants, rules_of_run
from tmabench.analysis.loading import Stored
from tmabench.problem import catalogue
from tmabench.running.rules import BEST, Rules
from tmabench.store.folder import RunStore
from tmabench.store.published import PUBLISHED, published_packs
from tmabench.store.record import InstanceRecord

_LEAD = f"An entrant should also meet {BASELINE}, the strongest built-in search."
# The rules of the shipped runs, beside which an imported front may stand too.
_SHIPPED = Rules(front=BEST)


def baseline_note(stored: Stored) -> list[str]:
    """The command gives it the first entrant's instances, seeds and rules."""
    is_in_folder = BASELINE in RunStore(stored.folder).labels()
    is_left_out = is_in_folder and stored.selection.labels and BASELINE not in stored.labels
    if stored.baseline or is_left_out or not (own := entrants(stored.by_label)):
        return []
    runs = next(iter(own.values()))
    seeds = Counter(run.instance for run in runs)
    records, most = [stored.instances[name] for name in seeds], max(seeds.values())
    rules = rules_of_run(runs[0]) if rules_of_run(runs[0]).budget_text else _SHIPPED
    is_taken = BASELINE in stored.labels
    if shipped := _shipped_seeds(records, rules):
        words = ["merge", PUBLISHED, "--front", BEST, "--alg", BASELINE, *_benchmark_flags(records)]
        words += ["--rename", f"{BASELINE}={BASELINE}-shipped"] if is_taken else []
        commands = [[*words, "--seeds", str(min(most, shipped))]]
    elif is_taken:
        return [f"{_LEAD} Add it to a config under another label, with `algorithm: {BASELINE}`."]
    else:
        words = ["run", "--alg", BASELINE, *_rule_flags(rules), "--seeds", str(most)]
        commands = [[*words, *flags] for flags in _instance_flags(records)]
    folder = ["--results", str(stored.folder)]
    line = " && ".join(shlex.join(["tmabench", *words, *folder]) for words in commands)
    return [f"{_LEAD} To add it: `{line}`"]


def _shipped_seeds(records: Sequence[InstanceRecord], rules: Rules) -> int:
    """How many seeds of it ship for all these instances under these rules."""
    if rules != _SHIPPED or not all(record.knw_class for record in records):
        return 0
    seeds = _shipped_runs(records[0].n_obj)
    return min(seeds[record.name, record.sha256] for record in records)


@cache
def _shipped_runs(n_obj: int) -> Counter[tuple[str, str]]:
    """By the name and checksum of their instance."""
    return Counter(
        (instance, pack.checksums[instance])
        for pack in published_packs(BEST, n_obj)
        for label, instance, _ in pack.cpu_times
        if label == BASELINE
    )


def _rule_flags(rules: Rules) -> list[str]:
    values = {"--evals": rules.evals, "--cpu-seconds": rules.cpu_seconds, "--front": rules.front}
    return [word for flag, value in values.items() if value for word in (flag, str(value))]


def _instance_flags(records: Sequence[InstanceRecord]) -> Iterator[list[str]]:
    """Those of each command that it takes: one choice of columns holds for all files of one."""
    if benchmark := [record for record in records if record.knw_class]:
        yield _benchmark_flags(benchmark)
    by_columns: dict[tuple[str, ...] | None, list[str]] = {}
    for record in records:
        if not record.knw_class:
            file = record.source or record.name
            by_columns.setdefault(record.columns, []).extend(["--instance-file", file])
    for columns, files in by_columns.items():
        yield [*files, *(["--columns", ",".join(columns)] if columns else [])]


def _benchmark_flags(records: Sequence[InstanceRecord]) -> list[str]:
    """The filters that give just these instances, or else their names."""
    names, n_obj = [record.name for record in records], [records[0].n_obj]
    fields = {"--class": "knw_class", "--size": "n", "--id": "id"}
    values = {flag: sorted({getattr(one, key) for one in records}) for flag, key in fields.items()}
    chosen = catalogue.select(values["--class"], values["--size"], values["--id"], n_obj)
    if {entry.name for entry in chosen} != set(names):
        return ["--instance", ",".join(names)]
    flags = ["--n-obj", str(n_obj[0])]
    for flag, key in fields.items():
        if set(values[flag]) != set(catalogue.offered(key, n_obj)):
            flags += [flag, ",".join(map(str, values[flag]))]
    return flags
