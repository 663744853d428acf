"""Logical links for many terminals: no table of all junctions, and a tree only for each origin."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping

import attrs
import numpy as np

from spanwise import Context, Distortion, Problem
from spanwise.tolerances import ROUNDING
from spanwise_plugins.reduction import tree_kernels
from spanwise_plugins.reduction.closure import Link, importance_of
from spanwise_plugins.reduction.tree_kernels import STEPS, Trees
from spanwise_plugins.reduction.tuning import COARSENING


@attrs.frozen(eq=False)
class Trips:
    """The pairs that count, in tables by destination and origin. Vertices have the network's own numbers."""

    directed: bool
    origins: np.ndarray
    destinations: np.ndarray
    shortest: np.ndarray
    limits: np.ndarray
    importance: np.ndarray

    @classmethod
    def of(cls, problem: Problem, stretch: float | None, context: Context) -> Trips:
        """With no stretch, a pair need only stay connected."""
        distances = problem.distances(context)
        limits = problem.limits(Distortion(stretch or 1.0), distances)
        asked = np.isfinite(limits)
        origins, destinations = np.flatnonzero(asked.any(axis=1)), np.flatnonzero(asked.any(axis=0))
        origins = origins[_neighbours_together(distances[np.ix_(origins, destinations)])]
        cells = np.ix_(destinations, origins)
        limits = limits * (1 + ROUNDING) if stretch else np.where(asked, np.finfo(float).max, np.inf)
        tables = (
            np.ascontiguousarray(table.T[cells]) for table in (distances, limits, importance_of(problem, distances))
        )
        return cls(problem.network.directed, problem.terminals[origins], problem.terminals[destinations], *tables)


def _neighbours_together(distances: np.ndarray) -> np.ndarray:
    """An order of the rows, by halving. Near origins have like trees, and so share what the processor has cached."""
    if len(distances) <= 2:
        return np.arange(len(distances))
    one = distances[distances[:, distances[0].argmin()].argmax()].argmin()
    other = distances[distances[:, one].argmax()].argmin()
    with np.errstate(invalid="ignore"):
        order = np.argsort(distances[:, one] - distances[:, other], kind="stable")
    return np.concatenate([half[_neighbours_together(distances[half])] for half in np.array_split(order, 2)])


