import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spanwise
from spanwise import sparsify
from spanwise_plugins.directed import combo
from spanwise_plugins.directed.cover import Cover
from support import cases, random_case

STRETCHES = st.sampled_from([1, 2, 2.5, 3, 4, 5])
FOR_ANY_WEIGHTS = [
    {"effort": 0.03},
    {"algorithm": "greedy"},
    {"algorithm": "combo"},
    {"algorithm": "combo", "thin": "lp", "beta": 1},
]


def spans(case, stretch, **options):
    result = sparsify(case.network, "directed-spanner", stretch=stretch, check=False, **options)
    return case.is_within(result.edges, stretch, among=range(case.size))


@settings(max_examples=120)
@given(cases(directed=True, most_edges=60), STRETCHES, st.sampled_from(FOR_ANY_WEIGHTS))
def test_the_stretch_holds_with_any_weights(case, stretch, options):
    assert spans(case, stretch, **options)


@given(
    cases(directed=True, most_edges=60, weights=st.just(1.0)),
    STRETCHES,
    st.sampled_from(["greedy", "biased", "uniform"]),
    st.booleans(),
)
def test_the_stretch_holds_with_stars(case, stretch, selection, refine):
    assert spans(case, stretch, algorithm="stars", selection=selection, refine=refine)


@pytest.mark.parametrize("stretch", [2, 3])
def test_one_star_covers_a_complete_graph_by_itself(stretch):
    result = sparsify(nx.complete_graph(12, nx.DiGraph), "directed-spanner", stretch=stretch, algorithm="stars")
    assert result.details == {"stars": 1, "star_arcs": 22, "added_by_the_check": 0}


@given(cases(directed=True), STRETCHES, st.sampled_from([12, 10**6]))
def test_thickness_counts_the_vertices_on_short_walks(case, stretch, stored):
    cover, distances = Cover(case.network, stretch, spanwise.Context()), case.distances()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(combo, "_MOST_STORED_DISTANCES", stored)
        counts = combo.thickness(cover, spanwise.Context())
    arcs = (case.edges[edge] for edge in cover.edges)
    assert counts.tolist() == [
        (distances[u] + distances[:, v] <= stretch * weight * (1 + 1e-12)).sum() for u, v, weight in arcs
    ]


def test_the_default_is_near_the_exact_spanner():
    graphs = [nx.gnp_random_graph(10, 0.35, seed, directed=True) for seed in range(4)]
    ours, best = (
        sum(len(sparsify(graph, method, stretch=3).edges) for graph in graphs)
        for method in ("directed-spanner", "exact-spanner")
    )
    assert best <= ours <= 1.1 * best


def test_what_cannot_work_is_refused_with_the_reason(monkeypatch):
    weighted = random_case(0, directed=True).network
    with pytest.raises(spanwise.InputError, match="equal weights"):
        sparsify(weighted, "directed-spanner", algorithm="stars")
    with pytest.raises(spanwise.InputError, match="directed networks only"):
        sparsify(random_case(0).network, "directed-spanner")
    monkeypatch.setattr(combo, "_MOST_LP_VARIABLES", 10)
    with pytest.raises(spanwise.InputError, match='too large.*thin="keep"'):
        sparsify(weighted, "directed-spanner", algorithm="combo", thin="lp")


@pytest.mark.parametrize("method", ["baswana-sen", "delaunay", "steiner", "additive", "k-connected", "cable-trench"])
def test_no_method_ignores_direction(method):
    with pytest.raises(spanwise.InputError, match="undirected networks only.*gss"):
        sparsify(random_case(0, directed=True).network, method, [0, 1])


@pytest.mark.parametrize(
    ("method", "strategy"), [("gss", "refine"), ("metric-closure", "refine"), ("exact-spanner", "exact")]
)
def test_levels_respect_direction(method, strategy):
    case = random_case(1, size=16, terminals=5, directed=True)
    result = spanwise.sparsify_levels(
        case.network, method, dict(zip(case.terminals, [2, 2, 2, 1, 1], strict=True)), strategy=strategy
    )
    assert case.is_within(result.edges, 1.5) and case.is_within(result.level(2).edges, 1.5, among=case.terminals[:3])


def test_snap_edge_lists(cli, write):
    write("votes.txt", "# Directed graph: votes\r\n# FromNodeId\tToNodeId\r\n30\t7\r\n7\t9\r\n# late\r\n30\t9\r\n")
    cli("run", "directed-spanner", "votes.txt", "--directed", "--stretch", 2, "-o", "arcs.csv")
    assert np.loadtxt("arcs.csv", delimiter=",", skiprows=1).tolist() == [[30, 7, 1], [7, 9, 1]]


def test_wiki_vote(data):
    assert len(sparsify(data / "directed/Wiki-Vote.txt", "directed-spanner", directed=True, effort=0.1).edges) <= 21_000
