"""Which of a source's runs `merge` and `pack` take."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from tmabench.algorithms.registry import builtin_name
from tmabench.analysis.phrases import counted
from tmabench.errors import TmabenchError, suggest
from tmabench.problem import catalogue
from tmabench.store.record import RunKey


@dataclass(frozen=True, kw_only=True)
class Selection:
    """What is empty restricts nothing.

    Attributes:
        labels, instances: Names as typed, which may be lists with commas.
        knw_instances: The names that class, size and ID leave. They add to `instances`.
    """

    labels: Sequence[str] = ()
    instances: Sequence[str] = ()
    knw_instances: Collection[str] = ()
    seeds: Sequence[range] = ()

    def among(self, keys: Collection[RunKey], where: str) -> set[RunKey]:
        """Raises if a name is not among `keys`, or if nothing is left."""
        if not keys:
            raise TmabenchError(f"there are no runs in {where}")
        labels = find_labels(self.labels, {key.label for key in keys}, where)
        names = {*self.knw_instances, *self._named_instances({key.instance for key in keys}, where)}
        chosen = {
            key
            for key in keys
            if (not labels or key.label in labels)
            and (not names or key.instance in names)
            and (not self.seeds or any(key.seed in seeds for seeds in self.seeds))
        }
        if not chosen:
            raise TmabenchError(f"the selection leaves none of the {describe(keys)} in {where}")
        return chosen

    def _named_instances(self, known: set[str], where: str) -> list[str]:
        names = _words(self.instances, known)
        for name in names:
            if name not in known:
                advice = catalogue.suggest_name(name, known)
                raise TmabenchError(f"there are no runs on {name!r} in {where}. {advice}")
        return names


def find_labels(typed: Sequence[str], known: Collection[str], where: str) -> list[str]:
    """The labels that are meant. A built-in algorithm may be spelled as anywhere else."""
    labels = []
    for word in _words(typed, known):
        label = word if word in known else builtin_name(word)
        if label is None or label not in known:
            raise TmabenchError(
                f"there is no label {word!r} in {where}. {suggest(word, sorted(known))}"
            )
        labels.append(label)
    return list(dict.fromkeys(labels))


def describe(keys: Collection[RunKey]) -> str:
    """For example `990 runs (nsga2, tlp, tma; 165 instances; seeds 1-2)`."""
    labels, instances, seeds = (sorted(set(column)) for column in zip(*keys, strict=True))
    on = instances[0] if len(instances) == 1 else f"{len(instances):,} instances"
    return f"{counted(len(keys), 'run')} ({', '.join(labels)}; {on}; {describe_seeds(seeds)})"


def describe_seeds(seeds: Collection[int]) -> str:
    """`seed 4`, or `seeds 1-3, 7`."""
    present = set(seeds)
    firsts = sorted(seed for seed in present if seed - 1 not in present)
    lasts = sorted(seed for seed in present if seed + 1 not in present)
    spans = [f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True)]
    return f"seed{'s' * (len(present) > 1)} {', '.join(spans)}"


def _words(typed: Sequence[str], known: Collection[str]) -> list[str]:
    """A name may itself hold a comma."""
    return [
        word
        for entry in typed
        for word in ([entry] if entry in known else map(str.strip, entry.strip(", ").split(",")))
    ]
