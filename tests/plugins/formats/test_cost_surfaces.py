import json

import numpy as np
import pytest

import spanwise
from spanwise import InputError, Site, sparsify

ASCII = "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -9999\n1 -9999 3\n1 2 3\n"
SIMCCS = (
    "All Nodes\t4\nActive Nodes\t3\nnCols\t2\nnRows\t2\nxllCorner\t-88\nyllCorner\t37\n"
    "cellSize\t5E-01\nNODATA_value\t-9999\n"
    "1\t2\t4\n\t.54\t.\n2\t1\t4\n\t.54\t2\n4\t1\t2\n\t.\t4\n"
)


@pytest.fixture
def geotiff(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    costs = np.full((20, 30), 2, "float32")
    costs[5, 5] = -3.4e38
    place = {
        "crs": "EPSG:32616",
        "transform": rasterio.Affine(30, 0, 500_000, 0, -50, 4_200_000),
        "nodata": -3.4e38,
    }
    with rasterio.open(
        tmp_path / "c.tif", "w", driver="GTiff", width=30, height=20, count=1, dtype="float32", **place
    ) as file:
        file.write(costs, 1)
    return tmp_path / "c.tif"


@pytest.mark.parametrize("text", [ASCII, ASCII.upper().replace("CORNER 100", "CENTER 105").replace("\n", "\r\n")])
def test_an_ascii_grid_routes_round_nodata(write, text):
    (link,) = sparsify(write("grid.txt", text), "gss", [Site(xy=(101, 219)), Site(xy=(129, 211))]).links
    assert link.vertices == (0, 4, 2) and link.weight == pytest.approx((1.5 + 2.5) * 200**0.5)


def test_an_ascii_grid_takes_its_crs_from_beside_it(write):
    write("g.prj", 'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]]]')
    path = write("g.asc", "ncols 2\nnrows 1\nxllcorner 0\nyllcorner -0.005\ncellsize 0.01\n1 1")
    assert sparsify(path, "gss", [0, 1]).weight == pytest.approx(1113.195, abs=0.001)


@pytest.mark.parametrize("delimiter", ["\t", ","])
def test_simccs_cells_keep_their_numbers_and_uneven_steps_get_the_mean(write, caplog, delimiter):
    path = write("Construction Costs.csv", SIMCCS.replace("\t", delimiter))
    network = spanwise.read(path).network
    assert dict(zip(network.edge_names(network.edges()), network.weights(network.edges()), strict=True)) == {
        (1, 2): 0.54,
        (1, 4): 0,
        (2, 4): 3,
    }
    assert "1 of 3 steps" in caplog.text and spanwise.read(path, directed=True).network.edge_count == 6
    assert sparsify(path, "gss", [Site(lon_lat=(-87.1, 37.9)), Site(lon_lat=(-87.1, 37.1))]).links[0].vertices == (
        2,
        1,
        4,
    )
    with pytest.raises(InputError, match="'Gap': its cell is nodata"):
        sparsify(path, "gss", [Site(lon_lat=(-87.9, 37.1), name="Gap")])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ASCII[:-3], "holds 5 values"),
        (ASCII.replace("1 2 3", "1 x 3"), "line 8: 'x' is not a number"),
        (ASCII.replace("cellsize 10\n", ""), "no cellsize"),
        (ASCII.replace("1 2 3", "1 -2 3"), "row 1, column 1 has cost -2"),
        (SIMCCS[:-3], "line 13: expected a cell and its neighbours"),
        (SIMCCS[: SIMCCS.index("4\t1\t2")], "promises 3 cells"),
        (SIMCCS.replace("2\t1\t4", "2\t1\t9"), "line 11: there is no cell 9"),
        (SIMCCS.replace("\t.\t4", "\t.\t-4"), "line 14: the step from cell 4 to 2 costs -4"),
    ],
)
def test_a_damaged_surface_is_refused_with_its_place(write, text, message):
    with pytest.raises(InputError, match=f"bad.txt.*{message}"):
        spanwise.read(write("bad.txt", text))


def test_a_geotiff_places_lon_lat_sites_and_its_outputs_land_on_them(geotiff, tmp_path):
    import pyogrio.raw
    import pyproj
    import shapely

    corners = [(500_015, 4_199_975), (500_015, 4_199_025)]
    places = [pyproj.Transformer.from_crs(32616, 4326, always_xy=True).transform(*corner) for corner in corners]
    result = sparsify(
        geotiff,
        "gss",
        [Site(lon_lat=place, name=name) for place, name in zip(places, ["=1+1", "Öl"], strict=True)],
    )
    assert result.weight == 19 * 50 * 2 and np.isnan(result.network.surface()[5, 5])

    result.write(tmp_path / "o.geojson", tmp_path / "o.gpkg")
    (feature,) = json.loads((tmp_path / "o.geojson").read_text(encoding="utf-8"))["features"]
    np.testing.assert_allclose(np.array(feature["geometry"]["coordinates"])[[0, -1]], places)
    assert feature["properties"] == {
        "source": 0,
        "target": 570,
        "weight": 1900,
        "source_site": "=1+1",
        "target_site": "Öl",
        "length_m": 950,
    }
    meta, _, shapes, _ = pyogrio.raw.read(tmp_path / "o.gpkg", layer="links")
    assert meta["crs"] == "EPSG:32616" and shapely.from_wkb(shapes[0]).length == 950


def test_an_empty_result_can_be_written_in_every_format(geotiff, tmp_path):
    paths = [tmp_path / f"o.{extension}" for extension in ("csv", "geojson", "gpkg", "png")]
    sparsify(geotiff, "gss", [3]).write(*paths)
    assert paths[0].read_text() == "source,target,weight,length_m\n" and all(path.stat().st_size for path in paths)
    with pytest.raises(InputError, match="coordinates"):
        sparsify(([0], [1]), "gss").write(paths[1])


def test_a_cut_geotiff_and_a_pickled_array_are_refused(geotiff, write, tmp_path):
    np.save(tmp_path / "objects.npy", np.array([[{}]], object))
    for path in (write("cut.tif", geotiff.read_bytes()[:900]), tmp_path / "objects.npy"):
        with pytest.raises(InputError, match=path.name):
            spanwise.read(path)


def test_the_real_surfaces_open(data):
    indiana = spanwise.read(data / "indiana/Construction Costs.txt").network
    assert (indiana.vertex_count, indiana.edge_count) == (29_879, 118_563)
    assert spanwise.read(data / "indiana/construction.asc").network.edge_count == 118_563
