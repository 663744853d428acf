"""Shrinking an instance without changing the weight of its lightest tree (Duin and Volgenant, 1989)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise import collapse, prune
from spanwise.kernels import dijkstra, kernel, new_workspace
from spanwise.tolerances import ROUNDING
from spanwise_plugins.common.forests import spanning_forest
from spanwise_plugins.common.parallels import lightest_of_parallels
from spanwise_plugins.steiner.bottlenecks import Bottlenecks, bottlenecks, heaviest_between
from spanwise_plugins.steiner.instance import Instance
from spanwise_plugins.steiner.trees import bases_of, boundary_edges
from spanwise_plugins.steiner.tuning import MULTISTART

_DELETED, _FIXED = -1, -2


class Reduced(NamedTuple):
    """A connected instance without loops, parallel edges or zero weights, and how to get back from it."""

    instance: Instance
    fate: np.ndarray  # by original edge: the edge that it is now part of, or deleted, or fixed in the tree
    fixed_weight: float

    def expand(self, tree: np.ndarray) -> np.ndarray:
        """The original edges of a tree of the reduced instance."""
        in_tree = np.zeros(len(self.instance.weights) + 2, bool)
        in_tree[tree] = in_tree[_FIXED] = True
        return np.flatnonzero(in_tree[self.fate])

    def keeping(self, edges: np.ndarray) -> Reduced:
        fate = np.full(len(self.instance.weights), _DELETED)
        fate[edges] = np.arange(len(edges))
        return self.then(Reduced(self.instance.part(edges), fate, 0.0))

    def then(self, later: Reduced) -> Reduced:
        fate = np.concatenate([later.fate, [_FIXED, _DELETED]])[self.fate]
        return Reduced(later.instance, fate, self.fixed_weight + later.fixed_weight)


def reduce(instance: Instance) -> Reduced:
    """The terminals must be connected."""
    reduced = _contract(Reduced(instance, np.arange(len(instance.weights)), 0.0), np.flatnonzero(instance.weights == 0))
    while len(reduced.instance.terminals) > 1:
        before = len(reduced.instance.weights)
        reduced = _bypass(reduced.keeping(_short_edges(reduced.instance)))
        reduced = _contract(reduced, _sure_edges(reduced.instance))
        if len(reduced.instance.weights) > MULTISTART.worthwhile_reduction * before:
            break
    return reduced


def _contract(reduced: Reduced, edges: np.ndarray) -> Reduced:
    """Fix a forest of some edges in the tree, and drop the loops and heavier parallel edges that remain."""
    instance = reduced.instance
    taken, label = spanning_forest(instance.size, instance.tails[edges], instance.heads[edges])
    tails, heads, weights = label[instance.tails], label[instance.heads], instance.weights
    kept = lightest_of_parallels(tails, heads, weights, directed=False)
    fate = np.full(len(weights), _DELETED)
    fate[kept], fate[edges[taken]] = np.arange(len(kept)), _FIXED
    smaller = Instance.of(tails[kept], heads[kept], weights[kept], label[instance.terminals])
    return reduced.then(Reduced(smaller, fate, float(weights[edges[taken]].sum())))


def _bypass(reduced: Reduced) -> Reduced:
    """Drop dead ends, and make one edge of each chain through vertices of degree two."""
    instance = reduced.instance
    network = instance.network()
    chains = collapse(network, prune(network, network.edges(), instance.terminals), instance.terminals)
    fate = np.full(len(instance.weights), _DELETED)
    fate[chains.edges] = np.repeat(np.arange(len(chains.sources)), np.diff(chains.starts))
    smaller = Instance.of(chains.sources, chains.targets, chains.weights(network), instance.terminals)
    return reduced.then(Reduced(smaller, fate, 0.0))


def _sure_edges(instance: Instance) -> np.ndarray:
    """Edges that some lightest tree has all of: a terminal's only edge, or its lightest if that meets another."""
    ends, others = np.r_[instance.tails, instance.heads], np.r_[instance.heads, instance.tails]
    arcs = np.flatnonzero(instance.is_terminal[ends] & (ends != others))
    edges = arcs % len(instance.weights)
    order = np.lexsort((edges, instance.weights[edges], ends[arcs]))  # Ties break alike at both ends.
    lightest = order[np.diff(ends[arcs][order], prepend=-1) != 0]
    is_only = np.bincount(ends[arcs])[ends[arcs[lightest]]] == 1
    return edges[lightest[is_only | instance.is_terminal[others[arcs[lightest]]]]]


def _short_edges(instance: Instance) -> np.ndarray:
    """All edges but those that are heavier than every leg of some walk between their ends by way of terminals.

    Such an edge can always be exchanged for one of the legs. Edges that no terminal reaches go too.
    """
    graph, terminals = instance.graph, instance.terminals
    work = new_workspace(graph, instance.weight_sample)
    dijkstra(graph, work, terminals, np.zeros(len(terminals)), terminals[:0], np.inf, None)
    base = bases_of(graph, work.distance, work.via)
    tails, heads, _, lengths = boundary_edges(graph, work.distance, base, np.inf)
    region = np.cumsum(instance.is_terminal)[base] - 1
    order = np.argsort(lengths)
    order = order[spanning_forest(len(terminals), region[tails[order]], region[heads[order]])[0]]
    line = bottlenecks(len(terminals), region[tails[order]], region[heads[order]], lengths[order])
    legs = np.maximum(work.distance[instance.tails], work.distance[instance.heads])
    _raise_to_bottleneck(line, line.place[region[instance.tails]], line.place[region[instance.heads]], legs)
    return np.flatnonzero((instance.weights <= legs * (1 + ROUNDING)) & (legs < np.inf))


@kernel(allocates=False)
def _raise_to_bottleneck(line: Bottlenecks, ones: np.ndarray, others: np.ndarray, legs: np.ndarray) -> None:
    for edge in range(len(legs)):
        if ones[edge] != others[edge]:
            rank = heaviest_between(line, min(ones[edge], others[edge]), max(ones[edge], others[edge]))
            legs[edge] = max(legs[edge], line.weight[rank])
