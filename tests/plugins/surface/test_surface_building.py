"""Surfaces against formulas, PROJ, GEOS and a search."""

import json

import numpy as np
import pytest
from scipy.ndimage import label
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

import spanwise
from spanwise import InputError

rasterio, pyproj, shapely = map(pytest.importorskip, ("rasterio", "pyproj", "shapely"))

UTM, CORNER = "EPSG:32612", (400_000, 4_100_000)
GEOD = pyproj.Geod(ellps="WGS84")


@pytest.fixture(autouse=True)
def small_windows(monkeypatch, tmp_path):
    """So that every test crosses their borders."""
    monkeypatch.setattr("spanwise_plugins.surface.frame.WINDOW", 23)
    monkeypatch.chdir(tmp_path)


def grid(size, corner=CORNER):
    return rasterio.Affine(size, 0, corner[0], 0, -size, corner[1])


def raster(name, values, transform=None, crs=UTM, nodata=None):
    bands = np.reshape(values, (-1, *np.shape(values)[-2:]))
    count, height, width = bands.shape
    place = {"transform": transform or grid(10), "crs": crs, "nodata": nodata}
    with rasterio.open(name, "w", width=width, height=height, count=count, dtype=bands.dtype, **place) as file:
        file.write(bands)
    return name


def layer(name, shapes, crs=UTM, **fields):
    features = [
        {
            "type": "Feature",
            "geometry": shape.__geo_interface__,
            "properties": {field: values[at] for field, values in fields.items()},
        }
        for at, shape in enumerate(shapes)
    ]
    system = {"type": "name", "properties": {"name": crs}}
    with open(name, "w") as file:  # noqa: PTH123
        json.dump({"type": "FeatureCollection", "crs": system, "features": features}, file)
    return name


def built(**settings):
    with rasterio.open(spanwise.prepare("surface", "out.tif", **settings).paths[0]) as file:
        return file.read(1).astype(float)


def centres(transform, shape):
    rows, columns = np.indices(shape) + 0.5
    a, b, c, d, e, f = transform[:6]
    return a * columns + b * rows + c, d * columns + e * rows + f


def moved(x, y, source, target):
    return pyproj.Transformer.from_crs(source, target, always_xy=True).transform(x, y)


def in_cells(shape):
    return shapely.transform(shape, lambda points: points * (10, -10) + CORNER)


def test_factors_multiply_and_nothing_opens_a_barrier(write):
    costs = built(
        classes=(
            raster("c.tif", np.uint8([[1, 2, 3, 9, 1]]), nodata=9),
            write("c.csv", "value;cost\n1;1,5\n2;4\n3;Impassable"),
        ),
        costs=raster("f.tif", [[2.0, 3, 0, 0, 1]]),
        conductance=[raster("g.tif", [[0.5, 4, 1, 1, 0]])],
    )
    np.testing.assert_equal(costs, [[6, 3, np.nan, np.nan, np.nan]])


def test_all_missing_classes_are_listed_and_nothing_is_left(write, tmp_path):
    classes = np.ones((60, 60), np.int32)
    classes[0, 0], classes[59, 59], classes[30, 5] = 7, 20_000_001, -3
    write("out.tif", "earlier")
    with pytest.raises(InputError, match=r"c.tif: .*c.csv has no row for the classes -3, 7, 20000001"):
        built(classes=(raster("c.tif", classes), write("c.csv", "value,cost\n1,1\n20000000,1\n")), cell_size=5)
    assert {path.name for path in tmp_path.iterdir()} == {"c.tif", "c.csv", "out.tif"}
    assert (tmp_path / "out.tif").read_text() == "earlier"


