"""Sites and pairs as people write them."""

import re
import shlex

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spanwise
from spanwise import InputError, as_problem
from spanwise._reading.degrees import parse_degrees

MAP = spanwise.Raster(np.ones((10, 10)), transform=(0.1, 0, -11, 0, -0.1, 51), crs="EPSG:4326")
CELL = 34  # It holds 10.55 W, 50.65 N.
TRIANGLE = (list("ABA"), list("BCC"), [1, 1, 1.5])


@pytest.mark.parametrize(
    "table",
    [
        "ID,lat_dd,lon_dd\n1,50.65,-10.55",
        "id,Site Longitude (deg),Site Latitude (deg),lat_error\n1,-10.55,50.65,3",
        "id,decimalLatitude,decimalLongitude\n1,50.65,-10.55",
        "id,LAT83,LONG83\n1,50.65,-10.55",
        "id,X_COORD_WGS,Y_COORD_WGS,max_x\n1,-10.55,50.65,0",
        'WKT,id\n"POINT (-10.55 50.65)",1',
        "id,where\n1,POINT Z (-10.55 50.65 12)",
        "id,the_geom\n1,SRID=4326;POINT(-10.55 50.65)",
        "id,geometry\n1,MULTIPOINT ((-10.55 50.65))",
        "lat,lon\n50°39'0\"N,10°33'0\"W",
        "lat;lon\nN 50° 39,0';W 10° 33,0'",
        "lat,lon\n50 39 00,-10 33 00",
        "lat,lon\n50:39:00N,10d33m00sW",
        "lat,lon\n50.65N,10.55 W",
        "lat,lon\n50.65,349.45",
        "id,notes\n34,a cell",
        "id,demand\n34,7",
    ],
)
def test_the_same_place(write, table):
    assert as_problem(MAP, write("s.csv", table)).terminals.tolist() == [CELL]


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 5999), st.booleans())
def test_degrees_minutes_and_seconds(degrees, minutes, hundredths, is_west):
    seconds, letter, sign = hundredths / 100, "EW"[is_west], "-" * is_west
    cells = [
        f"{degrees}°{minutes}\u2032{seconds}\u2033{letter}",
        f"{sign}{degrees}:{minutes:02}:{seconds}",
        f"{letter}{degrees} {minutes} {seconds}",
    ]
    assert parse_degrees(cells, "lon") == pytest.approx((degrees + minutes / 60 + seconds / 3600) * (-1) ** is_west)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("lon,lat\n50°39'N,10°33'W", "line 2, column 'lon'.*swapped"),
        ("lat,lon\n50°69'N,10°33'W", "minutes or seconds"),
        ("lat,lon\n50°39'N,-10°33'W", "both a minus sign"),
        ("id,start_lat,start_lon,end_lat,end_lon\n1,50.65,-10.55,50.6,-10.5", "'start_lon' or 'end_lon'"),
        ("id,rechts,hoch\n1,391000,5612000", "may hold coordinates"),
        ('id,position\n1,"50.65, -10.55"', "'position' may hold coordinates"),
        ("id,x,noord\n1,-10.55,50.65", "may be coordinates"),
        ('wkt\n"LINESTRING (0 0)"', "line 2, column 'wkt'"),
    ],
)
def test_a_doubtful_place_is_refused(write, table, message):
    with pytest.raises(InputError, match=message):
        as_problem(MAP, write("s.csv", table))


@pytest.mark.parametrize(
    "table",
    [
        "id,breedte,lengte\n1,50.65,-10.55\n2,50.65,-10.25",
        "id,start_lat,start_lon,end_lat,end_lon\n1,50.65,-10.55,0,0\n2,50.65,-10.25,0,0",
    ],
)
def test_advice_works_when_pasted(cli, write, tmp_path, table):
    spanwise.sparsify(MAP, "gss", [0, 1]).write(tmp_path / "map.spanwise")
    command = ["run", "gss", "map.spanwise", "--terminals", write("s.csv", table), "-o", "o.csv"]
    advice = re.search(r"--column \S+ --column [\w=]+", cli(*command, status=2).stderr)[0]
    cli(*command, *shlex.split(advice))
    assert (tmp_path / "o.csv").read_text().splitlines()[1].startswith("34,37,")


def test_on_a_graph_an_id_beside_other_numbers_is_taken_with_a_warning(write, caplog):
    graph = spanwise.EdgeList([0, 1], [1, 2], coordinates=[(0, 0), (1, 0), (1, 1)])
    assert as_problem(graph, write("s.csv", "id,homes,jobs\n2,500,80")).terminals.tolist() == [2]
    assert "column={'vertex': 'id'}" in caplog.text


