"""Raidl and Julstrom's mutation: add a random edge and remove another from the cycle it closes."""

from tmabench.kernels.edges import Edges, head, tail
from tmabench.kernels.graph import Graph
from tmabench.kernels.jit import kernel
from tmabench.kernels.linked_tree import LinkedTree, holds, link_tree, trace_path
from tmabench.kernels.stream import Stream, below


@kernel
def mutate(graph: Graph, linked: LinkedTree, stream: Stream, tree: Edges) -> None:
    if len(graph.edges) == len(tree):
        return
    link_tree(linked, tree)
    added = tree[0]
    while holds(linked, tree, added):
        added = graph.edges[below(stream, len(graph.edges))]
    length = trace_path(linked, tail(added), head(added))
    tree[linked.visited[0, 1 + below(stream, length)]] = added
