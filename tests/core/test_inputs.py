import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_matrix

import spanwise
from spanwise import InputError, Site, sparsify

SQUARE = (["a", "b", "c", "d", "x"], ["b", "c", "d", "a", "y"], [1, 1, 1, 5, 1])


def test_names_survive_from_columns():
    (link,) = sparsify(SQUARE, "gss", ["a", "d"]).links
    assert (link.vertices, link.edges, link.weight) == (("a", "b", "c", "d"), (0, 1, 2), 3)


def test_networkx_keys_tuples_and_coordinates():
    graph = nx.MultiGraph()
    graph.add_edge((0, 0), "b", key="slow", cost="9")
    graph.add_edge((0, 0), "b", key="fast", cost="2")
    nx.set_node_attributes(graph, {(0, 0): (0, 0), "b": (5, 5)}, "pos")
    result = sparsify(graph, "delaunay", [(0, 0), Site(xy=(4, 4))], weight="cost")
    assert result.edge_names == [((0, 0), "b", "fast")] and result.weight == 2


def test_scipy_matrices_keep_explicit_zeros_and_tell_their_direction():
    symmetric = csr_matrix(([0.0, 0.0, 2.0, 2.0], ([0, 1, 1, 2], [1, 0, 2, 1])))
    result = sparsify(symmetric, "gss", [0, 2])
    assert (result.edge_names, result.weight, result.network.directed) == ([(0, 1), (1, 2)], 2, False)
    upper = csr_matrix(np.triu(np.ones((3, 3)), 1))
    assert spanwise.as_problem(upper).network.directed
    assert spanwise.as_problem(upper, directed=False).network.edge_count == 3


@pytest.mark.parametrize("method", ["gss", "delaunay", "metric-closure"])
@pytest.mark.parametrize("terminals", [[], [4], [4, 4, (1, 1)]])
def test_fewer_than_two_terminals_need_no_links(method, terminals):
    result = sparsify(np.ones((3, 3)), method, terminals)
    assert result.links == () and result.verified


def test_two_sites_in_one_cell_keep_both_names():
    problem = spanwise.as_problem(np.ones((3, 3)), [Site(4, name="A"), Site(xy=(1.2, 0.9), name="B")])
    assert problem.terminals.tolist() == [4] and problem.site_name(4) == "A / B"


def walled():
    costs = np.ones((5, 5))
    costs[:, 2] = np.nan
    return costs


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        ((["a"], ["b"], [-1]), {}, "from 'a' to 'b' has weight -1.0.*correct it"),
        ((["a"], ["b"], [np.nan]), {}, "from 'a' to 'b' has weight nan"),
        (np.array([[1, -3]]), {}, "row 0, column 1 has cost -3.*nodata"),
        (np.ones(4), {}, "2D array"),
        (nx.Graph([(0, 1, {"cost": 1})]), {"weight": "cots"}, "no edge attribute 'cots'.*'cost'"),
        (nx.Graph([(0, 1, {"weight": 1}), (1, 2)]), {}, "from 1 to 2 has no attribute 'weight'"),
        (SQUARE, {"stretch": 0.9}, "stretch must be at least 1, not 0.9"),
        (SQUARE, {"stretch": float("nan")}, "stretch must be a finite number"),
        (SQUARE, {"strech": 2}, "did you mean 'stretch'"),
        (SQUARE, {"minimize": "cost"}, "one of links, weight"),
        (SQUARE, {"method": "gs"}, "did you mean 'gss'"),
        (SQUARE, {"weight": "cost"}, "weight= does not apply"),
        (SQUARE, {"workers": 0}, "workers must be"),
        (SQUARE, {"terminals": ["a", "q"]}, "no vertex 'q'"),
        (SQUARE, {"terminals": ["x", "a", "b"]}, "site 'x' is cut off from 'a'"),
        (SQUARE, {"pairs": [("a", "y")]}, "'y' is cut off from 'a'"),
        (SQUARE, {"pairs": [("a", "b", 1, 0.5)]}, "pair 0: .*at least 1"),
        (
            SQUARE,
            {"terminals": ["a", "b"], "directed": True, "method": "baswana-sen"},
            "undirected.*take this input.*gss",
        ),
        (SQUARE, {"terminals": ["a", "b"], "method": "delaunay"}, "needs the coordinates"),
        (SQUARE, {"terminals": ["x", "y"], "directed": True}, "'x' is cut off from 'y'"),
        (
            walled(),
            {"terminals": [Site(2, name="Mill")]},
            "site 'Mill': row 0, column 2 is nodata.*move the site",
        ),
        (walled(), {"terminals": [Site(xy=(9, 0), name="Far")]}, "site 'Far': it is off the map"),
        (walled(), {"terminals": [-1]}, "off the map"),
        (walled(), {"terminals": [0, 1, Site(4, name="Isle")]}, "site 'Isle' is cut off"),
        (np.ones((101, 101)), {}, "no terminals were given.*terminals="),
        ([1, 2], {}, "cannot make a network of a list"),
    ],
)
def test_bad_input_names_the_place_and_the_way_out(source, arguments, message):
    with pytest.raises(InputError, match=message):
        sparsify(source, **arguments)


def test_steps_on_a_geographic_raster_are_in_metres():
    geod = pytest.importorskip("pyproj").Geod(ellps="WGS84")
    raster = spanwise.Raster(np.ones((3, 3)), transform=(0.02, 0, 10, 0, -0.01, 61), crs="EPSG:4326")
    sources, targets = map(raster.coordinates, raster.ends(raster.edges()))
    np.testing.assert_allclose(raster.weights(raster.edges()), geod.inv(*sources.T, *targets.T)[2], rtol=1e-6)
