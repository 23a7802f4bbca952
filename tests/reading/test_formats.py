"""Named formats and pairs of files."""

import contextlib
import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.graphs import REAL_WEIGHTS, WHOLE_WEIGHTS, instances, pareto_front, spans
from tests.reading.savings import COMPRESSIONS, SAMPLES, mangled, saved
from tmabench.errors import TmabenchError
from tmabench.reading import listed_edges
from tmabench.reading.instances import read_instance

GRAPH = read_instance(SAMPLES / "graph.txt")
FRONT = [[12, 20], [15, 13], [18, 9], [20, 8]]


def listed(instance, weights, start, both_ways=False):
    rows = zip(instance.edges.tolist(), weights.tolist(), strict=True)
    return [
        [u + start, v + start, *values]
        for ends, values in rows
        for u, v in (ends, ends[::-1])[: 1 + both_ways]
    ]


def joined(rows, delimiter=" ", tag=""):
    return [tag + delimiter.join(map(str, row)) for row in rows]


def dimacs(instance, weights):
    arcs = joined(listed(instance, weights, 1, both_ways=True), tag="a ")
    return ["c roads 1 2", f"p sp {instance.n} {len(arcs)}", "c", arcs[0], "c 1 2 3 4", *arcs[1:]]


def mmst(instance, weights):
    sizes = f"mmst {instance.n} {len(weights)} {weights.shape[1]} 1"
    return [sizes, *joined(listed(instance, weights, 0), tag="e ")]


def grapherator(instance, weights, clusters=0, names=("RWG,RWG", "UNG", "CEG")):
    edges = joined(listed(instance, weights, 1, both_ways=True), ",")
    memberships = [",".join("2" * instance.n)] * (clusters > 0)
    sizes = f"{instance.n},{len(edges)},{clusters},{weights.shape[1]}"
    return [sizes, *names, *["1.5,7"] * instance.n, *memberships, *edges]


def clustered_mcmst(instance, weights):
    return grapherator(instance, weights, clusters=2, names=("random,distance", "coordLHS"))


def networkx_list(instance, weights):
    graph = nx.Graph()
    for k, (u, v) in enumerate(instance.edges.tolist()):
        # NumPy's scalars, and the keys in both orders.
        attributes = [(f"w{j + 1}", value) for j, value in enumerate(weights[k])]
        graph.add_edge(u, v, **dict(attributes[:: -1 if k else 1]))
    return [f"{instance.n} {len(weights)}", *nx.generate_edgelist(graph)]


def counted_table(instance, weights):
    return [
        f"{instance.n} {len(weights)} {weights.shape[1]}",
        *joined(listed(instance, weights, 1)),
    ]


WRITERS = [dimacs, mmst, grapherator, clustered_mcmst, networkx_list, counted_table]


@pytest.mark.parametrize(
    "name",
    [
        "graph.txt",
        "appended_front.in",
        "dimacs_two_costs.gr",
        "networkx.edgelist",
        "pandas_edges.csv",
        "two_objectives.tree",
    ],
)
def test_the_samples_hold_one_graph(name):
    instance = read_instance(SAMPLES / name)
    assert (instance.fingerprint, pareto_front(instance).tolist()) == (GRAPH.fingerprint, FRONT)


def test_the_grapherator_sample():
    instance = read_instance(SAMPLES / "grapherator.graph")
    assert instance.edges.tolist() == GRAPH.edges.tolist()
    assert instance.weights.tolist() == (GRAPH.weights + np.array([0.5, 0.25])).tolist()


@pytest.mark.parametrize("name", ["arcs_one_weight.gr", "multigraph_key.csv"])
def test_one_weight_is_not_read_as_two(name):
    with pytest.raises(TmabenchError, match=r"line 1: .*an edge has one weight.* A\+B"):
        read_instance(SAMPLES / name)


@pytest.mark.parametrize("write", WRITERS)
@settings(max_examples=15)
@given(instance=instances(WHOLE_WEIGHTS | REAL_WEIGHTS), data=st.data())
def test_each_format_reads_back_whole_in_halves_and_among_more_weights(read, write, instance, data):
    def content(weights):
        return data.draw(saved(write(instance, weights)))

    first, second = np.hsplit(instance.weights, 2)
    three = content(np.hstack([second, first + 1, first]))
    found = [read(content(instance.weights)), read(three, columns="1,2,5,3")]
    found += [read(content(first), content(second))]
    assert [one.fingerprint for one in found] == [instance.fingerprint] * 3


