"""OpenStreetMap files, as networks and as buildings."""

import bz2
import csv
import gzip
import lzma
import random
from xml.sax.saxutils import quoteattr

import numpy as np
import pytest

import spanwise
from spanwise import InputError
from support import rows_of

osmium = pytest.importorskip("osmium")
pyproj = pytest.importorskip("pyproj")

BOTH, ALONG, AGAINST, NEITHER = {(1, 2), (2, 1)}, {(1, 2)}, {(2, 1)}, set()
STREET = "highway=residential"


def tagged(tags):
    pairs = (tag.split("=") for tag in tags.split(",") if tag)
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in pairs)


def node(own, east, north=0, tags="", more=""):
    """Thousandths of a degree from 10° E, 50° N."""
    return f"<node id='{own}' {more} lon='{10 + east / 1000:.7f}' lat='{50 + north / 1000:.7f}'>{tagged(tags)}</node>"


def way(own, nodes, tags=STREET, more=""):
    return f"<way id='{own}' {more}>" + "".join(f"<nd ref='{ref}'/>" for ref in nodes) + f"{tagged(tags)}</way>"


def square(first, east, north, side):
    corners = [(0, 0), (side, 0), (side, side), (0, side)]
    return [node(first + at, east + x, north + y) for at, (x, y) in enumerate(corners)]


def document(*objects):
    return "<?xml version='1.0' encoding='UTF-8'?>\n<osm version='0.6'>\n" + "\n".join(objects) + "\n</osm>"


ROW = [node(own, own) for own in range(1, 6)]
STEP = pyproj.Geod(ellps="WGS84").inv(10, 50, 10.001, 50)[2]


@pytest.fixture
def osm(tmp_path):
    def written(*objects, name="map.osm"):
        (tmp_path / name).write_text(document(*objects))
        return tmp_path / name

    return written


def arcs(path, **options):
    """The weight of each step that can be taken."""
    network = spanwise.read(path, **options).network
    sources, targets = map(network.vertex_names, network.ends(network.edges()))
    found = dict(zip(zip(sources, targets, strict=True), network.weights(network.edges()), strict=True))
    return found if network.directed else found | {ends[::-1]: weight for ends, weight in found.items()}


def as_pbf(path, encoding="pbf"):
    target = path.with_name("copy.osm.pbf")
    with osmium.SimpleWriter(osmium.io.File(str(target), encoding)) as writer:
        for each in osmium.FileProcessor(path).with_locations():
            writer.add(each)
    return target


