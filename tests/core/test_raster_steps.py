"""What a step between two cells costs: knights' moves, ground lengths, the seam, and rasters stored long ago."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import coo_matrix, csgraph

import spanwise
from spanwise import InputError, Raster, kernels
from spanwise._search import dissection
from spanwise.search import Search

pyproj = pytest.importorskip("pyproj")

EQUATOR = 40_075_016.686
GLOBES = {
    "180": {"crs": "EPSG:4326", "transform": (30, 0, -180, 0, -5, 20)},
    "360": {"crs": "EPSG:4326", "transform": (29.9999, 0, 0, 0, 5, -20)},
    "repeated": {"crs": "EPSG:4326", "transform": (360 / 11, 0, -180 - 180 / 11, 0, -5, 20)},
    "mercator": {"crs": "EPSG:3857", "transform": (EQUATOR / 12, 0, -EQUATOR / 2, 0, -5e5, 2e6)},
    "equal area": {"crs": "EPSG:6933", "transform": (17_367_530.45 / 6, 0, -17_367_530.45, 0, -5e5, 2e6)},
}


def geodesics(raster):
    to_degrees = pyproj.Transformer.from_crs(raster.crs, 4326, always_xy=True)
    one, other = (to_degrees.transform(*raster.coordinates(ends).T) for ends in raster.ends(raster.edges()))
    return pyproj.Geod(ellps="WGS84").inv(*one, *other)[2]


@pytest.mark.parametrize("neighbours", [4, 8, 16])
@pytest.mark.parametrize("globe", GLOBES)
def test_searches_and_pieces_go_round_the_globe(globe, neighbours):
    random = np.random.default_rng(neighbours)
    costs = np.where(random.random((6, 12)) < 0.2, np.nan, random.uniform(1, 9, (6, 12)))
    costs[:, 5], costs[2, [0, 11]] = np.nan, 1
    raster = Raster(costs, neighbours=neighbours, **GLOBES[globe])
    edges = raster.edges()
    matrix = coo_matrix((raster.weights(edges), raster.ends(edges)), (72, 72)).tocsr()
    expected, search, labels = csgraph.dijkstra(matrix, False, 24), Search(raster), raster.components()
    assert len(edges) == raster.edge_count and len(raster.edges_between(24, 35)) == 1
    assert np.array_equal(labels == labels[24], np.isfinite(expected))
    np.testing.assert_allclose(search.run(24), expected, rtol=1e-12)
    for cell in np.flatnonzero(np.isfinite(expected)):
        assert raster.weights(search.route_to(cell).edges).sum() == pytest.approx(expected[cell])


@pytest.mark.parametrize("neighbours", [8, 16])
def test_the_seam_is_like_any_other_meridian(neighbours):
    costs = np.random.default_rng(0).uniform(1, 9, (5, 12))
    here, there = (Raster(np.roll(costs, turn, 1), neighbours=neighbours, **GLOBES["180"]) for turn in (0, 5))
    assert np.array_equal(np.roll(Search(here).run(0).reshape(5, 12), 5, 1).ravel(), Search(there).run(5))


def test_a_repeated_meridian_is_one_place_and_a_wider_overlap_is_noticed(caplog):
    raster = Raster(np.ones((3, 12)), **GLOBES["repeated"])
    assert Search(raster).run(0)[[11, 23, 10]] == pytest.approx(Search(raster).run(0)[[0, 12, 1]])
    assert not len(Raster(np.ones((3, 14)), **GLOBES["180"]).edges_between(0, 13)) and "crop" in caplog.text
    assert not len(Raster(np.ones((3, 11)), **GLOBES["180"]).edges_between(0, 10))


def test_dissection_declines_a_seam():
    place = {"crs": "EPSG:4326", "transform": (0.2, 0, -180, 0, -0.2, 50)}
    rasters = [Raster(np.ones((300, width)), **place) for width in (1799, 1800)]
    assert [dissection.pays(raster, np.arange(300)) for raster in rasters] == [True, False]


@pytest.mark.parametrize(
    ("crs", "transform", "asked"),
    [
        ("EPSG:3857", (1e3, 0, 0, 0, -2e3, 8.4e6), None),
        ("EPSG:3395", (8e3, 6e3, 0, 6e3, -8e3, 8.4e6), None),
        ("EPSG:3413", (1e5, 0, -1e6, 0, -1e5, 1e6), "ground"),
        ("EPSG:2263", (30, 0, 1e6, 0, -30, 2e5), "ground"),
        ("+proj=sinu +datum=WGS84", (1e5, 0, 5e6, 0, -1e5, 6e6), "ground"),
    ],
)
def test_ground_lengths_are_geodesics(crs, transform, asked):
    raster = Raster(np.ones((20, 30)), crs=crs, transform=transform, lengths=asked, neighbours=16)
    np.testing.assert_allclose(raster.weights(raster.edges()), geodesics(raster), rtol=1e-5)
    assert Search(raster).run(0)[599] == pytest.approx(Search(raster).run(599)[0], rel=1e-14)
    on_map = spanwise.as_problem(np.ones((2, 2)), crs=crs, transform=transform, lengths="map").network
    assert on_map.weights(on_map.edges_between(0, 1)) == pytest.approx(np.hypot(transform[0], transform[3]))


def test_no_route_leaves_the_globe():
    place = {"crs": "+proj=moll +datum=WGS84", "transform": (1e6, 0, -18e6, 0, -1e6, 9e6)}
    raster = Raster(np.ones((18, 36)), lengths="ground", **place)
    reached, labels = np.isfinite(Search(raster).run(342)), raster.components()
    assert np.isfinite(raster.weights(raster.edges())).all() and not reached[0]
    assert np.array_equal(reached, labels == labels[342])


def test_knights_moves_cost_what_they_do_in_grass(data):
    features, geopandas = map(pytest.importorskip, ("rasterio.features", "geopandas"))
    raster = spanwise.read(data / "habitat/lm_resistances.tif", neighbours=16).network
    cores = geopandas.read_file(data / "habitat/lm_cores.shp")
    numbers = cores[next(name for name in cores if name.casefold() == "core_id")]
    shapes = zip(cores.geometry, numbers, strict=True)
    owner = features.rasterize(shapes, raster.surface().shape, transform=raster.grid.transform).ravel()
    owner[np.isnan(raster.surface().ravel())] = 0
    distances = {core: Search(raster).run(np.flatnonzero(owner == core)) for core in numbers}
    with (data / "habitat/lm_grass_knight_distances.csv").open() as file:
        for row in csv.DictReader(file):
            found = distances[int(row["from"])][owner == int(row["to"])].min()
            assert found == pytest.approx(float(row["cost"]), rel=1e-9)


@pytest.mark.parametrize("field", ["moves", "crossed", "half_length_by_cell"])
def test_a_broken_lattice_with_further_fields_is_refused(field):
    graph = Raster(np.ones((5, 8)), neighbours=16).flat()
    assert isinstance(graph, kernels.Lattice) and len(Raster(np.ones((5, 8))).flat()) == 5
    broken = np.ones((3, 8)) if field == "half_length_by_cell" else getattr(graph, field) * 1000
    with pytest.raises(InputError, match="graph"):
        kernels.arc(graph._replace(**{field: broken}), 20, 4)


# As the release that wrote them gave: the result's weight, the raster's edges, and the sum of their weights.
STORED = {
    "knights": (128.29366445493895, 103, 4196.166179494307),
    "mercator": (15072.287142747451, 65, 196233.4269972017),
    "global": (345540249.8248137, 65, 5006480900.03726),
    "grads": (12956271.781767813, 65, 178088855.2272528),
}


@pytest.mark.parametrize("name", STORED)
def test_a_stored_raster_keeps_its_weights_when_saved_again(name, tmp_path):
    first = spanwise.load(Path(__file__).parents[1] / f"fixtures/version-1/rasters/{name}.spanwise")
    first.write(tmp_path / "again.spanwise")
    for result in (first, spanwise.load(tmp_path / "again.spanwise")):
        network = result.network
        found = result.weight, network.edge_count, network.weights(network.edges()).sum()
        assert found == pytest.approx(STORED[name], rel=1e-13)


def test_a_new_raster_is_stored_with_its_measure(tmp_path):
    raster = Raster(np.arange(36).reshape(3, 12), neighbours=16, lengths="map", **GLOBES["mercator"])
    spanwise.sparsify(raster, "metric-closure", [0, 11]).write(tmp_path / "r.spanwise")
    again = spanwise.load(tmp_path / "r.spanwise").network
    assert np.array_equal(again.weights(again.edges()), raster.weights(raster.edges()))


def test_an_array_is_never_silently_a_point_cloud(caplog):
    with pytest.raises(InputError, match=r"spanwise.Raster\(array, neighbours=4\)"):
        spanwise.as_problem(np.ones((40, 3)), neighbours=4)
    assert isinstance(spanwise.as_problem(np.ones((40, 3)), neighbours=4, nodata=0).network, Raster)
    points = np.random.default_rng(0).random((40, 3))
    for array, count, is_doubtful in ((points, 5, False), (points - 0.5, 4, False), (points, 4, True)):
        assert spanwise.as_problem(array, neighbours=count).network.vertex_count == 40
        assert ("Raster" in caplog.text) == is_doubtful