@pytest.mark.parametrize("write", WRITERS)
def test_no_cut_passes_in_silence(read, caplog, write):
    content = "\n".join(write(GRAPH, GRAPH.weights + 10))
    whole = read(content).fingerprint
    # A first line alone, such as 4,10,0,2, may be a whole graph of one edge.
    for length in range(content.index("\n") + 2, len(content)):
        caplog.clear()
        with contextlib.suppress(TmabenchError):
            assert read(content[:length]).fingerprint == whole or "cut off" in caplog.text


@pytest.mark.parametrize("limit", ["MAX_EDGES", "MAX_CHARACTERS"])
def test_the_limits_hold_for_each_format_and_compression(read, monkeypatch, limit):
    monkeypatch.setattr(listed_edges, limit, 1000)
    texts = [TRIANGLE, *("\n".join(write(GRAPH, GRAPH.weights)) for write in WRITERS)]
    for text, compress in itertools.product(texts, COMPRESSIONS):
        with pytest.raises(TmabenchError, match=r"has over 1,000 .*, the limit"):
            read(compress(text.encode() + b"\n" * 1001))


def tsplib(kind, body, n, form=None):
    section = ["NODE_COORD_SECTION"] if form is None else [f"EDGE_WEIGHT_FORMAT: {form}"]
    section += ["EDGE_WEIGHT_SECTION"] * (form is not None)
    head = ["NAME: t", "TYPE : TSP", f"DIMENSION: {n}", f"EDGE_WEIGHT_TYPE : {kind} "]
    return "\n".join([*head, *section, *body, "EOF", ""])


def cities(kind, points):
    return tsplib(kind, joined([k + 1, *point] for k, point in enumerate(points)), len(points))


def nint(value):
    return int(value + 0.5)


