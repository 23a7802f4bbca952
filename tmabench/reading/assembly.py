"""From listed edges to a graph, with the checks that it is the whole one that was meant."""

import logging
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tmabench.errors import TmabenchError
from tmabench.problem.instance import MAX_WEIGHT, Instance
from tmabench.problem.trees import component_labels
from tmabench.problem.writer import format_number
from tmabench.reading.decoding import excerpt
from tmabench.reading.listed_edges import Rows
from tmabench.reading.vertex_names import number_vertices

logger = logging.getLogger(__name__)

# Smaller graphs are too often the beginning of a complete one by chance.
_SMALLEST_CUT_GRAPH = 5


class NamedGraph(NamedTuple):
    """The arrays of an Instance, but half of a pair has one column of weights."""

    names: list[str]
    edges: NDArray[np.int32]
    weights: NDArray[np.float64]

    def instance(self, name: str, sha256: str) -> Instance:
        from_zero = self.names == [str(number) for number in range(len(self.names))]
        vertex_names = None if from_zero else tuple(self.names)
        return Instance(name, len(self.names), self.edges, self.weights, sha256, vertex_names)


def assemble(rows: Rows, is_whole: bool = False) -> NamedGraph:
    """`is_whole` says that the rows come from a program's memory, so none is cut or mistyped."""
    _check_weights(rows)
    names, numbers = number_vertices(rows, is_whole or rows.counts.vertices is not None)
    edges, weights = _distinct_edges(rows, len(names), numbers)
    _check_counts(rows, len(names), len(edges))
    if not is_whole:
        _check_not_cut_off(rows, len(names), len(edges))
    _check_connected(rows, names, numbers, edges)
    return NamedGraph(names, edges, weights)


def _check_weights(rows: Rows) -> None:
    for row, column in np.argwhere(~((rows.weights >= 0) & (rows.weights <= MAX_WEIGHT)))[:1]:
        weight = rows.weights[row, column]
        if not np.isfinite(weight):
            cause = "is not finite. Leave out an edge that does not exist"
        elif weight < 0:
            cause = "is negative. Adding one constant to every edge keeps the best trees the same"
        else:
            cause = f"is over the limit of {MAX_WEIGHT:g}, beyond which tree costs overflow"
        raise rows.error(row, f"the weight {format_number(weight)} {cause}")


def _distinct_edges(
    rows: Rows, n: int, numbers: NDArray[np.int32]
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """The edges in lexicographic order, without repeats, and without loops, which no tree uses."""
    ends = numbers[rows.ends]
    low, high = np.minimum(*ends.T), np.maximum(*ends.T)
    ends[:, 0], ends[:, 1] = low, high
    keys = low.astype(np.uint32) * np.uint32(n) + high.astype(np.uint32)
    is_edge = low != high
    del low, high
    if not is_edge.any():
        raise rows.error(0, "the graph has no edge between two different vertices")
    if is_edge.all() and (keys[1:] > keys[:-1]).all():
        return ends, rows.weights
    order = np.argsort(keys, kind="stable").astype(np.int32)
    order = order[is_edge[order]]
    keys = keys[order]
    is_repeat = np.concatenate([[False], keys[1:] == keys[:-1]])
    _check_repeats(rows, order[:-1][is_repeat[1:]], order[is_repeat])
    order = order[~is_repeat]
    return ends[order], rows.weights[order]


def _check_repeats(rows: Rows, earlier: NDArray[np.int32], later: NDArray[np.int32]) -> None:
    differs = np.any([column[earlier] != column[later] for column in rows.weights.T], axis=0)
    if differs.any():
        row, other = min(zip(later[differs][:1000], earlier[differs][:1000], strict=True))
        u, v = (excerpt(rows.spellings[end]) for end in rows.ends[row])
        here, there = (", ".join(map(format_number, rows.weights[r])) for r in (row, other))
        raise rows.error(
            row,
            f"a conflicting duplicate: the edge between {u} and {v} has weights ({here}) here but "
            f"({there}) on {rows.unit} {rows.lines[other]}. The graph is undirected; keep one of "
            "them.",
        )


def _check_counts(rows: Rows, n: int, m: int) -> None:
    """The edge count may be that of the distinct edges or that of the lines."""
    vertices, edges, _ = rows.counts
    if vertices and vertices.value != n:
        cause = f"the count line says {vertices.value} vertices, but the edges name {n}"
        if vertices.value > n:
            cause += ": the graph is disconnected, the file is cut off, or the count is wrong"
        raise TmabenchError(f"{rows.origin}, line {vertices.line}: {cause}")
    if edges and edges.value not in (m, len(rows.lines)):
        cause = f"the count line says {edges.value} edges, but the file has {m}"
        if edges.value > len(rows.lines):
            cause += ": it is cut off, or the count is wrong"
        raise TmabenchError(f"{rows.origin}, line {edges.line}: {cause}")


def _check_not_cut_off(rows: Rows, n: int, m: int) -> None:
    """Without an edge count, a cut shows as a complete graph that stops early."""
    complete = n * (n - 1) // 2
    if rows.counts.edges is None and m < complete and _begins_complete_graph(rows, n, m):
        error = rows.error(
            -1,
            f"the file looks cut off: it lists a complete graph on {n} vertices in order, but "
            f"ends after {m} of its {complete} edges. If it is whole, begin it with the count "
            f"line '{rows.counts.form.format(n=n, m=m)}'.",
        )
        is_star = m == n - 1
        if n >= _SMALLEST_CUT_GRAPH and (rows.unended or not is_star):
            raise error
        logger.warning("%s", error)
    elif rows.unended:
        cause = (
            "the last line has no line end; check that the file was not cut off in its last weight"
        )
        logger.warning("%s", rows.error(-1, cause))


def _begins_complete_graph(rows: Rows, n: int, m: int) -> bool:
    """Whether the rows run 0-1, 0-2, ..., 1-2, ... with vertices numbered as they appear."""
    first_seen: dict[str, int] = {}
    order = [first_seen.setdefault(text.strip(), len(first_seen)) for text in rows.spellings]
    ends = np.array(order, dtype=np.int32)[rows.ends]
    u, v = ends[ends[:, 0] < ends[:, 1]].T
    ranks = u.astype(np.int64) * (2 * n - u - 3) // 2 + v - 1
    return np.array_equal(ranks, np.arange(m))


def _check_connected(
    rows: Rows, names: list[str], numbers: NDArray[np.int32], edges: NDArray[np.int32]
) -> None:
    """`numbers` gives the vertex of each of the rows' spellings."""
    n = len(names)
    if len(edges) > (n - 1) * (n - 2) // 2:
        return  # Even a complete graph on all vertices but one has fewer edges.
    labels = component_labels(n, edges)
    if labels.max() > 0:
        in_largest = labels[numbers] == np.bincount(labels).argmax()
        inside, outside = int(in_largest.argmax()), int(in_largest.argmin())
        raise rows.error(
            rows.first_row_with(outside),
            f"the graph is disconnected, so it has no spanning tree: no path joins vertex "
            f"{excerpt(names[numbers[outside]])} to vertex {excerpt(names[numbers[inside]])} "
            f"({labels.max() + 1} components)",
        )
