import json
import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import spanwise
from spanwise import InputError, Site, sparsify
from support import random_case, rows_of

ROADS = {
    "type": "FeatureCollection",
    "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32616"}},
    "features": [
        {
            "type": "Feature",
            "properties": {"name": name, "toll": toll},
            "geometry": {"type": kind, "coordinates": points},
        }
        for name, toll, kind, points in [
            ("Bend", 1, "LineString", [[30, 0], [15, 20], [0, 0]]),
            ("=1+1", 6, "MultiLineString", [[[30, 1e-12], [40, 0]], [[40, 0], [60, 0]]]),
            ("Direct", 99, "LineString", [[0, 0], [30, 0]]),
        ]
    ],
}


def weights_of(network):
    edges = network.edges()
    ends = zip(*map(network.vertex_names, network.ends(edges)), strict=True)
    return sorted(
        (*(pair if network.directed else sorted(pair)), weight)
        for pair, weight in zip(ends, network.weights(edges), strict=True)
    )


def test_graphml_with_numbers_as_strings_keeps_geometry_and_attributes(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(7, {"x": "1.0", "y": "50"}), (8, {"x": "2", "y": "50"}), (9, {"x": "3", "y": "50"})])
    graph.add_edge(7, 8, length="4.5", name="<b>", geometry="LINESTRING (2 50, 1.5 51, 1 50)")
    graph.add_edge(8, 9, length="1", name="Low")
    nx.write_graphml(graph, tmp_path / "in.graphml")
    result = sparsify(tmp_path / "in.graphml", "gss", [7, 9], directed=False)
    assert (
        result.lines()[0].tolist() == [[1, 50], [1.5, 51], [2, 50], [3, 50]]
        and spanwise.read(tmp_path / "in.graphml").network.directed
    )
    result.write(tmp_path / "out.graphml")
    ((*ends, data),) = nx.read_graphml(tmp_path / "out.graphml").edges(data=True)
    assert (ends, data["weight"], data["name"]) == (["7", "9"], 5.5, "<b>; Low")
    assert (
        spanwise.read(tmp_path / "out.graphml").network.shapes(np.array([0]))[0].tolist() == result.lines()[0].tolist()
    )


def test_graphml_entities_are_not_expanded(write):
    text = '<!DOCTYPE g [<!ENTITY a "aaaa">]><graphml><graph><node id="&a;"/></graph></graphml>'
    with pytest.raises(InputError, match="entities"):
        spanwise.read(write("e.graphml", text))


class Alarm:
    def __reduce__(self):
        return pytest.fail, ("a file ran code",)


@pytest.mark.parametrize("size", [30, 255, 256, 257])
@pytest.mark.parametrize("ending", ["gt", "gt.gz", "graphml"])
def test_graph_tools_own_files_are_read_and_their_pickles_are_not(tmp_path, size, ending):
    gt = pytest.importorskip("graph_tool")
    case, graph = random_case(0, size=size), gt.Graph(directed=False)
    graph.add_edge_list([edge[:2] for edge in case.edges])
    graph.ep["cost"] = graph.new_ep("long double" if size == 30 else "double", vals=[edge[2] for edge in case.edges])
    graph.vp["pos"] = graph.new_vp("vector<double>", vals=[[vertex, 0.1] for vertex in range(size)])
    graph.vp["tags"] = graph.new_vp("vector<string>", vals=[["a", "b"]] * size)
    graph.gp["trap"] = graph.new_gp("object", Alarm())
    graph.save(str(tmp_path / f"g.{ending}"))
    network = spanwise.read(tmp_path / f"g.{ending}").network
    assert sorted(network.weights(network.edges())) == pytest.approx(sorted(edge[2] for edge in case.edges))
    assert network.coordinates(np.array([size - 1])).tolist() == [[size - 1, 0.1]] and pickle.dumps(Alarm())

    result = sparsify(network, "greedy")
    result.write(tmp_path / "out.gt")
    written = gt.load_graph(str(tmp_path / "out.gt"))
    named = [
        (written.vp.name[edge.source()], written.vp.name[edge.target()], written.ep.weight[edge])
        for edge in written.edges()
    ]
    assert sorted(named) == sorted((str(link.source), str(link.target), link.weight) for link in result.links)