class SparseDesign:
    """Links between vertices, which keep every pair within its limit from the start and after every change."""

    def __init__(self, trips: Trips, links: Mapping[Link, float]) -> None:
        self.trips, self.directed = trips, trips.directed
        self.terminals = {*trips.origins.tolist(), *trips.destinations.tolist()}
        self.lengths = dict(links)
        # By vertex and neighbour, the arc between them.
        self.out: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self.into: defaultdict[int, dict[int, int]] = defaultdict(dict)
        vertices = [*trips.destinations.tolist(), *trips.origins.tolist(), *(end for link in links for end in link)]
        self._node = {vertex: node for node, vertex in enumerate(dict.fromkeys(vertices))}
        nodes, arcs = len(self._node) + COARSENING.spare_nodes, 4 * (len(links) + COARSENING.spare_nodes)
        self._spare_nodes, self._spare_arcs = list(range(len(self._node), nodes)), list(range(arcs))
        count = len(trips.origins)
        self._trees = Trees(
            end_node=np.zeros(2 * arcs, np.uint32), next_end=np.zeros(2 * arcs, np.int32), length=np.zeros(arcs),
            first_out=np.full(nodes, -1, np.int32), first_in=np.full(nodes, -1, np.int32),
            distance=np.full((nodes, count), np.inf), via=np.full((nodes, count), -1, np.int32),
            limit=trips.limits, importance=trips.importance, counters=np.zeros(3, np.int64),
            logged_in=np.zeros(nodes, np.int64), is_waiting=np.zeros(nodes, bool), orphans=np.zeros(nodes, np.uint32),
            nearness=np.zeros(count), is_affected=np.zeros(count, bool),
            log_cell=np.empty((nodes * count, 3), np.int32), log_distance=np.empty(nodes * count),
            heap_key=np.zeros(3 * arcs + 1), heap_node=np.zeros(3 * arcs + 1, np.int32),
        )  # fmt: skip
        first = self._new_arcs(links)
        self._enter(first)
        origins = np.array([self._node[vertex] for vertex in trips.origins.tolist()], np.int64)
        tree_kernels.grow(self._trees, np.array(list(first.values()), np.int64), origins)
        counted = trips.importance > 0
        longer = self._trees.distance[: len(counted)][counted] - trips.shortest[counted]
        self.error = float((trips.importance[counted] * longer).sum())

    def __len__(self) -> int:
        return len(self.lengths)

    @property
    def steps(self) -> int:
        """Nodes visited so far: a measure of work that needs no clock."""
        return int(self._trees.counters[STEPS])

    def key(self, tail: int, head: int) -> Link:
        return (tail, head) if self.directed or tail < head else (head, tail)

    def links_at(self, vertex: int) -> list[Link]:
        leaving = [self.key(vertex, head) for head in self.out[vertex]]
        return leaving + [(tail, vertex) for tail in self.into[vertex]] if self.directed else leaving

    def neighbours(self, vertex: int) -> list[int]:
        return list(self.out[vertex] | self.into[vertex])

    def turns(self, vertex: int) -> list[Link]:
        """The vertices before and after a junction, on the pairs' paths through it."""
        arriving, leaving = (np.array(list(arcs[vertex].values()), np.int64) for arcs in (self.into, self.out))
        is_taken = np.zeros((len(arriving), len(leaving)), bool)
        tree_kernels.mark_turns(self._trees, arriving, leaving, is_taken)
        tails, heads = list(self.into[vertex]), list(self.out[vertex])
        return [(tails[row], heads[column]) for row, column in zip(*is_taken.nonzero(), strict=True)]

    def attempt(self, removed: Collection[Link], added: Mapping[Link, float], allowed: float, hopeless: float) -> float:
        """Swap links for new ones if the error grows by less than ``allowed``. Returns that growth either way, but
        stops counting past ``hopeless``; it is infinite if a pair would break its limit, or the tables are full."""
        fresh = [end for end in dict.fromkeys(end for link in added for end in link) if end not in self._node]
        if len(fresh) > len(self._spare_nodes) or 2 * len(added) > len(self._spare_arcs):
            return np.inf
        for vertex in fresh:
            self._node[vertex] = self._spare_nodes.pop()
        old = {(tail, head): self.out[tail][head] for link in removed for tail, head in self._ways(link)}
        new = self._new_arcs(added)
        arcs = np.array([*old.values(), *new.values()], np.int64)
        growth = tree_kernels.attempt(self._trees, arcs[: len(old)], arcs[len(old) :], allowed, max(allowed, hopeless))
        if growth < allowed:
            self.error += growth
            for tail, head in old:
                del self.out[tail][head], self.into[head][tail]
            for link in removed:
                del self.lengths[link]
            self.lengths.update(added)
            self._enter(new)
            fresh = list(dict.fromkeys(end for link in removed for end in link))
        self._spare_arcs += (old if growth < allowed else new).values()
        for vertex in fresh:
            if not (self.out[vertex] or self.into[vertex] or vertex in self.terminals):
                self._spare_nodes.append(self._node.pop(vertex))
        return growth

    def _ways(self, link: Link) -> tuple[Link, ...]:
        return (link,) if self.directed else (link, link[::-1])

    def _new_arcs(self, links: Mapping[Link, float]) -> dict[Link, int]:
        arcs, trees = {}, self._trees
        for link, length in links.items():
            for tail, head in self._ways(link):
                arcs[tail, head] = arc = self._spare_arcs.pop()
                trees.end_node[2 * arc], trees.end_node[2 * arc + 1] = self._node[tail], self._node[head]
                trees.length[arc] = length
        return arcs

    def _enter(self, arcs: Mapping[Link, int]) -> None:
        for (tail, head), arc in arcs.items():
            self.out[tail][head] = self.into[head][tail] = arc
