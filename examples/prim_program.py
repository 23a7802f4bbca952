"""An algorithm as an external program, which could be in any language.

Usage: prim_program.py INSTANCE BUDGET SEED SUMS
It prints one tree for each of SUMS random weighted sums, built by Prim's algorithm.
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
    for line in lines:
        u, v, *words = line.split()
        weights = [float(word) for word in words]
        neighbours[int(u)].append((int(v), weights))
        neighbours[int(v)].append((int(u), weights))
    return neighbours, len(weights)


def random_shares(n_obj):
    cuts = sorted(random.random() for _ in range(n_obj - 1))
    return [end - start for start, end in itertools.pairwise([0, *cuts, 1])]


def prim(neighbours, shares):
    parent, links = {}, [(0, 0, None)]
    while len(parent) < len(neighbours):
        _, vertex, source = heapq.heappop(links)
        if vertex not in parent:
            parent[vertex] = source
            for other, weights in neighbours[vertex]:
                if other not in parent:
                    cost = sum(map(operator.mul, shares, weights))
                    heapq.heappush(links, (cost, other, vertex))
    return [(source, vertex) for vertex, source in parent.items() if source is not None]


if __name__ == "__main__":
    graph, n_obj = read_graph(sys.argv[1])
    budget, seed, sums = map(int, sys.argv[2:])
    random.seed(seed)
    count = min(budget, sums)
    for _ in range(count):
        print(" ".join(f"{u}-{v}" for u, v in prim(graph, random_shares(n_obj))))
    print(f"# evaluations: {count}")
