"""Named formats. Each module's `listing(file, choice)` is None for a file of another format."""

from tmabench.reading.formats import dimacs, grapherator, mmst, networkx_edges, tsplib

NAMED_FORMATS = (
    mmst.listing,
    dimacs.listing,
    tsplib.listing,
    grapherator.listing,
    networkx_edges.listing,
)
