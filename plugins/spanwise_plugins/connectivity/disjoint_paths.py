"""Cheapest vertex-disjoint paths, as a minimum-cost flow by successive shortest paths.

Vertex ``v`` is split into the node ``2v``, where arcs arrive, and ``2v + 1``, where they leave, with room for one path
between them. Arc ``a`` is undone by arc ``a ^ 1``.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise.kernels import Adjacency, build_adjacency, heap_pop, heap_push, kernel


class _Residual(NamedTuple):
    graph: Adjacency
    cost: np.ndarray  # by arc
    is_open: np.ndarray  # by arc
    is_sink: np.ndarray  # by node, as are the next four
    potential: np.ndarray
    distance: np.ndarray
    via: np.ndarray
    reached: np.ndarray
    heap_key: np.ndarray
    heap_node: np.ndarray


class DisjointPaths:
    """Each search costs what it visits, and leaves the graph as it found it."""

    def __init__(self, vertex_count: int, tails: np.ndarray, heads: np.ndarray, costs: np.ndarray) -> None:
        self._edge_count, inner, nodes = len(tails), 2 * np.arange(vertex_count), 2 * vertex_count
        starts, ends = np.r_[2 * tails + 1, 2 * heads + 1, inner], np.r_[2 * heads, 2 * tails, inner + 1]
        both = np.column_stack([starts, ends])
        arc_costs = np.outer(np.r_[costs, costs, np.zeros(vertex_count)], [1, -1]).ravel()
        self._state = _Residual(
            graph=build_adjacency(nodes, both.ravel(), both[:, ::-1].ravel(), arc_costs, directed=True),
            cost=arc_costs, is_open=np.arange(len(arc_costs)) % 2 == 0, is_sink=np.zeros(nodes, bool),
            potential=np.zeros(nodes), distance=np.full(nodes, np.inf), via=np.empty(nodes, np.int64),
            reached=np.empty(nodes, np.int64),
            heap_key=np.empty(len(arc_costs)), heap_node=np.empty(len(arc_costs), np.int32),
        )  # fmt: skip

    def set_costs(self, edges: np.ndarray, costs: np.ndarray) -> None:
        arcs = self._arcs(edges)
        self._state.cost[arcs], self._state.cost[arcs + 1] = costs, -costs

    def set_open(self, edges: np.ndarray, is_open: bool) -> None:
        self._state.is_open[self._arcs(edges)] = is_open

    def find(self, source: int, targets: np.ndarray, is_pair: bool, wanted: int) -> tuple[int, np.ndarray]:
        """How many paths were found, up to ``wanted``, and their edges. A pair's paths all end at its one target;
        otherwise each uses up a target of its own."""
        state, sinks = self._state, 2 * targets + (not is_pair)
        state.is_sink[sinks] = True
        flipped, touched = [np.zeros(0, np.int64)], []
        for _ in range(wanted):
            path, reached = _augment(state, 2 * int(source) + 1)
            if not len(path):
                break
            flipped.append(path)
            touched.append(state.reached[:reached].copy())
        state.is_sink[sinks] = False
        for nodes in touched:
            state.potential[nodes] = 0
        forward = np.unique(np.concatenate(flipped) & ~1)
        carrying = forward[~state.is_open[forward]] >> 1
        state.is_open[forward], state.is_open[forward + 1] = True, False
        return len(touched), np.unique(carrying[carrying < 2 * self._edge_count] % max(self._edge_count, 1))

    def _arcs(self, edges: np.ndarray) -> np.ndarray:
        return 2 * np.array([edges, edges + self._edge_count])


@kernel
def _augment(state: _Residual, source: int) -> tuple[np.ndarray, int]:
    """Push one path to the nearest sink. Returns its arcs, none if there is no way, and how many nodes it reached."""
    graph, distance = state.graph, state.distance
    distance[source], state.reached[0] = 0.0, source
    size, reached, sink = heap_push(state.heap_key, state.heap_node, 0, 0.0, source), 1, -1
    while size:
        key, node, size = heap_pop(state.heap_key, state.heap_node, size)
        if key > distance[node]:
            continue
        if state.is_sink[node]:
            sink = node
            break
        for slot in range(graph.first[node], graph.stop[node]):
            arc, head = graph.edge[slot], np.int64(graph.head[slot])
            offer = key + max(state.cost[arc] + state.potential[node] - state.potential[head], 0.0)
            if state.is_open[arc] and offer < distance[head]:
                if distance[head] == np.inf:
                    state.reached[reached] = head
                    reached += 1
                distance[head], state.via[head] = offer, arc
                size = heap_push(state.heap_key, state.heap_node, size, offer, head)
    path = []
    nearest, node = distance[sink], sink
    while sink >= 0 and node != source:
        arc = state.via[node]
        path.append(arc)
        state.is_open[arc], state.is_open[arc ^ 1] = False, True
        node = graph.end_sum[arc] - node
    for node in state.reached[:reached]:
        if sink >= 0:
            state.potential[node] += min(distance[node] - nearest, 0.0)
        distance[node] = np.inf
    return np.array(path, np.int64), reached