@pytest.mark.parametrize(
    ("tags", "drive", "cycle", "walk"),
    [
        (STREET, BOTH, BOTH, BOTH),
        (f"{STREET},oneway=yes", ALONG, ALONG, BOTH),
        (f"{STREET},oneway=-1", AGAINST, AGAINST, BOTH),
        (f"{STREET},oneway=reversible", NEITHER, NEITHER, BOTH),
        (f"{STREET},oneway=alternating", BOTH, BOTH, BOTH),
        (f"{STREET},junction=roundabout", ALONG, ALONG, BOTH),
        (f"{STREET},junction=circular,oneway=no", BOTH, BOTH, BOTH),
        (f"{STREET},oneway=1,oneway:bicycle=no", ALONG, BOTH, BOTH),
        (f"{STREET},oneway:bicycle=yes", BOTH, ALONG, BOTH),
        (f"{STREET},oneway=yes,cycleway=opposite_lane", ALONG, BOTH, BOTH),
        (f"{STREET},oneway=yes,cycleway:left=lane,cycleway:left:oneway=-1", ALONG, BOTH, BOTH),
        (f"{STREET},oneway=yes,cycleway:right=lane", ALONG, ALONG, BOTH),
        (f"{STREET},oneway=-1,bicycle:forward=yes", AGAINST, BOTH, BOTH),
        (f"{STREET},motor_vehicle:forward=no", AGAINST, BOTH, BOTH),
        (f"{STREET},access=private", NEITHER, NEITHER, NEITHER),
        (f"{STREET},access=no,bicycle=yes", NEITHER, BOTH, NEITHER),
        (f"{STREET},vehicle=no,motorcar=destination", BOTH, NEITHER, BOTH),
        (f"{STREET},motor_vehicle=agricultural;forestry", NEITHER, BOTH, BOTH),
        (f"{STREET},area=yes", NEITHER, NEITHER, NEITHER),
        ("highway=motorway,vehicle=yes", ALONG, NEITHER, NEITHER),
        ("highway=trunk,motorroad=yes", BOTH, NEITHER, NEITHER),
        ("highway=footway,access=yes", NEITHER, NEITHER, BOTH),
        ("highway=footway,bicycle=designated", NEITHER, BOTH, BOTH),
        ("highway=service", BOTH, BOTH, BOTH),
        ("highway=service,service=parking_aisle", NEITHER, BOTH, BOTH),
        ("highway=service,tunnel=yes,layer=-2", NEITHER, BOTH, BOTH),
        ("highway=construction,foot=yes", NEITHER, NEITHER, NEITHER),
    ],
)
def test_each_profile_goes_where_it_may(osm, tags, drive, cycle, walk):
    path = osm(*ROW, way(7, [1, 2], tags), way(8, [4, 5]))
    everything = NEITHER if "area" in tags or "construction" in tags else BOTH
    for profile, expected in {"drive": drive, "cycle": cycle, "walk": walk, "all": everything}.items():
        assert arcs(path, profile=profile).keys() & BOTH == expected, profile


@pytest.mark.parametrize(
    ("tags", "along", "against"),
    [
        ("maxspeed=72", 72, 72),
        ("maxspeed=25 mph", 40.2336, 40.2336),
        ("maxspeed=10 knots", 18.52, 18.52),
        ("maxspeed=60;45 km/h", 45, 45),
        ("maxspeed=DE:zone:20", 20, 20),
        ("maxspeed=GB:nsl_single", 96.56064, 96.56064),
        ("maxspeed=FR:urban,maxspeed:backward=15", 50, 15),
        ("maxspeed=signals", 30, 30),
        ("maxspeed=0", 30, 30),
    ],
)
def test_times_follow_the_limit(osm, tags, along, against):
    times = arcs(osm(*ROW, way(7, [1, 2], f"{STREET},{tags}")), weight="time")
    assert (times[1, 2], times[2, 1]) == pytest.approx((STEP * 3.6 / along, STEP * 3.6 / against))


def test_walkers_ignore_the_limit_and_all_has_no_times(osm):
    path = osm(*ROW, way(7, [1, 2], f"{STREET},maxspeed=50"))
    assert arcs(path, profile="walk", weight="time")[1, 2] == pytest.approx(STEP * 3.6 / 5)
    for options in ({"profile": "all", "weight": "time"}, {"weight": "lanes"}):
        with pytest.raises(InputError, match="profile=|weight="):
            spanwise.read(path, **options)


@pytest.mark.parametrize(
    ("tags", "stopped"),
    [
        ("barrier=bollard", {"drive"}),
        ("barrier=bollard,motorcar=yes", set()),
        ("barrier=stile", {"drive", "cycle"}),
        ("barrier=gate", set()),
        ("barrier=gate,access=private,foot=yes", {"drive", "cycle"}),
        ("barrier=gate,locked=yes", {"drive", "cycle", "walk"}),
    ],
)
def test_barriers_part_a_street_and_lose_none_of_it(osm, tags, stopped):
    path = osm(ROW[0], node(2, 2, tags=tags), ROW[2], way(7, [1, 2, 3]))
    for profile in ("drive", "cycle", "walk", "all"):
        network = spanwise.read(path, profile=profile, directed=False).network
        assert len(set(network.components())) == 1 + (profile in stopped)
        assert network.weights(network.edges()).sum() == pytest.approx(2 * STEP)


