"""Sliding a fork to one of its children: the child takes its place, and whichever branches gain by it.

Done one edge at a time, this would first send all the fork's cables on a detour, which no sensible temperature allows.
"""

from __future__ import annotations

import numpy as np

from spanwise.kernels import Arcs, Cloud, Graph, kernel, list_arcs
from spanwise_plugins.cable_trench.moves import State
from spanwise_plugins.cable_trench.tuning import ANNEALING


def slide_forks(
    graph: Graph | Cloud, arcs: Arcs, state: State, temperature: float, random: np.random.Generator
) -> None:
    """One pass over the short edges beside long ones. All vertices must be served."""
    tree = state.tree
    by_parent = np.argsort(tree.parent)
    first_child = tree.parent[by_parent].searchsorted(np.arange(len(by_parent) + 1))
    longest = tree.weight.copy()
    np.maximum.at(longest, tree.parent[tree.parent >= 0], tree.weight[tree.parent >= 0])
    heirs = np.flatnonzero(
        (tree.parent >= 0)
        & (tree.parent[tree.parent] >= 0)
        & (ANNEALING.slide_ratio * tree.weight < longest[tree.parent])
    )
    losses = random.exponential(temperature, len(heirs))
    _slide(graph, arcs, state, by_parent, first_child, random.permutation(heirs), losses)


@kernel
def _slide(
    graph: Graph | Cloud,
    arcs: Arcs,
    state: State,
    children: np.ndarray,
    first_child: np.ndarray,
    heirs: np.ndarray,
    losses: np.ndarray,
) -> None:
    tree, load, lengths = state.tree, state.load, state.lengths
    cable_factor, trench_factor = lengths.cable_factor, lengths.trench_factor
    is_stale = np.zeros(len(load), np.bool_)  # Its list of children is out of date.
    arc_to, seen_from, moving = np.empty(len(load), np.int64), np.full(len(load), -1), np.empty(len(load), np.int64)
    for turn, heir in enumerate(heirs):
        fork = tree.parent[heir]
        above = tree.parent[fork]
        if is_stale[fork] or is_stale[heir] or above < 0:
            continue
        for index in range(list_arcs(graph, heir, arcs)):
            arc_to[arcs.head[index]], seen_from[arcs.head[index]] = index, heir
        if seen_from[above] != heir:
            continue
        # Cable lengths are measured from `above`.
        old_fork, new_heir = tree.weight[fork] * cable_factor[fork], arcs.weight[arc_to[above]] * cable_factor[heir]
        old_heir, new_fork = (
            old_fork + tree.weight[heir] * cable_factor[heir],
            new_heir + tree.weight[heir] * cable_factor[fork],
        )
        dug = (_trench(state, arcs, arc_to[above]) - tree.trench[heir]) * trench_factor[heir]
        dug += (tree.trench[heir] - tree.trench[fork]) * trench_factor[fork]
        longer = load[heir] * (new_heir - old_heir) + (load[fork] - load[heir]) * (new_fork - old_fork)
        change, moved = state.trench * dug + state.cable * longer, 0
        for child in children[first_child[fork] : first_child[fork + 1]]:
            if child != heir and seen_from[child] == heir:
                dug = (_trench(state, arcs, arc_to[child]) - tree.trench[child]) * trench_factor[child]
                longer = new_heir - new_fork + (arcs.weight[arc_to[child]] - tree.weight[child]) * cable_factor[child]
                own_change = state.trench * dug + state.cable * load[child] * longer
                if own_change < 0:
                    change, moving[moved] = change + own_change, child
                    moved += 1
        if change < losses[turn]:
            is_stale[fork] = is_stale[heir] = is_stale[above] = True
            tree.parent[fork], tree.edge[fork] = heir, tree.edge[heir]
            tree.weight[fork], tree.trench[fork] = tree.weight[heir], tree.trench[heir]
            _hang(state, arcs, heir, above, arc_to[above])
            load[heir], load[fork] = load[fork], load[fork] - load[heir]
            for child in moving[:moved]:
                _hang(state, arcs, child, heir, arc_to[child])
                load[fork] -= load[child]


@kernel(allocates=False)
def _trench(state: State, arcs: Arcs, index: int) -> float:
    return state.lengths.trench[arcs.edge[index]] if len(state.lengths.trench) else arcs.weight[index]


@kernel(allocates=False)
def _hang(state: State, arcs: Arcs, vertex: int, parent: int, index: int) -> None:
    state.tree.parent[vertex], state.tree.edge[vertex] = parent, arcs.edge[index]
    state.tree.weight[vertex], state.tree.trench[vertex] = arcs.weight[index], _trench(state, arcs, index)
