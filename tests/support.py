"""Random graphs with every awkward feature, and oracles that share no code with Spanwise."""

import csv
import math
import os
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
from hypothesis import strategies as st

import spanwise

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("SPANWISE_DATA", ROOT.parent / "shared" / "data")).resolve()


class Case(NamedTuple):
    size: int
    edges: list  # of (source, target, weight)
    terminals: list
    directed: bool = False

    @property
    def network(self):
        sources, targets, weights = ([edge[part] for edge in self.edges] for part in range(3))
        places = [(vertex * 7 % 5, vertex * 3 % 4) for vertex in range(self.size)]
        return spanwise.EdgeList(sources, targets, weights, directed=self.directed, coordinates=places)

    def graph(self, kept=None):
        graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        graph.add_nodes_from(range(self.size))
        graph.add_weighted_edges_from(self.edges if kept is None else [self.edges[edge] for edge in kept])
        return graph

    def distances(self, kept=None):
        return nx.floyd_warshall_numpy(self.graph(kept))

    def is_within(self, kept, stretch=1.0, additive=0.0, among=None):
        pairs = np.ix_(*[self.terminals if among is None else among] * 2)
        return (self.distances(kept)[pairs] <= (stretch * self.distances()[pairs] + additive) * (1 + 1e-9)).all()

    def weight(self, kept):
        return sum(self.edges[edge][2] for edge in kept)


AWKWARD_WEIGHTS = st.sampled_from([0.0, 1.0, 1.0, 1.0, 2.0, 3.0, 0.1, 0.2, 0.3, 7.5, 1000.0])


@st.composite
def cases(draw, directed=False, most_vertices=12, most_edges=36, weights=AWKWARD_WEIGHTS):
    """Ties, zero weights, parallel edges, loops and stray components; the terminals can reach each other."""
    size = draw(st.integers(2, most_vertices))
    vertex = st.integers(0, size - 1)
    edges = draw(st.lists(st.tuples(vertex, vertex, weights), min_size=min(size, most_edges), max_size=most_edges))
    case = Case(size, edges, [], draw(st.booleans()) if directed is None else directed)
    parts = (nx.strongly_connected_components if case.directed else nx.connected_components)(case.graph())
    part = sorted(max(parts, key=len))
    return case._replace(terminals=draw(st.lists(st.sampled_from(part), min_size=min(3, len(part)), max_size=8)))


def random_case(seed, size=30, terminals=8, degree=5, directed=False):
    """A connected geometric graph with no two weights alike."""
    random = np.random.default_rng(seed)
    points = random.random((size, 2))
    gaps = np.linalg.norm(points[:, None] - points, axis=2)
    pairs = {(u, int(v)) for u in range(size) for v in gaps[u].argsort()[1 : degree // 2 + 2]}
    pairs |= {(u, (u + 1) % size) for u in range(size)}
    pairs = pairs if directed else {tuple(sorted(pair)) for pair in pairs}
    edges = [(u, v, gaps[u, v] * random.uniform(1, 1.5)) for u, v in sorted(pairs)]
    return Case(size, edges, random.choice(size, terminals, replace=False).tolist(), directed)


def raster_graph(costs, across=1.0, down=1.0):
    """The rule for rasters, spelt out."""
    height, width = costs.shape
    graph = nx.Graph()
    passable = {(row, column) for row in range(height) for column in range(width) if np.isfinite(costs[row, column])}
    graph.add_nodes_from(row * width + column for row, column in passable)
    for row, column in passable:
        for rows, columns in ((0, 1), (1, 0), (1, 1), (1, -1)):
            beside = (row + rows, column) in passable or (row, column + columns) in passable
            if (row + rows, column + columns) in passable and beside:
                mean = (costs[row, column] + costs[row + rows, column + columns]) / 2
                length = math.hypot(rows * down, columns * across)
                graph.add_edge(row * width + column, (row + rows) * width + column + columns, weight=mean * length)
    return graph


def rows_of(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
