"""Key-path exchange and key-vertex removal, in one pass up the tree (Uchoa and Werneck, 2012).

A *crucial* vertex is a terminal or a fork, and a *key path* joins two of them with none between. Both moves cut
a part out of the tree and reconnect the components by shortest paths. Every vertex outside the tree belongs to its
nearest tree vertex, so a path between two components crosses an edge between two regions. Each subtree keeps those
edges in a heap, and only the regions of the part that is cut out need searching again.

Everything about the tree is by position: see `Tree`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise.kernels import Adjacency, Workspace, dijkstra, find_set, heap_pop, heap_push, kernel
from spanwise.tolerances import IMPROVEMENT
from spanwise_plugins.steiner.crossings import Crossings, meld
from spanwise_plugins.steiner.trees import Tree, bases_of, boundary_edges

_CUT_OUT = -1


class Regions(NamedTuple):
    """The Voronoi regions of the tree's vertices."""

    distance: np.ndarray
    via: np.ndarray
    base: np.ndarray  # by vertex: a position, or -1
    first_member: np.ndarray  # by position
    next_member: np.ndarray  # by vertex


class Move(NamedTuple):
    """The move under study. Component 0 holds the root, and component ``i`` is the subtree at ``below[i - 1]``."""

    cut: np.ndarray  # the positions cut out
    below: np.ndarray
    group: np.ndarray  # by component
    # The new search of the regions that were cut out, by vertex:
    freed: np.ndarray
    distance: np.ndarray
    toward: np.ndarray
    component: np.ndarray
    heap_key: np.ndarray
    heap_item: np.ndarray
    # Ways to join two components, and those taken:
    bridge_key: np.ndarray
    bridge_item: np.ndarray
    bridge_ends: np.ndarray
    taken: np.ndarray
    # What the moves so far have done:
    chosen: np.ndarray  # by vertex
    is_cut: np.ndarray  # by position: the edge to its parent has gone
    is_pinned: np.ndarray  # by position: a new path ends there


def exchange_paths(graph: Adjacency, work: Workspace, tree: Tree, is_terminal: np.ndarray) -> np.ndarray:
    """A mask of vertices that span a lighter tree, if any move helps. All moves that do not clash are made."""
    count, size, arcs = len(tree.vertex), len(is_terminal), len(graph.head)
    is_crucial = is_terminal[tree.vertex] | (np.bincount(tree.parent[1:], minlength=count) > 1)
    top, path_weight, longest = _key_paths(tree, is_crucial)
    dijkstra(graph, work, tree.vertex, np.zeros(count), tree.vertex[:0], longest, None)
    base = bases_of(graph, work.distance, work.via)
    tails, heads, _, lengths = boundary_edges(graph, work.distance, base, longest)
    base = np.where(base < 0, -1, tree.position[base])
    regions = Regions(work.distance, work.via, base, np.full(count, -1), np.empty(size, np.int64))
    ends = np.column_stack([tails, heads]).ravel()
    crossings = Crossings(ends, lengths, np.full(len(ends), -1), np.full(len(ends), -1), np.full(count, -1))

    def integers(*shape: int) -> np.ndarray:
        return np.empty(shape, np.int64)

    move = Move(
        cut=integers(count), below=integers(count), group=integers(count + 1),
        freed=integers(size), distance=np.full(size, np.inf), toward=integers(size), component=integers(size),
        heap_key=np.empty(arcs + size), heap_item=np.empty(arcs + size, np.int32),
        bridge_key=np.empty(2 * arcs), bridge_item=np.empty(2 * arcs, np.int32), bridge_ends=integers(2 * arcs, 4),
        taken=integers(count), chosen=tree.position >= 0, is_cut=np.zeros(count, bool), is_pinned=np.zeros(count, bool),
    )  # fmt: skip
    _sweep(graph, tree, is_terminal, is_crucial, top, path_weight, regions, crossings, move)
    return move.chosen


