"""The search for many terminals, made to run on small networks, and reductions of networks with zones."""

import itertools

import attrs
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spanwise
from spanwise import sparsify
from spanwise_plugins.reduction import many_terminals
from spanwise_plugins.reduction.sparse_design import SparseDesign, Trips
from support import cases, random_case


def use_many(patch):
    tuning = attrs.evolve(many_terminals.COARSENING, terminals_above=0, steps_per_place=50_000)
    patch.setattr(many_terminals, "COARSENING", tuning)


@pytest.fixture(params=["few", "many"])
def either_search(request, monkeypatch):
    if request.param == "many":
        use_many(monkeypatch)


def distances_over(links, pairs, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(itertools.chain(*pairs))
    graph.add_weighted_edges_from((*link, length) for link, length in links.items())
    found = dict(nx.all_pairs_dijkstra_path_length(graph))
    return np.array([found[origin].get(destination, np.inf) for origin, destination in pairs])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_trials_measure_the_error_and_undo_what_they_refuse(seed, directed):
    random, ring = np.random.default_rng(seed), [(vertex, vertex + 1) for vertex in range(11)]
    links = dict.fromkeys([*ring, (11, 0) if directed else (0, 11)], 2.0)
    network = spanwise.EdgeList(*np.array(list(links)).T, list(links.values()), directed=directed)
    design = SparseDesign(Trips.of(spanwise.as_problem(network, [0, 3, 4, 8]), None, spanwise.Context()), links)
    pairs = list(itertools.permutations([0, 3, 4, 8], 2))
    shortest, accepted = distances_over(links, pairs, directed).sum(), 0
    for _ in range(150):
        removed = [link for link in links if random.random() < 0.1]
        offered = (design.key(*random.choice(15, 2, replace=False).tolist()) for _ in range(random.integers(5)))
        added = {link: float(random.integers(4)) for link in offered if link not in links}  # Ties and zeros.
        changed = {link: links[link] for link in links if link not in removed} | added
        error = distances_over(changed, pairs, directed).sum() / shortest - 1
        expected = error - design.error
        assert design.attempt(removed, added, 0.0501, np.inf) == pytest.approx(expected, abs=1e-9)
        if expected < 0.0501:
            links, accepted = changed, accepted + 1
        assert design.lengths == links
    assert 20 < accepted < 140


@settings(max_examples=25)
@given(cases(directed=None), st.sampled_from([1, 1.3]))
def test_the_guarantees_hold_on_awkward_networks(case, stretch):
    with pytest.MonkeyPatch.context() as patch:
        use_many(patch)
        assert sparsify(case.network, "min-size", case.terminals, stretch=stretch).verified
        assert sparsify(case.network, "min-length", case.terminals, max_error=stretch - 1).verified
        assert sparsify(case.network, "min-length", case.terminals, max_links=len(set(case.terminals))).verified


def zoned_grid(side=7, zones=8):
    """Connectors are so short that a route through a zone would often win."""
    random = np.random.default_rng(0)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).to_directed()
    roads = {link: random.uniform(1, 2) for link in grid.edges}
    numbers = list(range(side**2, side**2 + zones))
    for zone in numbers:
        for street in random.choice(side**2, 2, replace=False).tolist():
            roads[zone, street] = roads[street, zone] = 0.1
    network = spanwise.EdgeList(*np.array(list(roads)).T, list(roads.values()), directed=True)
    return network.with_zones(numbers), roads, numbers


@pytest.mark.parametrize("has_pairs", [False, True])
def test_no_route_passes_through_a_zone_and_each_counts_once(has_pairs):
    network, roads, zones = zoned_grid()
    pairs = list(itertools.permutations(zones, 2))[:: 3 if has_pairs else 1]
    asked = {"pairs": pairs} if has_pairs else {"terminals": zones}

    def trips_over(links):
        parted = {(tail, -head if head in zones else head): length for (tail, head), length in links.items()}
        return distances_over(parted, [(origin, -destination) for origin, destination in pairs], True)

    def trips_in(result):
        return trips_over({(link.source, link.target): link.weight for link in result.links})

    shortest = trips_over(roads)
    stretches = trips_in(sparsify(network, "min-size", stretch=1.2, effort=0.2, **asked)) / shortest
    assert stretches.min() > 1 - 1e-9 and stretches.max() < 1.2 + 1e-9
    result = sparsify(network, "min-length", max_error=0.05, effort=0.2, **asked)
    assert 1 - 1e-9 < trips_in(result).sum() / shortest.sum() < 1.05 + 1e-9
    assert all(row["arc_density"] == pytest.approx(row["links"] / len(zones)) for row in result.details["curve"])
    assert len(sparsify(network, "min-length", max_links=2 * len(zones), effort=0, **asked).links) <= 2 * len(zones)


def test_a_few_trips_between_zones_get_a_link_each():
    network, _, zones = zoned_grid()
    pairs = list(itertools.product(zones[:2], zones[2:5]))
    assert len(sparsify(network, "min-size", pairs=pairs, effort=0).links) <= len(pairs)


def test_more_effort_does_no_worse(either_search):
    case = random_case(4, size=130, terminals=9)
    results = [
        sparsify(case.network, "min-length", case.terminals, max_links=12, effort=effort)
        for effort in (0.05, 0.1, 0.3, 1.1)
    ]
    errors = [round(result.evaluations["approximation-error"].figures["error"], 9) for result in results]
    assert errors == sorted(errors, reverse=True)


def test_the_search_for_many_repeats_itself_and_names_the_smallest_found(monkeypatch):
    use_many(monkeypatch)
    case = random_case(1, size=80, terminals=12)
    first, second = (sparsify(case.network, "min-length", case.terminals, workers=workers) for workers in (1, 2))
    assert [link.vertices for link in first.links] == [link.vertices for link in second.links]
    with pytest.raises(spanwise.InputError, match="smallest found has 11 links"):
        sparsify(case.network, "min-length", case.terminals, max_links=10)
