"""Lines and sites from GIS layers, as other programs write them."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import spanwise
from spanwise import InputError, Raster

geopandas, pyproj, shapely = (pytest.importorskip(name) for name in ("geopandas", "pyproj", "shapely"))
pytestmark = pytest.mark.filterwarnings("ignore:.*crs.* was not provided")

ROAD = "LINESTRING (500000 0, 500100 0)"
DEGREES = Raster(np.ones((5, 5)), transform=(1, 0, 10, 0, -1, 5), crs="EPSG:4326")
METRES = Raster(np.ones((5, 5)), transform=(10, 0, 500000, 0, -10, 50), crs="EPSG:32633")
KML = """<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Schema id="s"><SimpleField name="tonnes" type="double"/></Schema>
<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>
<Folder><name>Plants</name><Placemark><name>Öl &amp; Gas</name><ExtendedData>
<Data name="level"><value>2</value></Data><Data name="code"><value>007</value></Data>
<SchemaData><SimpleData name="tonnes">1.5</SimpleData></SchemaData></ExtendedData>
<Point><coordinates> 10.5, 4.5,0 </coordinates></Point></Placemark></Folder>
<Placemark><name>Well</name><MultiGeometry><Point><coordinates>14.5,0.5</coordinates></Point></MultiGeometry></Placemark>
<Placemark><name>Pipe</name><LineString><coordinates>10,0,5
11,0,5</coordinates></LineString></Placemark></Document></kml>"""
GPX = """<gpx xmlns="http://www.topografix.com/GPX/1/1"><metadata><name>Trip</name></metadata>
<wpt lat="4.5" lon="10.5"><ele>12</ele><name>Hut</name></wpt>
<rte><rtept lat="0" lon="10"><name>Turn</name></rtept><rtept lat="0" lon="11"/></rte>
<trk><trkseg><trkpt lat="0" lon="11"/><trkpt lat="0" lon="12"/></trkseg>
<trkseg><trkpt lat="0" lon="20"/><trkpt lat="0" lon="21"/></trkseg></trk></gpx>"""
EQUATOR_DEGREE = 111_319.49


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, /, *shapes, crs=32633, options=None, **fields):
    frame = geopandas.GeoDataFrame(fields, geometry=list(shapely.from_wkt(shapes)), crs=crs)
    frame.to_file(name, **options or {})
    return name


def text(name, content):
    Path(name).write_text(content, encoding="utf-8")
    return name


def geojson(*shapes, **members):
    features = [{"type": "Feature", "geometry": shapely.from_wkt(shape).__geo_interface__} for shape in shapes]
    return text("g.geojson", json.dumps({"type": "FeatureCollection", "features": features, **members}))


def zipped(name, members):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return name


def weights(source, **options):
    network = spanwise.as_problem(source, **options).network
    return network.weights(network.edges()).tolist()


def warned(problem):
    return " ".join(note.value for note in problem.reading if note.is_warning)


def test_a_shapefile_is_chosen_among_the_members_of_an_archive():
    save("roads.shp", ROAD), save("rails.shp", "LINESTRING (500000 0, 500000 7)")
    save("stops.shp", "POINT (500005 45)", name=["Stop"])
    members = {f"../data/{file.name.upper()}": file.read_bytes() for file in Path().iterdir()}
    zipped("all.zip", {"__MACOSX/data/._ROADS.SHP": b"litter", **members})
    assert weights(zipped("one.zip", {"__MACOSX/._r.kml": b"litter", "r.kml": KML})) == pytest.approx([EQUATOR_DEGREE])
    with pytest.raises(InputError, match=r"layer=.*RAILS \(LineString\)"):
        spanwise.read("all.zip")
    assert weights("all.zip", layer="ROADS") == [100] and weights("all.zip", layer="RAILS") == [7]
    assert spanwise.as_problem(METRES, "all.zip").sites[0][:2] == (0, "Stop")


@pytest.mark.parametrize(
    ("members", "cause"),
    [({"notes.txt": "x"}, "no .shp.*notes.txt"), ({"r.shp": "<OGRVRTDataSource/>"}, "not a whole")],
)
def test_an_archive_without_a_layer_is_refused(members, cause):
    with pytest.raises(InputError, match=f"r.zip.*{cause}"):
        spanwise.read(zipped("r.zip", members))
    Path("r.zip").write_bytes(Path("r.zip").read_bytes()[:-30])
    with pytest.raises(InputError, match="cut short"):
        spanwise.read("r.zip")


@pytest.mark.parametrize("name", ["r.gpkg", "r.geojson"])
def test_features_that_are_no_lines_are_left_out_by_name(name):
    nested = "GEOMETRYCOLLECTION (POINT (0 0), MULTILINESTRING ((500100 0, 500100 3), (500100 3, 500104 3)))"
    shapes = None, ROAD, "LINESTRING EMPTY", "POLYGON ((0 0, 1 0, 1 1, 0 0))", nested
    problem = spanwise.read(save(name, *shapes, name_=list("abcde"), NAME=list("vwxyz")))
    assert weights(problem) == [100, 3, 4] and problem.network.vertex_count == 4
    assert problem.network.edge_names(np.arange(3)) == [1, 4, 4]
    assert problem.network.edge_attributes["name_"].tolist() == list("bee")
    assert "2 features with an empty or unusable geometry: numbers 1 ('v'), 3 ('x')" in warned(problem)
    assert "Polygon geometry, not a LineString: number 4 ('y')" in warned(problem)


@pytest.mark.parametrize("name", ["r.gpkg", "r.shp"])
def test_heights_and_measures_do_not_count(name):
    from pyogrio.raw import write

    measured = b"\1" + np.array([3002, 2], "<u4").tobytes() + np.array([5e5, 0, 9, 1, 5e5, 5, 90, 2], "<f8").tobytes()
    write(name, np.array([measured], object), [], [], geometry_type="Unknown", crs="EPSG:32633")
    assert weights(name) == [5]


def test_missing_parts_of_a_shapefile_are_named():
    save("r.shp", ROAD, weight=[3])
    Path("r.dbf").write_bytes(Path("r.dbf").read_bytes()[:-9])
    with pytest.raises(InputError, match=r"r\.dbf is cut short"):
        spanwise.read("r.shp")
    Path("r.dbf").unlink()
    assert "r.dbf is missing" in warned(spanwise.read("r.shp"))
    Path("r.shx").unlink()
    with pytest.raises(InputError, match=r"r\.shx is missing"):
        spanwise.read("r.shp")


@pytest.mark.parametrize(
    ("name", "encoding", "label"),
    [
        ("Łódź", "UTF-8", None), ("Łódź", "UTF-8", "65001"), ("Омск", "CP1251", "ANSI 1251"),
        ("Łódź", "ISO-8859-2", "88592"), ("Cœur", "CP1252", None),
    ],
)  # fmt: skip
def test_the_encoding_of_a_shapefile(name, encoding, label):
    save("s.shp", "POINT (500005 45)", options={"encoding": encoding}, site=[name])
    text("s.cpg", label) if label else Path("s.cpg").unlink()
    problem = spanwise.as_problem(METRES, "s.shp")
    assert problem.sites[0].name == name and bool(warned(problem)) == (encoding == "CP1252")


@pytest.mark.parametrize("name", ["r.gpkg", "r.shp"])
def test_a_crs_stays_as_the_file_gives_it(name):
    assert spanwise.read(save(name, ROAD, crs=2193)).network.crs == "EPSG:2193"
    own = "+proj=utm +zone=48 +ellps=evrst30"
    assert pyproj.CRS(own).to_epsg() is not None  # A look-alike, on a datum that the file does not claim.
    spanwise.sparsify(name, "steiner", crs=own).write(f"own-{name}")
    assert "Unknown" in pyproj.CRS(spanwise.read(f"own-{name}").network.crs).datum.name


@pytest.mark.parametrize("members", [{}, {"crs": {"type": "link", "properties": {"href": "own.prj"}}}])
def test_geojson_whose_crs_is_unknown(members):
    with pytest.raises(InputError, match="crs="):
        spanwise.read(geojson(ROAD, **members))
    assert weights("g.geojson", crs="EPSG:32633") == [100]
    if members:
        with pytest.raises(InputError, match="sites_crs="):
            spanwise.as_problem(METRES, geojson("POINT (500015 45)", **members))
    else:
        problem = spanwise.as_problem(METRES, geojson("POINT (500015 45)"))
        assert problem.sites[0].vertex == 1 and "sites_crs=" in warned(problem)
    far = "POINT ({} {})".format(*pyproj.Transformer.from_crs(32633, 3857).transform(500015, 45))
    assert spanwise.as_problem(METRES, geojson(far, **members), sites_crs="EPSG:3857").sites[0].vertex == 1


def test_fields_are_chosen_by_role_and_the_rest_kept():
    save("s.gpkg", "POINT (500005 45)", "POINT (500015 45)", ID=[7, 8], plaats=["A", "B"], rang=[2, None], t=[1.5, 2])
    assert [site.name for site in spanwise.as_problem(METRES, "s.gpkg").sites] == ["7", "8"]
    sites = spanwise.as_problem(METRES, "s.gpkg", column={"name": "plaats", "level": "rang"}).sites
    assert [site[1:3] for site in sites] == [("A", 2), ("B", 1)] and sites[0].attributes == {"ID": 7, "t": 1.5}
    save("r.gpkg", ROAD, None, cost=[3, None])
    assert "weight='cost'" in warned(spanwise.read("r.gpkg"))
    assert weights("r.gpkg", column={"weight": "cost"}) == weights("r.gpkg", weight="cost") == [3]


@pytest.mark.parametrize("is_zipped", [False, True])
def test_kml(is_zipped):
    path = zipped("s.kmz", {"files/icon.png": b"x", "doc.kml": KML}) if is_zipped else text("s.kml", KML)
    problem = spanwise.as_problem(DEGREES, path)
    assert [site[:3] for site in problem.sites] == [(0, "Öl & Gas", 2), (24, "Well", 1)]
    assert problem.sites[0].attributes == {"code": "007", "tonnes": 1.5}
    assert "network links" in warned(problem) and "'Pipe'" in warned(problem)
    assert len(spanwise.as_problem(DEGREES, path, sites_layer="Plants").sites) == 1
    assert weights(path) == pytest.approx([EQUATOR_DEGREE])


def test_gpx():
    (site,) = spanwise.as_problem(DEGREES, text("s.gpx", GPX)).sites
    assert site[:2] == (0, "Hut") and site.attributes == {"ele": 12}
    assert weights("s.gpx") == pytest.approx([EQUATOR_DEGREE] * 3) and len(weights("s.gpx", layer="tracks")) == 2


def test_xml_entities_are_refused():
    with pytest.raises(InputError, match="entities"):
        spanwise.read(text("s.kml", KML.replace("<kml", '<!DOCTYPE kml [<!ENTITY a "b">]><kml')))


def test_mercator_is_measured_on_the_ground():
    save("r.gpkg", "LINESTRING (1000000 8400000, 1000000 8401000, 1002000 8401000)", crs=3857)
    on_globe = geopandas.read_file("r.gpkg").to_crs(4326).geometry[0]
    assert weights("r.gpkg") == pytest.approx([pyproj.Geod(ellps="WGS84").geometry_length(on_globe)])
    assert weights("r.gpkg", lengths="map") == [3000]


@pytest.mark.parametrize(
    ("crs", "east", "west", "step"),
    [(4326, 180, -180, 1), (4326, 360, 0, 1), (4326, 359.9, -0.1, 1), (3857, 20037508.3428, -20037508.3428, 111319.49)],
)
def test_lines_join_round_the_globe(crs, east, west, step):
    lines = f"LINESTRING ({east - step} 0, {east} 0)", f"LINESTRING ({west} 0, {west + step} 0)"
    result = spanwise.sparsify(save("r.gpkg", *lines, crs=crs), "steiner")
    assert result.network.vertex_count == 3 and result.weight == pytest.approx(2 * EQUATOR_DEGREE)
