"""What one run of an algorithm returns."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# The shares of its budget after which a run's front is recorded.
SNAPSHOT_SHARES = (0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1)


class AgentRecord(NamedTuple):
    attacks: int
    successes: int


class Snapshot(NamedTuple):
    """The front that a run would have reported after so many evaluations."""

    evaluations: int
    points: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Result:
    """A checked, mutually non-dominated set of spanning trees.

    Attributes:
        points: Shape (k, 2): the trees' costs, sorted by the first.
        trees: Shape (k, n - 1): each tree as row numbers of `Instance.edges`. The exact
            solver builds each when it is indexed; `numpy.asarray` builds them all.
        evaluations: How many were spent, or None if the algorithm does not say.
        cpu_time: Seconds, with the algorithm's preprocessing but without compiling or reading.
        wall_time: The same span by the clock.
        agents: Attacks and successes of each transgenetic agent, under the paper's name.
        snapshots: The front at a few moments of the run, the last at its end.
        snapshot_times: The CPU seconds that had passed at each of those moments.
        is_exact: Whether the points are proven to be the whole Pareto front.
        stopped_by: What ended the exact solver before its proof: "time_limit", "point_limit",
            "memory_limit" or "Ctrl-C". Otherwise None.
        missing_hypervolume: From the exact solver alone: a proven upper limit on the share of the
            true front's hypervolume that the points miss.
        front_size: From the exact solver alone: its points before `archive_size` chose among them.
    """

    points: NDArray[np.float64]
    trees: NDArray[np.int32]
    evaluations: int | None
    cpu_time: float
    wall_time: float
    agents: dict[str, AgentRecord] = field(default_factory=dict)
    snapshots: tuple[Snapshot, ...] = ()
    is_exact: bool = False
    stopped_by: str | None = None
    missing_hypervolume: float | None = None
    front_size: int | None = None
    snapshot_times: tuple[float, ...] = ()
