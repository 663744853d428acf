"""What was read is said, and what comes out has units."""

import json
import math

import networkx as nx
import numpy as np
import pytest

import spanwise
from spanwise import EdgeList, InputError, Raster, Site, as_problem, sparsify
from support import random_case, rows_of


def line(*points, **options):
    return EdgeList(range(len(points) - 1), range(1, len(points)), coordinates=points, **options)


def test_inspect_says_how_it_was_read_even_if_no_method_could_run(cli, write, tmp_path):
    write("c.asc", "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\nNODATA_value -1\n1 -1 1\n1 -1 1\n")
    write("s.csv", "Name,east_m,north_m,Mt\nA,5,5,1\nB,16,5,2\n")
    job = ["c.asc", "--terminals", "s.csv", "--snap", 10]
    printed = cli("inspect", *job, "--report", "r.json", "-o", "m.png").stdout
    for words in ("ascii-grid", "2 cells", "2 pieces that no route joins", "x=east_m", "Mt", "1 moved", "at most 9 "):
        assert words in printed
    report = json.loads((tmp_path / "r.json").read_text())
    assert [report[name] for name in ("barriers", "pieces", "sites_moved", "directed")] == [2, 2, 1, False]
    assert (tmp_path / "m.png").stat().st_size and "cut off" in cli("run", "gss", *job, status=2).stderr
    assert "drawn as .png" in cli("inspect", *job, "-o", "x.csv", status=2).stderr


def test_a_strangers_reader_is_on_the_record_too(write, caplog):
    class Chain:
        name, extensions, recognises = "chain", (".chain",), staticmethod(lambda head: False)

        def read(self, path):
            table = spanwise.tables.read_table(path, {"stop": ("stop",)}, [("stop",)])
            spanwise.note("order", "rows are taken in order", warn=True)
            return EdgeList.from_names(table.texts("stop")[:-1], table.texts("stop")[1:])

    registry = spanwise.Registry()
    registry.register(Chain)
    result = sparsify(write("a.chain", "halte\nA\nB\n"), "steiner", registry=registry, column={"stop": "halte"})
    assert result.summary_rows()["read as"] == "chain, undirected, 1 piece, 1 warning\na.chain: stop=halte"
    assert result.report()["reading"]["warnings"] == caplog.messages == ["a.chain: rows are taken in order"]


def test_names_that_differ_only_in_case_or_spacing(caplog):
    as_problem((["Bonn", "Köln"], ["Köln", "Essen"]))
    assert not caplog.text
    as_problem((["New York", "bonn"], ["Bonn", "New  York"]))
    assert "2 names" in caplog.text and "'New York' and 'New  York'" in caplog.text


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: line((10, 50), (11, 51), lengths="map"), "crs='EPSG:4326'"),
        (lambda: Raster(np.ones((4, 4)), transform=(0.25, 0, -90, 0, -0.25, 40)), "crs='EPSG:4326'"),
        (lambda: spanwise.PointCloud([(10, 50), (10.1, 50)]), "project them"),
        (lambda: spanwise.PointCloud([(10, 50), (10.1, 50)], crs="EPSG:4326"), "in degrees"),
        (lambda: line((10.5, 50), (11, 51), lengths="map", crs="EPSG:32633"), "is projected"),
        (lambda: line((5e5, 4e6), (5e5, 4.1e6), crs="EPSG:4326"), "true CRS"),
        (lambda: line((0, 6e6), (1e3, 6e6), lengths="map", crs="EPSG:4087"), "lengths='ground'"),
        (lambda: line((5e5, 4e6), (5e5, 4.1e6), lengths="map", crs="EPSG:32633"), None),
        (lambda: line((0, 0), (100, 50), lengths="map"), None),
        (lambda: line((10, 50), (11, 51)), None),
        (lambda: Raster(np.ones((40, 40))), None),
    ],
)
def test_suspect_reference_systems(make, words, caplog):
    pytest.importorskip("pyproj")
    as_problem(make())
    assert words in caplog.text if words else not caplog.text


def test_metres_declared_as_degrees_are_not_measured():
    with pytest.raises(InputError, match="in degrees, but it spans"):
        as_problem(line((5e5, 4e6), (5e5, 4.1e6), crs="EPSG:4326", lengths="ground"))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:3395", "EPSG:32610", "EPSG:2927", "EPSG:4087"])
def test_length_m_is_the_length_on_the_ground(crs):
    pyproj = pytest.importorskip("pyproj")
    places = np.array([(-122.5, 46.5), (-122.45, 46.52), (-122.4, 46.5)])
    result = sparsify(line(*spanwise.reproject(places, "EPSG:4326", crs), crs=crs), "gss", [0, 2])
    metres = pyproj.Geod(ellps="WGS84").line_length(*places.T)
    assert list(result.columns().items())[-1] == ("length_m", [pytest.approx(metres, rel=5e-4)])
    assert f"{metres / 1000:.1f}"[:-1] in result.summary_rows()["size"] and " km" in result.summary_rows()["size"]


def test_no_length_without_a_ground():
    assert "length_m" not in sparsify(np.ones((3, 3)), "gss", [0, 8]).columns()


def test_sites_snap_across_180_degrees():
    graph = line((179.0, -17), (179.9, -17), (-179.8, -17), (-179.0, -17), crs="EPSG:4326")
    sites = as_problem(graph, [Site(lon_lat=(-179.99, -17)), Site(lon_lat=(181.0, -17))]).sites
    assert [(site.vertex, round(site.moved / 1000)) for site in sites] == [(1, 12), (3, 0)]
    with pytest.raises(InputError, match="off the map"):
        as_problem(graph, [Site(lon_lat=(0, -17))])


@pytest.mark.parametrize("directed", [False, True])
def test_distances_between_sites(cli, write, tmp_path, directed):
    case = random_case(3, directed=directed, terminals=4)
    write("e.csv", "source,target,weight\n" + "".join(f"{u},{v},{weight}\n" for u, v, weight in case.edges))
    vertex = dict(zip("ABCDE", [*case.terminals, case.terminals[0]], strict=True))
    write("s.csv", "name,vertex\n" + "".join(f"{name},{at}\n" for name, at in vertex.items()))
    job = ["e.csv", "--terminals", "s.csv", *["--directed"] * directed]
    cli("run", "min-size", *job, "--stretch", 2, "--effort", 0, "--distances", "d.csv", "-o", "l.csv")
    links = (nx.MultiDiGraph if directed else nx.MultiGraph)()
    links.add_weighted_edges_from(
        (int(row["source"]), int(row["target"]), float(row["weight"])) for row in rows_of("l.csv")
    )
    rows, before, after = rows_of("d.csv"), case.distances(), nx.floyd_warshall(links)
    assert len(rows) == 10 * (1 + directed) and max(float(row["stretch"]) for row in rows) > 1
    for row in rows:
        origin, destination = vertex[row["origin"]], vertex[row["destination"]]
        shortest, kept = before[origin, destination], after[origin][destination]
        expected = [shortest, kept, kept / shortest if shortest else 1]
        assert [float(row[name]) for name in ("shortest", "distance", "stretch")] == pytest.approx(expected)


def test_distances_without_a_path():
    table = sparsify(([0, 1, 3], [1, 2, 4]), "gss", [0, 1, 2, 3], pairs=[(0, 1)]).distances()
    assert (table["distance"][1], table["stretch"][1], table["stretch"][2]) == (math.inf, math.inf, None)
