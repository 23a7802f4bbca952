import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from tests.graphs import REAL_WEIGHTS, instances
from tmabench import Instance, TmabenchError, load_instance


@given(instance=instances(REAL_WEIGHTS, max_n=12))
def test_arrays_frames_and_graphs_give_the_same_instance(instance):
    edges, weights = instance.edges[::-1, ::-1], instance.weights[::-1]
    frame = pd.DataFrame(np.hstack([edges, weights]))
    named = pd.DataFrame({"b": weights[:, 1], "u": edges[:, 0], "v": edges[:, 1], "a": frame[2]})
    graph = nx.from_pandas_edgelist(named, "u", "v", ["a", "b"])
    found = [
        Instance.from_arrays(edges, weights),
        Instance.from_arrays(edges.tolist(), weights.tolist()),
        Instance.from_frame(frame),
        Instance.from_frame(frame[[3, 2, 1, 0]], [0, 1, 2, 3]),
        Instance.from_frame(named, ["u", "v", "a", "b"]),
        Instance.from_frame(named, [2, 3, 4, 1]),
        Instance.from_networkx(graph, ("a", "b")),
        Instance.from_networkx(graph.to_directed(), ["a", "b"]),
    ]
    assert {(one.fingerprint, one.vertex_names) for one in found} == {(instance.fingerprint, None)}


def test_a_copy_of_a_study_instance_has_its_checksum_and_its_own_arrays():
    original = load_instance("50.corr1")
    copy = Instance.from_arrays(original.edges, original.weights, name="mine")
    assert (copy.name, copy.sha256) == ("mine", original.sha256)
    assert not np.shares_memory(copy.weights, original.weights)


def test_vertices_keep_their_names():
    instance = Instance.from_arrays([("v10", "depot"), ("v2", "depot")], [(1, 2), (3, 4)])
    assert instance.vertex_names == ("depot", "v2", "v10")
    assert instance.weights.tolist() == [[3, 4], [1, 2]]


def graph_with(*edges, nodes=()):
    graph = nx.MultiGraph([(u, v, {"a": a, "b": 1}) for u, v, a in edges])
    graph.add_nodes_from(nodes)
    return graph


def test_a_multigraph_keeps_the_best_of_its_parallels(caplog):
    instance = Instance.from_networkx(graph_with((0, 1, 2), (0, 1, 1)), ("a", "b"))
    assert instance.weights.tolist() == [[1, 1]]
    assert "is listed again with other weights" in caplog.text


@pytest.mark.parametrize(
    ("make", "given", "cause"),
    [
        ("arrays", ([[0, 1]], [[1]]), "k from 2 to 20"),
        ("arrays", ([[0, 1]], [[1] * 21]), "k from 2 to 20"),
        ("arrays", ([[0, 1]], [[1, 2], [3, 4]]), r"shape \(m, 2\)"),
        ("arrays", ([], []), r"shape \(m, 2\)"),
        ("arrays", ([[0, 1]], [["x", 2]]), "must be real numbers"),
        ("arrays", ([[0, 1], [1, 2]], [[1, 2], [-1, 2]]), "row 1: the weight -1 is negative"),
        (
            "arrays",
            (np.array([[0, 1], [1, np.nan]]), np.ones((2, 2))),
            "row 1: a vertex is missing",
        ),
        ("arrays", ([[0, 1], [2, 3]], np.ones((2, 2))), "disconnected"),
        ("frame", (pd.DataFrame([[0, 1, 2, 3, "x"]]),), r"'4' does not hold numbers.* columns="),
        ("frame", (pd.DataFrame([[0, 1, 0, 3]], columns=["u", "v", "key", "w"]),), "one weight"),
        ("frame", (pd.DataFrame([[0, 1, None, 3]]),), "row 0: the weight nan is not finite"),
        ("frame", ([[0, 1, 2, 3]],), "a pandas DataFrame is needed"),
        ("networkx", (graph_with((0, 1, 1)), ("a", "c")), "has no attribute 'c'; it has 'a', 'b'"),
        ("networkx", (graph_with((0, 1, 1)), "ab"), "must name 2 to 20 attributes"),
        ("networkx", (graph_with((0, 1, 1), nodes=[7]), ("a", "b")), "7 has no edge"),
        ("networkx", (graph_with((0, 1, 1), (0, "1", 1)), ("a", "b")), "read the same"),
    ],
)
def test_what_is_refused(make, given, cause):
    with pytest.raises(TmabenchError, match=f"^graph.*{cause}"):
        getattr(Instance, f"from_{make}")(*given)
