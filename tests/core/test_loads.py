import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spanwise
from spanwise import EdgeList, Site, sparsify
from support import cases, random_case, rows_of


def random_trips(terminals, seed=0):
    random = np.random.default_rng(seed)
    return [(*ends, float(random.choice([0, 0.5, 1, 7]))) for ends in itertools.product(terminals, repeat=2)]


def graph_of(result):
    graph = nx.MultiDiGraph() if result.network.directed else nx.MultiGraph()
    graph.add_edges_from(
        (link.source, link.target, key, {"weight": link.weight}) for key, link in enumerate(result.links)
    )
    return graph


@pytest.mark.parametrize(("method", "directed"), [("gss", False), ("min-size", False), ("min-size", True)])
@pytest.mark.parametrize("seed", range(3))
def test_trips_load_their_shortest_routes_and_the_edges_under_them(method, directed, seed):
    case = random_case(seed, directed=directed)
    trips = random_trips(case.terminals, seed)
    result = sparsify(case.network, method, pairs=trips)
    assert "link_loads" not in vars(result)
    graph, expected, on_edges = graph_of(result), np.zeros(len(result.links)), np.zeros(len(case.edges))
    for origin, destination, count in trips:
        for tail, head in itertools.pairwise(nx.dijkstra_path(graph, origin, destination)):
            key = min(graph[tail][head], key=lambda key: result.links[key].weight)
            expected[key] += count
            np.add.at(on_edges, list(result.links[key].edges), count)
    assert result.columns()["load"] == pytest.approx(expected.tolist())
    assert result.by_edge().columns()["load"] == pytest.approx(on_edges[result.edges].tolist())


@settings(max_examples=60)
@given(cases(directed=None))
def test_with_ties_and_free_edges_every_trip_is_carried_once_by_a_shortest_route(case):
    trips = random_trips(sorted(set(case.terminals)))
    problem = spanwise.as_problem(case.network, pairs=trips)
    result = spanwise.Result(problem=problem, edges=np.arange(len(case.edges)), method="all").by_edge()
    shortest = case.distances()
    assert result.link_loads @ result.columns()["weight"] == pytest.approx(sum(shortest[o, d] * n for o, d, n in trips))
    if case.directed:
        gains = np.zeros(case.size)
        for (tail, head, _), load in zip(
            case.edges + trips, [*result.link_loads, *(-n for *_, n in trips)], strict=True
        ):
            np.add.at(gains, [tail, head], [-load, load])
        assert gains == pytest.approx(0)


@settings(max_examples=40)
@given(cases(), st.sampled_from(["cable-trench", "steiner"]))
def test_a_link_of_a_rooted_tree_carries_the_demand_beyond_it(case, method):
    root, sites = case.terminals[0], [Site(vertex, demand=index / 2) for index, vertex in enumerate(case.terminals)]
    result = sparsify(case.network, method, sites, root=root).by_edge()
    for edge, load in zip(result.edges, result.link_loads, strict=True):
        near = nx.node_connected_component(case.graph(set(result.edges) - {edge}), root)
        assert load == sum(site.demand for site in sites if site.vertex not in near)


def test_no_trip_passes_through_a_zone():
    roads = EdgeList([0, 1, 0, 3], [1, 2, 3, 2], [1, 1, 5, 5], directed=True).with_zones([0, 1, 2])
    result = sparsify(roads, "min-size", pairs=[(0, 1, 2), (1, 2, 3), (0, 2, 40)])
    assert result.by_edge().link_loads.tolist() == [2, 3, 40, 40]


def test_without_pairs_or_a_rooted_tree_there_is_no_load():
    ring = ([0, 1, 2], [1, 2, 0], [1, 1, 1])
    for result in (sparsify(ring, "steiner", [0, 1, 2]), sparsify(ring, "gss", [0, 1, 2], root=0)):
        assert result.link_loads is None and "load" not in result.columns()


def test_an_inputs_own_load_is_kept_beside_it(cli, write):
    write("e.csv", "source,target,weight,Load\na,b,1,heavy\nb,c,1,light\n")
    cli("run", "cable-trench", "e.csv", "--root", "a", "--edges", "out.csv")
    assert [list(row.items())[-2:] for row in rows_of("out.csv")] == [
        [("input_Load", "heavy"), ("load", "2.0")],
        [("input_Load", "light"), ("load", "1.0")],
    ]


def test_loads_on_the_callers_graph():
    graph = pytest.importorskip("graph_tool").Graph(directed=False)
    graph.add_edge_list([(2, 3), (0, 1), (1, 2)])
    assert sparsify(graph, "cable-trench", [1, 2, 2], root=0).edge_property("load").a.tolist() == [0, 3, 2]
    with pytest.raises(spanwise.InputError, match="no loads"):
        sparsify(graph, "steiner", [1, 2]).edge_property("load")
