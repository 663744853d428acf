"""Each check, by what it must reject."""

import attrs
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spanwise
from spanwise import Guarantee, evaluate
from spanwise.search import Route
from support import cases


def keeping(edges, source, terminals=None, **options):
    return spanwise.Result(
        problem=spanwise.as_problem(source, terminals, **options), edges=np.array(edges, int), method=""
    )


@st.composite
def parts(draw, **options):
    case = draw(cases(most_vertices=6, most_edges=12, **options))
    kept = [edge for edge in range(len(case.edges)) if draw(st.integers(0, 3))]
    return case, kept, keeping(kept, case.network, case.terminals)


@given(parts(directed=None), st.sampled_from([1, 1.5, 3]))
def test_stretch_and_connectivity_agree_with_networkx(part, stretch):
    case, kept, result = part
    assert evaluate(result, "stretch", stretch=stretch).passed == case.is_within(kept, stretch)
    assert evaluate(result, "stretch", additive=stretch).passed == case.is_within(kept, 1, stretch)
    everywhere = evaluate(result, "stretch", stretch=stretch, all_vertices=True)
    assert everywhere.passed == case.is_within(kept, stretch, among=range(case.size))
    connected = np.isfinite(case.distances(kept)[np.ix_(case.terminals, case.terminals)]).all()
    assert evaluate(result, "connectivity").passed == connected


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
@pytest.mark.parametrize(("excess", "passes"), [(1e-12, True), (1e-8, False)])
def test_a_hair_over_the_limit_fails(unit, excess, passes):
    result = keeping([0, 1], ([0, 1, 0], [1, 2, 2], unit * np.array([1, 1 + 2 * excess, 1])), [0, 2])
    assert evaluate(result, "stretch", stretch=2).passed == passes
    assert evaluate(result, "stretch", stretch=2, all_vertices=True).passed == passes
    assert evaluate(result, "approximation-error", max_error=1).passed == passes


def test_approximation_error_has_three_ways_to_fail():
    triangle, trips = ([0, 1, 0], [1, 2, 2], [1, 1, 1]), [(0, 2, 3), (0, 1, 1)]
    path = keeping([0, 1], triangle, pairs=trips)
    assert evaluate(path, "approximation-error").figures["error"] == 0.75
    assert [evaluate(path, "approximation-error", max_error=limit).passed for limit in (0.74, 0.75)] == [False, True]
    assert [evaluate(path, "approximation-error", max_links=limit).passed for limit in (1, 2)] == [False, True]
    assert not evaluate(keeping([0], triangle, pairs=trips), "approximation-error", max_links=9).passed


@pytest.mark.parametrize(
    ("kept", "question", "finding"),
    [
        ([0, 1], {}, "connected"),
        ([0, 1, 2], {}, "1 cycles"),
        ([0, 1, 4], {}, "1 cycles"),
        ([0, 1, 5], {}, "1 cycles"),
        ([0, 1, 3], {}, "the leaf 3"),
        ([0], {}, "no path"),
        ([0, 1], {"root": 3}, "no path"),
        ([0, 1, 3], {"root": 3}, "connected"),
        ([0], {"pairs": [(0, 1)]}, "no path"),
    ],
)
def test_tree(kept, question, finding):
    found = evaluate(keeping(kept, ([0, 1, 0, 2, 0, 1], [1, 2, 2, 3, 1, 1]), [0, 1, 2], **question), "tree")
    assert finding in found.summary and found.passed == (finding == "connected")


@given(parts(directed=None), st.integers(1, 2))
def test_k_connectivity_agrees_with_networkx(part, k):
    case, kept, result = part
    graph, ends = nx.DiGraph(case.graph(kept)), set(case.terminals)
    counts = (nx.algorithms.connectivity.local_node_connectivity(graph, a, b) for a in ends for b in ends - {a})
    assert evaluate(result, "k-connectivity", k=k).passed == (min(counts, default=k) >= k)


@pytest.mark.parametrize("terminals", [[0, 1], [1, 0]])
def test_directed_paths_are_counted_both_ways(terminals):
    two_there_one_back = ([0, 0, 2, 1], [1, 2, 1, 0])
    assert not evaluate(keeping(range(4), two_there_one_back, terminals, directed=True), "k-connectivity").passed


def test_a_ring_of_edges_is_none_of_logical_links_that_pass_a_site():
    ring = keeping(range(3), spanwise.EdgeList([0, 1, 2], [1, 2, 0]), [0, 1, 2])
    routes = [Route(np.array([0, 1, 2]), np.array([0, 1])), Route(np.array([2, 0]), np.array([2]))]
    assert evaluate(ring, "k-connectivity").passed
    assert not evaluate(attrs.evolve(ring, chains=spanwise.Chains.of_routes(routes)), "k-connectivity").passed


@pytest.mark.parametrize("broken", [None, 0, 1, 2])
def test_every_level_counts(broken):
    triangle = spanwise.EdgeList([0, 1, 0, 2, 3], [1, 2, 2, 3, 4])
    promises = tuple(Guarantee.within(1 if level == broken else 2) for level in range(3))
    result = keeping([0, 1, 3, 4], triangle, {0: 3, 2: 3, 3: 2, 4: 1})
    result = attrs.evolve(result, levels=spanwise.Levels(np.array([3, 3, 2, 1]), (1.0, 2.0, 5.0), promises))
    assert evaluate(result, "levels").passed == (broken is None)
    assert evaluate(result, "level-cost").figures["cost"] == 13


def test_the_measures_without_a_verdict():
    result = keeping([0, 1, 2], ([0, 0, 0, 1], [1, 2, 3, 2], [2, 3, 4, 1]), [1, 2, 3], root=1)
    assert evaluate(result, "size").figures == {"links": 3, "junctions": 1, "edges": 3, "weight": 9}
    assert evaluate(result, "steiner-cost").figures["overhead"] == pytest.approx(11 / 7 - 1)
    figures = evaluate(result, "cable-trench", cable=2, trench=10).figures
    assert (figures["cable_cost"], figures["trench_cost"], figures["lower_bound"]) == (22, 90, 14 + 60)
