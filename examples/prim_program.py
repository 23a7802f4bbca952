"""An algorithm as an external program, which could be in any language.

Usage: prim_program.py INSTANCE BUDGET SEED SUMS
It prints one tree for each of SUMS random weighted sums, built by Prim's algorithm.
"""

import heapq
import random
import sys
from pathlib import Path


def read_graph(path):
    first, *lines = Path(path).read_text().splitlines()
    neighbours = [[] for _ in range(int(first))]
    for line in lines:
        u, v, w1, w2 = line.split()
        neighbours[int(u)].append((int(v), float(w1), float(w2)))
        neighbours[int(v)].append((int(u), float(w1), float(w2)))
    return neighbours


def prim(neighbours, share):
    parent, links = {}, [(0, 0, None)]
    while len(parent) < len(neighbours):
        _, vertex, source = heapq.heappop(links)
        if vertex not in parent:
            parent[vertex] = source
            for other, w1, w2 in neighbours[vertex]:
                if other not in parent:
                    heapq.heappush(links, (share * w1 + (1 - share) * w2, other, vertex))
    return [(source, vertex) for vertex, source in parent.items() if source is not None]


if __name__ == "__main__":
    graph = read_graph(sys.argv[1])
    budget, seed, sums = map(int, sys.argv[2:])
    random.seed(seed)
    count = min(budget, sums)
    for _ in range(count):
        print(" ".join(f"{u}-{v}" for u, v in prim(graph, random.random())))
    print(f"# evaluations: {count}")
