"""An algorithm as an external program, which could be in any language.

Usage: prim_program.py INSTANCE BUDGET SEED SUMS
It prints one tree for each of SUMS random weighted sums, built by Prim's algorithm.
It names edges by their numbers, as in `e0 e7 e3`, which tells parallel edges apart.
"""

import heapq
import itertools
import operator
import random
import sys
from pathlib import Path


def read_graph(path):
    first, *lines = Path(path).read_text().splitlines()
    neighbours = [[] for _ in range(int(first))]
    for edge, line in enumerate(lines):
        u, v, *words = line.split()
        weights = [float(word) for word in words]
        neighbours[int(u)].append((int(v), edge, weights))
        neighbours[int(v)].append((int(u), edge, weights))
    return neighbours, len(weights)


def random_shares(n_obj):
    cuts = sorted(random.random() for _ in range(n_obj - 1))
    return [end - start for start, end in itertools.pairwise([0, *cuts, 1])]


def prim(neighbours, shares):
    edge_to, links = {}, [(0, 0, None)]
    while len(edge_to) < len(neighbours):
        _, vertex, link = heapq.heappop(links)
        if vertex not in edge_to:
            edge_to[vertex] = link
            for other, edge, weights in neighbours[vertex]:
                if other not in edge_to:
                    cost = sum(map(operator.mul, shares, weights))
                    heapq.heappush(links, (cost, other, edge))
    return [edge for edge in edge_to.values() if edge is not None]


if __name__ == "__main__":
    graph, n_obj = read_graph(sys.argv[1])
    budget, seed, sums = map(int, sys.argv[2:])
    random.seed(seed)
    count = min(budget, sums)
    for _ in range(count):
        print(" ".join(f"e{edge}" for edge in prim(graph, random_shares(n_obj))))
    print(f"# evaluations: {count}")
