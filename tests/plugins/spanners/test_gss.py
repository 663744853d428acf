import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spanwise
from spanwise import sparsify
from support import Case, cases, random_case, raster_graph

STRETCHES = st.sampled_from([1, 1.1, 1.5, 3])


def transcribed_algorithm_1(case, stretch, skip):
    graph, kept = nx.Graph(), []
    for number, (source, target, weight) in enumerate(case.edges):
        graph.add_edge(source, target, weight=weight, price=weight, number=number)
    distances = case.distances()
    for pair in sorted(itertools.combinations(case.terminals, 2), key=distances.__getitem__):
        if not skip or case.distances(kept)[pair] > stretch * distances[pair]:
            for step in itertools.pairwise(nx.shortest_path(graph, *pair, weight="price")):
                graph.edges[step]["price"] = graph.edges[step]["weight"] / stretch
                kept.append(graph.edges[step]["number"])
    return sorted(set(kept))


@pytest.mark.parametrize("skip", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_without_improvement_it_is_the_printed_algorithm(seed, skip):
    case, stretch = random_case(seed, size=50, terminals=10), 1.05 + seed / 8
    result = sparsify(case.network, "gss", case.terminals, stretch=stretch, skip=skip, improve=False)
    assert result.edges.tolist() == transcribed_algorithm_1(case, stretch, skip)


@given(cases(directed=None), STRETCHES, st.booleans(), st.booleans(), st.sampled_from(["links", "weight"]))
def test_the_stretch_always_holds(case, stretch, skip, prepass, minimize):
    options = {"stretch": stretch, "skip": skip, "prepass": prepass, "minimize": minimize, "effort": 0.3}
    assert case.is_within(sparsify(case.network, "gss", case.terminals, check=False, **options).edges, stretch)


@given(cases(directed=None), STRETCHES)
def test_improvement_never_loses_on_what_it_minimises(case, stretch):
    plain, few, light = (
        sparsify(case.network, "gss", case.terminals, stretch=stretch, **options)
        for options in ({"improve": False}, {"effort": 0.3}, {"minimize": "weight", "effort": 0.3})
    )
    assert len(few.links) <= len(plain.links) and light.weight <= plain.weight + 1e-9


@pytest.mark.parametrize("options", [{"shortcuts": 0}, {"minimize": "weight"}])
@pytest.mark.parametrize("seed", range(4))
def test_without_shortcuts_every_link_is_needed(seed, options):
    case = random_case(seed, size=70, terminals=14)
    result = sparsify(case.network, "gss", case.terminals, stretch=1.3, **options)
    assert not any(case.is_within(set(result.edges) - set(link.edges), 1.3) for link in result.links)


@pytest.mark.parametrize("seed", range(4))
def test_the_prepass_stays_inside_the_greedy_spanner_without_squaring_the_stretch(seed):
    case = random_case(seed, size=60, terminals=15, degree=12)
    result = sparsify(case.network, "gss", case.terminals, stretch=1.6, prepass=True)
    assert set(result.edges) <= set(sparsify(case.network, "greedy", stretch=1.6).edges)
    assert case.is_within(result.edges, 1.6)


def test_pairs_have_their_own_stretch_and_others_ask_nothing():
    case = Case(4, [(0, 1, 1), (1, 2, 1), (0, 2, 1.5), (2, 3, 1)], [])
    pairs = [(0, 1), (1, 2), (0, 2)]
    assert sparsify(case.network, "gss", [3], pairs=pairs, stretch=2).edges.tolist() == [0, 1]
    assert 2 in sparsify(case.network, "gss", pairs=[*pairs, (2, 0, 1, 1.1)], stretch=2).edges


def test_on_a_raster_with_barriers():
    random = np.random.default_rng(3)
    costs = np.where(random.random((30, 40)) < 0.15, np.nan, random.integers(0, 4, (30, 40)))
    graph = raster_graph(costs)
    sites = random.choice(sorted(max(nx.connected_components(graph), key=len)), 12, replace=False).tolist()
    kept = graph.edge_subgraph(sparsify(costs, "gss", sites, stretch=1.2).edge_names)
    for site in sites:
        before, after = (nx.single_source_dijkstra_path_length(part, site) for part in (graph, kept))
        assert all(after[other] <= 1.2 * before[other] + 1e-9 for other in sites)


def test_indiana_beats_the_paper(data):
    indiana = spanwise.read(data / "indiana/Construction Costs.txt")
    results = [sparsify(indiana, "gss", data / f"indiana/sites-{number}.csv", stretch=1.5) for number in (1, 2, 3)]
    assert np.mean([len(result.links) for result in results]) <= 95
    assert np.mean([result.evaluations["steiner-cost"].figures["overhead"] for result in results]) <= 0.06
    assert len(sparsify(indiana, "greedy", stretch=1.5).edges) == pytest.approx(58_895, rel=0.01)


@pytest.mark.parametrize("directed, minimize", [(False, "links"), (True, "links"), (False, "weight")])
def test_far_pairs_are_served_although_improvement_minds_near_ones(directed, minimize):
    case = random_case(3, size=400, terminals=170, directed=directed)
    plain = sparsify(case.network, "gss", case.terminals, improve=False)
    result = sparsify(case.network, "gss", case.terminals, minimize=minimize, shortcuts=0, effort=0.1)
    assert case.is_within(plain.edges, 1.5) and case.is_within(result.edges, 1.5)
    assert len(result.links) < len(plain.links) if minimize == "links" else result.weight < plain.weight


def test_shortcuts_found_on_threads_are_the_same():
    random = np.random.default_rng(0)
    costs, sites = random.uniform(1, 9, (330, 330)), random.choice(330**2, 25, replace=False)
    one, two = (sparsify(costs, "gss", sites, workers=workers, effort=0.2) for workers in (1, 2))
    assert one.edge_names == two.edge_names
