"""Lossless preprocessing: section 3.1 of Li et al."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np

from spanwise import Context, Problem, Selection, collapse, prune
from spanwise.search import Route, tie_lengths
from spanwise_plugins.common.precision import FINEST_SHARE


class Link(NamedTuple):
    length: float
    ground: float  # what settles a tie
    parts: Any  # a chain's number (inverted if walked backwards), or the two links that this one replaces

    def beats(self, other: Link) -> bool:
        is_tied = abs(self.length - other.length) < FINEST_SHARE * other.length or self.length == other.length
        return self.ground < other.ground if is_tied else self.length < other.length


def bypass_adds_no_link(predecessors: Collection[int], successors: Collection[int], has_link: Any) -> bool:
    """Proposition 2. ``has_link(tail, head)`` says whether a link exists already."""
    room = len(predecessors) + len(successors)
    for tail in predecessors:
        room -= sum(tail != head and not has_link(tail, head) for head in successors)
        if room < 0:
            return False
    return True


class _Condenser:
    """A network as links by tail and by head. An undirected link is listed both ways."""

    def __init__(self, problem: Problem, edges: np.ndarray) -> None:
        network, self.directed = problem.network, problem.network.directed
        self.chains = collapse(network, prune(network, edges, problem.terminals), problem.terminals)
        self.out: defaultdict[int, dict[int, Link]] = defaultdict(dict)
        self.into: defaultdict[int, dict[int, Link]] = defaultdict(dict)
        ends = self.chains.sources.tolist(), self.chains.targets.tolist(), self.chains.weights(network).tolist()
        grounds = np.add.reduceat(tie_lengths(network, self.chains.edges), self.chains.starts[:-1]).tolist()
        for number, (tail, head, length, ground) in enumerate(zip(*ends, grounds, strict=True)):
            self.offer(tail, head, Link(length, ground, number))
            if not self.directed:
                self.offer(head, tail, Link(length, ground, ~number))

    def offer(self, tail: int, head: int, link: Link) -> None:
        if tail != head and (head not in self.out[tail] or link.beats(self.out[tail][head])):
            self.out[tail][head] = self.into[head][tail] = link

    def bypass(self, vertex: int) -> list[int]:
        """Remove a vertex, join its neighbours instead, and return them."""
        leaving, arriving = self.out.pop(vertex, {}), self.into.pop(vertex, {})
        for head in leaving:
            del self.into[head][vertex]
        for tail, first in arriving.items():
            del self.out[tail][vertex]
            for head, second in leaving.items():
                self.offer(
                    tail, head, Link(first.length + second.length, first.ground + second.ground, (first, second))
                )
        return [*arriving, *leaving]

    def bypass_optional(self, candidates: Iterable[int], required: Collection[int], context: Context) -> None:
        pending = dict.fromkeys(candidates)
        while pending:
            batch, pending = list(pending), {}
            for index, vertex in enumerate(batch):
                if not index % 10_000:
                    context.report("Bypassing vertices", index, len(batch))
                if vertex not in required and bypass_adds_no_link(self.into[vertex], self.out[vertex], self.has_link):
                    neighbours = self.bypass(vertex)
                    # A new link also counts in favour of bypassing whatever lies beside both its ends.
                    pending |= dict.fromkeys([*neighbours, *(head for near in neighbours for head in self.out[near])])

    def has_link(self, tail: int, head: int) -> bool:
        return head in self.out[tail]

    def vertices(self) -> list[int]:
        return sorted({vertex for links in (self.out, self.into) for vertex in links if links[vertex]})

    def links(self) -> list[Link]:
        return [
            link for tail in self.vertices() for head, link in self.out[tail].items() if self.directed or tail < head
        ]

    def route(self, link: Link) -> Route:
        chains, pending = [], [link]
        while pending:
            parts = pending.pop().parts
            if isinstance(parts, tuple):
                pending += parts[::-1]
            else:
                route = self.chains.route(max(parts, ~parts))
                chains.append(route if parts >= 0 else Route(route.vertices[::-1], route.edges[::-1]))
        vertices = [chains[0].vertices[:1], *(chain.vertices[1:] for chain in chains)]
        return Route(np.concatenate(vertices), np.concatenate([chain.edges for chain in chains]))


class _Pairs:
    """The pairs, as their ends move onto the neighbours of folded terminals. Pairs that come to coincide merge."""

    def __init__(self, problem: Problem) -> None:
        self.asked = ~np.isnan(problem.demand())
        self.position = {vertex: index for index, vertex in enumerate(problem.terminals.tolist())}

    def roles(self, vertex: int) -> tuple[bool, bool]:
        """Whether a vertex is an origin, and whether it is a destination."""
        at = self.position[vertex]
        return bool(self.asked[at].any()), bool(self.asked[:, at].any())

    def move(self, vertex: int, onto: int) -> None:
        old = self.position.pop(vertex)
        new = self.position.setdefault(onto, old)
        if new != old:
            self.asked[new] |= self.asked[old]
            self.asked[:, new] |= self.asked[:, old]
            self.asked[old] = self.asked[:, old] = self.asked[new, new] = False


def condense(problem: Problem, context: Context) -> Selection:
    graph, pairs = _Condenser(problem, problem.network.edges()), _Pairs(problem)
    folded: list[tuple[int, int, Link]] = []
    pending = graph.vertices() + _fold_terminals(graph, pairs, folded)
    while pending:
        graph.bypass_optional(pending, pairs.position, context)
        pending = _fold_terminals(graph, pairs, folded)
    core = {
        "vertices": len(graph.vertices()),
        "links": len(graph.links()),
        "pairs": int(pairs.asked.sum()) // (1 if graph.directed else 2),
    }
    # A folded terminal comes back on its own links, after which what stood in for it may be bypassed too.
    for tail, head, link in folded:
        graph.offer(tail, head, link)
    graph.bypass_optional(graph.vertices(), set(problem.terminals.tolist()), context)
    return Selection(routes=[graph.route(link) for link in graph.links()], details={"core": core})


def without_idle_vertices(problem: Problem, edges: np.ndarray) -> dict[tuple[int, int], float]:
    """Some edges as links with their lengths, less the vertices that offer a route no choice of way in or out."""
    graph, terminals = _Condenser(problem, edges), set(problem.terminals.tolist())
    pending = graph.vertices()
    while pending:
        vertex = pending.pop()
        tails, heads = graph.into[vertex].keys(), graph.out[vertex].keys()
        if vertex not in terminals and (min(len(tails), len(heads)) < 2 or len(tails | heads) == 2):
            pending += graph.bypass(vertex)
    links = ((tail, head) for tail in graph.vertices() for head in graph.out[tail] if graph.directed or tail < head)
    return {(tail, head): graph.out[tail][head].length for tail, head in links}


def _fold_terminals(graph: _Condenser, pairs: _Pairs, folded: list[tuple[int, int, Link]]) -> list[int]:
    """Move the pairs of each terminal that has one way in or out onto its neighbour. Returns the vertices affected."""
    affected, pending = [], list(pairs.position)
    while pending:
        vertex = pending.pop()
        is_origin, is_destination = pairs.roles(vertex) if vertex in pairs.position else (False, False)
        needed = [(vertex, head, link) for head, link in graph.out[vertex].items() if is_origin]
        needed += [(tail, vertex, link) for tail, link in graph.into[vertex].items() if is_destination]
        neighbours = {end for tail, head, _ in needed for end in (tail, head)} - {vertex}
        if len(neighbours) == 1:
            folded += needed
            affected += graph.bypass(vertex)
            pairs.move(vertex, *neighbours)
            pending += neighbours
    return affected
