"""Moves on a spanning tree.

A move hangs a vertex from a new parent and cuts an edge above it. If that is its own edge, its subtree moves; if a
higher one, the larger subtree is re-rooted at the vertex. Only the cycle that the new edge closes changes its load, so
a move is judged by walking that cycle, and no distance needs keeping up to date.
"""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from spanwise.kernels import Arcs, Cloud, Graph, Lengths, Rooted, kernel, list_arcs


@attrs.frozen
class Shortlist:
    """The candidate parents of a vertex. The kernels below are compiled for these numbers.

    Attributes
    ----------
    nearest
        How many of its nearest neighbours.
    cheapest
        How many of those where its subtree would cost least.
    separations
        For each, the nearest neighbour at least so many places away in preorder. Those are worth re-rooting towards.
    """

    nearest: int = 5
    cheapest: int = 4
    separations: tuple[int, ...] = (8, 32, 128, 512)


_SHORTLIST = Shortlist()
_NEAREST, _CHEAPEST, _SEPARATIONS = _SHORTLIST.nearest, _SHORTLIST.cheapest, _SHORTLIST.separations
_SLOTS = _NEAREST + _CHEAPEST + len(_SEPARATIONS)


class Candidates(NamedTuple):
    """Moves to try: each hangs a vertex from a parent by an edge."""

    vertex: np.ndarray
    parent: np.ndarray
    edge: np.ndarray
    weight: np.ndarray


class State(NamedTuple):
    tree: Rooted
    size: np.ndarray  # of each subtree
    load: np.ndarray  # the strands that reach each vertex
    lengths: Lengths
    cable: float  # the price of a strand
    trench: float


@kernel
def choose_candidates(
    graph: Graph | Cloud, arcs: Arcs, state: State, place: np.ndarray, vertices: np.ndarray, usual_load: float
) -> Candidates:
    """Look at every edge of some vertices. Depths and ``place`` must be up to date. An idle vertex is judged as if
    it had the usual load."""
    tree, lengths = state.tree, state.lengths
    keys, chosen, first_remote = np.empty(_SLOTS), np.empty(_SLOTS, np.int64), _NEAREST + _CHEAPEST
    room, used = _SLOTS * len(vertices), 0
    found = Candidates(np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room))
    for vertex in vertices:
        keys[:], chosen[:] = np.inf, -1
        per_cable = state.cable * (state.load[vertex] if state.load[vertex] else usual_load)
        per_trench = state.trench * lengths.trench_factor[vertex]
        for index in range(list_arcs(graph, vertex, arcs)):
            other, weight = np.uint64(arcs.head[index]), arcs.weight[index]
            dug = lengths.trench[arcs.edge[index]] if len(lengths.trench) else weight
            if dug < keys[_NEAREST - 1]:
                _insert(keys, chosen, 0, _NEAREST, dug, index)
            if 0 <= place[other] - place[vertex] < state.size[vertex]:
                continue
            price = per_trench * dug + per_cable * (tree.depth[other] + weight * lengths.cable_factor[vertex])
            if price < keys[first_remote - 1]:
                _insert(keys, chosen, _NEAREST, first_remote, price, index)
            if dug < keys[-1] and not 0 <= place[vertex] - place[other] < state.size[other]:
                for slot, separation in enumerate(_SEPARATIONS, first_remote):
                    if abs(place[other] - place[vertex]) >= separation and dug < keys[slot]:
                        keys[slot], chosen[slot] = dug, index
        for slot in range(len(chosen)):
            index = int(chosen[slot])
            if index >= 0 and index not in chosen[:slot]:
                found.vertex[used], found.parent[used] = vertex, arcs.head[index]
                found.edge[used], found.weight[used] = arcs.edge[index], arcs.weight[index]
                used += 1
    return Candidates(found.vertex[:used], found.parent[:used], found.edge[:used], found.weight[:used])


@kernel(allocates=False)
def _insert(keys: np.ndarray, items: np.ndarray, first: int, stop: int, key: float, item: int) -> None:
    at = stop - 1
    while at > first and keys[at - 1] > key:
        keys[at], items[at] = keys[at - 1], items[at - 1]
        at -= 1
    keys[at], items[at] = key, item


@kernel(allocates=False)
def sweep(state: State, candidates: Candidates, picks: np.ndarray, losses: np.ndarray) -> None:
    """Try some candidates in turn, allowing each move its loss."""
    for turn, pick in enumerate(picks):
        vertex, parent, edge = candidates.vertex[pick], candidates.parent[pick], candidates.edge[pick]
        if edge != state.tree.edge[vertex] and edge != state.tree.edge[parent]:
            _try_move(state, vertex, parent, edge, candidates.weight[pick], losses[turn])


@kernel(allocates=False, inline=True)
def _try_move(state: State, vertex: int, parent: int, edge: int, weight: float, allowed_loss: float) -> None:
    tree, load, cable_factor, trench_factor = (
        state.tree,
        state.load,
        state.lengths.cable_factor,
        state.lengths.trench_factor,
    )
    # Climb from both ends to the top of the cycle: an ancestor has the larger subtree.
    top, other = vertex, parent
    longer, newly_dug = weight * cable_factor[vertex], 0.0
    while top != other:
        if state.size[top] < state.size[other]:
            longer -= tree.weight[top] * cable_factor[top]
            top = tree.parent[top]
        else:
            longer += tree.weight[other] * cable_factor[other]
            newly_dug += tree.trench[other] * trench_factor[other] * (load[other] == 0)
            other = tree.parent[other]

    # For each edge that could be cut, from the vertex upward: `longer` is how much the path to its lower end grows,
    # `change` is the cost of that for the cables below, and `dug` the change in trench.
    trench = state.lengths.trench[edge] if len(state.lengths.trench) else weight
    dug, change, below = newly_dug + trench * trench_factor[vertex], 0.0, 0
    best, best_change, cut = -1, allowed_loss, vertex
    while cut != top:
        above = tree.parent[cut]
        change += state.cable * (load[cut] - below) * longer
        dug -= tree.trench[cut] * trench_factor[cut] * (load[cut] > 0)
        if above == top or load[above] > load[cut]:  # Otherwise the edge above would fall idle, and is the one to cut.
            total = change + state.trench * dug * (load[cut] > 0)
            if total < best_change and (load[cut] or cut == vertex):
                best, best_change = cut, total
        longer += tree.weight[cut] * (cable_factor[cut] + cable_factor[above])
        dug += tree.trench[cut] * trench_factor[above]
        below, cut = load[cut], above
    if best >= 0:
        _rehang(state, vertex, parent, edge, weight, trench, best, top)


@kernel(allocates=False)
def _rehang(
    state: State, vertex: int, parent: int, edge: int, weight: float, trench: float, cut: int, top: int
) -> None:
    tree, size, load = state.tree, state.size[cut], state.load[cut]
    for start, sign in ((tree.parent[cut], -1), (parent, 1)):
        at = start
        while at != top:
            state.size[at] += sign * size
            state.load[at] += sign * load
            at = tree.parent[at]
    size_below = load_below = 0
    while parent != cut:
        tree.parent[vertex], following = parent, tree.parent[vertex]
        tree.edge[vertex], edge = edge, tree.edge[vertex]
        tree.weight[vertex], weight = weight, tree.weight[vertex]
        tree.trench[vertex], trench = trench, tree.trench[vertex]
        state.size[vertex], size_below = size - size_below, state.size[vertex]
        state.load[vertex], load_below = load - load_below, state.load[vertex]
        parent, vertex = vertex, following
