"""A subnetwork under construction, seen as links between terminals and junctions."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import attrs
import numpy as np

from spanwise import Problem, collapse
from spanwise.kernels import Steering
from spanwise.search import Route
from spanwise_plugins.common.pair_table import PairTable

NEW, KEPT, SHUNNED, _DISCOUNTED = range(4)  # Kinds of edge, for steering. Each discount has its own.
_OFF, _NODE = -1, -2  # Where a vertex is, if not inside a link.


@attrs.define(eq=False)
class Link:
    """A route of the draft that no other touches between its ends."""

    route: Route
    weight: float
    cost: float
    tail: int
    head: int
    is_fixed: bool = False  # Already paid for, so never removed.
    handle: int = -1  # In the pair table; -1 while it is not in the draft.

    def beyond(self, end: int) -> int:
        return self.head if end == self.tail else self.tail


class Draft:
    """Kept edges with the distances they give the terminals. Every change can be undone."""

    def __init__(
        self, problem: Problem, limits: np.ndarray, importance: np.ndarray, *, nearsighted: bool = False
    ) -> None:
        self.network = network = problem.network
        self.table = PairTable(problem.terminals, limits, importance, network.directed, nearsighted=nearsighted)
        self.terminals = frozenset(problem.terminals.tolist())
        self.links: dict[int, Link] = {}
        self.at: dict[int, list[Link]] = {vertex: [] for vertex in problem.terminals.tolist()}
        self.cost = 0.0
        self.edits = 0
        self.edge_kind = np.zeros(network.edge_slots, np.uint8)
        self._place = np.full(network.vertex_count, _OFF, np.int32)
        self._place[problem.terminals] = _NODE
        self._junction_toll = 0.0
        self._tolls, self._no_tolls = np.zeros(network.vertex_count), np.zeros(network.vertex_count)
        self._journal: list[tuple[Sequence[Link], Sequence[Link]]] = []
        self._problem, self._unkept_kind, self._shares = problem, np.zeros(network.edge_slots, np.uint8), np.zeros(0)
        if problem.prices is not None:
            self._take_prices(*problem.prices)

    def removable(self) -> list[Link]:
        return [link for link in self.links.values() if not link.is_fixed]

    def edges(self) -> np.ndarray:
        return np.concatenate([np.zeros(0, np.int64), *(link.route.edges for link in self.links.values())])

    def steering(self, kept: float, shunned: float = 1.0, *, tolls: bool = True) -> Steering:
        """Prices for a search: a factor on kept and on shunned edges, and the toll for making a junction."""
        factors = np.concatenate([[1.0, kept, shunned], kept + (1 - kept) * self._shares])
        return Steering(self.edge_kind, factors, self._tolls if tolls else self._no_tolls)

    def set_junction_toll(self, toll: float) -> None:
        self._junction_toll = toll
        for link in self.links.values():
            self._tolls[link.route.vertices[1:-1]] = toll

    @contextmanager
    def shunning(self, edges: np.ndarray) -> Iterator[None]:
        """Mark some edges that are not kept as shunned, for a while."""
        self.edge_kind[edges] = SHUNNED
        yield
        left = edges[self.edge_kind[edges] == SHUNNED]
        self.edge_kind[left] = self._unkept_kind[left]

    def add(self, route: Route, *, fixed: bool = False) -> None:
        """Keep the edges of a simple path, making a junction wherever it meets a link."""
        vertices, edges = route
        meets = self._place[vertices] != _OFF
        meets[0] = meets[-1] = True
        cuts = np.flatnonzero(meets)
        is_new = self.edge_kind[edges[cuts[:-1]]] != KEPT
        for first, last in zip(cuts[:-1][is_new].tolist(), cuts[1:][is_new].tolist(), strict=True):
            self._split_at(int(vertices[first]))
            self._split_at(int(vertices[last]))
            self._change([], [self._link(vertices[first : last + 1], edges[first:last], fixed)])

    def add_edges(self, edges: np.ndarray, *, fixed: bool = False) -> None:
        for route in collapse(self.network, edges, self._problem.terminals).routes():
            if route.vertices[0] != route.vertices[-1]:  # A ring shortens no path.
                self.add(route, fixed=fixed)

    def remove(self, links: Iterable[Link]) -> None:
        self._change(list(links), [])

    def tidy(self, vertices: Iterable[int]) -> None:
        """Prune dead ends, and join links where only two meet, starting from some vertices."""
        pending = list(vertices)
        while pending:
            vertex = pending.pop()
            links = self.at.get(vertex, ())
            if vertex in self.terminals or not 0 < len(links) <= 2 or any(link.is_fixed for link in links):
                continue
            ends = [link.beyond(vertex) for link in links]
            if len(links) == 2 and ends[0] != ends[1] and (joined := self._joined(links[0], links[1], vertex)):
                self._change(list(links), [joined])
            else:
                self.remove(links)
                pending += ends

    def touched(self) -> list[int]:
        """The ends of every link that came or went since the last `commit` or `undo`."""
        links = (link for change in self._journal for link in itertools.chain(*change))
        return list(dict.fromkeys(end for link in links for end in (link.tail, link.head)))

    def commit(self) -> None:
        self._journal.clear()

    def undo(self) -> None:
        """Go back to the last `commit`, by the net change rather than step by step."""
        gone: dict[Link, None] = {}
        added: dict[Link, None] = {}
        for old, new in self._journal:
            for link in old:
                if added.pop(link, True):
                    gone[link] = None
            added |= dict.fromkeys(new)
        self._change(list(added), list(gone))
        self._journal.clear()

    def restore(self, links: Sequence[Link]) -> None:
        """Go back to the links that the draft had at some earlier time, and commit."""
        wanted = set(links)
        unwanted = [link for link in self.links.values() if link not in wanted]
        self._change(unwanted, [link for link in links if link.handle < 0])
        self.commit()

    def _split_at(self, vertex: int) -> None:
        if self._place[vertex] >= 0:
            link = self.links[self._place[vertex]]
            vertices, edges = link.route
            cut = int((vertices == vertex).argmax())
            halves = [(vertices[: cut + 1], edges[:cut]), (vertices[cut:], edges[cut:])]
            self._change([link], [self._link(*half, link.is_fixed) for half in halves])

    def _joined(self, one: Link, other: Link, vertex: int) -> Link | None:
        """One link through a vertex, or None if the directions of two arcs do not allow it."""
        if one.head != vertex:
            one, other = other, one
        if self.network.directed and not one.head == vertex == other.tail:
            return None
        into = one.route if one.head == vertex else Route(one.route.vertices[::-1], one.route.edges[::-1])
        out = other.route if other.tail == vertex else Route(other.route.vertices[::-1], other.route.edges[::-1])
        return self._link(np.concatenate([into.vertices, out.vertices[1:]]), np.concatenate([into.edges, out.edges]))

    def _link(self, vertices: np.ndarray, edges: np.ndarray, is_fixed: bool = False) -> Link:
        weight = float(self.network.weights(edges).sum())
        cost = weight if self._problem.prices is None else float(self._problem.costs(edges).sum())
        return Link(Route(vertices, edges), weight, cost, int(vertices[0]), int(vertices[-1]), is_fixed)

    def _take_prices(self, edges: np.ndarray, shares: np.ndarray) -> None:
        """Start from the edges that cost nothing, and let searches see the discount on the others."""
        self._shares, kinds = np.unique(shares.round(2), return_inverse=True)
        self.edge_kind[edges] = self._unkept_kind[edges] = _DISCOUNTED + kinds
        self.add_edges(edges[shares == 0], fixed=True)
        self.commit()

    def _change(self, old: Sequence[Link], new: Sequence[Link]) -> None:
        self._journal.append((old, new))
        self.edits += len(old) + len(new)
        # Adding first keeps the table from cutting off, and then finding again, all that lies beyond.
        for link in new:
            link.handle = self.table.add(link.tail, link.head, link.weight)
        self.table.remove([link.handle for link in old])
        for link in old:
            self._mark(link, self._unkept_kind[link.route.edges], _OFF, 0.0)
            del self.links[link.handle]
            link.handle = -1
            self.cost -= link.cost
            for end in (link.tail, link.head):
                self.at[end].remove(link)
                if not self.at[end] and end not in self.terminals:
                    del self.at[end]
                    self._place[end] = _OFF
        for link in new:
            self._mark(link, KEPT, link.handle, self._junction_toll)
            self.links[link.handle] = link
            self.cost += link.cost
            for end in (link.tail, link.head):
                self.at.setdefault(end, []).append(link)
                self._place[end] = _NODE

    def _mark(self, link: Link, kind: int | np.ndarray, place: int, toll: float) -> None:
        self.edge_kind[link.route.edges] = kind
        if len(link.route.edges) > 1:
            inner = link.route.vertices[1:-1]
            self._place[inner], self._tolls[inner] = place, toll
