"""When the CPU time of a user's algorithm is no fair measure of its search.

A run warns of it, and the analysis finds the same from the stored times.
"""

import logging

# An interpreter or a virtual machine takes tenths of a second to start and read an instance.
SHORTEST_BUDGET_FOR_PROGRAMS = 5.0
# A busy machine also makes a run wait, but seldom for so long.
_WALL_SECONDS_PER_CPU_SECOND, _WALL_SECONDS_TO_START = 10, 2

logger = logging.getLogger(__name__)


def is_short_for_a_program(cpu_seconds: float | None) -> bool:
    """Whether starting and reading the instance may take much of this budget."""
    return cpu_seconds is not None and cpu_seconds < SHORTEST_BUDGET_FOR_PROGRAMS


def mostly_waited(cpu_time: float, wall_time: float) -> bool:
    """Whether a run spent so long off the CPU that something else may have done its work."""
    return wall_time > _WALL_SECONDS_PER_CPU_SECOND * cpu_time + _WALL_SECONDS_TO_START


def warn_of_start_up(cpu_seconds: float | None) -> None:
    if is_short_for_a_program(cpu_seconds):
        logger.warning(
            "A program pays for starting and for reading the instance, and a function or a"
            " built-in algorithm does not. With --cpu-seconds %g that may decide the ranking;"
            " give at least %g.",
            *(cpu_seconds, SHORTEST_BUDGET_FOR_PROGRAMS),
        )


def warn_of_waiting(name: str, cpu_time: float, wall_time: float) -> None:
    if mostly_waited(cpu_time, wall_time):
        logger.warning(
            "%s took over %d times as long by the clock as on the CPU. What a GPU, a container, a"
            " server or another machine did for it is not in its time or its budget.",
            *(name, _WALL_SECONDS_PER_CPU_SECOND),
        )
