import networkx as nx
import numpy as np
import pytest

import spanwise
from spanwise import InputError, Site, sparsify


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_weight_function_gives_the_distances_of_networkx(kind):
    random, graph = np.random.default_rng(0), kind()
    graph.add_edges_from((u, v, {"t": t}) for u, v, t in random.integers(0, 9, (90, 3)).tolist())

    def weight(u, v, data):
        least = min(each["t"] for each in data.values()) if graph.is_multigraph() else data["t"]
        return None if (u + v) % 4 == 0 else least + 1

    for target in range(1, 9):
        result = sparsify(graph, "gss", pairs=[(0, target)], weight=weight, stretch=1)
        kept = result.to_networkx()
        assert result.weight == nx.dijkstra_path_length(graph, 0, target, weight) == kept.size("t") + kept.size()


def test_a_weight_function_cannot_give_an_edge_two_weights():
    with pytest.raises(InputError, match="to_directed"):
        sparsify(nx.path_graph(3), "greedy", weight=lambda u, v, data: u)


def test_osmnx_lines_are_oriented_and_survive_saving(tmp_path):
    shapely, graph = pytest.importorskip("shapely"), nx.MultiDiGraph()
    graph.add_nodes_from((node, {"lon": node, "lat": 50}) for node in (1, 2, 3))
    graph.add_edges_from([(1, 2, {"geometry": shapely.LineString([(2, 50), (1.5, 51), (1, 50)])}), (2, 3)])
    sparsify(graph, "gss", [Site(lon_lat=(1, 50)), 3], directed=False).write(tmp_path / "r.spanwise")
    result = spanwise.load(tmp_path / "r.spanwise")
    assert (result.network.crs, result.lines()[0].tolist()) == ("EPSG:4326", [[1, 50], [1.5, 51], [2, 50], [3, 50]])


def test_attributes_can_be_named():
    graph = nx.Graph([(1, 2, {"weight": 1, "km": 3})])
    nx.set_node_attributes(graph, {1: {"a": 0, "b": 1, "pos": (9, 9)}, 2: {"a": 5, "b": 6, "pos": (8, 8)}})
    result = sparsify(graph, "greedy", column={"weight": "km", "x": "b", "y": "a"})
    assert (result.weight, result.lines()[0].tolist()) == (3, [[1, 0], [6, 5]])


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_opposite_arcs_read_as_edges_both_come_back(kind):
    graph = kind([(0, 1, {"weight": 1}), (1, 0, {"weight": 2})])
    kept = spanwise.as_result(spanwise.as_problem(graph, directed=False), graph).to_networkx()
    assert not kept.is_directed() and kept.size("weight") == 3
