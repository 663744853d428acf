"""Lower bounds by Wong's dual ascent (1984), and the arcs that they rule out.

The tree is seen as directed away from a root. Edge ``e`` is the arc ``e`` from its tail and the arc ``e + m`` from
its head.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise import EdgeList
from spanwise.kernels import Adjacency, heap_pop, heap_push, kernel
from spanwise.search import Search
from spanwise_plugins.steiner.instance import Instance
from spanwise_plugins.steiner.tuning import EXACT, MULTISTART


class Ascent(NamedTuple):
    root: int
    bound: float
    slack: np.ndarray  # by arc: its weight less what the bound has charged for it
    finished: bool


def affordable_bound(instance: Instance) -> float | None:
    """A lower bound on every tree's weight, if it takes no more than a fraction of a second."""
    ascent = ascend(instance, instance.terminals[0], MULTISTART.bound_steps)
    return ascent.bound if ascent.finished else None


def ascend(instance: Instance, root: int, most_steps: int) -> Ascent:
    graph, slack = instance.graph, np.tile(instance.weights, 2)
    arc_into = graph.edge + len(instance.weights) * (graph.head != instance.tails[graph.edge])
    inward = graph.weight.copy()
    bound, finished = _raise_cuts(graph, instance.terminals, root, inward, most_steps, EXACT.cut_growth)
    slack[arc_into] = inward
    return Ascent(root, bound, slack, finished)


def useful_arcs(instance: Instance, ascent: Ascent, at_most: float) -> np.ndarray:
    """A mask of the arcs that a tree of weight ``at_most`` might use: one lies on a path from the root to a
    terminal, and the tree weighs at least the bound plus that path's slack."""
    tails, heads = np.r_[instance.tails, instance.heads], np.r_[instance.heads, instance.tails]
    network = EdgeList(tails, heads, ascent.slack, vertex_count=instance.size, directed=True)
    leaves = instance.terminals[instance.terminals != ascent.root]
    least = Search(network).run(ascent.root)[tails] + ascent.slack + Search(network, reverse=True).run(leaves)[heads]
    return (ascent.bound + least <= at_most) & (least < np.inf) & (heads != ascent.root)


@kernel
def _raise_cuts(
    graph: Adjacency, terminals: np.ndarray, root: int, inward: np.ndarray, steps: int, cut_growth: float
) -> tuple[float, bool]:
    """``inward[slot]`` is the slack of the arc *into* the slot's vertex. Each terminal's cut encloses all that
    reaches it without slack. The smallest cut is charged its least slack, until every cut holds the root."""
    count = len(graph.first)
    keys, waiting = np.empty(len(terminals)), np.empty(len(terminals), np.int32)
    is_active, inside_of = np.zeros(count, np.bool_), np.zeros(count, np.int64)
    inside, cut = np.empty(count, np.int64), np.empty(len(inward), np.int64)
    queued, bound, turn = 0, 0.0, 0
    for terminal in terminals:
        is_active[terminal] = True
        if terminal != root:
            queued = heap_push(keys, waiting, queued, 0.0, terminal)
    while queued and steps > 0:
        _, terminal, queued = heap_pop(keys, waiting, queued)
        turn += 1
        inside[0], inside_of[terminal] = terminal, turn
        explored, enclosed, crossing = 0, 1, 0
        while is_active[terminal]:
            while explored < enclosed and is_active[terminal]:
                vertex = inside[explored]
                explored += 1
                steps -= graph.stop[vertex] - graph.first[vertex]
                for slot in range(graph.first[vertex], graph.stop[vertex]):
                    outer = graph.head[slot]
                    if inside_of[outer] != turn and inward[slot] > 0:
                        cut[crossing] = slot
                        crossing += 1
                    elif inside_of[outer] != turn:
                        inside[enclosed], inside_of[outer] = outer, turn
                        enclosed += 1
                        is_active[terminal] &= not is_active[outer]  # That terminal's cut will serve for both.
            if not is_active[terminal]:
                break
            listed, crossing, least = crossing, 0, np.inf
            steps -= listed
            for slot in cut[:listed]:
                if inside_of[graph.head[slot]] != turn:
                    cut[crossing], least = slot, min(least, inward[slot])
                    crossing += 1
            if steps <= 0 or (queued and crossing > cut_growth * keys[0] + 1):
                queued = heap_push(keys, waiting, queued, float(crossing), terminal)
                break
            bound += least
            for slot in cut[:crossing]:
                inward[slot] -= least
                outer = graph.head[slot]
                if inward[slot] <= 0 and inside_of[outer] != turn:
                    inside[enclosed], inside_of[outer] = outer, turn
                    enclosed += 1
                    is_active[terminal] &= not is_active[outer]
    return bound, queued == 0
