"""The order of work, seen by playing the workers' part."""

from tests.study.helpers import plan_for
from tmabench.solving.spec import AlgorithmSpec
from tmabench.study.schedule import Schedule
from tmabench.study.sources import InstanceSource
from tmabench.study.tasks import RunTask

TWO_INSTANCES = {"classes": ["corr"], "sizes": ["50"], "ids": ["1,2"], "seeds": "3"}


def schedule_for(folder, config="paper", **flags):
    plan = plan_for(folder, config, **TWO_INSTANCES, **flags)
    return plan, Schedule(plan, plan.unprepared, plan.due)


def all_that_can_start(schedule):
    return [job.task for job in iter(lambda: schedule.next_job(1), None)]


def test_no_worker_idles_and_no_run_starts_before_its_algorithm_is_compiled(tmp_path):
    plan, schedule = schedule_for(tmp_path)
    tma, *instances, tlp, nsga2 = all_that_can_start(schedule)
    assert [spec.algorithm for spec in (tma, tlp, nsga2)] == ["tma", "tlp", "nsga2"]
    assert instances == plan.unprepared and len(instances) == 2

    schedule.note_compiled(tlp)
    early = [schedule.next_job(slot).task for slot in (0, 1, 0)]
    assert [task.spec.label for task in early] == ["tlp"] * 3
    schedule.note_compiled(tma)
    schedule.note_compiled(nsga2)
    tasks = early + all_that_can_start(schedule)
    assert sorted(key for task in tasks for key in task.keys) == sorted(plan.due)


def test_only_what_is_asked_for_is_compiled_and_variants_share_it(tmp_path):
    config = tmp_path / "variants.yaml"
    config.write_text("algorithms: {tma: {}, tlp: {}, small: {algorithm: tlp, pop_size: 20}}")
    _, schedule = schedule_for(tmp_path, config, algorithms=["tlp,small"])
    tasks = all_that_can_start(schedule)
    assert [task.algorithm for task in tasks if isinstance(task, AlgorithmSpec)] == ["tlp"]
    schedule.note_compiled(tasks[0])
    assert {task.spec.label for task in all_that_can_start(schedule)} == {"tlp", "small"}


def test_with_a_warm_cache_instances_are_left_to_their_runs(tmp_path):
    _, schedule = schedule_for(tmp_path, algorithms=["tma"])
    schedule.note_compiled(schedule.next_job(0).task)
    assert [type(task) for task in all_that_can_start(schedule)] == [RunTask] * 6


def test_without_runs_every_instance_is_prepared(tmp_path):
    plan = plan_for(tmp_path, **TWO_INSTANCES, algorithms=["tma"])
    schedule = Schedule(plan, plan.unprepared, [])
    schedule.note_compiled(schedule.next_job(0).task)
    assert [type(task) for task in all_that_can_start(schedule)] == [InstanceSource] * 2
