"""TNTP and GMNS, against distances that NetworkX finds in the files' own rows."""

import csv
import itertools
import json
import re
from contextlib import suppress
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import spanwise

ZONES, NODES = 5, 17
PAIRS = list(itertools.permutations(range(1, ZONES + 1), 2))


def town(seed=0):
    """Rows of tail, head, capacity, length, time and toll. The cheap connectors make zones tempting shortcuts."""
    rng, streets = np.random.default_rng(seed), range(ZONES + 1, NODES + 1)
    ends = [*itertools.pairwise([*streets, ZONES + 1]), (6, 11), (8, 15)]
    ends += [(zone, int(node)) for zone in range(1, ZONES + 1) for node in rng.choice(streets, 2, replace=False)]
    return [
        (*pair, *rng.integers(1, 9, 1) * 100, *rng.integers(1, 3 if min(pair) <= ZONES else 30, 3))
        for one_way in ends
        for pair in (one_way, one_way[::-1])
    ]


def tntp(folder, rows, zones=ZONES, first_through=ZONES + 1, trips=None):
    lines = "".join(
        f"\t{a}\t{b}\t{c}\t{length}\t{time}\t0.15\t4\t0\t{toll}\t1\t;\n" for a, b, c, length, time, toll in rows
    )
    (folder / "town_net.tntp").write_text(
        f"<NUMBER OF ZONES> {zones}\t\t\n<FIRST THRU NODE> {first_through}\n<NUMBER OF LINKS> {len(rows)}\n"
        f"<ORIGINAL HEADER>~ Init node ;\n<END OF METADATA>\n\n~ init_node term_node ;\n{lines}"
    )
    nodes = sorted({node for row in rows for node in row[:2]})
    (folder / "town_node.tntp").write_text(
        "Node X Y ;\n" + "".join(f"{n} {n * 7 % 19} {n * n % 23} ;\n" for n in nodes)
    )
    if trips:
        (folder / "town_trips.tntp").write_text(f"<NUMBER OF ZONES> {zones}\n<END OF METADATA>\n{trips}")
    return folder / "town_net.tntp"


def gmns(folder, links, nodes, **tables):
    folder.mkdir()
    for name, text in {"link": links, "node": nodes, **tables}.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def gmns_town(folder):
    """Zone 1 is at node 5, zone 2 at node 4, and so on."""
    links = "".join(f"L{at},{a},{b},true,{length},{time}\n" for at, (a, b, _, length, time, _) in enumerate(town()))
    nodes = "".join(
        f"{n},{n * 7 % 19},{n * n % 23},{f'centroid,{6 - n}' if n <= ZONES else ','}\n" for n in range(1, 18)
    )
    return gmns(
        folder / "town",
        "link_id,from_node_id,to_node_id,directed,length,free_speed\n" + links,
        "node_id,x_coord,y_coord,node_type,zone_id\n" + nodes,
        demand="o_zone_id,d_zone_id,volume\n1,2,3\n1,2,4\n3,3,9\n4,5,0\n5,1,1\n",
    )


def oracle(arcs, closed=range(1, ZONES + 1), pairs=PAIRS):
    def distance(origin, destination):
        graph = nx.MultiDiGraph()
        graph.add_weighted_edges_from(arc for arc in arcs if arc[0] == origin or arc[0] not in closed)
        return nx.shortest_path_length(graph, origin, destination, "weight")

    return {pair: distance(*pair) for pair in pairs}


def timed(rows):
    return [(row[0], row[1], row[4]) for row in rows]


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def net_rows(path):
    return [list(map(float, line.split()[:-1])) for line in Path(path).read_text().splitlines() if line[:1] == "\t"]


def distances(result, column="distance"):
    found = result.distances()
    return {(a, b): value for a, b, value in zip(found["origin"], found["destination"], found[column], strict=True)}


def assert_goes_round(result, rows, pairs=PAIRS, stretch=np.inf):
    assert result.verified
    assert not any(vertex <= ZONES for link in result.links for vertex in link.vertices[1:-1])
    before = oracle(timed(rows), pairs=pairs)
    after = oracle([(link.source, link.target, link.weight) for link in result.links], pairs=pairs)
    shortest, kept = distances(result, "shortest"), distances(result)
    assert len(kept) == len(PAIRS)
    for a, b in pairs:
        assert (shortest[str(a), str(b)], kept[str(a), str(b)]) == approx((before[a, b], after[a, b]))
        assert after[a, b] <= stretch * before[a, b] + 1e-9