@pytest.mark.parametrize(
    ("crs", "corner", "own"),
    [(UTM, CORNER, grid(0.002, (-112.2, 37.1))), ("EPSG:32760", (817_000, 8_120_000), grid(0.002, (179.9, -16.9)))],
)
def test_classes_in_another_crs_take_the_value_under_each_centre(write, crs, corner, own):
    classes = np.random.default_rng(0).integers(1, 4, (150, 150)).astype(np.uint8)
    base = raster("base.tif", np.ones((50, 70)), grid(100, corner), crs)
    table = write("c.csv", "value,cost\n1,10\n2,20\n3,30\n")
    costs = built(costs=base, classes=(raster("c.tif", classes, own, "EPSG:4326"), table))
    lon, lat = moved(*centres(grid(100, corner), costs.shape), crs, "EPSG:4326")
    expected = 10 * classes[((own.f - lat) / 0.002).astype(int), ((lon - own.c) % 360 / 0.002).astype(int)]
    assert (costs == expected).mean() > 0.999


def test_cells_that_a_layer_does_not_reach_are_barriers_unless_told(caplog):
    base, half = raster("base.tif", np.ones((4, 6))), raster("half.tif", np.full((2, 2), 3.0), grid(20))
    assert np.isnan(built(costs=[base, half])).sum(axis=0).tolist() == [0, 0, 0, 0, 4, 4]
    assert "8 cells (33.3%) have no data" in caplog.text and "half.tif,missing=1" in caplog.text
    assert built(costs=[base, "half.tif,missing=1"])[0].tolist() == [3, 3, 3, 3, 1, 1]


@pytest.mark.parametrize(
    ("crs", "transform", "unit"),
    [
        (UTM, grid(30), 1),
        (UTM, rasterio.Affine(20, 15, 400_000, 8, -35, 4_100_000), 1),
        ("EPSG:4326", grid(0.001, (10, 65)), 1),
        ("EPSG:3857", grid(100, (1e6, 9e6)), 1),
        ("EPSG:2227", grid(100, (6e6, 2e6)), 0.3048),
    ],
)
def test_the_slope_of_a_plane_is_the_same_everywhere(write, crs, transform, unit):
    lon, lat = moved(*centres(transform, (50, 60)), crs, "EPSG:4326")
    east, north = moved(lon, lat, "EPSG:4326", f"+proj=aeqd +lon_0={lon.mean()} +lat_0={lat.mean()} +datum=WGS84")
    heights = (0.3 * east - 0.4 * north + 0.123) / unit
    heights[20:25, 21:30] = heights[40, 7] = heights[:3, :3] = -9999
    dem = raster("dem.tif", heights, transform, crs, nodata=-9999)
    degrees = built(slope=(dem, write("s.csv", "degrees,cost\n0,0\n90,90\n")))
    np.testing.assert_allclose(degrees, np.where(heights == -9999, np.nan, np.degrees(np.arctan(0.5))), rtol=1e-4)


@pytest.mark.parametrize("cell_size", [None, 7, 90])
def test_the_slope_of_a_bowl_has_no_stairs_or_seams(write, cell_size):
    def outward(size, shape):
        x, y = centres(grid(size), shape)
        return np.hypot(x - CORNER[0] + 500, y - CORNER[1] - 500)

    dem = raster("dem.tif", outward(30, (60, 60)) ** 2 / 8000, grid(30))
    degrees = built(slope=(dem, write("s.csv", "degrees,cost\n0,0\n90,90\n")), cell_size=cell_size)
    expected = np.degrees(np.arctan(outward(cell_size or 30, degrees.shape) / 4000))
    rim = 8 if cell_size == 7 else 1
    assert np.abs(degrees - expected)[rim:-rim, rim:-rim].max() < 0.02


def test_a_slope_table_holds_at_its_ends_and_up_to_a_barrier(write):
    from spanwise_plugins.surface.cost_tables import read_costs

    table = read_costs(write("s.csv", "degrees,cost\n20,4\n10,2\n40,impassable\n"), "degrees")
    assert table.of_slopes(np.array([0, 15, 39.9, 40, 80])).tolist() == [2, 3, 4, np.inf, np.inf]


def is_crossed(costs, neighbours):
    network = spanwise.Raster(costs, neighbours=neighbours)
    tails, heads = network.ends(network.edges())
    pieces = connected_components(coo_matrix((np.ones(len(tails)), (tails, heads)), (costs.size,) * 2))[1]
    left, right = (pieces.reshape(costs.shape)[:, side][~np.isnan(costs[:, side])] for side in (0, -1))
    assert len(left) and len(right)
    return bool(set(left) & set(right))


