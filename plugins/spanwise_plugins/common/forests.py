"""Spanning forests of edge lists."""

from __future__ import annotations

import numpy as np

from spanwise import Network
from spanwise.kernels import find_set, kernel


def spanning_forest(vertex_count: int, tails: np.ndarray, heads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which edges close no cycle when taken in order, and a label for each vertex that names its tree."""
    taken, label = np.zeros(len(tails), np.bool_), np.arange(vertex_count)
    _unite(np.array(tails, np.int64), np.array(heads, np.int64), label, taken)
    return taken, label


def forest_of(network: Network, edges: np.ndarray) -> np.ndarray:
    """Those of some edges of a network that close no cycle when taken in order."""
    vertices, ends = np.unique(np.concatenate(network.ends(edges)), return_inverse=True)
    return edges[spanning_forest(len(vertices), ends[: len(edges)], ends[len(edges) :])[0]]


@kernel(allocates=False)
def _unite(tails: np.ndarray, heads: np.ndarray, parent: np.ndarray, taken: np.ndarray) -> None:
    for edge in range(len(tails)):
        one, other = find_set(parent, tails[edge]), find_set(parent, heads[edge])
        taken[edge] = one != other
        parent[max(one, other)] = min(one, other)
    for vertex in range(len(parent)):
        parent[vertex] = find_set(parent, vertex)