def test_the_town_has_shortcuts_through_zones():
    assert sum(oracle(timed(town()), ()).values()) < 0.9 * sum(oracle(timed(town())).values())


@pytest.mark.parametrize("pairs", [None, PAIRS[::3]])
@pytest.mark.parametrize("method", spanwise.Registry().names("sparsifier"))
def test_every_method_goes_round_zones_or_refuses_with_a_way_out(tmp_path, method, pairs):
    path, plugin = tntp(tmp_path, town()), spanwise.Registry().get("sparsifier", method)
    try:
        result = spanwise.sparsify(path, method, pairs=pairs)
    except spanwise.InputError as error:
        assert ("through_zones=True" if plugin.traits.directed else "directed=False") in str(error)
        assert method == "star-tree" or not plugin.traits.directed
    else:
        assert_goes_round(result, town(), pairs or PAIRS, result.parameters.get("stretch") or np.inf)


@pytest.mark.parametrize("pairs", [None, PAIRS[::3]])
@pytest.mark.parametrize("strategy", spanwise.Registry().names("strategy"))
def test_levels_go_round_zones(tmp_path, strategy, pairs):
    levels = {1: 3, 2: 3, 3: 2, 4: 1, 5: 1}
    result = spanwise.sparsify_levels(
        tntp(tmp_path, town(1)), "gss", levels, pairs=pairs, strategy=strategy, stretch=1.1
    )
    assert_goes_round(result, town(1), pairs or PAIRS, 1.1)
    top = [(link.source, link.target, link.weight) for link in result.links if link.level == 3]
    assert oracle(top, pairs=[(1, 2)])[1, 2] <= 1.1 * oracle(timed(town(1)))[1, 2]


@pytest.mark.parametrize("pairs", [None, PAIRS[::3]])
def test_pipelines_stored_results_and_written_networks_keep_their_zones(tmp_path, pairs):
    problem = spanwise.as_problem(tntp(tmp_path, town(2)), pairs=pairs)
    stages = spanwise.Pipeline(spanwise.methods.gss(stretch=1.2), spanwise.methods.min_size(stretch=1.1))
    result = spanwise.sparsify(problem, stages)
    outputs = [tmp_path / f"out{end}" for end in (".spanwise", ".csv", ".gmns", "_net.tntp")]
    result.write(*outputs)
    assert_goes_round(spanwise.load(outputs[0]), town(2), pairs or PAIRS, 1.32)
    assert_goes_round(spanwise.sparsify(outputs[0], "condense"), town(2), pairs or PAIRS, 1)
    for path in outputs[1:]:
        assert distances(spanwise.as_result(problem, path)) == approx(distances(result)), path
    for path in outputs[2:4]:
        again = distances(spanwise.sparsify(path, "condense", pairs=pairs), "shortest")
        assert again == approx({pair: distances(result)[pair] for pair in again}) and len(again) >= 12


@pytest.mark.parametrize("name", spanwise.Registry().names("evaluator"))
def test_no_evaluator_passes_a_route_through_a_zone(tmp_path, name):
    path = tntp(tmp_path, [(1, 2, 1, 1, 1, 0), (2, 3, 1, 1, 1, 0), (1, 4, 1, 5, 5, 0), (4, 3, 1, 5, 5, 0)], 3, 4)
    limits = {"stretch": {"stretch": 9.0}, "approximation-error": {"max_error": 9.0}}.get(name, {})
    through = spanwise.Result(problem=spanwise.as_problem(path, pairs=[(1, 3)]), edges=np.arange(2), method="by hand")
    with suppress(spanwise.InputError):
        found = spanwise.Registry().create("evaluator", name, **limits).evaluate(through, spanwise.Context())
        assert found is None or not found.passed


def test_disjoint_paths_are_counted_from_zone_to_zone(tmp_path):
    problem = spanwise.read(tntp(tmp_path, town()))
    whole = spanwise.Result(problem=problem, edges=problem.network.edges(), method="by hand")
    checks = (spanwise.Registry().create("evaluator", "k-connectivity", k=k) for k in (2, 3))
    assert [check.evaluate(whole, spanwise.Context()).passed for check in checks] == [True, False]