@pytest.mark.parametrize("seed", range(12))
def test_no_route_slips_through_a_line_or_a_thin_polygon(seed):
    random, base = np.random.default_rng(seed), raster("base.tif", np.ones((50, 50)))
    points = np.column_stack([random.uniform(5, 45, 5), np.linspace(0, 50, 5)])
    exact = [[(3, 0), (46, 43), (46, 50)], [(23, 0), (23, 23), (46, 23), (46, 50)], [(46, 0), (3, 43), (3, 50)]]
    line = shapely.LineString(exact[seed] if seed < 3 else points.round(seed % 3))
    pond = shapely.Point(line.coords[0]).buffer(2.4)
    for shape in (line, line.buffer(0.01), line.buffer(0.3).union(pond)):
        wall = layer("wall.geojson", [in_cells(shape)])
        barriers, tolls = built(costs=base, avoid=wall), built(costs=base, factor=(wall, 9))
        assert not is_crossed(barriers, 8) and not is_crossed(barriers, 16) and np.isnan(barriers).mean() < 0.15
        # No step, diagonal or not, joins two cheap cells across it.
        pieces = label(tolls == 1, np.ones((3, 3)))[0]
        assert not set(pieces[:, 0]) & set(pieces[:, -1]) - {0}
    assert is_crossed(built(costs=base), 8)


def test_polygons_take_the_centres_they_cover_and_the_highest_factor():
    ring, box = (
        shapely.Point(25, 25).buffer(20.2).difference(shapely.Point(25, 25).buffer(8.2)),
        shapely.box(0, 0, 30, 30),
    )
    zones = layer("zones.geojson", [in_cells(ring), in_cells(box)], Toll=[5, "0.5"])
    x, y = centres(rasterio.Affine.identity(), (50, 50))
    expected = np.select([shapely.contains_xy(ring, x, y), shapely.contains_xy(box, x, y)], [5, 0.5], 1)
    base = raster("base.tif", np.ones((50, 50)))
    np.testing.assert_equal(built(costs=base, factor=(zones, "toll")), expected)
    assert np.isnan(built(costs=base, avoid=layer("box.geojson", [in_cells(shapely.box(5, 5, 30, 30))]))).sum() == 625


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        ("EPSG:4326", grid(0.001, (10, 65))),
        ("EPSG:4326", grid(0.001, (179.975, 65))),
        ("EPSG:3857", grid(100, (1e6, 9e6))),
        ("EPSG:2227", grid(200, (6e6, 2e6))),
    ],
)
def test_a_buffer_is_in_metres_on_the_ground(crs, transform):
    lon, lat = moved(*centres(transform, (60, 60)), crs, "EPSG:4326")
    well = layer("well.geojson", [shapely.Point((lon[30, 30] + 180) % 360 - 180, lat[30, 30])], "EPSG:4326")
    costs = built(costs=raster("base.tif", np.ones((60, 60)), transform, crs), factor=(f"{well},buffer=1000", 2))
    metres = GEOD.inv(lon, lat, np.full_like(lon, lon[30, 30]), np.full_like(lon, lat[30, 30]))[2]
    assert (costs[metres < 995] == 2).all() and (costs[metres > 1005] == 1).all()


def test_a_long_edge_bends_as_its_own_crs_says():
    base = raster("base.tif", np.ones((60, 60)), grid(5000, (350_000, 4_250_000)))
    costs = built(costs=base, factor=(layer("south.geojson", [shapely.box(-180, -90, 180, 37)], "EPSG:4326"), 2))
    lat = moved(*centres(grid(5000, (350_000, 4_250_000)), (60, 60)), UTM, "EPSG:4326")[1]
    assert (costs[lat < 36.999] == 2).all() and (costs[lat > 37.001] == 1).all()