def test_ids_and_tags_are_kept(osm):
    network = spanwise.read(osm(*ROW, way(2**40, [1, 2, 2, 3], f"{STREET},name=Töölö"))).network
    assert network.edge_names(network.edges()) == [2**40] * 4
    assert set(network.edge_attributes["name"]) == {"Töölö"}
    assert network.coordinates(np.array([network.vertex(2)])).tolist() == [[10.002, 50]]


def test_every_encoding_and_order_gives_one_network(osm, tmp_path):
    objects = [*ROW, way(7, [1, 2, 3]), way(8, [3, 4, 5], f"{STREET},oneway=yes")]
    path = osm(*objects)
    expected, copies = arcs(path), [as_pbf(path)]
    assert expected == pytest.approx(dict.fromkeys([(1, 2), (2, 1), (2, 3), (3, 2), (3, 4), (4, 5)], STEP))
    for name, packing in {"a.osm.gz": gzip, "a.osm.bz2": bz2, "a.osm.xz": lzma}.items():
        copies.append(tmp_path / name)
        copies[-1].write_bytes(packing.compress(path.read_bytes()))
    copies.append(osm(*random.Random(0).sample(objects * 2, 2 * len(objects)), name="export.xml"))
    copies.append(osm(*objects[::-1], name="backwards.osm"))
    for copy in copies:
        assert arcs(copy) == expected
        assert spanwise.read(copy).network.edge_count == 6


def test_ways_may_carry_their_own_places(osm):
    located = "<way id='7'><nd ref='1' lat='50' lon='10'/><nd ref='2' lat='50' lon='10.001'/>" + tagged(STREET)
    assert arcs(osm(located + "</way>"))[1, 2] == pytest.approx(STEP)
    path = as_pbf(osm(*ROW, way(7, [1, 2])), "pbf,locations_on_ways=true")
    assert arcs(path)[1, 2] == pytest.approx(STEP)


def test_an_editors_file_has_new_and_deleted_objects(osm):
    deleted = "action='delete'"
    nodes = [*ROW[:3], node(-1, 0), node(4, 4, more=deleted)]
    path = osm(*nodes, way(-5, [-1, 1, 2]), way(5, [2, 3], more=deleted), way(6, [3, 4]))
    assert arcs(path) == pytest.approx(dict.fromkeys([(-1, 1), (1, -1), *BOTH], STEP))


def test_no_edge_leaps_over_a_missing_node(osm, caplog):
    assert arcs(osm(*ROW, way(7, [98, 1, 2, 99, 4, 5]))).keys() == BOTH | {(4, 5), (5, 4)}
    assert "nodes that the file lacks" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"<osmChange version='0.6'><create>{ROW[0]}</create></osmChange>", "changes or history"),
        (document(*ROW, way(7, [1, 2], more="version='1'"), way(7, [1, 3], more="version='2'")), "several versions"),
        (document(*ROW, way(7, [1, 2]))[:-12], "cut short"),
        (document("<node id='1' lat='north' lon='1'/>"), "damaged"),
        (document(*ROW, way(7, [1, 2]), "<remark> runtime error: Query timed out </remark>"), "timed out"),
        (document(*ROW), "no highway"),
        (document(way(7, [1, 2])), "with their nodes"),
        (document(*ROW, way(7, [1, 2], "highway=path")), "profile='all'"),
        ("words", "not OpenStreetMap"),
    ],
)
def test_what_is_no_map_is_refused(write, text, cause):
    with pytest.raises(InputError, match=f"map.osm: .*{cause}"):
        spanwise.read(write("map.osm", text))


def test_a_truncated_pbf_is_refused(osm):
    path = as_pbf(osm(*ROW, way(7, [1, 2])))
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match="cut short"):
        spanwise.read(path)


