"""Edges that are listed with several weights, against the fronts of multigraphs by brute force."""

import itertools
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.graphs import pareto_front, spans
from tests.reading.savings import SAMPLES
from tmabench import Instance, load_instance, save_instance
from tmabench.errors import TmabenchError
from tmabench.problem.trees import check_trees, edge_numbers
from tmabench.reading.instances import read_instance

WEIGHT = st.integers(0, 4)
EXTRA_EDGES = st.lists(
    st.tuples(st.sampled_from([(0, 1), (1, 2), (0, 2)]), WEIGHT, WEIGHT), max_size=4
)


def multigraph_front(edges):
    costs = {
        (sum(edge[2] for edge in tree), sum(edge[3] for edge in tree))
        for tree in itertools.combinations(edges, 2)
        if spans(3, [list(edge[:2]) for edge in tree])
    }
    return sorted(
        list(a) for a in costs if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in costs)
    )


def dimacs(edges, columns):
    n = len({vertex for edge in edges for vertex in edge[:2]})
    arcs = [
        " ".join(map(str, ["a", *ends, *(edge[column] for column in columns)]))
        for edge in edges
        for ends in (edge[:2], edge[1::-1])
    ]
    return "\n".join([f"p sp {n} {len(arcs)}", *arcs, ""])


@pytest.mark.parametrize("files", [[(2, 3)], [(2,), (3,)]], ids=["file", "pair"])
@settings(max_examples=60)
@given(extra=EXTRA_EDGES)
def test_the_unbeaten_listings_are_the_edges_and_keep_the_front(read, files, extra):
    edges = [(0, 1, 2, 2), (1, 2, 1, 3), *((*ends, w1, w2) for ends, w1, w2 in extra)]
    instance = read(*(dimacs(edges, columns) for columns in files))
    unbeaten = {
        a
        for a in edges
        if not any(b != a and b[:2] == a[:2] and b[2] <= a[2] and b[3] <= a[3] for b in edges)
    }
    assert np.hstack([instance.edges, instance.weights]).tolist() == sorted(map(list, unbeaten))
    assert pareto_front(instance).tolist() == multigraph_front(edges)


def test_alternatives_are_reported(caplog):
    instance = read_instance(SAMPLES / "alternative_links.csv")
    assert instance.weights[:2].tolist() == [[10.5, 5.25], [20, 1]]
    assert "line 2: the edge between 'A' and 'B' is listed again" in caplog.text
    assert "alternatives" in caplog.text


def test_every_maker_holds_alternatives_and_on_request_the_beaten(tmp_path):
    rows = [
        ("b", "a", 5, 1),
        ("a", "b", 1, 5),
        ("a", "b", 6, 6),
        ("b", "c", 1, 1),
        ("a", "b", 1, 5),
    ]
    frame = pd.DataFrame(rows, columns=["u", "v", "km", "toll"])
    frame.to_csv(tmp_path / "links.csv", index=False)
    graph = nx.from_pandas_edgelist(frame, "u", "v", True, nx.MultiGraph)
    for make in (
        partial(Instance.from_arrays, frame[["u", "v"]], frame[["km", "toll"]]),
        partial(Instance.from_frame, frame),
        partial(Instance.from_networkx, graph, ["km", "toll"]),
        partial(load_instance, tmp_path / "links.csv"),
    ):
        assert make().weights.tolist() == [[1, 5], [5, 1], [1, 1]]
        assert make(all_edges=True).weights.tolist() == [[1, 5], [1, 5], [5, 1], [6, 6], [1, 1]]
    with pytest.raises(TmabenchError, match="without all_edges"):
        save_instance(make(all_edges=True), tmp_path / "saved.csv")


def test_as_many_edges_as_a_complete_graph_do_not_make_one(tmp_path):
    instance = Instance.from_arrays([(0, 1), (0, 1), (1, 2)], [(1, 2), (2, 1), (3, 3)])
    assert not instance.is_complete
    assert save_instance(instance, tmp_path / "graph.in").read_text().startswith("3 3\n")


def test_a_pair_of_vertices_does_not_name_one_of_parallel_edges():
    instance = read_instance(SAMPLES / "alternative_links.csv")
    assert edge_numbers(instance, [(2, 0), (2, 3)]).tolist() == [2, 5]
    with pytest.raises(TmabenchError, match="has several edges 1-0"):
        edge_numbers(instance, [(2, 0), (1, 0)])
    with pytest.raises(TmabenchError, match="not a spanning tree"):
        check_trees(instance, [[0, 1, 5]])


def test_a_dropped_parallel_is_reported(read, caplog):
    assert read("0 1 5 7\n1 2 1 1\n1 0 5 6\n").weights.tolist() == [[5, 6], [1, 1]]
    assert "line 1: the edge between '0' and '1' is listed again" in caplog.text


def test_a_pair_is_judged_by_both_weights():
    instance = read_instance(SAMPLES / "road_a.gr+road_b.gr")
    assert instance.weights[:2].tolist() == [[5, 7], [8, 2]]


def test_parallels_that_a_pair_lists_unequally_often(read):
    assert read("0 1 5\n0 1 3\n", "0 1 2\n").weights.tolist() == [[3, 2]]
    for other in ("0 1 7\n0 1 4\n0 1 1\n", "0 1 7\n1 0 4\n"):
        with pytest.raises(TmabenchError, match="cannot be matched"):
            read("0 1 5\n0 1 3\n", other)


def test_a_count_of_parallels_that_are_listed_both_ways(read):
    assert read("2 2\n0 1 5 5\n1 0 5 5\n0 1 4 4\n1 0 4 4\n").weights.tolist() == [[4, 4]]