@pytest.mark.parametrize(
    ("crs", "transform"), [("EPSG:4326", grid(0.001, (10, 60))), ("EPSG:3857", grid(99, (0, 9e6)))]
)
def test_a_cell_size_is_in_metres(crs, transform):
    built(costs=raster("base.tif", np.ones((40, 40)), transform, crs), cell_size=200)
    with rasterio.open("out.tif") as file:
        lon, lat = moved(*centres(file.transform, (2, 2)), crs, "EPSG:4326")
        assert file.profile["tiled"] and file.compression
    sides = [GEOD.inv(lon[0, 0], lat[0, 0], lon[cell], lat[cell])[2] for cell in ((0, 1), (1, 0))]
    assert sides == pytest.approx([200, 200], rel=0.005)


def test_the_first_raster_typed_gives_the_grid(cli, write):
    fine, coarse = raster("fine.tif", np.ones((8, 8))), raster("coarse.tif", np.ones((4, 4)), grid(20))
    for first, second, side in (
        (["--costs", fine], ["--conductance", coarse], 8),
        (["--conductance", coarse], ["--costs", fine], 4),
    ):
        cli("surface", *first, *second, "-o", "out.tif")
        assert spanwise.read("out.tif").network.grid.width == side


def test_advice_on_layers_and_bands_works_when_pasted(cli):
    geopandas = pytest.importorskip("geopandas")
    for name, shape in (("lakes", shapely.box(0, 0, 2, 2)), ("rivers", shapely.LineString([(3.5, 0), (3.5, 3.9)]))):
        geopandas.GeoDataFrame(geometry=[in_cells(shape)], crs=UTM).to_file("plan.gpkg", layer=name)
    raster("two.tif", np.ones((2, 4, 4)))
    band = cli("surface", "--costs", "two.tif", "-o", "out.tif", status=2).stderr.split()[-1]
    lakes = cli("surface", "--costs", band, "--avoid", "plan.gpkg", "-o", "out.tif", status=2).stderr.split()[-1]
    assert (band, lakes) == ("two.tif,band=1", "plan.gpkg,layer=lakes")
    printed = cli("surface", "--costs", band, "--avoid", lakes, "--avoid", "plan.gpkg,layer=rivers", "-o", "out.tif")
    assert "barriers: 8 cells (50%)" in printed.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--avoid z.geojson", "needs a raster"),
        ("--costs absent.tif", "absent.tif"),
        ("--costs t.csv", "not a readable raster"),
        ("--costs minus.tif", "minus.tif,nodata=-1"),
        ("--costs a.tif --costs far.tif", "far.tif: it lies wholly off the map"),
        ("--costs a.tif --costs bare.tif", "bare.tif: it names no CRS"),
        ("--costs a.tif,bnd=1", "did you mean 'band'"),
        ("--costs a.tif --cell-size 1e-9", "too many cells"),
        ("--costs a.tif --cell-size 1000", "larger than the map"),
        ("--costs a.tif --crs nonsense --costs bare.tif", "not a coordinate reference system"),
        ("--costs a.tif --factor z.geojson -1", "one of its fields (toll)"),
        ("--costs a.tif --factor z.geojson toll", "feature 1 has nothing in the field 'toll'"),
        ("--costs a.tif --avoid z.geojson", "every cell would be a barrier"),
        ("--classes a.tif t.csv", "t.csv, line 3: 1 has another cost"),
        ("--slope a.tif t.csv", "degrees"),
        ("--costs a.tif -o out.csv", "the extension must be one of"),
    ],
)
def test_bad_input_is_refused_with_its_cause(cli, write, tmp_path, arguments, message):
    ones = np.ones((4, 4))
    (
        raster("a.tif", ones),
        raster("minus.tif", -ones),
        raster("far.tif", ones, grid(10, (0, 0))),
        raster("bare.tif", ones, crs=None),
    )
    layer("z.geojson", [in_cells(shapely.box(0, 0, 4, 4))], toll=[None])
    write("t.csv", "value,cost\n1,1\n1,2\n")
    assert message in cli("surface", *arguments.split(), "-o", "out.tif", status=2).stderr
    assert not list(tmp_path.glob("*out*")) + list(tmp_path.glob(".*"))


