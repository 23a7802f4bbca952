"""A connected graph with two or more weights on each edge."""

import hashlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The kernels hold a vertex in 15 bits.
MAX_VERTICES = 30_000
# Enough for a complete graph on 5,000 vertices that lists both directions.
MAX_EDGES = 25_000_000
MAX_OBJECTIVES = 20
# The hull multiplies tree costs by weights, and the product must stay finite.
MAX_WEIGHT = 1e100


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A connected, undirected graph with two or more finite, non-negative weights on each edge.

    Attributes:
        name: What tables and folders call the instance.
        n: The number of vertices, at least 2. They are numbered from 0.
        edges: Shape (m, 2). Distinct pairs with the smaller vertex first, in lexicographic order.
            A tree is given as n - 1 row numbers of this array.
        weights: Shape (m, n_obj), row for row with `edges`.
        sha256: The checksum of the file's bytes. For a pair of files, or with chosen columns, it
            is a digest of the files' checksums and the choice.
        vertex_names: What the file calls each vertex, or None if it counts from 0.
    """

    name: str
    n: int
    edges: NDArray[np.int32]
    weights: NDArray[np.float64]
    sha256: str
    vertex_names: tuple[str, ...] | None = None

    # The readers import this module, so these three import them late.

    @staticmethod
    def from_arrays(edges: ArrayLike, weights: ArrayLike, *, name: str = "graph") -> "Instance":
        """From pairs of vertex numbers or names, and their weights. Both have shape (m, 2).

        The edges are checked and sorted as those of a file are.
        """
        from tmabench.reading.in_memory import from_arrays

        return from_arrays(edges, weights, name)

    @staticmethod
    def from_frame(
        frame: Any, columns: Sequence[str | int] | None = None, *, name: str = "graph"
    ) -> "Instance":
        """From a pandas DataFrame. `columns` are U, V, W1, W2: labels, or else positions from 1."""
        from tmabench.reading.in_memory import from_frame

        return from_frame(frame, columns, name)

    @staticmethod
    def from_networkx(
        graph: Any, weights: Sequence[Hashable], *, name: str = "graph"
    ) -> "Instance":
        """From a networkx graph. `weights` names the two attributes of each edge to minimise."""
        from tmabench.reading.in_memory import from_networkx

        return from_networkx(graph, weights, name)

    def __repr__(self) -> str:
        objectives = "" if self.n_obj == 2 else f", {self.n_obj} objectives"
        return f"<Instance {self.name}: {self.n} vertices, {len(self.edges)} edges{objectives}>"

    @property
    def n_obj(self) -> int:
        """The number of objectives, which is that of the weights on an edge."""
        return self.weights.shape[1]

    @cached_property
    def is_integral(self) -> bool:
        """Whether every tree costs whole numbers that a double holds exactly."""
        whole = bool((self.weights == np.floor(self.weights)).all())
        return whole and float(self.weights.max()) * self.n < 2**53

    @cached_property
    def fingerprint(self) -> str:
        """A checksum of the graph alone: the same however its file was named or saved."""
        digest = hashlib.sha256(np.ascontiguousarray(self.edges, dtype="<i4").data)
        digest.update(np.ascontiguousarray(self.weights, dtype="<f8").data)
        return digest.hexdigest()
