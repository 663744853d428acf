"""Dual ascent for network design with a fixed cost per link (Balakrishnan et al., 1989)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from spanwise import EdgeList
from spanwise.kernels import Adjacency, kernel
from spanwise.search import distance_table
from spanwise.tolerances import IMPROVEMENT
from spanwise_plugins.reduction.closure import Closure, Link
from spanwise_plugins.reduction.tuning import MIN_LENGTH


class DualAscent:
    """Bounds ``link cost * links + weighted distances`` from below, over all subsets of some links."""

    def __init__(self, closure: Closure, links: Sequence[Link]) -> None:
        self._links = list(links)
        tails, heads = np.array(self._links, np.int64).reshape(-1, 2).T
        nodes, ends = np.unique(np.r_[tails, heads, : closure.terminal_count], return_inverse=True)
        ends = ends[: 2 * len(tails)].reshape(2, -1)
        network = EdgeList(
            ends[0], ends[1], closure.lengths[tails, heads], vertex_count=len(nodes), directed=closure.directed
        )
        self._inward = network.flat(reverse=True)
        self._distance = distance_table(network, np.arange(closure.terminal_count), np.arange(len(nodes)))
        pairs = closure.pairs(np.isfinite(closure.limits(1.0)))
        weights = closure.importance()[tuple(pairs.T)] * (1 if closure.directed else 2)
        self._shortest = float(weights @ self._distance[tuple(pairs.T)])
        chosen = np.sort(np.argsort(-weights, kind="stable")[: MIN_LENGTH.most_labels // len(nodes)])
        self._pairs, self._weights = np.ascontiguousarray(pairs[chosen]), weights[chosen]

    def solve(self, link_cost: float) -> tuple[float, list[Link]]:
        """The bound, and the links whose cost it has used up. Those give every pair a path."""
        slack = np.full(len(self._links), float(link_cost))
        raised = _ascend(self._inward, self._distance, self._pairs, self._weights, slack, IMPROVEMENT * link_cost)
        return self._shortest + raised, [
            link for link, left in zip(self._links, slack, strict=True) if left <= IMPROVEMENT * link_cost
        ]


@kernel
def _ascend(
    inward: Adjacency, distance: np.ndarray, pairs: np.ndarray, weights: np.ndarray, slack: np.ndarray, tiny: float
) -> float:
    """Each pair has a set of labelled nodes round its destination. In turns, it lengthens its shortest path by
    charging the tight arcs into that set, and labels the tail of any whose link is paid for, until it has its origin.
    """
    count, size = len(pairs), distance.shape[1]
    rise, labelled = np.zeros(count), np.ones(count, np.int64)
    labels = np.empty((count, size), np.int32)
    rise_when_labelled = np.full((count, size), -1.0)
    tight, tight_tails = np.empty(len(inward.head), np.int64), np.empty(len(inward.head), np.int64)
    for pair in range(count):
        labels[pair, 0], rise_when_labelled[pair, pairs[pair, 1]] = pairs[pair, 1], 0.0
    active, remaining = np.arange(count), count
    while remaining:
        listed, remaining = remaining, 0
        for pair in active[:listed]:
            origin, step, tight_count = pairs[pair, 0], np.inf, 0
            for head in labels[pair, : labelled[pair]]:
                for slot in range(inward.first[head], inward.stop[head]):
                    tail = inward.head[slot]
                    if rise_when_labelled[pair, tail] >= 0 or distance[origin, tail] == np.inf:
                        continue
                    detour = distance[origin, tail] + inward.weight[slot] - distance[origin, head]
                    gap = weights[pair] * detour - (rise[pair] - rise_when_labelled[pair, head])
                    if gap <= tiny:
                        tight[tight_count], tight_tails[tight_count] = inward.edge[slot], tail
                        tight_count += 1
                    step = min(step, slack[inward.edge[slot]] if gap <= tiny else gap)
            rise[pair] += step
            for index in range(tight_count):
                slack[tight[index]] -= step
                if slack[tight[index]] <= tiny and rise_when_labelled[pair, tight_tails[index]] < 0:
                    labels[pair, labelled[pair]] = tight_tails[index]
                    rise_when_labelled[pair, tight_tails[index]] = rise[pair]
                    labelled[pair] += 1
            if rise_when_labelled[pair, origin] < 0:
                active[remaining] = pair
                remaining += 1
    return rise.sum()
