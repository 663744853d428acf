import gzip
import itertools
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spanwise
from spanwise import sparsify
from spanwise_plugins.common.precision import Precision
from spanwise_plugins.steiner import cut_model, dual_ascent, solver, subset_program
from spanwise_plugins.steiner.instance import Instance
from spanwise_plugins.steiner.tuning import Multistart
from support import cases, random_case, rows_of

ALGORITHMS = ["local-search", "kou", "mehlhorn", "shortest-path", "exact"]
STP = "SECTION Graph\nNodes 4\nEdges 3\nE 1 2 5\nE 2 3 1\nE 2 4 1\nEND\n"
STP += "SECTION Terminals\nTerminals 2\nT 1\nT 3\nEND\nEOF\n"


def lightest_by_brute_force(case):
    graph, others = case.graph(), sorted(set(range(case.size)) - set(case.terminals))
    subsets = (subset for size in range(len(others) + 1) for subset in itertools.combinations(others, size))
    parts = (graph.subgraph([*case.terminals, *subset]) for subset in subsets)
    return min(nx.minimum_spanning_tree(part).size("weight") for part in parts if nx.is_connected(part))


def assert_is_steiner_tree(case, edges):
    graph = case.graph(edges)
    graph.remove_nodes_from([vertex for vertex in nx.isolates(graph) if vertex not in case.terminals])
    assert nx.is_tree(graph) and {vertex for vertex, degree in graph.degree if degree == 1} <= set(case.terminals)


@given(cases(most_vertices=10), st.sampled_from(ALGORITHMS))
def test_every_algorithm_gives_a_tree_within_its_bound(case, algorithm):
    result, optimum = (
        sparsify(case.network, "steiner", case.terminals, algorithm=algorithm),
        lightest_by_brute_force(case),
    )
    assert_is_steiner_tree(case, result.edges)
    assert result.details.get("lower_bound", 0) - 1e-6 <= optimum
    assert result.weight <= (1 if algorithm == "exact" else 2) * optimum + 1e-6


@given(cases(most_vertices=10))
def test_the_local_search_alone_copes_with_ties_and_zeros(case):
    # Small cases would otherwise all go to the dynamic program.
    with mock.patch.object(subset_program, "is_instant", lambda _: False):
        result = sparsify(case.network, "steiner", case.terminals)
    assert_is_steiner_tree(case, result.edges)
    assert result.details.get("lower_bound", 0) - 1e-6 <= lightest_by_brute_force(case) <= result.weight + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_the_dynamic_program_and_the_cut_model_agree_with_brute_force(seed):
    case = random_case(seed, size=15, terminals=6, degree=7)
    instance = Instance.of(*map(np.array, zip(*case.edges, strict=True)), np.array(case.terminals))
    ascent, context = dual_ascent.ascend(instance, case.terminals[0], 10**6), spanwise.Context()
    arcs = dual_ascent.useful_arcs(instance, ascent, np.inf)
    for tree, bound in (
        subset_program.solve_by_subsets(instance, np.inf, context),
        cut_model.solve_by_cuts(instance, ascent, arcs, np.inf, Precision(), np.inf, context),
    ):
        assert case.weight(tree) == pytest.approx(bound) == lightest_by_brute_force(case)


@pytest.mark.parametrize("seed", range(5))
def test_no_key_path_of_the_default_tree_has_a_shorter_replacement(seed):
    case = random_case(seed, size=150, terminals=25)
    result, distances = sparsify(case.network, "steiner", case.terminals), case.distances()
    for link in result.links:
        rest = case.graph(set(result.edges) - set(link.edges))
        sides = [list(nx.node_connected_component(rest, end)) for end in (link.source, link.target)]
        assert distances[np.ix_(*sides)].min() == pytest.approx(link.weight)


def test_a_time_limit_buys_a_lighter_tree_and_an_unproved_one_shows_its_gap():
    cube = nx.convert_node_labels_to_integers(nx.hypercube_graph(7))
    even = [vertex for vertex in cube if vertex.bit_count() % 2 == 0]
    assert sparsify(cube, "steiner", even, time_limit=0.5).weight <= sparsify(cube, "steiner", even).weight
    details = sparsify(cube, "steiner", even, algorithm="exact", time_limit=0.3).details
    assert not details["optimal"] and 0 < details["gap"] < 0.2


def test_a_large_raster_is_searched_in_a_corridor(monkeypatch):
    random = np.random.default_rng(0)
    costs, sites = random.uniform(1, 5, (50, 50)), random.choice(2500, 7)
    exact, first = (sparsify(costs, "steiner", sites, algorithm=name).weight for name in ("exact", "mehlhorn"))
    monkeypatch.setattr(solver, "MULTISTART", Multistart(most_cells=1200))
    result = sparsify(costs, "steiner", sites)
    assert exact - 1e-9 <= result.weight <= min(first, 1.03 * exact) and "lower_bound" not in result.details


def test_without_terminals_it_is_the_minimum_spanning_forest():
    case = random_case(1)._replace(size=32)
    case.edges.append((30, 31, 1.0))
    assert sparsify(case.network, "steiner").weight == pytest.approx(
        nx.minimum_spanning_tree(case.graph()).size("weight")
    )


def test_stp_and_gzipped_pace_files_bring_their_terminals(write):
    comment = '33D32945 STP File\nSECTION Comment\nE is for "edge"\nEND\n'
    for path in (write("a.stp", comment + STP), write("a.gr.gz", gzip.compress(STP.lower().encode()))):
        assert [link.vertices for link in sparsify(path, "steiner").links] == [(1, 2, 3)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STP[:-12], "cut short"),
        (STP.replace("E 2 4 1\n", ""), "promises 3 lines tagged E or A but 2"),
        (STP.replace("E 2 4 1", "E 2 5 1"), "line 6: 'E 2 5 1' names a vertex outside 1 to 4"),
        (STP.replace("E 2 3 1", "E 2 3 -1"), "line 5.*negative"),
        (STP.replace("E 2 3 1", "E 2 3"), "line 5.*3 finite numbers"),
        (STP.replace("Nodes 4", "Nodes 99999999999"), "far more"),
    ],
)
def test_a_damaged_stp_file_is_refused(write, text, message):
    with pytest.raises(spanwise.InputError, match=message):
        spanwise.read(write("bad.stp", text))


def test_exact_matches_the_optima_of_steinlib_b(data):
    for row in rows_of(data / "steiner/steinlib/best-known.csv")[:18]:
        result = sparsify(data / "steiner/steinlib" / row["file"], "steiner", algorithm="exact")
        assert result.weight == float(row["weight"]) and result.details["optimal"]
