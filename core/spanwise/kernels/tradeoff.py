"""Trees between the shortest-path tree and the minimum spanning tree, on any form of network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise._support.errors import InputError
from spanwise.kernels.arguments import (
    NUMBERS,
    SoleUse,
    real_number,
    require_array,
    require_record,
    whole_number,
    whole_numbers,
)
from spanwise.kernels.compiler import kernel
from spanwise.kernels.graphs import Graph
from spanwise.kernels.points import Arcs, Cloud, can_list, list_arcs, new_arcs, require_network

_OUT_OF_BOUNDS = -1


class Lengths(NamedTuple):
    """The two lengths of an edge that leads to vertex ``v``: one for the cable and one for the trench.

    Attributes
    ----------
    cable_factor : numpy.ndarray
        By vertex: an edge's cable length is its weight times ``cable_factor[v]``.
    trench_factor : numpy.ndarray
        By vertex: an edge's trench length is its entry in ``trench`` times ``trench_factor[v]``.
    trench : numpy.ndarray
        By edge: its trench length before the factor. If this is empty, the weights serve.
    """

    cable_factor: np.ndarray
    trench_factor: np.ndarray
    trench: np.ndarray


class Rooted(NamedTuple):
    """A tree by vertex.

    Attributes
    ----------
    parent : numpy.ndarray
        The next vertex towards the root; -1 at the root, and at a vertex outside the tree.
    edge : numpy.ndarray
        The number of the edge to the parent.
    weight : numpy.ndarray
        The weight of that edge, before any factor.
    trench : numpy.ndarray
        The trench length of that edge, before any factor.
    depth : numpy.ndarray
        The cable length from the root.
    """

    parent: np.ndarray
    edge: np.ndarray
    weight: np.ndarray
    trench: np.ndarray
    depth: np.ndarray


class TreeGrower:
    """Adds, time after time, the vertex with the least ``cable`` times its path plus ``trench`` times its edge.

    That is Prim's algorithm with ``cable=0`` and Dijkstra's with ``trench=0``. Ties go to the lowest vertex.

    Parameters
    ----------
    graph : Adjacency, Lattice or Cloud
        The network, as ``network.flat()`` gives it.
    lengths : Lengths
        The cable length and the trench length of each edge.
    root : int
        The vertex to grow from.
    cable : float
        The price of a unit of cable length.
    trench : float
        The price of a unit of trench length.

    Attributes
    ----------
    tree : Rooted
        The tree so far. A vertex next to it, but not yet in it, shows the best way found to join it.

    Raises
    ------
    InputError
        If ``root`` is out of range, a price is not a number, or ``lengths`` does not fit the network.

    Examples
    --------
    >>> import numpy as np
    >>> from spanwise.kernels import Lengths, TreeGrower, build_adjacency
    >>> triangle = build_adjacency(3, [0, 1, 0], [1, 2, 2], [2.0, 2.0, 3.0])
    >>> grower = TreeGrower(triangle, Lengths(np.ones(3), np.ones(3), np.zeros(0)), root=0, cable=0, trench=1)
    >>> grower.grow([0, 0, 0])
    3
    >>> grower.tree.parent.tolist()
    [-1, 0, 1]
    """

    def __init__(self, graph: Graph | Cloud, lengths: Lengths, root: int, cable: float, trench: float) -> None:
        size = require_network(graph)
        require_record("lengths", lengths, Lengths)
        require_array("lengths.cable_factor", lengths.cable_factor, NUMBERS, size)
        require_array("lengths.trench_factor", lengths.trench_factor, NUMBERS, size)
        require_array("lengths.trench", lengths.trench, NUMBERS)
        root, cable, trench = (
            whole_number("root", root, size),
            real_number("cable", cable),
            real_number("trench", trench),
        )
        self.tree = Rooted(np.full(size, -1), np.full(size, -1), np.zeros(size), np.zeros(size), np.zeros(size))
        # A tournament: the leaves hold the vertices' costs, and each inner entry the winner below it.
        leaves = 1 << max(size - 1, 1).bit_length()
        self._cost, self._winner = np.full(leaves, np.inf), np.zeros(2 * leaves, np.int32)
        self._winner[leaves:] = np.arange(leaves)
        for level in reversed(range(leaves.bit_length() - 1)):
            nodes = np.arange(1 << level, 2 << level)
            self._winner[nodes] = np.where(self._winner[2 * nodes + 1] == root, root, self._winner[2 * nodes])
        self._cost[root], self._offer = 0.0, np.full(size, np.inf)
        self._fixed = (graph, lengths, new_arcs(graph), cable, trench)

    def grow(self, ranks: np.ndarray) -> int:
        """Add a vertex to the tree for each rank, the root first.

        Parameters
        ----------
        ranks : array_like of int
            Which vertex to take at each step: 0 is the cheapest, 1 the next cheapest, and so on while there are any.

        Returns
        -------
        int
            How many were added: fewer than asked for once no more can be reached.

        Raises
        ------
        InputError
            If a rank is negative, an arc points outside the arrays given, or another thread is growing this tree.
        """
        ranks, size = whole_numbers("ranks", ranks, 2**63), len(self._offer)
        if not len(ranks):
            return 0
        require_record("tree", self.tree, Rooted)
        for name, array in self.tree._asdict().items():
            require_array(f"tree.{name}", array, NUMBERS, size, written=True)
        passed = np.empty(min(int(ranks.max()), size) + 1, np.int64)
        with SoleUse(self._cost, "TreeGrower"):
            added = _grow(*self._fixed, self.tree, self._cost, self._winner, self._offer, ranks, passed)
        if added == _OUT_OF_BOUNDS:
            raise InputError("lengths.trench is too short, or `graph` is broken: its arrays point outside one another")
        return added


@kernel(allocates=False)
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
    passed: np.ndarray,
) -> int:
    """``offer`` is each vertex's best cost so far, and minus infinity once it has joined.

    ``passed`` is room for the vertices that a rank passes over.
    """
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
        if not can_list(graph, tail, len(arcs.head)):
            return _OUT_OF_BOUNDS
        for index in range(list_arcs(graph, tail, arcs)):
            head, weight, edge = np.uint64(arcs.head[index]), arcs.weight[index], np.uint64(arcs.edge[index])
            if head >= np.uint64(len(offer)):
                return _OUT_OF_BOUNDS
            if offer[head] == -np.inf:
                continue
            if 0 < np.uint64(len(lengths.trench)) <= edge:
                return _OUT_OF_BOUNDS
            dug = lengths.trench[edge] if len(lengths.trench) else weight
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
    node, one = np.uint64((len(cost) + vertex) >> 1), np.uint64(1)  # Unsigned indices spare the test for negative ones.
    while node:
        left, right, before = winner[node + node], winner[node + node + one], winner[node]
        winner[node] = left if cost[np.uint32(left)] <= cost[np.uint32(right)] else right
        if winner[node] == before != vertex:
            return
        node >>= one