def test_a_written_network_that_cuts_through_a_zone_fails(tmp_path, write):
    path = tntp(tmp_path, [(1, 2, 1, 1, 1, 0), (2, 3, 1, 1, 1, 0), (1, 4, 1, 5, 5, 0), (4, 3, 1, 5, 5, 0)], 3, 4)
    problem = spanwise.as_problem(path, pairs=[(1, 3)])
    for rows, is_joined in (("1,2,1,1;2\n2,3,1,2;3", False), ("1,3,2,1;2;3", False), ("1,3,10,1;4;3", True)):
        result = spanwise.as_result(problem, write("links.csv", "source,target,weight,member_nodes\n" + rows))
        assert (
            spanwise.Registry().create("evaluator", "connectivity").evaluate(result, spanwise.Context()).passed
            is is_joined
        )


def test_the_ways_out_work_and_say_that_zones_are_open(cli, tmp_path):
    path = tntp(tmp_path, town())
    assert "--no-directed" in cli("run", "steiner", path, status=2).output
    assert "routes may pass through zones" in cli("run", "steiner", path, "--no-directed").output
    cli("run", "star-tree", path, "--through-zones")


def test_link_csv_still_runs_with_a_method_for_undirected_networks(cli, tmp_path):
    links = gmns_town(tmp_path) / "link.csv"
    said = cli("run", "steiner", links, "--own-demand", "--distances", "d.csv", "-o", "tree.gmns").output
    assert "routes may pass through them" in said and "between 5 terminals" in said
    arcs = [(a, b, length) for one, other, _, length, *_ in town() for a, b in ((one, other), (other, one))]
    shortest = {(6 - int(row["origin"]), 6 - int(row["destination"])): float(row["shortest"]) for row in table("d.csv")}
    assert shortest == oracle(arcs, (), shortest) and len(shortest) == 10
    assert not spanwise.read("tree.gmns").network.directed
    (links.parent / "node.csv").unlink()
    assert spanwise.read(links).report()["format"] == "edge-table"


def test_a_zone_is_shown_and_counted_once(cli, tmp_path, monkeypatch):
    path = tntp(tmp_path, town())
    monkeypatch.setattr("spanwise._model.problem.MOST_TABLE_TERMINALS", ZONES)
    assert f"{NODES} vertices and" in cli("inspect", path).output
    cli("run", "gss", path, "-o", "out.gmns")
    names = [row["node_id"] for row in table("out.gmns/node.csv")]
    assert len(names) == len(set(names)) > ZONES


def test_a_zone_that_only_sends_can_be_left_out_as_a_destination(cli, tmp_path):
    path = tntp(tmp_path, [row for row in town() if row[1] != 3])
    assert "--leave-out" in cli("run", "gss", path, status=2).output
    assert "16 pairs" in cli("run", "gss", path, "--leave-out").output


def test_trips_are_used_for_a_folder_or_when_named(cli, tmp_path):
    path = tntp(tmp_path, town(), trips="Origin 1\n 1 : 5; 2:1.5;3 : 0.0;\n2 : 1;\nOrigin\t4\n\n Origin 5\n 1 : 2e1")
    assert "town_trips.tntp is not used" in cli("inspect", path).output
    for given in ([tmp_path], [path, "--own-demand"], [path, "--pairs", "town_trips.tntp"]):
        assert "not used" not in cli("run", "gss", *given, "-o", "out.tntp").output
        written = " ".join(Path("out_trips.tntp").read_text().split())
        assert written.endswith("27.5 <END OF METADATA> Origin 1 1 : 5.0; 2 : 2.5; Origin 5 1 : 20.0;")


@pytest.mark.parametrize("sites", [None, [1, 2]])
def test_demand_names_zones_and_not_nodes(tmp_path, sites):
    folder = gmns_town(tmp_path)
    problem = spanwise.as_problem(folder, sites, pairs=sites and folder / "demand.csv")
    names, demand = problem.network.vertex_names(problem.terminals), problem.demand()
    assert {(names[a], names[b]): demand[a, b] for a, b in np.argwhere(~np.isnan(demand))} == {(5, 4): 7, (1, 5): 1}


