"""Edges that are listed with several weights, against the fronts of multigraphs by brute force."""

import itertools
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.graphs import pareto_front, spans
from tests.reading.savings import SAMPLES
from tmabench.errors import TmabenchError
from tmabench.reading.instances import read_instance

WEIGHT = st.integers(0, 4)
EXTRA_EDGES = st.lists(
    st.tuples(st.sampled_from([(0, 1), (1, 2), (0, 2)]), WEIGHT, WEIGHT), max_size=4
)
ADVICE = re.compile(
    r"line (\d+): a conflicting.* from '(\d+)' to '(\d+)' with its .* to '(\d+)' with"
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
def test_dropping_parallels_and_following_the_advice_keep_the_front(read, files, extra):
    edges = [(0, 1, 2, 2), (1, 2, 1, 3), *((*ends, w1, w2) for ends, w1, w2 in extra)]
    expected = multigraph_front(edges)
    for _ in edges[:]:
        try:
            instance = read(*(dimacs(edges, columns) for columns in files))
            break
        except TmabenchError as error:
            line, u, new, v = map(int, ADVICE.search(str(error)).groups())
            place = (line - 2) // 2
            edges[place : place + 1] = [(u, new, *edges[place][2:]), (new, v, 0, 0)]
    assert pareto_front(instance).tolist() == expected


def test_a_dropped_parallel_is_reported(read, caplog):
    assert read("0 1 5 7\n1 2 1 1\n1 0 5 6\n").weights.tolist() == [[5, 6], [1, 1]]
    assert "line 1: the edge between '0' and '1' is listed again" in caplog.text


def test_a_pair_is_judged_by_both_weights():
    with pytest.raises(
        TmabenchError, match=r"line 5: .*\(8, 2\) here but \(5, 7\) on line 3.*both files"
    ):
        read_instance(SAMPLES / "road_a.gr+road_b.gr")


def test_parallels_that_a_pair_lists_unequally_often(read):
    assert read("0 1 5\n0 1 3\n", "0 1 2\n").weights.tolist() == [[3, 2]]
    with pytest.raises(TmabenchError, match="cannot be matched"):
        read("0 1 5\n0 1 3\n", "0 1 7\n0 1 4\n0 1 1\n")


def test_a_count_of_parallels_that_are_listed_both_ways(read):
    assert read("2 2\n0 1 5 5\n1 0 5 5\n0 1 4 4\n1 0 4 4\n").weights.tolist() == [[4, 4]]
