"""A set of logical links that is being changed, with the distances it gives."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from spanwise.kernels import kernel
from spanwise.tolerances import ROUNDING
from spanwise_plugins.common.pair_table import PairTable
from spanwise_plugins.reduction.closure import Closure, Link
from spanwise_plugins.reduction.condense import bypass_adds_no_link

_DECIMALS = round(-np.log10(ROUNDING))


class Design:
    """Links between the nodes of a closure. Every change since the last `commit` can be undone."""

    def __init__(self, closure: Closure, limits: np.ndarray, links: Iterable[Link] = ()) -> None:
        self.closure, self.directed, self.limits = closure, closure.directed, limits
        self.importance, self.edits = closure.importance(), 0
        terminals = np.arange(closure.terminal_count)
        self.table = PairTable(terminals, limits, self.importance, self.directed)
        # Distances *to* the terminals, for judging new arcs.
        self._reverse = PairTable(terminals, limits.T, self.importance.T, True) if self.directed else self.table
        self._loose_limits = limits * (1 + ROUNDING)
        self.handles: dict[Link, int] = {}
        self.out: list[dict[int, None]] = [{} for _ in closure.vertices]
        self.into = [{} for _ in closure.vertices] if self.directed else self.out
        self._changed: dict[Link, None] = {}
        self.reset(links)

    def __len__(self) -> int:
        return len(self.handles)

    def key(self, tail: int, head: int) -> Link:
        return (tail, head) if self.directed or tail < head else (head, tail)

    def links_at(self, node: int) -> list[Link]:
        leaving = [self.key(node, head) for head in self.out[node]]
        return leaving + [(tail, node) for tail in self.into[node]] if self.directed else leaving

    def neighbours(self, node: int) -> list[int]:
        return list(self.out[node] | self.into[node])

    def add(self, tail: int, head: int) -> None:
        """Add a link, unless it is there, is a loop or has no route."""
        link, length = self.key(tail, head), self.closure.lengths[tail, head]
        if tail != head and link not in self.handles and length < np.inf:
            self.handles[link] = self.table.add(*link, length)
            if self.directed:  # Both tables see the same changes, so they give the same handles.
                self._reverse.add(head, tail, length)
            self.out[tail][head] = self.into[head][tail] = None
            self._note(link)

    def remove(self, links: Iterable[Link]) -> None:
        for link in list(links):
            handle = [self.handles.pop(link)]
            self.table.remove(handle)
            if self.directed:
                self._reverse.remove(handle)
            del self.out[link[0]][link[1]], self.into[link[1]][link[0]]
            self._note(link)

    def reset(self, links: Iterable[Link]) -> None:
        """Have just these links, and commit."""
        wanted = dict.fromkeys(self.key(*link) for link in links)
        for link in wanted:
            self.add(*link)
        self.remove(link for link in self.handles if link not in wanted)
        self.commit()

    def commit(self) -> None:
        self._changed.clear()

    def undo(self) -> None:
        added = [link for link in self._changed if link in self.handles]
        for link in [link for link in self._changed if link not in self.handles]:
            self.add(*link)
        self.remove(added)

    def touched(self) -> list[int]:
        return list(dict.fromkeys(end for link in self._changed for end in link))

    def is_new(self, link: Link) -> bool:
        return link in self._changed

    def cost_of_removing(self, link: Link) -> float:
        """The growth of the error, rounded so that ties do not depend on the unit of length; infinite if needed."""
        return round(self.table.cost_of_removing(self.handles[link]), _DECIMALS)

    def bypass_junctions(self, nodes: Iterable[int]) -> None:
        """Bypass each of some junctions, and then its neighbours, where that adds no link."""
        pending = list(nodes)
        while pending:
            node = pending.pop()
            tails, heads = list(self.into[node]), list(self.out[node])
            is_junction = node >= self.closure.terminal_count and (tails or heads)
            if is_junction and bypass_adds_no_link(tails, heads, lambda tail, head: head in self.out[tail]):
                for tail in tails:
                    for head in heads:
                        self.add(tail, head)
                self.remove(self.links_at(node))
                pending += tails + heads

    def gains(self, tails: np.ndarray, heads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each of some new links on its own: the pairs that it would bring within their limit, and the error it
        would save. Their ends must be terminals or have links."""
        arriving, rows = self.table.from_terminals()
        leaving, reverse_rows = self._reverse.from_terminals()
        ends = np.array(
            [[index[node] for node in nodes.tolist()] for index in (rows, reverse_rows) for nodes in (tails, heads)],
            np.int64,
        )
        served, saved = np.zeros(len(tails), np.int64), np.zeros(len(tails))
        # Row t of the reverse table holds the distances from terminal t.
        _measure(
            arriving,
            leaving,
            ends,
            self.closure.lengths[tails, heads],
            self._loose_limits,
            self.importance,
            served,
            saved,
        )
        both_ways = 1 if self.directed else 2
        return both_ways * served, (both_ways * saved).round(_DECIMALS)

    def _note(self, link: Link) -> None:
        self.edits += 1
        if self._changed.pop(link, True):
            self._changed[link] = None


@kernel
def _measure(
    arriving: np.ndarray,
    leaving: np.ndarray,
    ends: np.ndarray,
    lengths: np.ndarray,
    limits: np.ndarray,
    importance: np.ndarray,
    served: np.ndarray,
    saved: np.ndarray,
) -> None:
    """An arc helps a pair only if it shortens both the way from the origin to its head and that from its tail to the
    destination, which leaves few pairs to look at."""
    count = len(limits)
    destinations = np.empty(count, np.int64)
    for arc, length in enumerate(lengths):
        to_tail, to_head = arriving[ends[0, arc]], arriving[ends[1, arc]]
        from_tail, from_head = leaving[ends[2, arc]], leaving[ends[3, arc]]
        helped = 0
        for destination in range(count):
            destinations[helped] = destination
            helped += length + from_head[destination] < from_tail[destination]
        for origin in range(count):
            if to_tail[origin] + length < to_head[origin]:
                for index in range(helped):
                    destination = destinations[index]
                    limit, before = limits[origin, destination], leaving[origin, destination]
                    after = to_tail[origin] + length + from_head[destination]
                    if after < before and after <= limit < np.inf:
                        served[arc] += before > limit
                        saved[arc] += importance[origin, destination] * (min(before, limit) - after)
