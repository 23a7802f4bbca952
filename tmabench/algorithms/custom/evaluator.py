"""The terms of the built-in algorithms, for a user's: their budget, their archive, their trace."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tmabench.algorithms.custom.tree_operators import TreeOperators, Trees
from tmabench.algorithms.parameters import Parameters
from tmabench.algorithms.result import SNAPSHOT_SHARES, Snapshot
from tmabench.errors import BudgetSpent
from tmabench.kernels.archive import Archive, archived_costs, archived_trees, new_archive, offer
from tmabench.kernels.jit import Integers, entry_point
from tmabench.problem.instance import Instance


@entry_point
def _offer_all(archive: Archive, trees: Integers, costs: Integers) -> None:
    for index in range(len(trees)):
        offer(archive, (costs[index, 0], costs[index, 1]), trees[index])


class Evaluator(TreeOperators):
    """One run of your own algorithm: it costs trees, counts them and keeps the best.

    A tree is n - 1 row numbers of `instance.edges`, and a batch is an array of shape (k, n - 1).
    Only `evaluate` spends the budget; the operators that make trees do not.

    A function of one argument is given one. Make your own to try it out.

    Args:
        instance: The graph.
        budget: How many evaluations are allowed.
        seed: It decides all that `random` and the operators draw.
        parameters: Your algorithm's settings, which the evaluator only keeps.

    Attributes:
        instance, budget, seed, parameters: As given.
        random: A NumPy generator that is seeded for this run.

    Example:
        >>> import tmabench
        >>> triangle = tmabench.Instance.from_arrays(
        ...     [(0, 1), (0, 2), (1, 2)], [(1, 4), (2, 2), (4, 1)]
        ... )
        >>> evaluator = tmabench.Evaluator(triangle, budget=10)
        >>> evaluator.evaluate([0, 1]).tolist()
        [3.0, 6.0]
        >>> evaluator.evaluations, evaluator.remaining
        (1, 9)
        >>> evaluator.trees.tolist(), evaluator.points.tolist()
        ([[0, 1]], [[3.0, 6.0]])
        >>> evaluator.snapshots[-1].evaluations
        1
    """

    def __init__(
        self,
        instance: Instance,
        budget: int,
        seed: int = 1,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        seeds = np.random.SeedSequence(seed).generate_state(3, np.uint64).tolist()
        super().__init__(instance, seeds[0])
        self.instance = instance
        self.budget = int(budget)
        self.seed = seed
        self.parameters = dict(parameters or {})
        self.random = np.random.default_rng(seeds[1])
        defaults = Parameters()
        self._archive = new_archive(
            instance.n, defaults.archive_size, defaults.grid_size, defaults.full_archive, seeds[2]
        )
        self._evaluations = 0
        # The counts of evaluations at which a snapshot is still due. The last is the budget.
        counts = {round(share * self.budget) for share in SNAPSHOT_SHARES}
        self._snapshots_due = sorted(count for count in counts if count > 0)
        self._snapshots: list[Snapshot] = []

    @property
    def evaluations(self) -> int:
        """How many trees have been evaluated."""
        return self._evaluations

    @property
    def remaining(self) -> int:
        """How many evaluations are left."""
        return max(self.budget - self._evaluations, 0)

    @property
    def points(self) -> NDArray[np.float64]:
        """The costs of the archive's trees, sorted by the first."""
        return archived_costs(self._archive) / self._whole.scale

    @property
    def trees(self) -> Trees:
        """A copy of the archive's trees, row for row with `points`."""
        return archived_trees(self._archive)

    @property
    def snapshots(self) -> tuple[Snapshot, ...]:
        """The archive's points at the same shares of the budget as a built-in algorithm's."""
        earlier = [one for one in self._snapshots if one.evaluations < self._evaluations]
        return (*earlier, Snapshot(self._evaluations, self.points))

    def evaluate(self, trees: ArrayLike) -> NDArray[np.float64]:
        """Cost trees, count an evaluation for each, and offer each to the archive.

        Args:
            trees: One tree or a batch, as row numbers of `instance.edges` or as vertex pairs.

        Returns:
            Both costs of one tree, or shape (k, 2) for a batch.

        Raises:
            TmabenchError: A tree does not span the graph. None of the batch is counted.
            BudgetSpent: The budget has ended. The trees that fitted into it were evaluated.

        Example:
            >>> import tmabench
            >>> triangle = tmabench.Instance.from_arrays(
            ...     [(0, 1), (0, 2), (1, 2)], [(1, 4), (2, 2), (4, 1)]
            ... )
            >>> tmabench.Evaluator(triangle, budget=10).evaluate([[0, 1], [1, 2]]).tolist()
            [[3.0, 6.0], [6.0, 3.0]]
        """
        rows, costs, is_single = self._checked(trees)
        done = 0
        while done < len(rows):
            if not self._snapshots_due:
                raise BudgetSpent(f"all {self._evaluations:,} evaluations are spent")
            end = min(len(rows), done + self._snapshots_due[0] - self._evaluations)
            _offer_all(self._archive, rows[done:end], costs[done:end])
            self._evaluations += end - done
            done = end
            if self._evaluations == self._snapshots_due[0]:
                self._snapshots.append(Snapshot(self._snapshots_due.pop(0), self.points))
        return (costs[0] if is_single else costs) / self._whole.scale


@functools.cache
def compile_evaluator() -> None:
    """Compile or load all that an evaluator calls, so that no run is charged for it."""
    pairs = np.transpose(np.triu_indices(4, 1)).astype(np.int32)
    complete, sparse = pairs, pairs[1:]
    for edges in (complete, sparse):
        evaluator = Evaluator(Instance("tiny", 4, edges, edges.astype(np.float64), ""), budget=1)
        tree = evaluator.crossover(evaluator.random_tree(), evaluator.weighted_sum_tree(0.5))
        evaluator.evaluate(evaluator.exchange(evaluator.exchange(tree), 0.5))
