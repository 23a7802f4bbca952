"""Each operator written plainly from the paper, on the whole graph, with no thought of speed.

An edge is a row of the instance and a tree is a list of edges. `rng` is a `random.Random`.
"""

import math
import operator


def cost(instance, tree):
    return tuple(instance.weights[list(tree)].sum(axis=0).round(9))


def scalar(instance, weight, edge):
    return sum(map(operator.mul, weight, instance.weights[edge].tolist()))


def by_cost(instance, weight, edges):
    return sorted(edges, key=lambda e: (scalar(instance, weight, e), *instance.weights[e], e))


def all_edges(instance):
    return range(len(instance.edges))


def insert_in_order(instance, edges):
    component, inserted = list(range(instance.n)), []
    for edge in edges:
        old, new = (component[end] for end in instance.edges[edge])
        if old != new:
            component = [new if label == old else label for label in component]
            inserted.append(edge)
    return inserted


def crossing(instance, inside, edges):
    ends = instance.edges
    return [e for e in edges if (ends[e, 0] in inside) != (ends[e, 1] in inside)]


def component_of(instance, vertex, edges):
    inside = {vertex}
    while leaving := crossing(instance, inside, edges):
        inside.update(instance.edges[leaving].flat)
    return inside


def cut_set(instance, tree, removed, with_removed=False):
    side = component_of(instance, instance.edges[removed, 0], set(tree) - {removed})
    cut = crossing(instance, side, all_edges(instance))
    return [edge for edge in cut if with_removed or edge != removed]


def covers(one, other):
    return all(map(operator.le, one, other))


def random_walk(instance, edges, inside, size, rng):
    inside, tree = set(inside), []
    for _ in range(size):
        tree.append(rng.choice(crossing(instance, inside, edges)))
        inside.update(instance.edges[tree[-1]])
    return tree


def restricted_candidates(instance, joined, weight, beta, rule):
    """The cheapest link of each outside vertex, the earliest of equals, if it is cheap enough.

    Under `every_edge`, each edge that leaves the tree and is cheap enough.
    """
    links, inside = {}, set(joined)
    if rule == "every_edge":
        prices = {
            e: scalar(instance, weight, e) for e in crossing(instance, inside, all_edges(instance))
        }
        limit = (1 + beta) * min(prices.values())
        return [edge for edge, price in prices.items() if price <= limit]
    for edge in crossing(instance, inside, all_edges(instance)):
        near, far = sorted(instance.edges[edge], key=lambda vertex: vertex not in inside)
        link = scalar(instance, weight, edge), joined.index(near), edge
        links[far] = min(link, links.get(far, link))
    cheapest, dearest = min(links.values())[0], max(links.values())[0]
    limit = (1 + beta) * cheapest if rule == "ratio" else cheapest + beta * (dearest - cheapest)
    return [edge for price, _, edge in links.values() if price <= limit]


def rmc_prim(instance, weight, beta, rule, size, rng, kept=()):
    joined = list(component_of(instance, rng.randrange(instance.n), kept))
    tree = list(kept)
    while len(tree) < size:
        tree.append(rng.choice(restricted_candidates(instance, joined, weight, beta, rule)))
        (new,) = set(instance.edges[tree[-1]]) - set(joined)
        joined += component_of(instance, new, kept)
    return tree


def s1(instance, source, size, rng):
    first = rng.choice(source)
    return [first, *random_walk(instance, source, instance.edges[first], size - 1, rng)]


def m1(instance, plasmid, tree, rng=None):
    order = rng.sample(tree, len(tree)) if rng else tree
    return insert_in_order(instance, [*plasmid, *order])


def m2(instance, plasmid, tree, weight):
    return insert_in_order(instance, by_cost(instance, weight, {*plasmid, *tree}))


def choose_tree(instance, local, eligible, prob_nearest_ideal, rng):
    if rng.random() >= prob_nearest_ideal:
        return rng.choice(eligible)
    ideal = [min(cost(instance, tree)[k] for tree in local) for k in range(instance.n_obj)]
    return min(eligible, key=lambda tree: math.dist(cost(instance, tree), ideal))


def rem_transp(instance, tree, weights, size_rem, prob_nearest_ideal, rng):
    weight = rng.choice(weights)
    base, local = tree, [tree]
    for _ in range(size_rem):
        removed = rng.choice(base)
        replacements = by_cost(instance, weight, cut_set(instance, base, removed))
        if not replacements:
            continue
        new = [replacements[0] if edge == removed else edge for edge in base]
        point = cost(instance, new)
        if not any(covers(cost(instance, member), point) for member in local):
            local = [member for member in local if not covers(point, cost(instance, member))]
            local.append(new)
            base = new
    others = [member for member in local if member is not tree]
    return choose_tree(instance, local, others, prob_nearest_ideal, rng) if others else None


def swap_set(instance, tree, removed, with_removed=False):
    """The non-dominated trees of a cut, one for each point, in lexicographic order."""
    local = []
    for added in by_cost(instance, (1, 0), cut_set(instance, tree, removed, with_removed)):
        new = [added if edge == removed else edge for edge in tree]
        if not any(covers(cost(instance, member), cost(instance, new)) for member in local):
            local.append(new)
    return local


def swap_transp(instance, tree, prob_nearest_ideal, pays_for_cut, rng, with_removed=False):
    removed = rng.choice(tree)
    local = swap_set(instance, tree, removed, with_removed)
    if not local:
        return None, 1
    spent = len(cut_set(instance, tree, removed, with_removed) if pays_for_cut else local)
    return choose_tree(instance, local, local, prob_nearest_ideal, rng), spent


def remove_dear_edges(instance, tree, weight, removals, rng):
    kept = list(tree)
    for _ in range(rng.randint(*removals)):
        costs = [scalar(instance, weight, edge) for edge in kept]
        kept.remove(rng.choices(kept, costs if any(costs) else None)[0])
    return kept


def krus_transp(instance, tree, weight, removals, rng):
    kept = remove_dear_edges(instance, tree, weight, removals, rng)
    return insert_in_order(instance, kept + by_cost(instance, weight, all_edges(instance)))


def random_weight(instance, rng):
    """Uniform on the simplex."""
    draws = [rng.expovariate(1) for _ in range(instance.n_obj)]
    return [draw / sum(draws) for draw in draws]


def prim_transp(instance, tree, beta, rule, removals, rng):
    weight = random_weight(instance, rng)
    kept = remove_dear_edges(instance, tree, weight, removals, rng)
    return rmc_prim(instance, weight, beta, rule, len(tree), rng, kept)


def random_tree(instance, edges, rng):
    return random_walk(instance, edges, {rng.randrange(instance.n)}, instance.n - 1, rng)


def crossover(instance, first, second, rng):
    return random_tree(instance, sorted({*first, *second}), rng)


def mutate(instance, tree, rng):
    added = rng.choice([edge for edge in all_edges(instance) if edge not in tree])
    cycle = [edge for edge in tree if added in cut_set(instance, tree, edge)]
    removed = rng.choice(cycle)
    return [added if edge == removed else edge for edge in tree]
