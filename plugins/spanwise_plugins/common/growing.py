"""A subgraph that changes edge by edge, and the question that greedy spanners keep asking of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise import Context, Network
from spanwise.kernels import Adjacency, append_arc, build_adjacency, heap_pop, heap_push, kernel

_EDGES_PER_CALL = 4096  # Between calls, progress is reported and Ctrl-C is heard.


class Side(NamedTuple):
    """One half of a search from both ends. Between searches every distance is infinite."""

    graph: Adjacency
    distance: np.ndarray
    via: np.ndarray
    reached: np.ndarray
    heap_key: np.ndarray
    heap_vertex: np.ndarray


class Subgraph(NamedTuple):
    """Undirected, both sides share one graph. Edges are numbered by position."""

    forward: Side
    backward: Side
    tails: np.ndarray
    heads: np.ndarray
    weights: np.ndarray
    limits: np.ndarray
    kept: np.ndarray
    lightest: float
    path: np.ndarray  # the edges of the latest detour


class GrowingGraph:
    """Some of a network's edges, at first none, each of which has a limit on the length of a detour round it."""

    def __init__(self, network: Network, limits: np.ndarray, context: Context) -> None:
        edges, count, self.context = network.edges(), network.vertex_count, context
        (self.tails, self.heads), self.weights = network.ends(edges), network.weights(edges)
        forward = build_adjacency(count, self.tails, self.heads, self.weights, network.directed)
        backward = build_adjacency(count, self.heads, self.tails, self.weights, True) if network.directed else forward

        def side(graph: Adjacency) -> Side:
            room = len(graph.head) + 1
            labels = np.full(count, np.inf), np.empty(count, np.int32), np.empty(count, np.int32)
            return Side(graph, *labels, np.empty(room), np.empty(room, np.int32))

        self.kept, self.limits = np.zeros(len(edges), np.bool_), limits
        lightest = float(self.weights.min()) if len(edges) else 0.0
        self.subgraph = Subgraph(
            side(forward), side(backward), self.tails, self.heads, self.weights, limits, self.kept, lightest,
            np.empty(2 * count, np.int32),
        )  # fmt: skip
        self.clear()

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.kept))

    def clear(self) -> None:
        self.kept[:] = False
        for graph in (self.subgraph.forward.graph, self.subgraph.backward.graph):
            graph.stop[:] = graph.first

    def keep(self, edges: np.ndarray) -> None:
        _insert_all(self.subgraph, np.array(edges, np.int64))

    def complete(self, edges: np.ndarray) -> None:
        """In order, keep each of some edges that has no detour within its limit."""
        self._check(edges, True)

    def uncovered(self, edges: np.ndarray) -> np.ndarray:
        """Those of some edges that are not kept and have no detour."""
        return edges[self._check(edges, False)]

    def _check(self, edges: np.ndarray, keeps: bool) -> np.ndarray:
        lacking = np.zeros(len(edges), np.bool_)
        for first in self.context.track(range(0, len(edges), _EDGES_PER_CALL), "Trying each edge"):
            part = slice(first, first + _EDGES_PER_CALL)
            _find_lacking(self.subgraph, np.array(edges[part], np.int64), keeps, lacking[part])
        return lacking


@kernel(allocates=False)
def _insert_all(subgraph: Subgraph, edges: np.ndarray) -> None:
    for edge in edges:
        insert(subgraph, edge)


@kernel(allocates=False)
def _find_lacking(subgraph: Subgraph, edges: np.ndarray, keeps: bool, lacking: np.ndarray) -> None:
    for index, edge in enumerate(edges):
        lacking[index] = not subgraph.kept[edge] and find_detour(subgraph, edge) < 0
        if lacking[index] and keeps:
            insert(subgraph, edge)


