"""One full search beside other libraries', each on a graph that it has built beforehand."""

import importlib.util

import numpy as np
import scipy
from scipy.sparse.csgraph import dijkstra

import spanwise
from measure import show, surface, timed
from spanwise.search import Search
from spanwise_evaluators.distances import to_matrix


def peers(network, source):
    matrix = to_matrix(network)
    yield f"SciPy {scipy.__version__}", lambda: dijkstra(matrix, indices=source)
    if importlib.util.find_spec("graph_tool"):
        from graph_tool.topology import shortest_distance

        graph = spanwise.Problem(network).to_graph_tool()
        yield "graph-tool", lambda: np.array(shortest_distance(graph, source, weights=graph.ep.weight).a)


def compare(label, network, source, repeats=5):
    search = Search(network)
    search.run(source)
    ours, expected = timed(lambda: search.run(source), repeats)
    show(label, f"{ours * 1000:.1f} ms")
    for name, peer in peers(network, source):
        theirs, found = timed(peer, repeats)
        np.testing.assert_allclose(found, expected)
        show(f"  {name}", f"{theirs * 1000:.1f} ms, {theirs / ours:.1f} times ours")


def main():
    for kind in ("noise", "hills"):
        compare(f"1000 x 1000 raster, {kind}", spanwise.Raster(surface(kind, 1000)), 500_500)
