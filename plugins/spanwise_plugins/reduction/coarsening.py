"""The moves for many terminals: start from the shortest paths, then drop links and merge junctions."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np

from spanwise import Context, Problem
from spanwise.search import Search
from spanwise_plugins.reduction.closure import Link, shortest_paths
from spanwise_plugins.reduction.condense import without_idle_vertices
from spanwise_plugins.reduction.sparse_design import SparseDesign, Trips
from spanwise_plugins.reduction.tuning import COARSENING

NOISE = 1e-15  # What rounding can add to the error in a change that lengthens no path.


class Coarsening:
    """Lowers ``link_cost`` times the links plus the error, keeping every pair within its limit."""

    def __init__(self, problem: Problem, stretch: float | None, context: Context) -> None:
        network, edges = problem.network, shortest_paths(problem, context)[0]
        links = without_idle_vertices(problem, edges)
        self.design = SparseDesign(Trips.of(problem, stretch, context), links)
        self.link_cost = COARSENING.first_cost / max(len(links), 1)
        self._vertices = None
        if network.edge_count > COARSENING.most_edges_per_used * len(edges):
            network, self._vertices = network.subnetwork(edges, problem.terminals)
        self._search, self._random = Search(network), context.random(1)
        self._distance = cache(self._measure)
        # Where a junction may move: its neighbours among the forks of the shortest paths.
        self._beside = {end: self.design.neighbours(end) for link in links for end in link}
        self.junctions = sorted(self._beside.keys() - self.design.terminals)
        self._known_costs: dict[tuple[int, int, int], float] = {}
        self._trials = 0

    @property
    def work(self) -> int:
        """A measure that needs no clock, in nodes visited. It compares only between two calls of `reset`."""
        return self.design.steps + self._search.visits + COARSENING.steps_per_trial * self._trials

    def reset(self, links: dict[Link, float]) -> None:
        """Have just these links, in tables no larger than they need."""
        self.design = SparseDesign(self.design.trips, links)

    def shrink_at(self, link: Link) -> None:
        """Drop a link or merge its ends, if that saves more than it costs, and is not known to cost too much."""
        tail, head = link
        if link in self.design.lengths:
            self._drop([link])
        if self.design.directed and link in self.design.lengths and tail < head and (head, tail) in self.design.lengths:
            self._drop([link, (head, tail)])
        for junction, onto in (link, (head, tail)):
            if link in self.design.lengths:
                self._merge(junction, onto)

    def bypass(self, vertices: Iterable[int], least_saved: int = 1) -> None:
        """Put the turns that are taken in place of each of some junctions, where that saves enough links."""
        design = self.design
        for vertex in vertices:
            if vertex not in design.terminals and (links := design.links_at(vertex)):
                turns = dict.fromkeys(design.key(*turn) for turn in design.turns(vertex))
                if len(links) - sum(turn not in design.lengths for turn in turns) >= least_saved:
                    self._try(links, turns)

    def try_any(self, links: list[Link]) -> None:
        """Make a random move at one of some links, if it is still there."""
        link = links[self._random.integers(len(links))]
        self._trials += 1
        if link not in self.design.lengths:
            return
        design, (kind, side, pick) = self.design, self._random.random(3)
        end, kept = link if side < 0.5 else link[::-1]
        shrinks, shifts, adds, bypasses = COARSENING.move_shares
        if kind < shrinks:
            self._known_costs.clear()
            self.shrink_at(link)
        elif kind < shrinks + shifts + adds:
            near = design.neighbours(end)
            other = near[int(pick * len(near))]
            new = (other, kept) if side < 0.5 else (kept, other)
            if other != kept and design.key(*new) not in design.lengths and self._can_have(*new):
                self._try([link] if kind < shrinks + shifts else [], [new])
        elif kind < shrinks + shifts + adds + bypasses:
            self.bypass([end], least_saved=0)
        elif near := self._beside.get(end, []):
            self._known_costs.clear()
            self._merge(end, near[int(pick * len(near))])

    def _can_have(self, tail: int, head: int) -> bool:
        """Spares the search for a link out of a zone's arriving side, or into its leaving side."""
        return bool(self.design.out[tail] and self.design.into[head])

    def _drop(self, links: list[Link]) -> None:
        name = (len(links), *links[0])
        if self._known_costs.get(name, 0) < self.link_cost:
            tail, head = links[0]
            both = len(links) > 1 or not self.design.directed
            freed = self._freed(tail, head if both else None, head) + self._freed(head, tail, tail if both else None)
            self._known_costs[name] = self._try(links, [], freed)

    def _freed(self, vertex: int, lost_tail: int | None, lost_head: int | None) -> int:
        """The links that bypassing a junction would save, once it has lost some neighbours."""
        design = self.design
        tails, heads = design.into[vertex].keys() - {lost_tail}, design.out[vertex].keys() - {lost_head}
        if vertex in design.terminals:
            return 0
        saved = len(tails) + len(heads) - len(tails) * len(heads) + len(tails & heads)
        return max(saved, 0) // (1 if design.directed else 2)

    def _merge(self, junction: int, onto: int) -> None:
        design, name = self.design, (0, junction, onto)
        if junction in design.terminals or self._known_costs.get(name, 0) >= self.link_cost:
            return
        if onto not in design.terminals or self._can_have(onto, onto):
            links = design.links_at(junction)
            moved = [(onto if tail == junction else tail, onto if head == junction else head) for tail, head in links]
            self._known_costs[name] = self._try(links, moved)

    def _try(self, removed: list[Link], offered: Iterable[Link], freed: int = 0) -> float:
        """Make a change if it pays. Returns a cost per link below which it is not worth trying again."""
        design = self.design
        keys = (design.key(tail, head) for tail, head in offered if tail != head)
        added = {link: self._distance(*link) for link in keys if link not in design.lengths}
        if np.inf in added.values():
            return np.inf
        saved = len(removed) - len(added) + freed
        allowed = saved * self.link_cost + NOISE
        # Counting on past what is allowed spares the next rounds a trial, and lets far origins make up for near ones.
        hopeless = self.link_cost * max(COARSENING.look_ahead * saved, COARSENING.least_patience)
        self._trials += 1
        growth = design.attempt(removed, added, allowed, hopeless)
        if growth >= allowed:
            return growth / max(saved, 1)
        ends = list(dict.fromkeys(end for link in (*removed, *added) for end in link))
        if added:
            for end in ends:
                for near in design.neighbours(end):
                    self._known_costs.pop((1, end, near), None)
        self.bypass(ends)
        return 0.0

    def _measure(self, tail: int, head: int) -> float:
        if self._vertices is not None:
            tail, head = self._vertices.searchsorted([tail, head])
        return float(self._search.run(tail, head)[head])