def pseudo_euclidean(a, b):
    exact = math.sqrt(((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) / 10)
    return nint(exact) + (nint(exact) < exact)


DEFINITIONS = {
    "EUC": lambda a, b: nint(math.dist(a, b)),
    "MAN": lambda a, b: nint(sum(abs(x - y) for x, y in zip(a, b, strict=True))),
    "MAX": lambda a, b: max(nint(abs(x - y)) for x, y in zip(a, b, strict=True)),
    "CEI": lambda a, b: math.ceil(math.dist(a, b)),
    "ATT": pseudo_euclidean,
}


@pytest.mark.parametrize(
    "kind", ["EUC_2D", "EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "CEIL_2D", "ATT"]
)
def test_tsplib_rounds_each_distance_in_its_own_way(read, kind):
    # Halves make ties, where rounding to even would differ.
    halves = np.random.default_rng(1).integers(-20, 20, (2, 30, 3 if "3" in kind else 2)) / 2
    instance = read(*(cities(kind, points.tolist()) for points in halves))
    distance = DEFINITIONS[kind[:3]]
    pairs = itertools.combinations(range(30), 2)
    expected = [[distance(points[u], points[v]) for points in halves] for u, v in pairs]
    assert instance.weights.tolist() == expected
    assert instance.vertex_names == tuple(str(k) for k in range(1, 31))


def test_geographical_distances_follow_the_meridian(read):
    # 2 degrees 30 minutes of a circle of radius 6378.388 are 278.3 km, and 5 degrees are 556.6 km.
    content = cities("GEO", [[0, 10], [2.30, 10], [-2.30, 10]])
    assert read(content, content).weights[:, 0].tolist() == [279, 279, 557]


@pytest.mark.parametrize(
    ("form", "entries"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
        *((form, "1 2 3 4 5 6") for form in ("UPPER_ROW", "LOWER_COL")),
        *((form, "1 2 4 3 5 6") for form in ("LOWER_ROW", "UPPER_COL")),
        *((form, "0 1 2 3 0 4 5 0 6 0") for form in ("UPPER_DIAG_ROW", "LOWER_DIAG_COL")),
        *((form, "0 1 0 2 4 0 3 5 6 0") for form in ("LOWER_DIAG_ROW", "UPPER_DIAG_COL")),
    ],
)
def test_tsplib_matrices(read, form, entries):
    body = [entries[:7], entries[7:], "DISPLAY_DATA_SECTION", "1 5.5 7"]
    content = tsplib("EXPLICIT", body, 4, form)
    assert read(content, content).weights[:, 1].tolist() == [1, 2, 3, 4, 5, 6]


TRIANGLE = cities("EUC_2D", [[0, 0], [3, 4], [0, 4]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TRIANGLE.replace("EUC_2D", "XRAY1"), "line 4: the EDGE_WEIGHT_TYPE 'XRAY1' is not read"),
        (TRIANGLE.replace("3 0 4\n", ""), "line 3: vertex 3 of 3 has no coordinates"),
        (TRIANGLE.replace("3 0 4", "2 0 4"), "line 8: vertex 2 is also on line 7"),
        (TRIANGLE.replace("3 0 4", "3 0,5 4"), "line 8: .*plain numbers"),
        (TRIANGLE.replace("3 0 4", "3 0 1e400"), "line 6: the weight inf is not finite"),
        (TRIANGLE.replace("N: 3", "N: 7072"), "line 3: .*7,072 vertices; the limit is 7,071"),
        (tsplib("EXPLICIT", ["0 1", "2 0"], 2, "FULL_MATRIX"), "line 7: .* and back differ"),
        (tsplib("EXPLICIT", ["1 2"], 3, "UPPER_ROW"), "line 3: .*the file has 2: it is cut off"),
        ("1 2 5\n2 4 5\n", "has the vertex '3', but .*second.txt does not"),
        ("1 2 5\n2 3 5\n", "has the edge between '1' and '3', but .*second.txt does not"),
        ("p sp 3 2\na 1 2 5 6\na 2 3 5 6\n", "line 2: .*Each file of A.B gives one"),
    ],
)
def test_faults_of_the_second_half(read, content, cause):
    with pytest.raises(TmabenchError, match=cause):
        read(TRIANGLE, content)


def test_a_pair_is_joined_by_edge_not_by_line(read):
    first = "u,v,toll,km\nb,a,9,1\nb,c,9,2\n"
    instance = read(first, "u;v;toll\nc;b;0,5\na;b;7\n", columns="u,v,km,toll")
    assert (instance.name, instance.weights.tolist()) == ("graph+second", [[1, 7], [2, 0.5]])
    halves = "1 2 4\n2 3 5\n", "1 2 6\n2 3 7\n"
    assert read(*halves).sha256 != read(*halves[::-1]).sha256


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TRIANGLE, r"is a TSPLIB file, so an edge has one weight.* A\+B"),
        ("p sp 3 2\na 1 2 5\na 2 3 5\n", "line 2: an edge has one weight"),
        ("c arcs\ne 1 2 5\ne 2 3 5\n", "line 2: an edge has one weight"),
        ("p edge 2 1\ne 1 2\n", "line 2: the edges have no weights"),
        ("p sp 3 2\n", "has no edges"),
        ("p sp 3 2\na 1 2 5 6\nx 2 3 5 6\n", "line 3: .*neither an edge"),
        ("p sp 3 3\na 1 2 5 6\na 2 3 5 6\n", "line 1: the count line says 3 edges"),
        ("p sp 264346 733846\na 1 2 5 6\n", "line 1: 264,346 vertices; the limit is 30,000"),
        ("mmst 9 99999999 2 1\ne 1 2 5 6\n", "line 1: 99,999,999 edges; the limit"),
        ("40000,2,0,2\nRWG\nUNG\n", "line 1: 40,000 vertices; the limit"),
        ("3,2,0,2\nRWG\nUNG\n1,1\n1,2\n1,2,5,6\n", "line 6: .*coordinates of its 3 vertices"),
        ("1 2 {'weight': 4}\n", "line 1: an edge has one weight"),
        ("1 2 {'a': 4, 'b': 5}\n2 3 {'a': 4}\n", "line 2: the edge has no attribute 'b'"),
        ("1 2 {'a': 4, 'b': None}\n", "line 1: the weight 'b' is 'None'"),
        ("1 2 {'a': 4, 'b': inf}\n", "line 1: the weight inf is not finite"),
        ("1 2 {'a': 4, 'b': open('x')}\n", "line 1: .*holds other objects"),
        ("New York Bern {'a': 4, 'b': 5}\n", "line 1: 'New York Bern' is not two vertices"),
    ],
)
def test_errors_name_the_true_cause(read, content, cause):
    with pytest.raises(TmabenchError, match=rf"graph\.txt.*{cause}"):
        read(content)


