"""Regions of a raster, against SciPy on the graph of all its cells."""

import numpy as np
import pytest
import shapely
from scipy.sparse import coo_matrix, csgraph

import spanwise
from spanwise import InputError, Raster, Site
from spanwise._search import dissection
from spanwise.kernels import arc, arc_slots, other_end
from spanwise.search import Search, distance_table

GLOBE = {"transform": (20, 0, -180, 0, -10, 70), "crs": "EPSG:4326"}
ALBERS = {"transform": (9000, 0, 0, 0, -9000, 2e6), "crs": "EPSG:5070", "lengths": "ground"}


def landscape(seed, shape=(14, 18)):
    """Costs with barriers, and regions that touch, have several parts, and lie partly on barriers."""
    random = np.random.default_rng(seed)
    costs, regions = random.uniform(1, 9, shape), np.zeros(shape, int)
    costs[random.random(shape) < 0.1] = np.nan
    for number in (1, 2, 3, 4, 5, 6, 2):
        (top, left), (height, width) = random.integers(0, np.subtract(shape, 1)), random.integers(2, 5, 2)
        regions[top : top + height, left : left + width] = number
    return costs, regions


def between_cells(plain, regions):
    """All distances, with a free edge from each cell of a region to its first."""
    edges, numbers = plain.edges(), np.where(np.isnan(plain.surface()), 0, regions).ravel()
    table = np.full((plain.vertex_count,) * 2, np.inf)
    table[plain.ends(edges)] = plain.weights(edges)
    for number in np.unique(numbers[numbers > 0]):
        cells = np.flatnonzero(numbers == number)
        table[cells[0], cells[1:]] = 0
    rows, columns = np.nonzero(np.isfinite(table))
    return csgraph.dijkstra(coo_matrix((table[rows, columns], (rows, columns)), table.shape).tocsr(), directed=False)


def box(left, top, right, bottom, **more):
    """The site of some columns and rows, both ends included."""
    return Site(shape=shapely.box(left - 0.4, top - 0.4, right + 0.4, bottom + 0.4), **more)


def cells_of(problem, index):
    return np.flatnonzero(problem.network.hubs(np.arange(problem.network.vertex_count)) == problem.sites[index].vertex)


@pytest.mark.parametrize("place", [{}, GLOBE, ALBERS], ids=["plain", "wrapped", "on the ground"])
@pytest.mark.parametrize("neighbours", [4, 8, 16])
def test_distances_routes_and_pieces(neighbours, place):
    for seed in range(3):
        costs, regions = landscape(seed)
        costs[:, 9] = costs[:, 0] = np.nan if seed else 2.0
        raster = Raster(costs, neighbours=neighbours, regions=regions, **place)
        expected = between_cells(Raster(costs, neighbours=neighbours, **place), regions)
        hubs = raster.hubs(np.arange(costs.size))
        np.testing.assert_allclose(distance_table(raster, hubs), expected, rtol=1e-12)
        labels = raster.components()[hubs]
        assert ((labels[:, None] == labels) == np.isfinite(expected)).all()
        search, graph, edges = Search(raster), raster.flat(), raster.edges()
        assert len(edges) == raster.edge_count and (np.subtract(*raster.ends(edges)) != 0).all()
        for hub in np.unique(hubs[regions.ravel() > 0]):
            arcs = [arc(graph, hub, slot) for slot in range(*arc_slots(graph, hub))]
            assert (
                sorted(edge for head, _, edge in arcs if head != hub)
                == edges[(np.array(raster.ends(edges)) == hub).any(0)].tolist()
            )
            assert all(other_end(graph, edge, hub) == head for head, _, edge in arcs if head != hub)
            distance = search.run(hub)
            far = search.reached[distance[search.reached].argmax()]
            assert raster.weights(search.route_to(far).edges).sum() == pytest.approx(expected[hub, far])
        some = np.unique(hubs[::3])
        assert raster.edges_among(some).tolist() == edges[np.isin(raster.ends(edges), some).all(axis=0)].tolist()


@pytest.mark.parametrize("neighbours", [4, 8])
def test_dissection_passes_through_regions_that_are_not_asked_for(neighbours, monkeypatch):
    monkeypatch.setattr(dissection, "_TILE_CELLS", 100)
    monkeypatch.setattr(dissection, "_BATCH_CELLS", 150)
    for seed in range(4):
        costs, regions = landscape(seed, (20, 23))
        raster = Raster(costs, neighbours=neighbours, regions=regions)
        cells = raster.hubs(np.flatnonzero(~np.isnan(costs))[::31])
        expected = between_cells(Raster(costs, neighbours=neighbours), regions)[np.ix_(cells, cells)]
        np.testing.assert_allclose(dissection.dissected_table(raster, cells, spanwise.Context()), expected, rtol=1e-12)


def test_links_run_from_edge_to_edge(tmp_path):
    sites = [box(0, 0, 3, 4, name="a"), box(8, 0, 11, 4, name="b"), box(12, 2, 14, 2, name="c")]
    result = spanwise.sparsify(np.full((5, 15), 2.0), "gss", sites)
    result.write(tmp_path / "stored.spanwise")
    piped = spanwise.sparsify(result.problem, spanwise.Pipeline("gss", "steiner"))
    for own in (result, spanwise.load(tmp_path / "stored.spanwise"), piped):
        assert own.verified and sorted(own.columns()["weight"]) == [2, 10]
        assert sorted(sorted(line[[0, -1], 0].tolist()) for line in own.lines()) == [[3, 8], [11, 12]]


