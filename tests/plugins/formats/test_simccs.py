import itertools
import json

import numpy as np
import pytest

import spanwise

SIDE = 12
SOURCES = "ID\tcostFix ($M)\tfixO&M\tvarO&M\tcapMax\tN/A\tLON\tLAT\tNAME\r"
SOURCES += "1\t1\t1\t1\t1\t1\t-87.95\t37.05\t1\r2\t1\t1\t1\t1\t1\t-86.85\t37.15\tMill"
SINKS = "Required data,,,,\nUnique ID,Name,Storage capacity (MtCO\u00b2),X-LON,Y-LAT\n,,Total,,\n1,1,379,-87.45,38.15\n"


def cost_file(cost_of):
    lines = [f"All Nodes\t{SIDE**2}", f"Active Nodes\t{SIDE**2}", f"nCols\t{SIDE}", f"nRows\t{SIDE}"]
    lines += ["xllCorner\t-88", "yllCorner\t37", "cellSize\t0.1", "NODATA_value\t-9999"]
    for row, column in itertools.product(range(SIDE), repeat=2):
        steps = ((row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1))
        cell, near = row * SIDE + column + 1, [r * SIDE + c + 1 for r, c in steps if 0 <= r < SIDE and 0 <= c < SIDE]
        lines += ["\t".join(map(str, [cell, *near])), "".join(f"\t{cost_of(cell + other)}" for other in near)]
    return "\n".join(lines) + "\n"


@pytest.fixture
def dataset(tmp_path):
    files = {
        "BaseData/CostNetwork/Construction Costs.txt": cost_file(lambda both: 1 + both % 5),
        "BaseData/CostNetwork/RightOfWay Costs.txt": cost_file(lambda both: ".25"),
        "Scenarios/first/Sources/Sources.txt": SOURCES,
        "Scenarios/first/Sinks/Sinks.csv": SINKS,
    }
    for name, text in files.items():
        (tmp_path / "Set" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "Set" / name).write_bytes(text.encode("cp1252"))
    return [f"Set/{name}" for name in files]


def read_as_simccs_does(path):
    header, *lines = path.read_text().split("\n")[:-1]
    assert header.startswith("Vertex1") and "ConCost" in header
    links = {}
    for words in map(str.split, lines):
        route = list(map(int, words[5:]))
        assert [route[0], route[-1]] == list(map(int, words[:2])) and route[0] != route[-1]
        links[frozenset(words[:2])] = (*map(float, words[2:5]), route)
    assert len(links) == len(lines), "a parallel link replaced another"
    return list(links.values())


def test_a_folder_or_its_files_give_a_candidate_network_that_evaluate_judges(cli, dataset, tmp_path):
    written = set()
    for inputs in (
        ["Set"],
        ["Set/Scenarios/first"],
        [dataset[0], "--terminals", dataset[2], "--terminals", dataset[3]],
    ):
        cli("run", "gss", *inputs, "-o", "CandidateNetwork.txt", "--report", "own.json")
        written.add((tmp_path / "CandidateNetwork.txt").read_text())
    assert len(written) == 1
    for cost, construction, right_of_way, route in read_as_simccs_does(tmp_path / "CandidateNetwork.txt"):
        assert construction == sum(1 + sum(step) % 5 for step in itertools.pairwise(route))
        assert (right_of_way, cost) == (0.25 * (len(route) - 1), construction + right_of_way)
    assert [site.name for site in spanwise.read(tmp_path / "Set").sites] == ["source 1", "source Mill", "sink 1"]
    cli("evaluate", "Set", "CandidateNetwork.txt", "--stretch", 1.5, "--report", "judged.json")
    own, judged = (json.loads((tmp_path / name).read_text())["evaluations"] for name in ("own.json", "judged.json"))
    assert (own["size"]["weight"], own["stretch"]) == (judged["size"]["weight"], judged["stretch"])


def test_parallel_links_are_split(cli, dataset, write, tmp_path):
    write("two.csv", "vertex\n14\n15\n")
    cli("run", "k-connected", dataset[0], "--terminals", "two.csv", "--k", 3, "-o", "net.txt", "--edges", "edges.csv")
    links = read_as_simccs_does(tmp_path / "net.txt")
    assert (
        len(links) == 5
        and sum(link[0] for link in links) == np.loadtxt("edges.csv", delimiter=",", skiprows=1, usecols=2).sum()
    )


