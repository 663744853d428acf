import numpy as np
import pytest
from hypothesis import given

import spanwise
from support import cases, random_case

gt = pytest.importorskip("graph_tool", reason="graph-tool is not installed: make test installs it")
topology = pytest.importorskip("graph_tool.topology")


def build(case, value_type="double"):
    graph = gt.Graph(directed=case.directed)
    graph.add_vertex(case.size)
    graph.ep["cost"] = graph.new_ep(value_type)
    for source, target, weight in case.edges:
        graph.ep["cost"][graph.add_edge(source, target)] = weight
    return graph


def distances(graph, terminals):
    return np.array(
        [topology.shortest_distance(graph, int(source), weights=graph.ep["cost"]).a[terminals] for source in terminals]
    )


@given(cases(directed=None))
def test_the_view_is_of_the_callers_graph_and_holds_the_stretch(case):
    graph = build(case)
    result = spanwise.sparsify(graph, "gss", terminals=case.terminals, weight="cost", stretch=1.5)
    view = result.to_graph_tool()
    assert isinstance(view, gt.GraphView) and view.base is graph
    assert sorted(graph.edge_index[edge] for edge in view.edges()) == result.edge_names
    assert (distances(view, case.terminals) <= 1.5 * distances(graph, case.terminals) + 1e-9).all()
    assert list(graph.ep.keys()) == ["cost"] and graph.num_edges() == len(case.edges)


def test_views_and_removed_edges_keep_their_indices():
    case = random_case(4, size=40, degree=8)
    graph = build(case)
    for edge in list(graph.edges())[::7]:
        graph.remove_edge(edge)
    hidden = next(vertex for vertex in range(case.size) if vertex not in case.terminals)
    source = gt.GraphView(graph, vfilt=lambda vertex: vertex != hidden, efilt=lambda edge: graph.edge_index[edge] % 11)
    terminals = [graph.vertex(vertex) for vertex in case.terminals]
    result = spanwise.sparsify(source, "gss", terminals, weight=graph.ep["cost"], stretch=1)
    view = result.to_graph_tool()
    assert set(result.edge_names) <= {graph.edge_index[edge] for edge in source.edges()}
    np.testing.assert_allclose(distances(view, case.terminals), distances(source, case.terminals))
    kept, link = result.edge_property("kept"), result.edge_property("link")
    assert np.flatnonzero(kept.a).tolist() == result.edge_names
    assert all(graph.edge_index[edge] in result.links[link[edge]].edges for edge in view.edges())


def test_a_reversed_view_is_read_as_it_looks():
    graph = gt.Graph()
    graph.add_edge_list([(0, 1), (1, 2)])
    (link,) = spanwise.sparsify(gt.GraphView(graph, reversed=True), "gss", pairs=[(2, 0)]).links
    assert link.vertices == (2, 1, 0)


@pytest.mark.parametrize("value_type", ["int32_t", "int64_t", "long double", "string"])
def test_any_scalar_weight_becomes_a_float_without_overflow(value_type):
    weight = str(2 * 10**9) if value_type == "string" else 2 * 10**9
    graph = build(random_case(0)._replace(size=3, edges=[(0, 1, weight), (1, 2, weight)]), value_type)
    assert spanwise.sparsify(graph, "gss", [0, 2], weight="cost").weight == 4e9


def test_weights_that_are_missing_or_foreign_are_refused():
    graph, other = build(random_case(0)), build(random_case(1))
    with pytest.raises(spanwise.InputError, match="no edge property 'length'.*cost"):
        spanwise.sparsify(graph, weight="length")
    with pytest.raises(spanwise.InputError, match="another graph"):
        spanwise.sparsify(graph, weight=other.ep["cost"])


def test_positions_of_a_filtered_graph():
    graph = build(random_case(0))
    graph.vp["pos"] = graph.new_vp("vector<double>", vals=[[vertex, -vertex] for vertex in range(30)])
    network = spanwise.as_problem(gt.GraphView(graph, vfilt=lambda vertex: int(vertex) > 4), weight="cost").network
    assert network.coordinates(np.array([network.vertex(9)])).tolist() == [[9, -9]]


@pytest.mark.parametrize("as_view", [False, True])
def test_a_plugin_can_work_in_graph_tool_alone(as_view):
    class SpanningTree:
        name, traits, guarantee = "tree", spanwise.Traits(), spanwise.Guarantee.connected()

        def sparsify(self, problem, context):
            graph = problem.to_graph_tool()
            tree = topology.min_spanning_tree(graph, weights=graph.ep.weight)
            return gt.GraphView(graph, efilt=tree) if as_view else tree

    result = spanwise.sparsify(np.ones((4, 5)), SpanningTree)
    assert result.weight == 19 == result.to_graph_tool().num_edges()


def test_a_graph_read_as_undirected_comes_back_so_with_all_its_scalars(tmp_path):
    graph = gt.Graph()
    graph.add_edge_list([(0, 1), (2, 1)])
    graph.ep["fine"], graph.ep["lit"] = graph.new_ep("long double", vals=[0.5, 2]), graph.new_ep("bool", vals=[1, 0])
    graph.vp["lon"], graph.vp["lat"] = graph.new_vp("string", vals=["1", "2", "3"]), graph.new_vp("long double")
    result = spanwise.sparsify(graph, "gss", [0, 2], directed=False)
    assert not result.to_graph_tool().is_directed() and graph.is_directed()
    assert result.by_edge().columns()["fine"] == [0.5, 2] and result.lines()[0].tolist() == [[1, 0], [2, 0], [3, 0]]
    assert result.problem.to_graph_tool().ep["lit"].a.tolist() == [1, 0]