@kernel
def _key_paths(tree: Tree, is_crucial: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """For each crucial position, the top of the key path above it and that path's weight; and the most that
    any move cuts out. A key path fills the positions from its top down to its crucial vertex."""
    count = len(is_crucial)
    top, path_weight, around = np.arange(count), tree.weight.copy(), np.zeros(count)
    longest = 0.0
    for position in range(1, count):
        if not is_crucial[tree.parent[position]]:
            top[position] = top[position - 1]
            path_weight[position] += path_weight[position - 1]
        if is_crucial[position]:
            for end in (position, tree.parent[top[position]]):
                around[end] += path_weight[position]
                longest = max(longest, around[end])
    return top, path_weight, longest


@kernel(allocates=False)
def _sweep(
    graph: Adjacency,
    tree: Tree,
    is_terminal: np.ndarray,
    is_crucial: np.ndarray,
    top: np.ndarray,
    path_weight: np.ndarray,
    regions: Regions,
    crossings: Crossings,
    move: Move,
) -> None:
    for vertex, base in enumerate(regions.base):
        if base >= 0:
            regions.next_member[vertex], regions.first_member[base] = regions.first_member[base], vertex
    for entry, vertex in enumerate(crossings.end):
        base = regions.base[vertex]
        crossings.heap[base] = meld(crossings, crossings.heap[base], entry)

    for fork in range(len(top) - 1, 0, -1):
        if not is_crucial[fork]:
            continue
        summit, cut, components, saved = top[fork], 0, 0, path_weight[fork]
        for position in range(summit, fork):
            move.cut[cut] = position
            cut += 1
        above = cut
        position = fork
        while position < tree.stop[fork]:  # The fork itself, then down each branch to its next crucial vertex.
            if position > fork and is_crucial[position]:
                move.below[components] = position
                components, saved, position = components + 1, saved + path_weight[position], tree.stop[position]
            else:
                move.cut[cut] = position
                cut, position = cut + 1, position + 1
        if not is_terminal[tree.vertex[fork]]:
            _try_move(graph, tree, regions, crossings, move, summit, cut, components, saved)

        for position in move.cut[above + 1 : cut]:
            crossings.heap[fork] = meld(crossings, crossings.heap[fork], crossings.heap[position])
        for position in move.below[:components]:
            crossings.heap[fork] = meld(crossings, crossings.heap[fork], crossings.heap[position])
        move.below[0] = fork
        _try_move(graph, tree, regions, crossings, move, summit, above, 1, path_weight[fork])


@kernel(allocates=False)
def _try_move(
    graph: Adjacency,
    tree: Tree,
    regions: Regions,
    crossings: Crossings,
    move: Move,
    summit: int,
    cut: int,
    components: int,
    saved: float,
) -> None:
    """Cut out ``move.cut[:cut]``, and keep that if joining the components again costs less than ``saved``."""
    bridges = 0
    for component in range(1, components + 1):
        holder = move.below[component - 1]
        # Edges that end under the summit are of no use to later moves, so each is looked at once.
        while crossings.heap[holder] >= 0:
            entry = crossings.heap[holder]
            near, far, length = crossings.end[entry], crossings.end[entry ^ 1], crossings.length[entry >> 1]
            other = _component_at(tree, move, summit, components, regions.base[far])
            if other != _CUT_OUT and other < component and length < saved:
                bridges = _offer_bridge(move, bridges, length, near, far, component, other)
            if other == 0:
                break
            crossings.heap[holder] = meld(crossings, crossings.left[entry], crossings.right[entry])
    freed, bridges = _search_freed(graph, tree, regions, move, summit, cut, components, saved, bridges)

    for component in range(components + 1):
        move.group[component] = component
    cost, joined = 0.0, 0
    while bridges and joined < components:
        length, bridge, bridges = heap_pop(move.bridge_key, move.bridge_item, bridges)
        one, other = (
            find_set(move.group, move.bridge_ends[bridge, 2]),
            find_set(move.group, move.bridge_ends[bridge, 3]),
        )
        if one != other:
            move.group[one], move.taken[joined] = other, bridge
            cost, joined = cost + length, joined + 1
    if joined == components and cost < saved * (1 - IMPROVEMENT):
        _apply_unless_clashing(graph, tree, regions, move, cut, components)
    for vertex in move.freed[:freed]:
        move.distance[vertex] = np.inf


@kernel(allocates=False)
def _search_freed(
    graph: Adjacency,
    tree: Tree,
    regions: Regions,
    move: Move,
    summit: int,
    cut: int,
    components: int,
    saved: float,
    bridges: int,
) -> tuple[int, int]:
    """Share the regions that were cut out among the components, and offer a bridge wherever two meet there."""
    freed = waiting = 0
    for position in move.cut[:cut]:
        vertex = regions.first_member[position]
        while vertex >= 0:
            move.freed[freed], move.distance[vertex], move.component[vertex] = vertex, saved, _CUT_OUT
            freed, vertex = freed + 1, regions.next_member[vertex]
    # From here on, a vertex is freed just if its `move.distance` is finite.
    for vertex in move.freed[:freed]:
        for slot in range(graph.first[vertex], graph.stop[vertex]):
            head = graph.head[slot]
            if move.distance[head] == np.inf and regions.distance[head] + graph.weight[slot] < move.distance[vertex]:
                move.distance[vertex], move.toward[vertex] = regions.distance[head] + graph.weight[slot], head
        if move.distance[vertex] < saved:
            move.component[vertex] = _component_at(tree, move, summit, components, regions.base[move.toward[vertex]])
            waiting = heap_push(move.heap_key, move.heap_item, waiting, move.distance[vertex], vertex)
    while waiting:
        key, vertex, waiting = heap_pop(move.heap_key, move.heap_item, waiting)
        if key > move.distance[vertex]:
            continue
        for slot in range(graph.first[vertex], graph.stop[vertex]):
            head, offer = np.int64(graph.head[slot]), key + graph.weight[slot]
            is_freed = move.distance[head] < np.inf
            beyond = move.distance[head] if is_freed else regions.distance[head]
            if is_freed and offer < beyond:
                move.distance[head], move.toward[head], move.component[head] = offer, vertex, move.component[vertex]
                waiting = heap_push(move.heap_key, move.heap_item, waiting, offer, head)
            elif offer + beyond < saved and (beyond <= key or not is_freed):
                other = (
                    move.component[head]
                    if is_freed
                    else _component_at(tree, move, summit, components, regions.base[head])
                )
                if other != move.component[vertex]:
                    bridges = _offer_bridge(move, bridges, offer + beyond, vertex, head, move.component[vertex], other)
    return freed, bridges


@kernel(allocates=False)
def _apply_unless_clashing(
    graph: Adjacency, tree: Tree, regions: Regions, move: Move, cut: int, components: int
) -> None:
    """A move is safe if nothing hangs on what it cuts out, and the cycles that its new paths close are whole."""
    for position in move.cut[:cut]:
        if move.is_pinned[position] or move.is_cut[position]:
            return
    for bridge in move.taken[:components]:
        one = _follow(graph, regions, move, move.bridge_ends[bridge, 0], False)
        other = _follow(graph, regions, move, move.bridge_ends[bridge, 1], False)
        while one != other:
            one, other = max(one, other), min(one, other)
            if move.is_cut[one]:
                return
            one = tree.parent[one]
    for position in move.below[:components]:
        move.is_cut[position] = True
    for position in move.cut[:cut]:
        move.is_cut[position], move.chosen[tree.vertex[position]] = True, False
    for bridge in move.taken[:components]:
        for side in range(2):
            move.is_pinned[_follow(graph, regions, move, move.bridge_ends[bridge, side], True)] = True


@kernel(allocates=False)
def _follow(graph: Adjacency, regions: Regions, move: Move, vertex: int, choose: bool) -> int:
    """The position where the path from a vertex meets the tree. With ``choose``, the path is kept."""
    while True:
        move.chosen[vertex] |= choose
        if move.distance[vertex] < np.inf:
            vertex = move.toward[vertex]
        elif regions.via[vertex] >= 0:
            vertex = graph.end_sum[regions.via[vertex]] - vertex
        else:
            return regions.base[vertex]


@kernel(allocates=False, inline=True)
def _component_at(tree: Tree, move: Move, summit: int, components: int, position: int) -> int:
    if not summit <= position < tree.stop[summit]:
        return 0
    for component in range(components):
        if move.below[component] <= position < tree.stop[move.below[component]]:
            return component + 1
    return _CUT_OUT


@kernel(allocates=False)
def _offer_bridge(move: Move, count: int, length: float, near: int, far: int, component: int, other: int) -> int:
    ends = move.bridge_ends
    ends[count, 0], ends[count, 1], ends[count, 2], ends[count, 3] = near, far, component, other
    return heap_push(move.bridge_key, move.bridge_item, count, length, count)
