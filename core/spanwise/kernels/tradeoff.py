"""Trees between the shortest-path tree and the minimum spanning tree, on any form of network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise.kernels.compiler import kernel
from spanwise.kernels.graphs import Graph
from spanwise.kernels.points import Arcs, Cloud, list_arcs, new_arcs


class Lengths(NamedTuple):
    """The two lengths of an edge that leads to vertex ``v``. Its cable length is its weight times
    ``cable_factor[v]``, and its trench length its entry in ``trench`` (or if that is empty, its weight) times
    ``trench_factor[v]``."""

    cable_factor: np.ndarray
    trench_factor: np.ndarray
    trench: np.ndarray


class Rooted(NamedTuple):
    """A tree by vertex. The root, and a vertex outside the tree, has the parent -1."""

    parent: np.ndarray
    edge: np.ndarray
    weight: np.ndarray  # of the edge to the parent, as is the next, both before any factor
    trench: np.ndarray
    depth: np.ndarray  # the cable length from the root


class TreeGrower:
    """Adds, time after time, the vertex with the least ``cable`` times its path plus ``trench`` times its edge.

    That is Prim's algorithm with ``cable=0`` and Dijkstra's with ``trench=0``. Ties go to the lowest vertex.
    """

    def __init__(self, graph: Graph | Cloud, lengths: Lengths, root: int, cable: float, trench: float) -> None:
        size = len(lengths.cable_factor)
        self.tree = Rooted(np.full(size, -1), np.full(size, -1), np.zeros(size), np.zeros(size), np.zeros(size))
        # A tournament: the leaves hold the vertices' costs, and each inner entry the winner below it.
        leaves = 1 << max(size - 1, 1).bit_length()
        self._cost, self._winner = np.full(leaves, np.inf), np.zeros(2 * leaves, np.int32)
        self._winner[leaves:] = np.arange(leaves)
        for level in reversed(range(leaves.bit_length() - 1)):
            nodes = np.arange(1 << level, 2 << level)
            self._winner[nodes] = np.where(self._winner[2 * nodes + 1] == root, root, self._winner[2 * nodes])
        self._cost[root], self._offer = 0.0, np.full(size, np.inf)
        self._fixed = (graph, lengths, new_arcs(graph), float(cable), float(trench))

    def grow(self, ranks: np.ndarray) -> int:
        """Add a vertex for each rank, the root first: 0 takes the cheapest, 1 the next cheapest, and so on as far as
        there are any. Returns how many were added."""
        return _grow(*self._fixed, self.tree, self._cost, self._winner, self._offer, np.asarray(ranks, np.int64))


@kernel
def _grow(
    graph: Graph | Cloud,
    lengths: Lengths,
    arcs: Arcs,
    cable: float,
    trench: float,
    tree: Rooted,
    cost: np.ndarray,
    winner: np.ndarray,
    offer: np.ndarray,
    ranks: np.ndarray,
) -> int:
    """``offer`` is each vertex's best cost so far, and minus infinity once it has joined."""
    passed = np.empty(ranks.max() + 1, np.int64)
    for step, rank in enumerate(ranks):
        count = 0
        while count <= rank and cost[winner[1]] < np.inf:
            passed[count] = winner[1]
            _set_cost(cost, winner, passed[count], np.inf)
            count += 1
        if not count:
            return step
        for vertex in passed[: count - 1]:
            _set_cost(cost, winner, vertex, offer[vertex])
        tail = passed[count - 1]
        offer[tail] = -np.inf
        for index in range(list_arcs(graph, tail, arcs)):
            head, weight = np.uint64(arcs.head[index]), arcs.weight[index]
            dug = lengths.trench[arcs.edge[index]] if len(lengths.trench) else weight
            depth = tree.depth[tail] + weight * lengths.cable_factor[head]
            price = trench * dug * lengths.trench_factor[head] + cable * depth
            if price < offer[head]:
                offer[head], tree.depth[head], tree.parent[head] = price, depth, tail
                tree.edge[head], tree.weight[head], tree.trench[head] = arcs.edge[index], weight, dug
                _set_cost(cost, winner, arcs.head[index], price)
    return len(ranks)


@kernel(allocates=False)
def _set_cost(cost: np.ndarray, winner: np.ndarray, vertex: int, value: float) -> None:
    cost[vertex] = value
    node = (len(cost) + vertex) >> 1
    while node:
        left, right, before = winner[2 * node], winner[2 * node + 1], winner[node]
        winner[node] = left if cost[left] <= cost[right] else right
        if winner[node] == before != vertex:
            return
        node >>= 1
