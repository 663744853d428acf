import json
import pickle
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from hypothesis import given

import spanwise
from support import Case, cases, random_case


def keep_all(case):
    problem = spanwise.as_problem(case.network, case.terminals)
    return spanwise.Result(problem=problem, edges=np.arange(len(case.edges)), method="all")


@given(cases(directed=None, most_edges=14))
def test_links_cover_each_edge_once_and_stop_only_where_they_must(case):
    links, graph = keep_all(case).links, case.graph()
    assert sorted(edge for link in links for edge in link.edges) == list(range(len(case.edges)))
    ends = Counter(end for link in links if link.source != link.target for end in (link.source, link.target))
    for link in links:
        assert link.weight == pytest.approx(case.weight(link.edges))
        assert not set(link.vertices[1:-1]) & set(case.terminals)
        for edge, step in zip(link.edges, zip(link.vertices, link.vertices[1:], strict=False), strict=True):
            assert case.edges[edge][:2] in ([step] if case.directed else [step, step[::-1]])
    if not case.directed:
        assert all(graph.degree(vertex) == 2 for link in links for vertex in link.vertices[1:-1])
        assert all(graph.degree(vertex) != 2 or vertex in case.terminals for vertex in ends)


def test_a_two_way_street_collapses_to_two_arcs():
    case = Case(4, [(u, u + 1, 1) for u in range(3)] + [(u + 1, u, 2) for u in range(3)], [0, 3], directed=True)
    assert sorted((link.vertices, link.weight) for link in keep_all(case).links) == [
        ((0, 1, 2, 3), 3),
        ((3, 2, 1, 0), 6),
    ]


def test_a_result_as_input_keeps_identities_and_composes_the_guarantee():
    case = random_case(1, size=60, terminals=12)
    first = spanwise.sparsify(case.network, "greedy", case.terminals, stretch=1.2)
    second = spanwise.sparsify(first, "gss", stretch=1.25)
    assert second.network is first.network and set(second.edges) < set(first.edges)
    assert second.guarantee.distortion.stretch == pytest.approx(1.5) and second.verified
    assert case.is_within(second.edges, 1.5)
    assert all({link.source, link.vertices[1]} == set(case.edges[link.edges[0]][:2]) for link in second.links)


def test_reports_are_strict_json_and_results_pickle():
    case = random_case(2)
    result = spanwise.sparsify(case.network, "gss", case.terminals, stretch=2, seed=4)
    report = json.loads(json.dumps(result.report(), allow_nan=False))
    assert (report["version"], report["seed"], report["parameters"]["stretch"]) == (1, 4, 2)
    assert report["evaluations"]["size"]["links"] == len(result.links)
    assert pickle.loads(pickle.dumps(result)).links == result.links


def test_a_network_does_not_follow_changes_to_its_input():
    costs = np.ones((3, 3))
    raster = spanwise.Raster(costs)
    costs[:] = 9
    assert spanwise.sparsify(raster, "gss", [(0, 0), (0, 2)]).weight == 2


def test_progress_is_reported_and_can_cancel():
    class Cancelled(Exception):
        pass

    def cancel(stage, done, total):
        if stage == "Improving":
            raise Cancelled

    case = random_case(2)
    with pytest.raises(Cancelled):
        spanwise.sparsify(case.network, "gss", case.terminals, progress=cancel)


def test_loading_every_plugin_imports_nothing_heavy_and_the_library_prints_nothing():
    script = """
import sys, numpy, spanwise
spanwise.Registry()
assert not {"numba", "scipy", "matplotlib", "rasterio", "graph_tool", "rich", "click", "highspy"} & set(sys.modules)
import networkx
graph = networkx.path_graph(3)
graph.edges[0, 1]["colour"] = 1  # Draws a warning, which must stay in the log.
spanwise.sparsify(graph, "gss", [0, 2])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