def test_columns_may_count_the_type_of_a_line_or_not(read):
    content = "mmst 2 1 3 1\ne 0 1 5 6 7\n"
    found = [read(content, columns=one) for one in ("1,2,3,5", "2,3,4,6", "u,v,w1,w3")]
    assert {(one.sha256, *one.weights[0]) for one in found} == {(found[0].sha256, 5, 7)}


def test_networkx_attributes_by_name_and_vertices_of_a_grid(read):
    graph = nx.grid_2d_graph(2, 3)
    for k, (*_, attributes) in enumerate(graph.edges(data=True)):
        attributes.update({"road": "A1, {old}", "km": k, "toll": 0.5})
    content = "\n".join(nx.generate_edgelist(graph)) + "\n"
    with pytest.raises(TmabenchError, match=r"'road, km, toll'.*--columns"):
        read(content)
    instance = read(content, columns="u,v,toll,km")
    assert instance.vertex_names == tuple(map(str, graph))
    assert sorted(instance.weights.tolist()) == [[0.5, k] for k in range(7)]


@pytest.mark.parametrize(
    "content",
    [
        "a 1 0 2.5\nb 1 3 4\n",
        "c 1 0 2.5\na 1 3 4\n",
        "3\na 1 0 2.5\na 2 3 4\n",
        "p q 1 2\nq r 3 4\n",
        "settings {'seed': 1}\n0 1 0 2.5\n1 2 3 4\n",
        "*Vertices 3\n*Edges\n1 2 0 2.5\n2 3 3 4\n",
        "NAME: x\nDIMENSION: 3\nEDGE_WEIGHT_SECTION\n1 2 0 2.5\n2 3 3 4\n",
    ],
)
def test_plain_tables_that_resemble_a_format_stay_plain(read, content):
    instance = read(content)
    assert (instance.n, instance.weights[:, 1].sum()) in ((3, 6.5), (3, 6))


@pytest.mark.parametrize(
    ("name", "generate"),
    [
        ("GraphML", nx.generate_graphml),
        ("GEXF", nx.generate_gexf),
        ("GML", nx.generate_gml),
        ("Pajek", nx.generate_pajek),
        ("JSON", lambda _: ['{"nodes": [' + '{"id": 1}, ' * 200_000 + "]}"]),
        ("Matrix Market", lambda _: ["%%MatrixMarket matrix coordinate", "2 2 1", "1 2 4.5"]),
        ("Graphviz DOT", lambda _: ["graph G {", "1 -- 2 [cost=4, time=9];", "}"]),
    ],
)
def test_an_unread_format_is_named_with_the_way_round(read, name, generate):
    graph = nx.Graph([(1, 2, {"weight": 9.0})])
    with pytest.raises(TmabenchError, match=rf"graph\.txt is {name}, which .*Instance\.from_"):
        read("\n".join(generate(graph)))


HALVES = [TRIANGLE, tsplib("EXPLICIT", ["0 1 2", "1 0 3", "2 3 0"], 3, "FULL_MATRIX")]
SEEDS = [
    *((path.read_bytes(),) for path in sorted(SAMPLES.iterdir())),
    *((half.encode(), TRIANGLE) for half in HALVES),
    ((SAMPLES / "arcs_one_weight.gr").read_bytes(),) * 2,
]


@settings(max_examples=500)
@given(data=st.data())
def test_a_mangled_or_cut_file_gives_a_valid_instance_or_an_error(read, data):
    first, *second = data.draw(st.sampled_from(SEEDS))
    first = data.draw(mangled(first) | st.integers(0, len(first)).map(lambda end: first[:end]))
    columns = data.draw(st.sampled_from([None, None, "1,2,4,3", "u,v,key,length", "0,1,2,3"]))
    with contextlib.suppress(TmabenchError):
        instance = read(first, *second, columns=columns)
        assert spans(instance.n, instance.edges.tolist())
        assert np.isfinite(instance.weights).all() and (instance.weights >= 0).all()
