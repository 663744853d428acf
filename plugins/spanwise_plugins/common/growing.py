"""A subgraph that grows edge by edge, and the question that greedy spanners keep asking of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise.kernels import Adjacency, append_arc, build_adjacency, heap_pop, heap_push, kernel


class Side(NamedTuple):
    """One half of a search from both ends. Between searches every distance is infinite."""

    graph: Adjacency
    distance: np.ndarray
    reached: np.ndarray
    heap_key: np.ndarray
    heap_vertex: np.ndarray


def empty_sides(
    vertex_count: int, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray, directed: bool
) -> tuple[Side, Side]:
    """The forward and backward side of a graph that has room for these edges and holds none yet."""
    forward = build_adjacency(vertex_count, sources, targets, weights, directed)
    backward = build_adjacency(vertex_count, targets, sources, weights, True) if directed else forward

    def side(graph: Adjacency) -> Side:
        graph.stop[:] = graph.first
        room = len(graph.head) + 1
        labels = np.full(vertex_count, np.inf), np.empty(vertex_count, np.int32)
        return Side(graph, *labels, np.empty(room), np.empty(room, np.int32))

    return side(forward), side(backward)


@kernel(allocates=False)
def insert(forward: Side, backward: Side, source: int, target: int, weight: float, edge: int) -> None:
    """Add an edge. Undirected, both sides share one graph, which so gets both arcs."""
    append_arc(forward.graph, source, target, weight, edge)
    append_arc(backward.graph, target, source, weight, edge)


@kernel(allocates=False)
def is_within(forward: Side, backward: Side, source: int, target: int, limit: float) -> bool:
    """Whether some path is no longer than ``limit``. Searches from both ends and stops at the first found."""
    if source == target:
        return True
    for side, vertex in ((forward, source), (backward, target)):
        side.distance[vertex], side.reached[0] = 0.0, vertex
        side.heap_key[0], side.heap_vertex[0] = 0.0, vertex
    waiting_ahead = waiting_behind = reached_ahead = reached_behind = 1
    found = False
    while waiting_ahead and waiting_behind and not found and forward.heap_key[0] + backward.heap_key[0] <= limit:
        if waiting_ahead <= waiting_behind:
            found, waiting_ahead, reached_ahead = _advance(forward, backward, waiting_ahead, reached_ahead, limit)
        else:
            found, waiting_behind, reached_behind = _advance(backward, forward, waiting_behind, reached_behind, limit)
    for side, count in ((forward, reached_ahead), (backward, reached_behind)):
        for index in range(count):
            side.distance[side.reached[index]] = np.inf
    return found


@kernel(allocates=False, inline=True)
def _advance(side: Side, opposite: Side, waiting: int, reached: int, limit: float) -> tuple[bool, int, int]:
    key, tail, waiting = heap_pop(side.heap_key, side.heap_vertex, waiting)
    if key > side.distance[tail]:
        return False, waiting, reached
    graph = side.graph
    for slot in range(graph.first[tail], graph.stop[tail]):
        head, offer = np.int64(graph.head[slot]), key + graph.weight[slot]
        if offer + opposite.distance[head] <= limit:
            return True, waiting, reached
        # The other side has settled all that is nearer than its next key, and did not find `head` useful.
        if offer < side.distance[head] and offer + opposite.heap_key[0] <= limit:
            if side.distance[head] == np.inf:
                side.reached[reached] = head
                reached += 1
            side.distance[head] = offer
            waiting = heap_push(side.heap_key, side.heap_vertex, waiting, offer, head)
    return False, waiting, reached
