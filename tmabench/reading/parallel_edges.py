"""Edges that are listed more than once with different weights. An Instance holds only one.

If one listing is at least as good as the others in every weight, a tree loses nothing by using it,
so the front stays the same. Otherwise the front needs several, and the file is refused.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tmabench.errors import TmabenchError
from tmabench.problem.writer import format_number
from tmabench.reading.decoding import excerpt
from tmabench.reading.line_splitting import whole_number
from tmabench.reading.listed_edges import Rows
from tmabench.reading.remarks import warn


class Parallels(NamedTuple):
    """The rows of one file whose edge has other weights on another row.

    Attributes:
        edges: For each such row, its edge's number in the graph. They rise.
        places: Its place in `rows`.
        is_reversed: Whether it names the edge's higher vertex first.
    """

    rows: Rows
    edges: NDArray[np.intp]
    places: NDArray[np.int32]
    is_reversed: NDArray[np.bool_]


class _Listings(NamedTuple):
    """Those of one edge in one file: first in one direction, then in the other."""

    rows: Rows
    places: NDArray[np.int32]
    directions: list[bool]

    def describe(self, listing: int) -> str:
        return f"{self.rows.unit} {self.rows.lines[self.places[listing]]}"


def check_parallels(files: Sequence[Parallels], n_obj: int) -> None:
    """The graph keeps each edge's least weights, so one listing must have them all.

    Only the files of `A+B` together show which listing is the best.
    """
    edges = np.unique(np.concatenate([parallels.edges for parallels in files]))
    for edge in edges:
        listings = [_listings_of(edge, parallels) for parallels in files]
        _check_one_is_best([one for one in listings if len(one.places)], n_obj)
    remark = (
        "is listed again with other weights. Only its best listing is kept: the others are no "
        f"better in any weight, so the front stays the same. Such edges: {len(edges)}."
    )
    if len(files) > 1:
        remark += " The files are taken to list an edge's parallels in the same order."
    rows, first = files[0].rows, files[0].places[0]
    warn(rows.place(first), f"{_edge_name(rows, first)} {remark}")


def _listings_of(edge: int, parallels: Parallels) -> _Listings:
    span = slice(*np.searchsorted(parallels.edges, [edge, edge + 1]))
    is_reversed = parallels.is_reversed[span]
    order = np.argsort(is_reversed, kind="stable")
    return _Listings(parallels.rows, parallels.places[span][order], is_reversed[order].tolist())


def _check_one_is_best(files: list[_Listings], n_obj: int) -> None:
    first = files[0]
    for other in files[1:]:
        if other.directions != first.directions:
            raise first.rows.error(
                first.places[0],
                f"{_edge_name(first.rows, first.places[0])} has parallels that cannot be matched "
                f"with those in {other.rows.origin}, {other.describe(0)}. List them equally often "
                "in each file, in the same order and direction.",
            )
    weights = np.hstack([one.rows.weights[one.places] for one in files])
    best = np.lexsort(weights.T[::-1])[0]
    beats_best = (weights < weights[best]).any(axis=1)
    if beats_best.any():
        earlier, later = sorted((best, beats_best.argmax()), key=lambda k: first.places[k])
        raise _needs_both(first, weights, int(earlier), int(later), n_obj)


def _needs_both(
    listings: _Listings, weights: NDArray[np.float64], earlier: int, later: int, n_obj: int
) -> TmabenchError:
    """A new vertex that joins one end for free leaves the costs of the best trees as they are."""
    rows, row = listings.rows, listings.places[later]
    here, there = (", ".join(map(format_number, weights[k])) for k in (later, earlier))
    u, v = (excerpt(rows.spellings[end]) for end in rows.ends[row])
    new = excerpt(_unused_vertex(rows))
    advice = (
        f"If they are parallel edges, lead this one through a new vertex, which keeps the front: "
        f"replace it, in each direction that is listed, by an edge from {u} to {new} with its "
        f"weights and an edge from {new} to {v} with weights 0"
    )
    if n_obj > rows.weights.shape[1]:
        advice += ", in both files" if n_obj == 2 else f", in all {n_obj} files"
    if rows.counts.vertices:
        advice += ". Then raise the counts of vertices and edges to match"
    return rows.error(
        row,
        f"a conflicting duplicate: {_edge_name(rows, row)} has weights ({here}) here but ({there}) "
        f"on {listings.describe(earlier)}, and neither is better in every weight. {advice}. If "
        "they are the two directions of one edge, they must agree: the graph is undirected.",
    )


def _edge_name(rows: Rows, row: int) -> str:
    u, v = (excerpt(rows.spellings[end]) for end in rows.ends[row])
    return f"the edge between {u} and {v}"


def _unused_vertex(rows: Rows) -> str:
    numbers = (whole_number(spelling.strip()) for spelling in rows.spellings)
    return str(max((number for number in numbers if number is not None), default=0) + 1)