@kernel(allocates=False)
def insert(subgraph: Subgraph, edge: int) -> None:
    tail, head, weight = subgraph.tails[edge], subgraph.heads[edge], subgraph.weights[edge]
    if not subgraph.kept[edge] and tail != head:
        subgraph.kept[edge] = True
        append_arc(subgraph.forward.graph, tail, head, weight, edge)
        append_arc(subgraph.backward.graph, head, tail, weight, edge)


@kernel(allocates=False)
def remove(subgraph: Subgraph, edge: int) -> None:
    """The other arcs keep their order, in which searches try them."""
    subgraph.kept[edge] = False
    for graph, end in ((subgraph.forward.graph, subgraph.tails[edge]), (subgraph.backward.graph, subgraph.heads[edge])):
        graph.stop[end] -= 1
        found = False
        for slot in range(graph.first[end], graph.stop[end]):
            found |= graph.edge[slot] == edge
            if found:
                graph.head[slot], graph.weight[slot] = graph.head[slot + 1], graph.weight[slot + 1]
                graph.edge[slot] = graph.edge[slot + 1]


@kernel(allocates=False)
def find_detour(subgraph: Subgraph, edge: int) -> int:
    """Look from both ends for any path within an edge's limit. Returns how many edges it put in ``path``, or -1."""
    forward, backward, limit = subgraph.forward, subgraph.backward, subgraph.limits[edge]
    if subgraph.tails[edge] == subgraph.heads[edge]:
        return 0
    for side, vertex in ((forward, subgraph.tails[edge]), (backward, subgraph.heads[edge])):
        side.distance[vertex], side.via[vertex], side.reached[0] = 0.0, -1, vertex
        side.heap_key[0], side.heap_vertex[0] = 0.0, vertex
    waiting_ahead = waiting_behind = reached_ahead = reached_behind = 1
    steps, room = -1, limit - subgraph.lightest  # The two sides are at least one more edge apart.
    while waiting_ahead and waiting_behind and steps < 0 and forward.heap_key[0] + backward.heap_key[0] <= room:
        if waiting_ahead <= waiting_behind:
            steps, waiting_ahead, reached_ahead = _advance(
                subgraph, forward, backward, waiting_ahead, reached_ahead, limit
            )
        else:
            steps, waiting_behind, reached_behind = _advance(
                subgraph, backward, forward, waiting_behind, reached_behind, limit
            )
    for side, count in ((forward, reached_ahead), (backward, reached_behind)):
        for index in range(count):
            side.distance[side.reached[index]] = np.inf
    return steps


@kernel(allocates=False, inline=True)
def _advance(
    subgraph: Subgraph, side: Side, opposite: Side, waiting: int, reached: int, limit: float
) -> tuple[int, int, int]:
    key, tail, waiting = heap_pop(side.heap_key, side.heap_vertex, waiting)
    if key > side.distance[tail]:
        return -1, waiting, reached
    # A vertex that the other side has not found near enough lies at least an edge beyond that side's next key.
    graph, useful_up_to = side.graph, limit - opposite.heap_key[0] - subgraph.lightest
    for slot in range(np.uint64(graph.first[tail]), np.uint64(graph.stop[tail])):
        head, offer = np.uint64(graph.head[slot]), key + graph.weight[slot]
        if offer + opposite.distance[head] <= limit:
            subgraph.path[0] = graph.edge[slot]
            return (
                _trace(opposite, np.int64(head), subgraph.path, _trace(side, tail, subgraph.path, 1)),
                waiting,
                reached,
            )
        if offer <= useful_up_to and offer < side.distance[head]:
            if side.distance[head] == np.inf:
                side.reached[reached] = head
                reached += 1
            side.distance[head], side.via[head] = offer, graph.edge[slot]
            waiting = heap_push(side.heap_key, side.heap_vertex, waiting, offer, np.int64(head))
    return -1, waiting, reached


@kernel(allocates=False)
def _trace(side: Side, vertex: int, path: np.ndarray, steps: int) -> int:
    while side.via[vertex] >= 0:
        path[steps], vertex = side.via[vertex], side.graph.end_sum[side.via[vertex]] - vertex
        steps += 1
    return steps
