import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import spanwise
from spanwise.kernels import kernel
from support import random_case


def streets():
    graph = nx.path_graph("abcd")
    graph.add_edge("b", "e")
    nx.set_edge_attributes(
        graph, {edge: {"weight": 2.0, "name": "High" if "a" in edge else "Low", "lanes": 3} for edge in graph.edges}
    )
    nx.set_node_attributes(graph, {node: {"x": index, "y": 0, "kind": "stop"} for index, node in enumerate(graph)})
    graph.graph["crs"] = "EPSG:32616"
    return graph


def test_conversions_keep_the_callers_attributes():
    result = spanwise.sparsify(graph := streets(), "gss", ["a", "d"])
    assert nx.utils.graphs_equal(result.to_networkx(), graph.subgraph("abcd"))
    assert list(result.to_networkx(links=True).edges(data=True)) == [
        ("a", "d", {"weight": 6, "name": "High; Low", "length_m": 3, "route": tuple("abcd")})
    ]
    assert (result.to_scipy() != nx.to_scipy_sparse_array(nx.restricted_view(graph, [], [("b", "e")]))).nnz == 0
    pytest.importorskip("geopandas")
    frame = result.by_edge().to_geopandas()
    assert (frame.crs, frame["lanes"].tolist(), frame.length.sum()) == ("EPSG:32616", [3, 3, 3], 3)
    pytest.importorskip("graph_tool")
    assert list((view := result.to_graph_tool()).ep["name"]) == ["High", "Low", "Low"] and view.num_vertices() == 4


def test_notebooks_get_the_map_with_names_as_text():
    shown = spanwise.sparsify(np.ones((5, 5)), "gss", [spanwise.Site(0, name="<script>"), 24])._repr_html_()
    assert shown.startswith("<iframe") and "&amp;lt;script&amp;gt;" in shown
    assert spanwise.compare(nx.path_graph(3), ["gss", "steiner"], [0, 2])._repr_html_().startswith("<pre>method")


def test_threads_can_share_one_problem():
    case = random_case(0, size=200, terminals=15)
    problem, methods = (
        spanwise.as_problem(case.network, case.terminals),
        ["gss", "steiner", "delaunay", "metric-closure"] * 3,
    )
    with ThreadPoolExecutor(6) as threads:
        together = list(threads.map(lambda method: spanwise.sparsify(problem, method).report(), methods))
    assert together == [spanwise.sparsify(case.network, method, case.terminals).report() for method in methods[:4]] * 3


def test_cancelling_reaches_the_tasks_on_other_threads():
    started = threading.Event()

    def endless(_, __):
        started.set()
        while True:
            spanwise.Context().report("spinning", 0, 1)

    def cancel(*_):
        if started.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        spanwise.Context(workers=2, progress=cancel).map(endless, None, range(9), stage="waiting")


@pytest.mark.parametrize("algorithm", ["local-search", "exact"])
def test_ctrl_c_ends_a_run_that_would_take_an_hour(algorithm):
    script = f"""
import networkx, spanwise
cube = networkx.convert_node_labels_to_integers(networkx.hypercube_graph(7))
def progress(stage, done, total):
    if stage.startswith(("Searching for", "Finding cuts")):
        print("running", flush=True)
even = [vertex for vertex in cube if vertex.bit_count() % 2 == 0]
spanwise.sparsify(cube, "steiner", even, algorithm="{algorithm}", time_limit=3600, progress=progress)
"""
    # A process in the background inherits an ignored SIGINT.
    heeding = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    with subprocess.Popen(
        [sys.executable, "-c", heeding + script], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            assert process.stdout.readline() == "running\n"
            os.kill(process.pid, signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=120)[1]
        finally:
            process.kill()


def test_a_kernel_compiles_where_it_cannot_be_cached():
    namespace = {"__name__": "nowhere"}
    exec("def double(number): return 2 * number", namespace)
    assert kernel(namespace["double"])(21) == 42
