"""Rooted trees and Voronoi regions, which every Steiner algorithm here is built from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise.kernels import Graph, arc, arc_slots, find_set, heap_pop, heap_push, kernel, other_end


class Tree(NamedTuple):
    """A tree in preorder: the subtree at position ``p`` fills the positions ``p:stop[p]``, and the root is at 0."""

    vertex: np.ndarray
    parent: np.ndarray  # a position
    edge: np.ndarray  # to the parent, as is its weight
    weight: np.ndarray
    stop: np.ndarray
    position: np.ndarray  # by vertex; -1 outside the tree

    @property
    def edges(self) -> np.ndarray:
        return self.edge[1:]

    @property
    def cost(self) -> float:
        return float(self.weight.sum())


@kernel
def span(graph: Graph, is_terminal: np.ndarray, chosen: np.ndarray, root: int) -> Tree:
    """A minimum spanning tree of the chosen vertices that the root can reach, pruned to terminals as leaves."""
    count, arcs = len(chosen), 1
    for vertex in range(count):
        if chosen[vertex]:
            first, stop = arc_slots(graph, vertex)
            arcs += stop - first
    gap, parent, edge = np.full(count, np.inf), np.empty(count, np.int64), np.empty(count, np.int64)
    keys, waiting, order = np.empty(arcs), np.empty(arcs, np.int32), np.empty(count, np.int64)
    size = np.zeros(count, np.int64)  # of each subtree; 0 until a vertex has joined
    gap[root], parent[root], edge[root] = 0.0, root, -1
    queued, joined = heap_push(keys, waiting, 0, 0.0, root), 0
    while queued:
        _, tail, queued = heap_pop(keys, waiting, queued)
        if size[tail]:
            continue
        size[tail], order[joined] = 1, tail
        joined += 1
        first, stop = arc_slots(graph, tail)
        for slot in range(first, stop):
            head, weight, number = arc(graph, tail, slot)
            if chosen[head] and not size[head] and weight < gap[head]:
                gap[head], parent[head], edge[head] = weight, tail, number
                queued = heap_push(keys, waiting, queued, weight, head)
    for index in range(joined - 1, 0, -1):
        vertex = order[index]
        if size[vertex] == 1 and not is_terminal[vertex]:
            size[vertex] = 0
        size[parent[vertex]] += size[vertex]

    total = size[root]
    tree = Tree(
        np.empty(total, np.int64), np.empty(total, np.int64), np.empty(total, np.int64), np.empty(total),
        np.empty(total, np.int64), np.full(count, -1),
    )  # fmt: skip
    for vertex in order[:joined]:
        if size[vertex]:
            # A parent's `stop` runs ahead as its children take their places, and ends where it should.
            above = tree.position[parent[vertex]]
            at = tree.stop[above] if above >= 0 else 0
            if above >= 0:
                tree.stop[above] += size[vertex]
            tree.vertex[at], tree.parent[at], tree.edge[at], tree.weight[at] = vertex, above, edge[vertex], gap[vertex]
            tree.stop[at], tree.position[vertex] = at + 1, at
    return tree


@kernel
def bases_of(graph: Graph, distance: np.ndarray, via: np.ndarray) -> np.ndarray:
    """After a search from several sources: the source that each vertex was reached from, or -1."""
    base = np.full(len(via), -1)
    for vertex in range(len(via)):
        if distance[vertex] < np.inf:
            base[vertex] = vertex if via[vertex] < 0 else other_end(graph, via[vertex], vertex)
    for vertex in range(len(via)):
        if base[vertex] >= 0:
            base[vertex] = find_set(base, vertex)
    return base


@kernel
def boundary_edges(
    graph: Graph, distance: np.ndarray, base: np.ndarray, below: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The edges between two regions whose path from base to base is shorter than ``below``: their two ends,
    their numbers and those lengths."""
    room = 0
    for tail in range(len(base)):
        first, stop = arc_slots(graph, tail)
        room += stop - first
    room = room // 2 + 1  # Only the part that is written takes up memory.
    tails, heads, edges = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, np.int64)
    lengths, count = np.empty(room), 0
    for tail in range(len(base)):
        first, stop = arc_slots(graph, tail)
        for slot in range(first, stop):
            head, weight, edge = arc(graph, tail, slot)
            if base[tail] < base[head] and distance[tail] + weight + distance[head] < below:
                tails[count], heads[count], edges[count] = tail, head, edge
                lengths[count] = distance[tail] + weight + distance[head]
                count += 1
    return tails[:count], heads[:count], edges[:count], lengths[:count]
