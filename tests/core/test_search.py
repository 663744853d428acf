from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.sparse.csgraph import dijkstra

import spanwise
from spanwise._search import dissection
from spanwise.search import Search, distance_table
from spanwise_evaluators.distances import to_matrix
from support import Case, cases, random_case, raster_graph


@given(cases(directed=None, weights=st.sampled_from([0, 1e-12, 0.5, 1, 1, 2, 300, 1e9, 1e200])))
def test_distances_and_routes_match_networkx(case):
    expected, search, backward = case.distances(), Search(case.network), Search(case.network, reverse=True)
    for source in range(case.size):
        np.testing.assert_allclose(backward.run(source), expected[:, source])
        np.testing.assert_allclose(search.run(source), expected[source])
        for target in search.reached.tolist():
            route = search.route_to(target)
            assert route.vertices[[0, -1]].tolist() == [source, target]
            assert case.weight(route.edges) == pytest.approx(expected[source, target])


@given(cases(), st.floats(0, 5))
def test_limits_targets_and_head_starts(case, limit):
    expected, search = case.distances(), Search(case.network)
    for source in range(case.size):
        assert search.run(source, case.terminals)[case.terminals] == pytest.approx(expected[source, case.terminals])
    bounded = search.run(0, limit=limit)
    assert np.isinf(bounded[expected[0] > limit + 1e-9]).all()
    assert np.isfinite(bounded[expected[0] < limit - 1e-9]).all()
    np.testing.assert_allclose(
        search.run([0, 1], head_starts=[limit, 1]), np.minimum(expected[0] + limit, expected[1] + 1)
    )


@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, max_side=7),
        elements=st.sampled_from([0, 1, 1, 2.5, 900, np.nan]),
    )
)
def test_a_raster_is_the_graph_that_its_rule_describes(costs):
    raster, graph = spanwise.Raster(costs, transform=(2, 0, 0, 0, -3, 0)), raster_graph(costs, 2, 3)
    edges = raster.edges()
    assert raster.edge_count == len(edges) == graph.number_of_edges()
    assert [graph.edges[name]["weight"] for name in raster.edge_names(edges)] == pytest.approx(raster.weights(edges))
    search, labels = Search(raster), raster.components()
    for source in list(graph)[:4]:
        expected = nx.single_source_dijkstra_path_length(graph, source)
        assert search.run(source)[list(expected)] == pytest.approx(list(expected.values()))
        assert set(search.reached) == set(expected) == set(np.flatnonzero(labels == labels[source]))
        farthest = max(expected, key=expected.get)
        assert raster.weights(search.route_to(farthest).edges).sum() == pytest.approx(expected[farthest])


def test_a_diagonal_wall_of_nodata_holds():
    costs = np.ones((4, 4))
    np.fill_diagonal(costs, np.nan)
    assert Search(spanwise.Raster(costs)).route(1, 4) is None


@pytest.mark.parametrize("spread", [0.1, 3, 12])
def test_overflowing_queues_agree_with_scipy(spread):
    from scipy.sparse import csgraph, csr_matrix

    weights = np.triu(np.random.default_rng(1).lognormal(0, spread, (300, 300)), 1)
    search = Search(spanwise.as_problem(csr_matrix(weights), directed=False).network)
    np.testing.assert_allclose(search.run(0), csgraph.dijkstra(csr_matrix(weights), False, indices=0))


def test_a_heap_full_of_outdated_entries_is_purged():
    # Each vertex settled improves all later ones, by less than a bucket is wide.
    size = 40
    edges = [(u, v, (v - u) ** 2 * 1e-6) for u in range(size) for v in range(u + 1, size)] + [(0, 1, 1e3)] * 2000
    case = Case(size, edges, [])
    np.testing.assert_allclose(Search(case.network).run(0), case.distances()[0])


def test_steering_discounts_bars_and_tolls():
    search = Search(Case(4, [(0, 1, 2), (1, 3, 2), (0, 2, 3), (2, 3, 3)], []).network)
    steering = search.new_steering()
    steering.kind[[2, 3]], steering.factor[1] = 1, 0.5
    assert search.run(0, steering=steering)[3] == 3
    steering.factor[1], steering.toll[1] = np.inf, 10
    assert search.run(0, steering=steering).tolist() == [0, 12, np.inf, 24]


def test_a_vertex_out_of_range_never_reaches_the_kernel():
    for vertex in (-1, 30):
        with pytest.raises(spanwise.InputError, match="from 0 to 29"):
            Search(random_case(0).network).run(vertex)


def test_the_table_is_the_same_on_threads_and_processes():
    case = random_case(3, terminals=20)
    network, sources = case.network, np.array(case.terminals)
    alone = distance_table(network, sources, context=spanwise.Context(workers=1))
    np.testing.assert_allclose(alone, case.distances()[np.ix_(sources, sources)])
    assert (distance_table(network, sources, context=spanwise.Context(workers=3)) == alone).all()
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert (distance_table(network, sources, context=spanwise.Context(executor=pool)) == alone).all()


@given(
    arrays(
        float, array_shapes(min_dims=2, max_dims=2, max_side=24), elements=st.sampled_from([0, 1, 1, 2.5, 900, np.nan])
    ),
    st.sampled_from([4, 8]),
    st.sampled_from([40, 1000]),
    st.data(),
)
def test_dissection_agrees_with_searches(costs, neighbours, tile, data):
    raster = spanwise.Raster(costs, neighbours=neighbours)
    cells = np.array(data.draw(st.lists(st.integers(0, costs.size - 1), min_size=1, max_size=12)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dissection, "_TILE_CELLS", tile)
        table = dissection.dissected_table(raster, cells, spanwise.Context(workers=2))
    np.testing.assert_allclose(table, distance_table(raster, cells, cells))


def test_a_table_of_many_sites_on_a_raster_matches_scipy():
    random = np.random.default_rng(0)
    costs = np.where(random.random((420, 610)) < 0.2, np.nan, random.lognormal(size=(420, 610)))
    raster, cells = spanwise.Raster(costs, transform=(30, 0, 0, 0, -20, 0)), random.integers(costs.size, size=500)
    assert dissection.pays(raster, cells)
    expected = dijkstra(to_matrix(raster), indices=cells[:8])[:, cells]
    np.testing.assert_allclose(distance_table(raster, cells)[:8], expected)