def test_a_reduced_link_inherits_from_its_members(cli, tmp_path):
    folder = gmns(
        tmp_path / "road",
        "link_id,from_node_id,to_node_id,directed,length,free_speed,capacity,lanes,toll,facility_type,allowed_uses\n"
        'a,7,8,1,30,60,900,3,2,freeway,"auto,truck"\nb,8,9,1,10,20,1800,1,,ramp,auto\n',
        "node_id,x_coord,y_coord,zone_id\n7,0,0,1\n8,1,0,\n9,2,0,2\n",
        demand="o_zone_id,d_zone_id,volume\n1,2,10\n",
        config="long_length,speed\nkm,kph\n",
    )
    cli("run", "gss", folder, "--weight", "time", "-o", "out.gmns", "-o", "out_net.tntp")
    expected = {
        "length": "40",
        "free_speed": "40",
        "free_flow_time": "60",
        "capacity": "1800",
        "lanes": "1",
        "toll": "2",
    }
    expected |= {"facility_type": "freeway", "allowed_uses": "auto", "member_links": "a;b", "weight": "60.0"}
    assert table("out.gmns/link.csv")[0].items() >= expected.items()
    assert net_rows("out_net.tntp") == [[1, 2, 1800, 40, 60, 0.15, 4, 40, 2, 1]]


@pytest.mark.parametrize("weight", ["free_flow_time", "length"])
def test_tntp_is_written_by_its_own_rules(cli, tmp_path, weight):
    rows, at = town(), {"free_flow_time": 4, "length": 3}[weight]
    cli("run", "min-size", tntp(tmp_path, rows), "--weight", weight, "-o", "out_net.tntp")
    text, links = Path("out_net.tntp").read_text(), net_rows("out_net.tntp")
    tags = dict(re.findall(r"<(.*)> (\d+)", text))
    assert (tags["NUMBER OF ZONES"], tags["FIRST THRU NODE"], int(tags["NUMBER OF LINKS"])) == ("5", "6", len(links))
    assert max(max(link[:2]) for link in links) <= int(tags["NUMBER OF NODES"])
    exact = oracle([(*row[:2], row[at]) for row in rows])
    assert oracle([(*link[:2], link[at]) for link in links]) == exact
    assert sum(distances(spanwise.sparsify("out_net.tntp", "condense")).values()) == sum(exact.values())
    for link, listed in zip(links, table("out_members.csv"), strict=True):
        own = np.array([rows[int(number) - 1] for number in listed["member_links"].split(";")])
        assert [*link[2:5], link[8]] == [own[:, 2].min(), *own[:, 3:].sum(axis=0)]


def test_overlapping_links_are_said_to_share_capacity(cli, tmp_path):
    path = tntp(tmp_path, [(1, 4, 9, 1, 1, 0), (4, 2, 9, 1, 1, 0), (4, 3, 9, 1, 1, 0)], 3, 4, "Origin 1\n2 : 1; 3 : 1;")
    assert "2 links overlap" in cli("run", "min-size", path, "--own-demand", "-o", "out.gmns").output
    assert [row["shared_by"] for row in table("out.gmns/link.csv")] == ["2", "2"]


def test_parallel_links_keep_a_node_in_tntp(tmp_path):
    network = spanwise.EdgeList([0, 1, 0, 3], [1, 2, 3, 2], [1, 2, 3, 4])
    spanwise.sparsify(network, "k-connected", [0, 2]).write(tmp_path / "out_net.tntp")
    links = {tuple(row[:2]): row[4] for row in net_rows(tmp_path / "out_net.tntp")}
    assert len(links) == 6 and sum(links.values()) == 20


@pytest.mark.parametrize("output", ["out.gmns", "out_net.tntp"])
def test_any_network_can_be_written(tmp_path, output):
    costs = np.random.default_rng(0).uniform(1, 9, (9, 9))
    result = spanwise.sparsify(costs, "gss", [(0, 0), (8, 8), (0, 8), (4, 3)])
    result.write(tmp_path / output)
    again = spanwise.read(tmp_path / output).distances()
    assert sorted(again[np.triu_indices(4, 1)]) == approx(sorted(distances(result).values()))


def test_outputs_are_whole_and_spare_the_inputs(cli, tmp_path, monkeypatch):
    path, folder = tntp(tmp_path, town(), trips="Origin 1\n2 : 1;"), gmns_town(tmp_path).rename("town.gmns")
    for source, output in ((path, "town.tntp"), (folder, folder), (folder / "link.csv", folder)):
        assert "never written over" in cli("run", "gss", source, "-o", output, status=2).output
    cli("run", "gss", folder, "-o", "out.gmns")
    Path("out.gmns/notes.txt").write_text("mine")
    cli("run", "gss", folder, "--no-own-demand", "-o", "out.gmns")
    assert {file.stem for file in Path("out.gmns").iterdir()} == {"link", "node", "zone", "config", "notes"}
    monkeypatch.setattr("spanwise_plugins.formats.transport.tntp_writer._write", lambda *_: Path("no/such").read_text())
    cli("run", "gss", folder, "-o", "new.gmns", "-o", "new.tntp", status=2)
    assert not list(Path().glob("*new*"))


