"""An algorithm as a Python function: minimum spanning trees under random weighted sums."""

import numpy as np


def search(instance, budget, seed, parameters):
    random = np.random.default_rng(seed)
    count = min(budget, parameters.get("sums", 100))
    # Random cuts divide 1 into a share for each objective.
    cuts = np.sort(random.random((count, instance.n_obj - 1)))
    costs = (instance.weights @ shares for shares in np.diff(cuts, prepend=0, append=1))
    return {"trees": [kruskal(instance, cost) for cost in costs], "evaluations": count}


def kruskal(instance, cost):
    """The cheapest spanning tree, as row numbers of `instance.edges`."""
    component = np.arange(instance.n)
    tree = []
    for edge in np.argsort(cost, kind="stable"):
        one, other = component[instance.edges[edge]]
        if one != other:
            component[component == one] = other
            tree.append(edge)
            if len(tree) == instance.n - 1:
                break
    return tree
