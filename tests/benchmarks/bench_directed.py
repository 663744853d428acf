"""Directed spanners of wiki-Vote, and of small random graphs beside the optimum."""

from functools import partial

import networkx as nx
import numpy as np

import spanwise
from measure import show, timed
from support import DATA


def main():
    graphs = [nx.gnp_random_graph(10 + seed % 5, 0.3, seed, directed=True) for seed in range(10)]
    sizes = [
        [len(spanwise.sparsify(graph, method, stretch=3).edges) for graph in graphs]
        for method in ("directed-spanner", "exact-spanner")
    ]
    show("10 random digraphs of 10 to 14 vertices, stretch 3", f"{np.divide(*sizes).mean() - 1:.1%} above the optimum")
    for algorithm in ("local-search", "stars", "combo", "greedy") if DATA.is_dir() else ():
        run = partial(spanwise.sparsify, method="directed-spanner", algorithm=algorithm)
        run(graphs[0])
        votes = spanwise.read(DATA / "directed/Wiki-Vote.txt", directed=True)
        runs = [timed(partial(run, votes, stretch=stretch)) for stretch in (3, 4)]
        show(
            f"wiki-Vote, {algorithm}, stretch 3 and 4",
            "; ".join(f"{len(result.edges):,} arcs in {seconds:.1f} s" for seconds, result in runs),
        )
