"""Where s1 and s2 take a plasmid's edges from."""

import numpy as np

from tests.algorithms.assembly.tracing import (
    GRAPH,
    WHOLE,
    edge_set,
    fits,
    interpreted,
    is_uniform,
)
from tmabench.algorithms.operators import plasmid_information
from tmabench.algorithms.operators.rmc_prim import new_prim
from tmabench.algorithms.parameters import TmaParameters
from tmabench.kernels.archive import new_archive, offer
from tmabench.kernels.random_walk import random_tree
from tmabench.kernels.stream import new_stream
from tmabench.kernels.useful_edges import useful_edges


def test_s1_reads_a_random_tree_of_the_archives_least_crowded_region():
    module, _ = interpreted(plasmid_information)
    stream, edges = new_stream(1), np.zeros(10, np.int64)
    sources = plasmid_information.new_sources(GRAPH.n, TmaParameters())
    archive, trees = new_archive(GRAPH.n, 10, 4, "less_crowded", 1), {}
    # On the 4 x 4 grid only 60 and 100 have a cell to themselves.
    for first in (0, 5, 10, 30, 35, 60, 100):
        tree = random_tree(GRAPH, WHOLE, stream)
        offer(archive, (first, 100 - first), tree)
        trees[first] = edge_set(tree)
    read = []
    for _ in range(200):
        module.s1(sources, archive, stream, edges)
        read += [first for first, tree in trees.items() if edge_set(edges) <= tree]
    assert len(read) == 200
    assert is_uniform(read, [60, 100])


def test_s2_is_rmc_prim_under_a_weight_from_the_whole_range():
    module, calls = interpreted(plasmid_information, ["rmc_prim"])
    stream, edges = new_stream(1), np.zeros(10, np.int64)
    prim = new_prim(GRAPH, useful_edges(GRAPH, layers=1), TmaParameters(), depth=1)
    for _ in range(500):
        module.s2(prim, stream, edges)
        assert np.array_equal(calls[-1].given.edges, edges)
    counts, _ = np.histogram([call.given.share for call in calls], bins=10, range=(0, 1))
    assert counts.sum() == 500
    assert fits(counts, np.ones(10))
