import itertools
import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

import spanwise
from spanwise import PointCloud, sparsify
from spanwise_plugins.cable_trench import locality
from support import cases, random_case

ALGORITHMS = ["local-search", "mod-prim", "semi-greedy", "stochastic", "best-prim", "exact"]
GRID_POINTS = st.lists(st.tuples(*[st.integers(0, 4)] * 3), min_size=2, max_size=25).map(
    lambda rows: np.array(rows, float)
)


def figures(result):
    return result.evaluations["cable-trench"].figures


def cost_by_hand(case, kept, root, cable, trench):
    return cable * case.distances(kept)[root, case.terminals].sum() + trench * case.weight(kept)


def transcribed(points, radii, radius, trench, ranks=()):
    """Algorithms 1 to 3 of the paper, on dense arrays. Returns the edges and the cost."""
    lengths = squareform(pdist(points))
    cost, depth, before = np.full(len(points), np.inf), np.zeros(len(points)), np.zeros(len(points), int)
    outside, newest, ranks = set(range(1, len(points))), 0, list(ranks)
    while outside:
        for other in (other for other in outside if lengths[newest, other] <= radius):
            path = depth[newest] + lengths[newest, other] / radii[other]
            if (price := trench * lengths[newest, other] * radii[other] ** 2 + path) < cost[other]:
                cost[other], depth[other], before[other] = price, path, newest
        newest = sorted(outside, key=cost.__getitem__)[ranks.pop(0) if ranks else 0]
        outside.remove(newest)
    return {tuple(sorted((before[vertex], vertex))) for vertex in range(1, len(points))}, cost[1:].sum()


@pytest.mark.parametrize("trench", [0.01, 5, 100])
@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_published_algorithms_match_a_transcription_under_murrays_law(trench, dimensions):
    random = np.random.default_rng(dimensions)
    points, radii = random.random((60, dimensions)), random.uniform(0.5, 2, 60)
    cloud = PointCloud(points, 0.7, attributes={"radius": radii})
    found = {
        name: sparsify(cloud, "cable-trench", root=0, trench=trench, algorithm=name, passes=4)
        for name in ALGORITHMS[:5]
    }
    costs = {name: figures(result)["cost"] for name, result in found.items()}
    edges, cost = transcribed(points, radii, 0.7, trench)
    assert set(found["mod-prim"].edge_names) == edges and costs["mod-prim"] == pytest.approx(cost)
    assert costs["semi-greedy"] == pytest.approx(
        min(transcribed(points, radii, 0.7, trench, [rank])[1] for rank in range(4))
    )
    assert costs["best-prim"] == pytest.approx(min(costs["semi-greedy"], costs["stochastic"]))
    assert figures(found["local-search"])["lower_bound"] <= costs["local-search"] <= costs["best-prim"] + 1e-9


@settings(max_examples=50)
@given(
    cases(most_vertices=6, most_edges=8), st.sampled_from(ALGORITHMS), st.sampled_from([(1, 0), (0, 1), (1, 1), (1, 7)])
)
def test_every_algorithm_gives_a_tree_and_the_best_two_give_the_optimum(case, algorithm, prices):
    root = case.terminals[-1]
    subsets = (subset for size in range(6) for subset in itertools.combinations(range(len(case.edges)), size))
    optimum = min(
        cost_by_hand(case, kept, root, *prices)
        for kept in subsets
        if np.isfinite(case.distances(kept)[root, case.terminals]).all()
    )
    result = sparsify(
        case.network,
        "cable-trench",
        case.terminals,
        root=root,
        cable=prices[0],
        trench=prices[1],
        algorithm=algorithm,
        passes=3,
    )
    assert result.verified and figures(result)["cost"] == pytest.approx(cost_by_hand(case, result.edges, root, *prices))
    assert figures(result)["lower_bound"] <= optimum + 1e-9
    if algorithm in ("exact", "local-search"):
        assert figures(result)["cost"] == pytest.approx(optimum)


@pytest.mark.parametrize("algorithm", ["local-search", "mod-prim"])
def test_the_two_extremes_match_graph_tool(algorithm):
    topology = pytest.importorskip("graph_tool.topology")
    problem = spanwise.as_problem(np.random.default_rng(0).random((300, 3)), root=7, radius=0.3)
    graph = problem.to_graph_tool()
    paths = sparsify(problem, "cable-trench", trench=0, algorithm=algorithm)
    assert figures(paths)["cost"] == pytest.approx(
        topology.shortest_distance(graph, 7, weights=graph.ep.weight).a.sum()
    )
    lightest = graph.ep.weight.a @ topology.min_spanning_tree(graph, graph.ep.weight).a
    assert sparsify(problem, "cable-trench", cable=0, algorithm=algorithm).weight == pytest.approx(lightest)


@pytest.mark.parametrize("seed", range(3))
def test_with_two_lengths_the_default_is_near_the_optimum(seed, write):
    case, random = random_case(seed, size=25, degree=10), np.random.default_rng(seed)
    rows = "".join(f"{u},{v},{weight},{weight * random.uniform(0.2, 3)}\n" for u, v, weight in case.edges)
    path = write("two.csv", "source,target,cable,trench\n" + rows)
    found, best = (
        figures(sparsify(path, "cable-trench", root=0, trench=6, algorithm=name)) for name in ("local-search", "exact")
    )
    assert best["lower_bound"] <= best["cost"] <= found["cost"] + 1e-9 <= 1.005 * best["cost"]