def test_several_scenarios_need_a_choice(cli, dataset, tmp_path):
    (tmp_path / "Set/Scenarios/second").mkdir()
    assert "--scenario: first, second" in cli("run", "gss", "Set", status=2).stderr
    assert "3 terminals" in cli("run", "gss", "Set", "--scenario", "first").stdout
    assert "never written over" in cli("run", "gss", "Set", "--scenario", "first", "-o", dataset[1], status=2).stderr


@pytest.mark.parametrize("south", [37, 30.7, -0.3, 31.4])
def test_sites_on_boundaries_lie_where_simccs_puts_them_after_saving_too(write, tmp_path, south):
    costs = write("c.txt", cost_file(lambda both: 1).replace("yllCorner\t37", f"yllCorner\t{south}"))
    places = [(round(-88 + step / 10, 1), round(south + step / 10, 1)) for step in range(1, SIDE)]
    cells = [(SIDE - int((lat - south) / 0.1) - 1) * SIDE + int((lon + 88) / 0.1) + 1 for lon, lat in places]
    sites = [spanwise.Site(lon_lat=place) for place in places]
    spanwise.sparsify(costs, "gss", sites).write(tmp_path / "r.spanwise", tmp_path / "net.txt")
    for source in (costs, tmp_path / "r.spanwise"):
        assert [int(site.name) for site in spanwise.as_problem(source, sites).sites] == cells


def test_files_are_chosen_as_simccs_does_and_routing_costs_only_steer(cli, dataset, write, tmp_path):
    routing = cost_file(lambda both: 100)
    write("Set/BaseData/CostNetwork/Routing Costs.txt", routing)
    assert "Routing Costs.txt is not used" in " ".join(cli("run", "gss", "Set").stderr.split())
    assert spanwise.read(tmp_path / "Set").network.sample_weights().max() < 100
    write("Set/BaseData/CostNetwork/Routing Costs.csv", routing.replace("\n\t", "\n").replace("\t", ","))
    assert spanwise.read(tmp_path / "Set").network.sample_weights().min() == 100
    cli("run", "gss", "Set", "-o", "net.txt")
    for cost, construction, right_of_way, route in read_as_simccs_does(tmp_path / "net.txt"):
        assert cost == construction + right_of_way == sum(1.25 + sum(step) % 5 for step in itertools.pairwise(route))


@pytest.mark.parametrize(
    ("crs", "down", "place", "cause"),
    [
        ("EPSG:32616", 1, (0.5, 1.5), "projected"),
        ("EPSG:4326", 0.9, (0.5, 1.5), "one cell size"),
        ("EPSG:4326", 1, (0.5, 2), "boundary"),
        ("EPSG:4326", 1, (1.5, 1.5), "snapped"),
    ],
)
def test_a_network_in_which_simccs_would_lose_a_site_is_not_written(tmp_path, crs, down, place, cause):
    costs, sites = np.ones((3, 3)), [spanwise.Site(xy=place), spanwise.Site(xy=(2.5, 0.5))]
    costs[1, 1] = np.nan
    raster = spanwise.Raster(costs, transform=(1, 0, 0, 0, -down, 3), crs=crs)
    with pytest.raises(spanwise.InputError, match=cause):
        spanwise.sparsify(raster, "metric-closure", sites, snap=1e6).write(tmp_path / "net.txt")
    assert not list(tmp_path.iterdir())


def test_a_site_on_no_link_is_refused(dataset, tmp_path):
    result = spanwise.sparsify(tmp_path / dataset[0], "gss", [1, 2, 100], pairs=[(1, 2)])
    with pytest.raises(spanwise.InputError, match="'100', which no link reaches"):
        result.write(tmp_path / "net.txt")


def test_sources_and_sinks_keep_their_other_columns(dataset, tmp_path):
    source, _, sink = spanwise.read(tmp_path / "Set").sites
    assert source.attributes["costFix ($M)"] == 1 and sink.attributes["Storage capacity (MtCO\u00b2)"] == 379
