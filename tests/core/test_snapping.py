"""Sites on lines, on islands and left out."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import spanwise
from spanwise import EdgeList, InputError, Raster, Site

shapely = pytest.importorskip("shapely")


def roads(*lines, **more):
    ends = list(dict.fromkeys(point for line in lines for point in (line[0], line[-1])))
    shapes = np.fromiter((np.array(line, float) for line in lines), object, len(lines))
    return EdgeList(
        [ends.index(line[0]) for line in lines],
        [ends.index(line[-1]) for line in lines],
        more.pop("weights", [shapely.LineString(line).length for line in lines]),
        coordinates=ends,
        edge_attributes={"geometry": shapes},
        snap_to="line",
        **more,
    )


def at(*points):
    return [Site(xy=point, name=chr(65 + index)) for index, point in enumerate(points)]


points = st.tuples(st.integers(0, 6), st.integers(0, 6))


@settings(max_examples=60)
@given(
    st.lists(st.lists(points, min_size=2, max_size=4, unique=True), min_size=1, max_size=5),
    st.lists(points, min_size=1, max_size=6),
)
def test_sites_go_to_the_nearest_place_and_nothing_is_lost(lines, places):
    whole = roads(*lines, weights=np.arange(len(lines)) + 1.0)
    problem = spanwise.as_problem(whole, at(*places), snap=20)
    cut, all_lines = problem.network, shapely.MultiLineString(lines)
    if len(np.unique(whole.components())) == 1:
        assert [site.moved for site in problem.sites] == approx(
            [all_lines.distance(shapely.Point(place)) for place in places]
        )
    feet = cut.coordinates(np.array([site.vertex for site in problem.sites]))
    assert np.hypot(*(feet - places).T) == approx([site.moved for site in problem.sites])
    assert np.bincount(cut.edge_names(cut.edges()), cut.weights(cut.edges())) == approx(whole.weights(whole.edges()))
    shapes = cut.shapes(cut.edges())
    assert sum(shapely.LineString(shape).length for shape in shapes) == approx(all_lines.length)
    for side, ends in zip((0, -1), cut.ends(cut.edges()), strict=True):
        assert np.array([shape[side] for shape in shapes]) == approx(cut.coordinates(ends))
    kept = np.arange(whole.vertex_count)
    assert (cut.coordinates(kept) == whole.coordinates(kept)).all()


def test_a_weight_is_shared_by_length_and_vertex_snapping_keeps_lines_whole():
    road, sites = roads([(0, 0), (60, 0), (60, 40)], weights=[10]), at((0, 0), (65, 10))
    assert spanwise.sparsify(road, "steiner", terminals=sites).weight == approx(7)
    assert spanwise.sparsify(road, "steiner", terminals=sites, snap_to="vertex").weight == 10


def test_a_building_is_joined_where_its_outline_is_nearest(tmp_path):
    network = roads([(0, 0), (100, 0)], [(100, 0), (100, 50), (0, 50), (0, 0)])
    outline = shapely.Polygon([(40, 2), (41, 40), (60, 45), (20, 45)])
    (tmp_path / "homes.csv").write_text(f'name,wkt\nA,"{outline.wkt}"\n')
    for sites in ([Site(shape=outline)], tmp_path / "homes.csv"):
        problem = spanwise.as_problem(network, sites)
        (site,) = problem.sites
        assert (site.moved, *site.place) == approx((2, 40, 2))


def test_both_ways_of_a_street_are_cut_at_one_vertex():
    for streets in (None, [0, 0]):
        network = roads([(0, 0), (100, 0)], [(100, 0), (0, 0)], directed=True, streets=streets)
        problem = spanwise.as_problem(network, at((30, 5), (80, -5)))
        assert problem.distances() == approx(np.array([[0, 50], [50, 0]]))


def test_a_method_for_undirected_networks_takes_streets_as_two_way(caplog):
    network = roads([(100, 0), (0, 0)], [(0, 0), (0, 100), (100, 100), (100, 0)], directed=True, streets=[0, 1])
    sites = at((0, 0), (100, 0))
    assert spanwise.sparsify(network, "gss", terminals=sites, pairs=[("A", "B")]).weight == 300
    assert spanwise.sparsify(network, "steiner", terminals=sites).weight == 100
    assert "two-way" in caplog.text


ISLAND = roads([(0, 0), (1000, 0)], [(1000, 20), (1010, 20)])
ON_ISLAND = at((0, 0), (1000, 15), (500, 1))


@pytest.mark.parametrize("snap_to", ["line", "vertex"])
def test_a_cut_off_site_is_told_the_gap_and_a_distance_that_works(snap_to):
    sites = [*ON_ISLAND[:2], Site(xy=(0, 1))]
    with pytest.raises(InputError, match=r"'B' is cut off.*2 vertices, with a gap of 20 at 1000, 20") as raised:
        spanwise.sparsify(ISLAND, "steiner", terminals=sites, snap_to=snap_to)
    snap = float(re.search(r"snap=([\d.]+)", str(raised.value))[1])
    assert spanwise.sparsify(ISLAND, "steiner", terminals=sites, snap_to=snap_to, snap=snap).weight == 1000
    with pytest.raises(InputError, match="cut off"):
        spanwise.sparsify(ISLAND, "steiner", terminals=sites, snap_to=snap_to, snap=14)


def test_a_site_on_a_raster_snaps_past_an_island():
    costs = np.ones((5, 9))
    costs[:, 6:8] = np.nan
    sites = [Site(xy=xy) for xy in Raster(costs).coordinates(np.array([0, 1, 8])).tolist()]
    assert spanwise.as_problem(Raster(costs), sites, snap=3).terminals.tolist() == [0, 1, 5]
    assert spanwise.as_problem(Raster(costs), sites, snap=2.5).terminals.tolist() == [0, 1, 8]


def test_what_is_left_out_is_listed():
    sites = [*ON_ISLAND, Site(xy=(9e5, 0), name="far")]
    result = spanwise.sparsify(ISLAND, "steiner", terminals=sites, leave_out=True)
    assert result.weight == 500 and [site.name for site in result.problem.sites] == ["A", "C"]
    listed = [note.value for note in result.problem.reading if note.topic == "sites left out" and not note.is_warning]
    assert [name for reasons in listed for name in reasons] == ["far", "B"]
    pairs = [("A", "B"), ("A", "C"), ("far", "A")]
    assert spanwise.sparsify(ISLAND, "gss", terminals=sites, pairs=pairs, leave_out=True).weight == 500


def test_a_root_may_be_a_place():
    result = spanwise.sparsify(ISLAND, "steiner", terminals=at((0, 0)), root="250, 3")
    assert result.weight == approx(250)


def test_cut_lines_and_demands_are_stored(tmp_path):
    sites = [Site(xy=(100, 5), demand=3), Site(xy=(400, 5))]
    spanwise.sparsify(ISLAND, "steiner", terminals=sites).write(tmp_path / "plan.spanwise")
    loaded = spanwise.load(tmp_path / "plan.spanwise")
    assert loaded.weight == approx(300) and loaded.problem.site_demands().tolist() == [3, 1]
    assert loaded.problem.sites[0].place == (100, 5)


@pytest.mark.parametrize(
    ("cells", "demands"), [(["2", "", "4.5"], [3, 4.5]), (["2", "high", "1"], [2, 1]), (["2", "-1", "5"], [2, 1])]
)
def test_sites_that_share_a_vertex_add_their_demands(tmp_path, cells, demands):
    rows = "".join(f"{vertex},{cell}\n" for vertex, cell in zip((0, 0, 1), cells, strict=True))
    (tmp_path / "homes.csv").write_text("vertex,demand\n" + rows)
    problem = spanwise.as_problem(ISLAND, tmp_path / "homes.csv")
    assert problem.site_demands().tolist() == demands
    assert any(note.is_warning for note in problem.reading) == (demands == [2, 1])
    assert "demand" in problem.sites[0].attributes


def test_no_drop_goes_to_a_tunnel_but_a_point_on_it_stays():
    network = roads([(0, 0), (100, 0)], [(100, 0), (100, 30), (0, 30), (0, 0)], frontage=[False, True])
    sites = [*at((50, 5), (50, 0)), Site(shape=shapely.box(45, -5, 55, 10))]
    assert [site.moved for site in spanwise.as_problem(network, sites).sites] == approx([25, 0, 20])
    assert spanwise.as_problem(network, sites[:1], snap=10).sites[0].moved == approx(5)


def test_an_undirected_method_leaves_out_no_site_for_a_one_way_street(tmp_path):
    streets = tmp_path / "streets.csv"
    streets.write_text("source,target,cost,reverse_cost\n1,2,1,1\n2,3,5,-1\n")
    assert spanwise.sparsify(streets, "gss", [1, 2, 3], leave_out=True).weight == 2
    tree = spanwise.sparsify(streets, "steiner", [1, 2, 3], leave_out=True)
    assert tree.weight == 6
    tree.write(tmp_path / "tree.csv")
    assert spanwise.as_result(spanwise.as_problem(streets, [1, 2, 3]), tmp_path / "tree.csv").weight == 6


def test_an_arc_of_a_two_way_street_reads_back_as_one_arc(tmp_path):
    (tmp_path / "streets.csv").write_text("source,target,cost,reverse_cost\n1,2,1,1\n2,3,5,-1\n")
    spanwise.sparsify(tmp_path / "streets.csv", "gss", pairs=[(1, 2)]).write(tmp_path / "plan.csv")
    assert spanwise.read(tmp_path / "plan.csv").network.edge_count == 1


@pytest.mark.parametrize("names", ["ABC", "AAA"])
def test_not_every_site_can_be_left_out(names):
    with pytest.raises(InputError, match="off the map"):
        spanwise.as_problem(ISLAND, [Site(xy=(9e5, 0), name=name) for name in names], leave_out=True)