@pytest.mark.parametrize(("symmetry", "field"), [("symmetric", "real"), ("general", "real"), ("general", "pattern")])
def test_matrix_market(tmp_path, symmetry, field):
    scipy.io.mmwrite(
        tmp_path / "m.mtx",
        scipy.sparse.coo_matrix([[0, 2.5, 0], [2.5, 0, 4], [0, 4, 0]]),
        field=field,
        symmetry=symmetry,
    )
    expected = [(1, 2, 2.5), (2, 3, 4)] if field == "real" else [(1, 2, 1), (2, 3, 1)]
    assert weights_of(spanwise.read(tmp_path / "m.mtx").network) == expected


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_lines_join_at_their_ends_and_keep_shape_crs_and_fields(write, tmp_path, ending):
    pytest.importorskip("pyogrio")
    roads, sites = (
        write("roads.geojson", json.dumps(ROADS)),
        [Site(xy=(1, 0), name="West"), Site(xy=(60, 0), name="East")],
    )
    assert sparsify(roads, "gss", sites, stretch=1).weight == 59  # West is a metre along its road.
    result = sparsify(roads, "gss", sites, weight="toll", snap_to="vertex")
    assert result.weight == 7 and result.report()["moved_sites"] == [{"name": "West", "vertex": 1, "distance": 1}]
    result.write(tmp_path / f"out.{ending}")
    again = spanwise.read(tmp_path / f"out.{ending}").network
    assert again.shapes(again.edges())[0].round(6).tolist() == [[0, 0], [15, 20], [30, 0], [40, 0], [60, 0]]
    assert (again.crs, again.edge_attributes["name"].tolist(), again.weights(again.edges()).tolist()) == (
        "EPSG:32616",
        ["Bend; =1+1"],
        [7],
    )
    judged = spanwise.as_result(result.problem, tmp_path / f"out.{ending}")
    assert judged.edges.tolist() == result.edges.tolist()


def test_a_file_cannot_make_gdal_follow_another(write, tmp_path):
    rasterio = pytest.importorskip("rasterio")
    write("roads.geojson", json.dumps(ROADS))
    pointer = (
        '<OGRVRTDataSource><OGRVRTLayer name="roads"><SrcDataSource>{}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
    )
    with pytest.raises(InputError, match="not a whole GeoPackage"):
        spanwise.read(write("pointer.gpkg", pointer.format(tmp_path / "roads.geojson")))
    with rasterio.open(
        tmp_path / "c.tif", "w", width=2, height=2, count=1, dtype="uint8", transform=rasterio.Affine.scale(2)
    ):
        pass
    virtual = '<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand dataType="Byte" band="1"/></VRTDataset>'
    write("c.tif.msk", virtual)
    for path in (tmp_path / "c.tif", write("virtual.tif", virtual)):
        with pytest.raises(InputError, match="not a TIFF|not a readable GeoTIFF"):
            spanwise.read(path)


def test_names_stay_text_and_negative_numbers_stay_numbers(cli, write, tmp_path):
    write("e.csv", "source,target,weight\n-5,=1+1,2\n=1+1,<script>,1\n")
    cli("run", "greedy", "e.csv", "-o", "o.csv", "-o", "o.html", "-o", "o.graphml")
    assert [(row["source"], row["target"]) for row in rows_of("o.csv")] == [("-5", "'=1+1"), ("'=1+1", "<script>")]
    assert (tmp_path / "o.html").read_text().count("<script>") == 1
    assert set(nx.read_graphml(tmp_path / "o.graphml")) == {"-5", "=1+1", "<script>"}
