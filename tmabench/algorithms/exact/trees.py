"""The trees of an exact front, built when asked for: all at once they can take gigabytes."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tmabench.algorithms.exact.history import MEMBERS, History, check_out
from tmabench.algorithms.exact.minor import Minor
from tmabench.algorithms.exact.rooting import Rooted, new_rooted, root_tree
from tmabench.errors import TmabenchError
from tmabench.kernels.jit import Indices, entry_point

_EDGES_PER_BLOCK = 2**18


@entry_point
def _spell_out(
    history: History, graph: Minor, rooted: Rooted, points: NDArray[np.void], trees: Indices
) -> bool:
    """Write the edges of each point's tree. False unless each spans the graph at that cost."""
    for row, point in enumerate(points):
        check_out(history, point["version"])
        if history.counters[MEMBERS] != graph.n - 1:
            return False
        first = second = 0
        for place in range(graph.n - 1):
            trees[row, place] = history.members[place]
            edge = graph.edges[history.members[place]]
            first, second = first + edge["first"], second + edge["second"]
        has_its_cost = first == point["first"] and second == point["second"]
        if not (has_its_cost and root_tree(rooted, graph.n, graph.edges, history.members)):
            return False
    return True


class ExactTrees:
    """Reads like an array of shape (k, n - 1) with row numbers of `Instance.edges`."""

    dtype = np.dtype(np.int32)
    ndim = 2

    def __init__(
        self, history: History, graph: Minor, rows: NDArray[np.int32], points: NDArray[np.void]
    ) -> None:
        self._history, self._graph, self._rows, self._points = history, graph, rows, points
        self.shape = len(points), graph.n - 1

    def __repr__(self) -> str:
        return f"<ExactTrees: {self.shape[0]} trees of {self.shape[1]} edges>"

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> NDArray[np.int32]:
        if isinstance(key, tuple):
            return self[key[0]][(..., *key[1:])]
        chosen = np.asarray(self._points[key])
        trees = np.sort(self._rows[self._built(chosen.flatten())], axis=1)
        return trees.reshape(*chosen.shape, self.shape[1])

    def __iter__(self) -> Iterator[NDArray[np.int32]]:
        for block in self._blocks():
            yield from self[block]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        trees = np.empty(self.shape, dtype or self.dtype)
        for block in self._blocks():
            trees[block] = self[block]
        return trees

    def tolist(self) -> list[list[int]]:
        return [tree.tolist() for tree in self]

    def check(self, pause: Callable[[], None]) -> None:
        """Build every tree once, and keep none. `pause` may raise to end a long check."""
        for block in self._blocks():
            if block.start:
                pause()
            self._built(self._points[block])

    def _blocks(self) -> Iterator[slice]:
        size = _EDGES_PER_BLOCK // self._graph.n
        return (slice(start, start + size) for start in range(0, len(self), size))

    def _built(self, points: NDArray[np.void]) -> Indices:
        trees = np.empty((len(points), self.shape[1]), np.uint32)
        if not _spell_out(self._history, self._graph, new_rooted(self._graph.n), points, trees):
            raise TmabenchError("the exact solver made a wrong tree; please report this")
        return trees
