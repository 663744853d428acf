import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import spanwise
from spanwise import InputError, Raster, Site, as_problem, sparsify
from spanwise.search import Search

PLACE = {"transform": (0.01, 0, 10, 0, -0.01, 50), "crs": "EPSG:4326"}


@pytest.fixture
def save_tiff(tmp_path):
    rasterio = pytest.importorskip("rasterio")

    def save(bands, transform=(1, 0, 0, 0, -1, 9), mask=None, **details):
        shape = dict(zip(("count", "height", "width"), np.shape(bands), strict=True))
        with rasterio.open(
            tmp_path / "r.tif", "w", dtype="float64", transform=rasterio.Affine(*transform), **shape, **details
        ) as file:
            file.write(np.array(bands, float))
            if mask is not None:
                file.write_mask(np.array(mask))
        return tmp_path / "r.tif"

    return save


@given(arrays(float, (5, 6), elements=st.sampled_from([0, 1, 2, np.nan])), st.sampled_from([4, 8, 16]))
def test_no_move_of_any_neighbourhood_crosses_a_barrier(costs, neighbours):
    graph, cells = nx.Graph(), np.argwhere(~np.isnan(costs))
    for one in cells:
        for other in cells:
            square = ((other - one) ** 2).sum()
            crossed = [costs[tuple(np.round(one + (other - one) * share).astype(int))] for share in (0.4, 0.6)]
            is_slip = square == 2 and np.isnan([costs[one[0], other[1]], costs[other[0], one[1]]]).all()
            if (
                square in {4: (1,), 8: (1, 2), 16: (1, 2, 5)}[neighbours]
                and not np.isnan(crossed).any()
                and not is_slip
            ):
                paid = [costs[tuple(one)], costs[tuple(other)], *crossed * int(square == 5)]
                graph.add_edge(one @ (6, 1), other @ (6, 1), weight=np.mean(paid) * square**0.5)
    raster = Raster(costs, neighbours=neighbours)
    assert {frozenset(name) for name in raster.edge_names(raster.edges())} == set(map(frozenset, graph.edges))
    for source in list(graph)[:2]:
        expected, search = nx.single_source_dijkstra_path_length(graph, source), Search(raster)
        assert search.run(source)[list(expected)] == pytest.approx(list(expected.values()))
        assert raster.weights(search.route_to(max(expected)).edges).sum() == pytest.approx(expected[max(expected)])


def test_bands_and_masks(save_tiff):
    path = save_tiff([np.ones((2, 3)), np.full((2, 3), 5)], mask=[[True, False, True], [True] * 3])
    assert sparsify(path, "gss", [0, 2], band=2, neighbours=4).weight == 20
    with pytest.raises(InputError, match="2 bands.*band="):
        spanwise.read(path)


@pytest.mark.parametrize("transform", [(2, 0, 0, 0, 3, 0), (1.6, -1.8, 50, 1.2, 2.4, 50)], ids=["south-up", "rotated"])
def test_south_up_and_rotated_grids_are_right(save_tiff, transform):
    a, b, c, d, e, f = transform
    corners = [
        (a * column + b * row + c, d * column + e * row + f) for column, row in ((0.5, 0.5), (3.5, 0.5), (3.5, 2.5))
    ]
    result = sparsify(
        save_tiff([np.ones((3, 4))], transform), "gss", [Site(xy=corner) for corner in corners], neighbours=4
    )
    assert result.problem.terminals.tolist() == [0, 3, 11] and result.weight == pytest.approx(3 * 2 + 2 * 3)


def test_a_site_leaves_nodata_only_within_the_distance_given():
    costs = np.ones((9, 9))
    costs[:, :4] = np.nan
    raster, site = Raster(costs, **PLACE), Site(lon_lat=(10.025, 49.955), name="Pier")
    for snap in (None, 1000):
        with pytest.raises(InputError, match="'Pier': its cell is nodata.*with snap=1436"):
            as_problem(raster, [site], snap=snap)
    (placed,) = as_problem(raster, [site], snap=1500).sites
    assert placed.vertex == 40 and placed.moved == pytest.approx(1435, abs=1)


@pytest.mark.parametrize("place", [(49.95, 10.05), (37.8, -122.2)])
@pytest.mark.parametrize("is_grid", [True, False])
def test_swapped_coordinates_are_called_that(place, is_grid):
    raster = Raster(np.ones((9, 9)), transform=(0.02, 0, place[1] - 0.1, 0, -0.02, place[0] + 0.1), crs="EPSG:4326")
    with pytest.raises(InputError, match="latitude and longitude seem to be swapped"):
        as_problem(
            raster if is_grid else raster.subnetwork(raster.edges())[0].replace(grid=None), [Site(lon_lat=place)]
        )


def test_sites_from_a_workbook_a_layer_and_another_crs_agree(write, tmp_path):
    openpyxl, pyproj, geopandas = map(pytest.importorskip, ("openpyxl", "pyproj", "geopandas"))
    rows = [("Öl", 10.015, 49.985, 2), ("007", 10.075, 49.925, 1)]
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet()
    for row in [("Our sites",), (), ("Name", "Longitude", "Latitude", "Level"), *rows]:
        sheet.append(row)
    book.save(tmp_path / "s.xlsx")
    features = [
        {
            "type": "Feature",
            "properties": {"Name": name, "level": level},
            "geometry": {"type": "Point", "coordinates": place},
        }
        for name, *place, level in rows
    ]
    write("s.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    frame = geopandas.read_file(tmp_path / "s.geojson").to_crs(3857)
    for layer in ("ours", "theirs"):
        frame.to_file(tmp_path / "s.gpkg", layer=layer)
    project = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform
    write(
        "s.csv",
        "name,x,y,level\n"
        + "".join("{},{},{},{}\n".format(name, *project(*place), level) for name, *place, level in rows),
    )
    raster = Raster(np.ones((9, 9)), **PLACE)
    for name, options in (
        ("s.xlsx", {}),
        ("s.geojson", {}),
        ("s.gpkg", {"sites_layer": "ours"}),
        ("s.csv", {"sites_crs": "EPSG:32632"}),
    ):
        assert [site[:3] for site in as_problem(raster, tmp_path / name, **options).sites] == [
            (10, "Öl", 2),
            (70, "007", 1),
        ]
    with pytest.raises(InputError, match="sites_layer=: it has ours .Point., theirs"):
        as_problem(raster, tmp_path / "s.gpkg")