def test_no_layer_is_written_over_and_gdal_is_left_as_it_was(cli):
    cache = rasterio.env.get_gdal_config("GDAL_CACHEMAX")
    assert "never written over" in cli("surface", "--costs", raster("a.tif", [[1.0]]), "-o", "a.tif", status=2).stderr
    cli("surface", "--costs", "a.tif", "-o", "b.tif")
    assert rasterio.env.get_gdal_config("GDAL_CACHEMAX") == cache


@pytest.mark.slow
def test_zion_is_the_same_from_two_commands_and_from_one_file(cli, write, data, tmp_path):
    pytest.importorskip("matplotlib")
    write("cover.csv", "value,cost\n" + "".join(f"{code},{code}\n" for code in range(1, 9)))
    write("slope.csv", "degrees,cost\n0,1\n45,9\n")
    cover, dem, zion = data / "rasters/nlcd.tif", data / "rasters/srtm.tif", data / "zion"
    layers = ["--classes", cover, "cover.csv", "--slope", dem, "slope.csv", "--avoid", zion / "nogo.gpkg"]
    cli("surface", *layers, "--cell-size", 300, "-o", "costs.tif", "-o", "costs.png")
    sites = ["--terminals", zion / "sites.xlsx", "--existing", zion / "existing.gpkg"]
    cli("run", "gss", "costs.tif", *sites, "-o", "two.csv")
    job = f"""version = 1
        [surface]
        classes = ['{cover}', 'cover.csv']
        slope = [{{path = '{dem}', table = 'slope.csv'}}]
        avoid = '{zion}/nogo.gpkg'
        cell_size = 300
        [input]
        terminals = '{zion}/sites.xlsx'
        existing = '{zion}/existing.gpkg'
        [[stage]]
        method = 'gss'
        [output]
        links = 'one.csv'"""
    cli("pipeline", write("job.toml", job))
    assert (tmp_path / "one.csv").read_text() == (tmp_path / "two.csv").read_text()


@pytest.mark.parametrize(("west", "own_west"), [(-20, 0), (170, -180), (-180, 0), (0, -180), (200, -180)])
def test_longitudes_meet_on_any_turn_of_the_globe(west, own_west):
    width = 360 if west in (0, -180) else 40
    base = raster("base.tif", np.ones((4, width)), grid(1, (west, 2)), "EPSG:4326")
    world = raster(
        "world.tif", np.tile((own_west + np.arange(360.0)) % 360, (4, 1)), grid(1, (own_west, 2)), "EPSG:4326"
    )
    lon = (west + np.arange(width)) % 360
    tolls = layer("tolls.geojson", [shapely.box(-175, -5, -5, 5)], "EPSG:4326")
    assert (
        built(costs=[base, world], factor=(tolls, 2))[1].tolist() == (lon * (1 + ((lon >= 185) & (lon < 355)))).tolist()
    )


def test_a_line_in_a_sketch_is_not_lost_to_its_pins(write):
    pin = "<Placemark><Point><coordinates>0.1,0.1</coordinates></Point></Placemark>"
    wall = "<Placemark><LineString><coordinates>0.55,0 0.55,1</coordinates></LineString></Placemark>"
    write("plan.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{pin}{wall}</Document></kml>')
    base = raster("base.tif", np.ones((10, 10)), grid(0.1, (0, 1)), "EPSG:4326")
    assert np.isnan(built(costs=base, avoid="plan.kml,buffer=10")[:, 5]).all()


def test_a_page_of_a_tiff_must_be_chosen():
    place = {"transform": grid(10), "crs": UTM, "width": 1, "height": 1, "count": 1, "dtype": "uint8"}
    with rasterio.open(raster("pages.tif", [[3.0]]), "w", "GTiff", APPEND_SUBDATASET="YES", **place) as file:
        file.write(np.uint8([[5]]), 1)
    with pytest.raises(InputError, match="pages.tif,layer=1"):
        built(costs="pages.tif")
    assert [built(costs=f"pages.tif,layer={page}").item() for page in (1, 2)] == [3, 5]
