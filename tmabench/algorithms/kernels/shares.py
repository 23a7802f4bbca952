"""Shares of the objectives, drawn or swept. With two objectives a share is that of the first."""

from tmabench.algorithms.kernels.many import shares as many
from tmabench.kernels.graph import Graph
from tmabench.kernels.stream import Stream, uniform
from tmabench.kernels.twins import twinned


@twinned(many.new_random_share)
def new_random_share(graph: Graph, stream: Stream) -> float:
    return uniform(stream)


@twinned(many.even_shares)
def even_shares(graph: Graph, count: int) -> list[float]:
    return [step / max(1, count - 1) for step in range(count)]
