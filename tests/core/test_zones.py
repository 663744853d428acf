"""Vertices that no route passes through."""

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import spanwise
from spanwise_evaluators.stretch import Stretch

ZONES = 5


def town(seed):
    rng = np.random.default_rng(seed)
    ring = [(ZONES + index, ZONES + (index + 1) % 9) for index in range(9)]
    ends = ring + [(zone, int(node)) for zone in range(ZONES) for node in ZONES + rng.choice(9, 3, replace=False)]
    weights = np.r_[rng.integers(5, 20, 9), rng.integers(0, 3, 3 * ZONES)]
    sources, targets = np.array(ends + [pair[::-1] for pair in ends]).T
    return spanwise.EdgeList(sources, targets, np.tile(weights, 2), directed=True)


def distance(network, edges, origin, destination):
    graph = nx.MultiDiGraph()
    for source, target, weight in zip(*network.ends(edges), network.weights(edges), strict=True):
        if source >= ZONES or source == origin:
            graph.add_edge(source, target, weight=weight)
    return nx.shortest_path_length(graph, origin, destination, "weight")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("with_pairs", [False, True])
def test_distances_and_guarantees_go_round_zones(seed, with_pairs):
    network = town(seed)
    pairs = [(one, other) for one in range(ZONES) for other in range(ZONES) if one != other]
    asked = {"pairs": pairs} if with_pairs else {"terminals": range(ZONES)}
    result = spanwise.sparsify(network.with_zones(range(ZONES)), "gss", stretch=1.2, **asked)
    sites = {site.vertex: site for site in result.problem.sites}
    position = result.problem.terminals.tolist().index
    for origin, destination in pairs:
        shortest = distance(network, network.edges(), origin, destination)
        assert result.problem.distances()[position(origin), position(sites[destination].arrival)] == approx(shortest)
        assert distance(network, result.edges, origin, destination) <= 1.2 * shortest + 1e-9


def test_the_check_rejects_a_route_through_a_zone():
    network = spanwise.EdgeList([0, 1, 0], [1, 2, 2], [1, 1, 5], directed=True)
    problem = spanwise.as_problem(network.with_zones([1]), pairs=[(0, 2)])
    check = Stretch(stretch=1.0)
    through, around = (
        spanwise.Result(problem=problem, edges=np.array(edges), method="mine") for edges in ([0, 1], [2])
    )
    assert not check.evaluate(through, spanwise.Context()).passed
    assert check.evaluate(around, spanwise.Context()).passed


def test_arrivals_must_fit_the_vertices():
    with pytest.raises(spanwise.InputError, match="do not all fit 3 vertices"):
        spanwise.EdgeList([0, 1], [1, 2], vertex_count=3, directed=True, arrivals=[False, True])