def test_scraps_and_unwanted_ways_catch_no_sites(osm):
    nodes = [node(1, 0), node(2, 200), node(3, 50, 2), node(4, 51, 2), node(5, 0, 3)]
    path = osm(*nodes, way(7, [1, 2]), way(8, [3, 4]), way(9, [1, 5], f"{STREET},tunnel=yes"))
    assert (3, 4) not in arcs(path)
    assert (3, 4) in arcs(path, keep_scraps=True)
    assert arcs(path, without="bridge, tunnel=yes").keys() == arcs(path, without="tunnel").keys() == BOTH
    assert (1, 5) in arcs(path, without="tunnel=culvert")


@pytest.fixture
def village(osm):
    members = [(21, "outer"), (22, "outer"), (-23, "inner")]
    court = "".join(f"<member type='way' ref='{ref}' role='{role}'/>" for ref, role in members)
    return osm(
        f"<relation id='20'>{court}{tagged('type=multipolygon,building=apartments,building:flats=12')}</relation>",
        *ROW,
        *square(10, 2.5, 0.1, 0.2),
        *square(20, 4.5, 0.1, 0.9),
        *square(30, 4.8, 0.4, 0.3),
        way(7, [5, 4, 3, 2, 1], f"{STREET},oneway=yes"),
        way(20, [10, 11, 12, 13, 10], "building=house,addr:housenumber=007,building:flats=some"),
        way(21, [20, 21, 22], "building=yes"),
        way(22, [20, 23, 22], ""),
        way(-23, [30, 31, 32, 33, 30], ""),
        way(24, [99, 10, 11, 98, 99], "building=shed"),
        way(25, [97, 98, 99, 97], "building=yes"),
        way(26, [10, 11, 12, 10], "building=no"),
    )


def test_buildings_are_sites(village, caplog):
    from spanwise_plugins.formats.osm.buildings import OsmBuildingReader

    sites = {site.name: site for site in OsmBuildingReader().read_sites(village)}
    assert {name: site.demand for name, site in sites.items()} == {"way/20": 1, "way/24": 1, "relation/20": 12}
    assert [site.shape.area * 1e6 for site in sites.values()] == pytest.approx([0.04, 0, 0.81 - 0.09])
    assert sites["way/20"].attributes["addr:housenumber"] == "007"
    assert "way/20 has 'some'" in caplog.text
    assert "none of their nodes" in caplog.text


def test_trenches_run_against_a_one_way_street_to_the_buildings_chosen(village):
    result = spanwise.sparsify(village, "cable-trench", terminals=village, root=1, sites_layer="house")
    assert 1.5 * STEP - 1e-3 < result.weight < 1.7 * STEP + 1e-3
    with pytest.raises(InputError, match="sites_layer='house,shed,apartments'"):
        spanwise.as_problem(village, village, sites_layer="castle")


def test_helsinki_has_pyrosms_driving_distances(data):
    streets = spanwise.read(data / "streets/Helsinki.osm.pbf")
    with (data / "streets/helsinki_pyrosm_distances.csv").open() as file:
        for row in csv.DictReader(file):
            found = spanwise.as_problem(streets, [int(row["from"]), int(row["to"])]).distances()[0, 1]
            assert found == pytest.approx(float(row["metres"]), rel=0.01)


def test_helsinki_gets_trenches_in_one_command(data, cli, tmp_path):
    path = data / "streets/Helsinki.osm.pbf"
    cli("run", "cable-trench", path, "--terminals", path, "--root", "24.945,60.17", "-o", "plan.csv")
    assert len(rows_of(tmp_path / "plan.csv")) > 400


@pytest.mark.parametrize(
    ("tags", "is_passed"),
    [(f"{STREET},bridge=yes", True), (f"{STREET},tunnel=yes", True), ("highway=motorway", True), (STREET, False)],
)
def test_a_drop_passes_over_a_way_without_frontage(osm, tags, is_passed):
    path = osm(*square(1, 0, 0, 1), way(1, [1, 2], tags), way(2, [2, 3, 4, 1]))
    (site,) = spanwise.as_problem(path, [spanwise.Site(lon_lat=(10.0005, 50.00005))]).sites
    assert site.moved == pytest.approx(STEP / 2 if is_passed else 5.56, abs=0.1)
