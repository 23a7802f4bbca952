"""The offers of a vertex that joins rmcPrim's tree, for any number of objectives."""

from typing import Any

import numpy as np

from tmabench.kernels.edges import head
from tmabench.kernels.intrinsics import BLOCK, block_minimum, single_bits
from tmabench.kernels.jit import inlined
from tmabench.kernels.many.graph import Vector
from tmabench.kernels.many.intrinsics import weighted_sums


@inlined
def offer_arcs(prim: Any, listing: int, share: Vector, vertex: np.uint32) -> None:
    lists, price, block_price = prim.lists, prim.price, prim.block_price
    first = lists.start[listing, vertex]
    arcs, offers = lists.arcs[first : lists.start[listing, vertex + 1]], lists.offers
    for done in range(0, len(arcs), BLOCK):
        if len(lists.as_bytes):
            weighted_sums(lists.as_bytes, first + done, share.values, offers, done)
        else:
            weighted_sums(lists.weights, first + done, share.values, offers, done)
    if not lists.is_square:
        for index in range(len(arcs)):
            offer, neighbour = single_bits(offers[index]), head(arcs[index]["edge"])
            if offer < price[neighbour]:
                price[neighbour], prim.link[neighbour] = offer, first + index
                block_price[neighbour // BLOCK] = min(block_price[neighbour // BLOCK], offer)
        return
    # With no look-up in it, this loop is vectorised.
    for neighbour in range(len(arcs)):
        offer = single_bits(offers[neighbour])
        if offer < price[neighbour]:
            price[neighbour], prim.link[neighbour] = offer, first + neighbour
    for block in range(len(price) // BLOCK):
        block_price[block] = block_minimum(price, block * BLOCK)