def test_the_trench_column_decides_where_to_dig(write):
    path = write("two.csv", "source,target,weight,rock\n0,1,1,50\n0,2,1,1\n2,1,1,1\n")
    assert sparsify(path, "cable-trench", root=0, trench_weight="rock").edge_names == [1, 2]
    with pytest.raises(spanwise.InputError, match="no edge attribute 'rok'.*'rock'"):
        sparsify(path, "cable-trench", root=0, trench_weight="rok")


@given(GRID_POINTS, st.sampled_from([0, 1, 1.5, 2, 9]))
def test_a_cloud_is_the_graph_of_its_near_pairs_or_says_what_radius_connects_it(points, radius):
    lengths, cloud = squareform(pdist(points)), PointCloud(points, radius)
    graph = nx.Graph((lengths <= radius) & ~np.eye(len(points), dtype=bool))
    assert cloud.edge_count == graph.size() and sorted(cloud.edge_names(cloud.edges())) == sorted(graph.edges)
    assert PointCloud(points).radius == pytest.approx(lengths.max() / 10)
    if nx.is_connected(graph):
        assert len(sparsify(cloud, "cable-trench", root=0, trench=3).links) == len(points) - 1
        return
    with pytest.raises(spanwise.InputError, match="radius=") as caught:
        sparsify(cloud, "cable-trench", root=0)
    needed = float(re.search(r"radius=(\S+)", str(caught.value))[1])
    assert nx.is_connected(nx.Graph(lengths <= needed)) and not nx.is_connected(nx.Graph(lengths <= needed * 0.998))


def test_other_methods_take_a_cloud_too():
    points = np.random.default_rng(1).random((80, 2))
    assert (
        sparsify(points, "gss", range(6), radius=0.3).verified
        and sparsify(points, "steiner", range(6), neighbours=8).verified
    )


def test_on_a_raster_and_across_levels():
    random = np.random.default_rng(2)
    costs, sites = (
        random.uniform(1, 4, (70, 70)),
        dict(zip(random.choice(4900, 9).tolist(), [1, 2, 3] * 3, strict=True)),
    )
    ours, published = (
        figures(sparsify(costs, "cable-trench", list(sites), root=0, trench=5, algorithm=name))
        for name in ALGORITHMS[:2]
    )
    assert ours["lower_bound"] < ours["cost"] < 0.95 * published["cost"]
    assert spanwise.sparsify_levels(
        costs[:20], "cable-trench", {vertex % 1400: sites[vertex] for vertex in sites}, root=0
    ).verified


def test_a_time_limit_never_loses():
    problem = spanwise.as_problem(np.random.default_rng(3).random((400, 3)), root=0, radius=0.3)
    longer, first = (
        figures(sparsify(problem, "cable-trench", trench=20, **options))["cost"]
        for options in ({"time_limit": 0.3}, {"algorithm": "mod-prim"})
    )
    assert longer < first


@pytest.mark.parametrize(
    "text", ["-2\n0.5 0 0\n1.5 0 0\n1.5 1 0\n", "X;Y;Z\n0,5;0;0\n1,5;0;0\n1,5;1;0\n", "0.5,0\n1.5,0\n1.5,1\n"]
)
def test_point_tables_are_told_from_edge_lists(write, text):
    assert sparsify(write("p.txt", text), "cable-trench", root=0, radius=1).edge_names == [(0, 1), (1, 2)]


def test_swc_in_and_out(cli, write, tmp_path):
    write("in.swc", "# a fork\n5 3 0 1 0 1 6\n6 1 0 0 0 2 -1\n7 3 0 2 0.5 0.5 5\n")
    assert (
        "(checked)" in cli("run", "cable-trench", "in.swc", "--radius", 1.5, "-o", "out.swc", "-o", "tree.png").stdout
    )
    assert np.loadtxt("out.swc").tolist() == [[1, 1, 0, 0, 0, 2, -1], [2, 3, 0, 1, 0, 1, 1], [3, 3, 0, 2, 0.5, 0.5, 2]]
    assert "not one" in cli("run", "greedy", "in.swc", "--radius", 9, "--stretch", 1, "-o", "ring.swc", status=2).stderr


def test_the_reference_costs_of_the_vessels(data):
    problem = spanwise.as_problem(data / "vessels/10001points.txt", root=0, radius=2.2)
    for trench, cost in ((0.01, 64_383.6), (1, 80_298.1), (5, 111_181.3), (100, 261_538.8)):
        found = figures(sparsify(problem, "cable-trench", trench=trench, algorithm="mod-prim"))
        assert found["cost"] == pytest.approx(cost, abs=0.05)
        assert found["lower_bound"] == pytest.approx(64_217.634 + trench * 809.590, abs=0.1)


@pytest.mark.parametrize("joining", [{"radius": 0.3}, {"neighbours": 8}])
def test_renumbering_a_large_job_keeps_its_edges_and_radii(joining, write, monkeypatch):
    rows = np.random.default_rng(4).uniform(0.1, 1, (200, 4))
    problem = spanwise.as_problem(
        write("p.xyz", "\n".join(" ".join(map(str, row)) for row in rows.tolist())), root=5, **joining
    )
    plain = figures(sparsify(problem, "cable-trench", trench=9))["cost"]
    monkeypatch.setattr(locality, "_FITS_THE_CACHE", 0)
    assert figures(sparsify(problem, "cable-trench", trench=9))["cost"] == pytest.approx(plain, rel=0.002)
