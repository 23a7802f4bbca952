"""What a free worker does next: compile an algorithm, prepare an instance or make a run."""

from collections import defaultdict, deque
from collections.abc import Iterable
from functools import partial

from tmabench.solving.spec import AlgorithmSpec
from tmabench.store.record import RunKey
from tmabench.study.cost import computations
from tmabench.study.plan import Plan
from tmabench.study.sources import InstanceSource
from tmabench.study.tasks import RunTask, compile_for, perform_run, prepare_instance
from tmabench.study.workers.pool import Batches, Job

SEEDS_PER_ROUND = 5


class Schedule:
    """Keeps every worker busy while tmabench's own algorithms compile, each in one worker.

    They share many kernels, which two workers that began together would both compile. So the
    first gets a head start for as long as there are `instances` for the others to prepare.
    """

    def __init__(
        self, plan: Plan, instances: Iterable[InstanceSource], runs: Iterable[RunKey]
    ) -> None:
        self._plan = plan
        self._specs = {spec.label: spec for spec in plan.study.config.algorithms}
        self._instances = deque(instances)
        self._runs = computations(plan.request, runs)
        self._has_runs = bool(self._runs)
        self._uncompiled = {
            spec.algorithm: spec for spec in plan.due_algorithms() if not spec.is_users_own
        }
        self._to_compile = deque(self._uncompiled.values())
        self._has_compiled_any = False
        self._batches = self._ready_runs()

    @property
    def is_compiling(self) -> bool:
        return bool(self._uncompiled)

    def next_job(self, slot: int) -> Job | None:
        has_begun_compiling = len(self._to_compile) < len(self._uncompiled)
        is_head_start = has_begun_compiling and not self._has_compiled_any
        if self._to_compile and not (is_head_start and self._instances):
            return Job(
                partial(compile_for, self._plan.due_objectives()), self._to_compile.popleft()
            )
        if not is_head_start and (run := self._next_run(slot)):
            return run
        # Once all runs can start, an instance is better left to the worker that will use it.
        if self._instances and (self.is_compiling or not self._has_runs):
            return Job(partial(prepare_instance, self._plan.store), self._instances.popleft())
        return self._next_run(slot)

    def note_compiled(self, spec: AlgorithmSpec) -> None:
        del self._uncompiled[spec.algorithm]
        self._has_compiled_any = True
        self._batches = self._ready_runs()

    def _ready_runs(self) -> Batches[RunKey]:
        waiting = {
            label
            for label, spec in self._specs.items()
            if not spec.is_users_own and spec.algorithm in self._uncompiled
        }
        ready = (key for key in self._runs if key.label not in waiting)
        return Batches(batches(self._plan, ready))

    def _next_run(self, slot: int) -> Job | None:
        if (key := self._batches.take(slot)) is None:
            return None
        plan, (label, name, seed) = self._plan, key
        task = RunTask(
            store=plan.store,
            source=plan.sources[name],
            spec=self._specs[label],
            recipe=plan.request.recipes[label],
            seeds=(seed, *self._runs.pop(key)),
            keep_trees=plan.study.config.keep_trees,
            needs_proof=plan.study.config.prove,
        )
        return Job(perform_run, task)


def batches(plan: Plan, keys: Iterable[RunKey]) -> list[list[RunKey]]:
    """The runs in rounds over all instances: seed 1, then seeds 2 to 5, 6 to 10, and so on.

    So an interrupted study covers every instance, yet a worker loads one only once in a round.
    """
    sizes = {instance.name: instance.size for instance in plan.request.instances}
    grouped = defaultdict(list)
    for key in sorted(keys, key=lambda key: key.seed):
        round_number = 0 if key.seed == 1 else 1 + (key.seed - 1) // SEEDS_PER_ROUND
        grouped[round_number, sizes[key.instance], key.instance].append(key)
    return [grouped[place] for place in sorted(grouped)]