def test_overlapping_sites_become_one():
    sites = [box(0, 0, 2, 2, name="a"), box(4, 0, 6, 2, name="b", level=2), box(2, 1, 4, 1, name="c")]
    sites += [Site(xy=(6, 0), name="point"), Site((0, 0), name="cell"), Site(xy=(9, 1), name="far", level=2)]
    problem = spanwise.as_problem(np.ones((3, 10)), sites)
    assert [problem.describe(vertex) for vertex in problem.terminals] == ["a / b / c / point / cell", "far"]
    assert problem.at_level(2).distances()[0, 1] == 3 and "count as one" in problem.summary()
    assert problem.report()["barriers"] == 0 and problem.report()["pieces"] == 1


def test_tiny_overhanging_and_thin_shapes():
    costs = np.ones((6, 8))
    costs[0, 7] = np.nan
    shapes = [
        shapely.box(1.1, 1.1, 1.3, 1.3),
        shapely.box(5.6, -1e12, 20, 1.2),
        shapely.LineString([(0, 4), (2, 4), (2, 5)]),
    ]
    problem = spanwise.as_problem(
        costs, [Site(shape=shape, name=name) for name, shape in zip("abc", shapes, strict=True)]
    )
    assert [cells_of(problem, index).tolist() for index in range(3)] == [[9], [6, 14, 15], [32, 33, 34, 42]]
    notes = problem.report()["files"][""]
    assert notes["regions partly off the map"] == notes["regions partly on nodata"] == ["b"]
    assert not any(site.moved for site in problem.sites)


def test_a_region_across_the_seam():
    sites = [Site(shape=shapely.box(165, 41, 195, 49)), Site(xy=(10, 45))]
    problem = spanwise.as_problem(Raster(np.ones((14, 18)), **GLOBE), sites)
    assert cells_of(problem, 0).tolist() == [36, 53] and "partly" not in problem.summary()


@pytest.mark.parametrize(("stray", "cause"), [(box(0, 0, 1, 2), "nodata"), (box(-6, 0, -4, 2), "off the map")])
def test_a_region_without_cells_has_ways_out(stray, cause):
    costs, sites = np.ones((3, 9)), [stray, box(4, 0, 4, 2), box(7, 0, 8, 2)]
    costs[:, :2] = np.nan
    with pytest.raises(InputError, match=f"{cause}.*snap=.*leave_out=True") as caught:
        spanwise.as_problem(costs, sites)
    snap = float(str(caught.value).split("snap=")[1].split(",")[0])
    assert spanwise.as_problem(costs, sites, snap=snap).distances()[0, 1] == 2
    assert len(spanwise.as_problem(costs, sites, leave_out=True).sites) == 2


def test_a_root_may_be_a_region_that_takes_in_sites():
    sites = [Site((0, column), name=name) for name, column in zip("abcd", (0, 3, 7, 9), strict=True)]
    problem = spanwise.as_problem(np.ones((1, 10)), sites, pairs=[("d", "b")], root=box(0, 0, 4, 0))
    assert problem.terminals.tolist() == [problem.root, 7, 9]
    assert (problem.pairs.origins.tolist(), problem.pairs.destinations.tolist()) == ([2], [0])
    assert problem.distances()[2, 0] == 5


@pytest.mark.parametrize("method", ["steiner", "delaunay", "metric-closure", "min-length", "cable-trench"])
def test_methods_cross_a_region_for_nothing(method):
    sites = [box(0, 0, 1, 4, name="a"), box(4, 0, 8, 4, name="b"), box(12, 0, 13, 4, name="c")]
    result = spanwise.sparsify(np.ones((5, 14)), method, sites, root="a")
    assert result.verified and sorted(result.columns()["weight"]) == [3, 4]


def test_a_region_of_two_parts_joins_two_pieces():
    costs = np.ones((1, 9))
    costs[0, [3, 7]] = np.nan
    both = Site(shape=shapely.MultiPolygon([box(2, 0, 2, 0).shape, box(4, 0, 4, 0).shape]))
    sites = [Site(0), both, Site(6), Site(8, name="beyond")]
    with pytest.raises(InputError, match=r"'beyond' is cut off.*gap of 2 "):
        spanwise.sparsify(costs, "gss", sites)
    assert spanwise.sparsify(costs, "gss", sites, leave_out=True).weight == 4


@pytest.mark.parametrize("neighbours", [4, 8])
def test_an_existing_line_runs_through_a_region(neighbours):
    raster, sites = Raster(np.ones((9, 9)), neighbours=neighbours), [box(2, 2, 6, 6), Site(0), Site(80)]
    lines = [shapely.LineString([(0, 0), (8, 8)])]
    at_once = spanwise.as_problem(raster, sites, existing=lines)
    in_turn = spanwise.as_problem(spanwise.as_problem(raster, existing=lines), sites)
    assert at_once.existing.tolist() == in_turn.existing.tolist() and len(in_turn.existing) == 32 // neighbours
    assert not at_once.report()["warnings"]


def test_simccs_takes_no_regions(tmp_path):
    result = spanwise.sparsify(np.ones((3, 9)), "gss", [box(0, 0, 2, 2), Site(8)])
    with pytest.raises(InputError, match="not a region"):
        result.write(tmp_path / "CandidateNetwork.txt")