def test_named_columns_settle_every_table(write):
    edges, sites = write("e.csv", "van,naar,km,cost\nA,B,1,9\nB,C,2,9"), write("s.csv", "knoop,wie\nA,Mill\nC,Port")
    trips = write("p.csv", "her,hin,ton\nMill,Port,5")
    column = {"source": "van", "target": "naar", "weight": "km", "vertex": "knoop", "name": "wie"}
    column |= {"origin": "her", "destination": "hin", "demand": "ton"}
    result = spanwise.sparsify(edges, "gss", sites, pairs=trips, column=column)
    assert (result.weight, result.problem.pairs.weights.tolist()) == (3, [5])
    assert result.report()["reading"]["files"]["s.csv"]["columns"] == {"vertex": "knoop", "name": "wie"}
    for wrong, message in (({"level": "rang"}, "no such heading: e.csv has van"), ({"colour": "km"}, "for that role")):
        with pytest.raises(InputError, match=message):
            as_problem(edges, sites, pairs=trips, column=column | wrong)
    with pytest.raises(InputError, match="it has van, naar, km, cost: name each with column="):
        as_problem(edges)


def test_sites_keep_their_other_columns(write, tmp_path):
    sites = write("s.csv", "id,name,lon,lat,Mt,code\n7,Mill,-10.55,50.65,1.5,007\n8,Port,-10.25,50.65,2,")
    spanwise.sparsify(MAP, "gss", sites).write(tmp_path / "r.spanwise")
    mill, port = spanwise.load(tmp_path / "r.spanwise").problem.sites
    assert (mill.attributes, port.attributes["code"]) == ({"Mt": 1.5, "code": "007", "id": 7}, None)
    assert tuple(mill) == (CELL, "Mill", 1, 0) and mill._replace(level=2).place == (-10.55, 50.65)


def trips_of(path):
    problem = as_problem(TRIANGLE, pairs=path)
    ends = (map(problem.describe, problem.terminals[column]) for column in problem.pairs[:2])
    return {
        origin + destination: count for origin, destination, count in zip(*ends, problem.pairs.weights, strict=True)
    }


@pytest.mark.parametrize(
    "table",
    [
        "origin,destination,total\nA,C,7\nB,A,2.5",
        "orig_taz,dest_taz,count\nA,C,7\nB,A,2.5",
        "o_zone_id,d_zone_id,volume\nA,C,7\nB,A,2.5",
        "trip_id,FromZone,ToZone,Daily Trips\n1,A,C,7\n2,B,A,2.5",
        ",A,B,C\nA,0,0,7\nB,2.5,0,0\nC,0,0,0",
        "Trips in 2020\n\nfrom/to;C;A;B;Total\nA;7;;;7\nB;-;2,5;0,0;2,5\nTotal;7;2,5;0;9,5",
        '"A" "B" "C"\n"A" 0 0 7\n"B" 2.5 0 0\n"C" 0 0 0',
    ],
)
def test_the_same_trips(write, table, caplog):
    assert trips_of(write("p.csv", table)) == {"AC": 7, "BA": 2.5} and not caplog.text


def test_numbered_zones_in_a_matrix_or_a_list(write):
    path = ([1, 2], [2, 3])
    for table in (",1,2\n1,0,4\n2,0,0", "zone,1,2,3\n1,0,4,0\n2,0,0,0\n3,0,0,0", "1,2,4", "1 2 4\n"):
        problem = as_problem(path, pairs=write("p.csv", table))
        assert (problem.terminals.tolist(), problem.pairs.weights.tolist()) == ([0, 1], [4])


def test_numbers_beside_pairs_are_not_dropped_silently(write, caplog):
    assert trips_of(write("p.csv", "origin,destination,S000\nA,C,7")) == {"AC": 1}
    assert "every pair counts as 1" in caplog.text and "column={'demand': 'S000'}" in caplog.text


@pytest.mark.parametrize(
    ("table", "message"), [(",A,B\nA,0,x\nB,0,0", "line 2, column 'B'"), (",A,B,C\nA,0,1,0\nB,0", "line 3: 1 values")]
)
def test_a_faulty_matrix(write, table, message):
    with pytest.raises(InputError, match=message):
        trips_of(write("p.csv", table))


def test_a_blank_demand_is_mentioned(write, caplog):
    assert trips_of(write("p.csv", "from,to,trips\nA,C,7\nB,A,")) == {"AC": 7, "BA": 1} and "1 pairs" in caplog.text


def test_accents_match_however_they_are_encoded(write):
    problem = as_problem((["K\u00f6ln"], ["Bonn"]), pairs=write("p.csv", "from,to\nKo\u0308ln,Bonn"))
    assert problem.terminals.tolist() == [0, 1]