@pytest.mark.parametrize("directed, back", [("true", 20), ("FALSE", 1), ("", 20)])
def test_direction_and_geometry(tmp_path, directed, back):
    folder = gmns(
        tmp_path / "ring",
        f"from_node_id,to_node_id,directed,length,geometry_id,dir_flag\n1,2,{directed},1,7,-1\n2,3,1,10,,\n3,1,1,10,,\n",
        "node_id,x_coord,y_coord\n1,0,0\n2,4,0\n3,2,-3\n",
        geometry='geometry_id,geometry\n7,"LINESTRING (4 0, 2 1, 0 0)"\n',
    )
    assert spanwise.sparsify(folder, "gss", pairs=[(2, 1)]).weight == back
    assert spanwise.sparsify(folder, "gss", pairs=[(1, 2)]).lines()[0].tolist() == [[0, 0], [2, 1], [4, 0]]


def test_unmarked_zones_that_are_junctions_stay_open(tmp_path):
    links = "from_node_id,to_node_id,directed,length\n1,2,false,1\n2,3,false,1\n"
    problem = spanwise.read(gmns(tmp_path / "row", links, "node_id,zone_id\n1,1\n2,2\n3,3\n"))
    assert problem.distances().max() == 2 and "routes pass them" in problem.summary()


def test_freely_numbered_nodes_without_a_first_through_node(write):
    head = "<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 3\n<END OF METADATA>\n"
    problem = spanwise.read(write("city.txt", head + "70 80 1 1 2 0.15 4;\n80 90 1 1 3 0.15 4;\n"))
    assert [site.name for site in problem.sites] == ["70", "80", "90"] and problem.distances()[0, 2] == 5


@pytest.mark.parametrize(
    "old, new, message",
    [("LINKS> 48", "LINKS> 49", "cut short"), ("\t6\t7\t", "\t6\tx\t", "line 8"), ("ZONES> 5", "ZONES> five", "five")],
)
def test_faults_are_placed(tmp_path, old, new, message):
    path = tntp(tmp_path, town())
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(spanwise.InputError, match=f"town_net.tntp.*{message}"):
        spanwise.read(path)


def test_the_worst_pair_is_named(cli, tmp_path):
    path = tntp(tmp_path, town())
    said = cli("run", "min-length", path, "--max-error", 0.2, "--report", "r.json", "--distances", "d.csv").output
    figures = json.loads(Path("r.json").read_text())["evaluations"]["approximation-error"]
    worst = max(table("d.csv"), key=lambda row: float(row["stretch"]))
    assert figures["worst_error"] == approx(float(worst["stretch"]) - 1) and figures["worst_error"] > figures["error"]
    assert f"({worst['origin']} to {worst['destination']})" in said


def test_lima(data):
    problem = spanwise.read(data / "lima")
    assert (len(problem.sites), problem.pairs.weights.sum(), problem.network.crs) == (419, 32041, "EPSG:3735")
    assert "by the foot" in problem.summary()


def test_graphs_maps_and_reports_show_a_zone_once(cli, tmp_path, write):
    pytest.importorskip("matplotlib")
    sites = write("sites.csv", "vertex,level\n1,2\n2,2\n3,1\n")
    outputs = ("-o", "out.graphml", "-o", "out.png", "-o", "out.html", "--report", "r.json")
    assert f"on {NODES} vertices" in cli("levels", "gss", tntp(tmp_path, town()), "--terminals", sites, *outputs).output
    names = re.findall(r'<node id="(.*?)"', Path("out.graphml").read_text())
    assert len(names) == len(set(names)) and json.loads(Path("r.json").read_text())["input"]["terminals"] == 3


def test_a_tntp_row_of_only_semicolons_is_blank(tmp_path):
    path = tntp(tmp_path, town())
    edges = spanwise.read(path).network.edge_count
    path.write_text(path.read_text().replace("<END OF METADATA>", "<END OF METADATA>\n; ;"))
    assert spanwise.read(path).network.edge_count == edges
