"""Local search over logical links: drop, add, swap, and make, move or dissolve a junction."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from spanwise.tolerances import CHECK
from spanwise_plugins.common.forests import spanning_forest
from spanwise_plugins.reduction.closure import Closure, Link, place_count
from spanwise_plugins.reduction.design import Design
from spanwise_plugins.reduction.tuning import MOVING

Item = TypeVar("Item")


def move_count(closure: Closure, effort: float) -> int:
    return int(effort * min(MOVING.moves_per_terminal * place_count(closure.problem), MOVING.most_moves))


class Moves:
    """Lowers ``link_cost`` times the links plus the error, keeping every pair within its limit.

    ``leeway`` is how much longer than a link a way through a new junction may be, to be tried in its place.
    """

    def __init__(self, design: Design, link_cost: float, leeway: float, random: np.random.Generator) -> None:
        self.design, self.link_cost, self._leeway, self._random = design, link_cost, leeway, random
        closure = design.closure
        self._lengths, self._terminals = closure.lengths, closure.terminal_count
        gaps = closure.rounded(np.minimum(closure.lengths, closure.lengths.T))
        self._nearest = np.argsort(gaps, axis=1, kind="stable")[:, : MOVING.nearest_listed].tolist()

    def score(self) -> float:
        return len(self.design) + self.design.table.detour / self.link_cost

    def try_one(self, temperature: float) -> bool:
        """Make a random move, and keep it unless it loses more than about ``temperature`` links."""
        design, before = self.design, self.score()
        if not len(design):
            return False
        link = self._pick(list(design.handles))
        move = self._pick([self._swap, self._swap, self._add, self._make_junction, self._shift_end])
        barred = move(link, link[self._random.integers(2)])
        allowed_loss = self._random.exponential(temperature)
        if design.touched() and self._repair(barred):
            fresh = {link for link in self._links_near(design.touched()) if design.is_new(link)}
            self.drop(link for link in self._links_near(design.touched()) if link not in fresh)
            self.drop(link for link in sorted(fresh) if link in design.handles)
            if round(self.score() - before, MOVING.score_decimals) < allowed_loss:
                design.commit()
                return True
        design.undo()
        return False

    def drop(self, links: Iterable[Link]) -> None:
        """Remove those of some links that cost more than they save, the least useful first; then bypass."""
        design = self.design
        costs = {link: design.cost_of_removing(link) for link in list(links)}
        for link in sorted((link for link in costs if costs[link] < self.link_cost), key=costs.__getitem__):
            if design.cost_of_removing(link) < self.link_cost:
                design.remove([link])
        design.bypass_junctions(design.touched())

    def add_best(self, tails: list[int], heads: list[int], barred: Link | None = None) -> bool:
        """Add the link between two sets of nodes that serves most pairs, and of those saves most error."""
        design = self.design
        pairs = [(tail, head) for tail in tails for head in heads]
        pairs += [(head, tail) for tail, head in pairs] * design.directed
        keys = dict.fromkeys(design.key(tail, head) for tail, head in pairs if tail != head)
        links = [link for link in keys if link not in design.handles and link != barred]
        if not links:
            return False
        served, saved = design.gains(*np.array(links).T)
        best = np.lexsort((-saved, -served))[0]
        if served[best] or saved[best] > 0:
            design.add(*links[best])
        return bool(served[best] or saved[best] > 0)

    def _swap(self, link: Link, node: int) -> Link | None:
        """Remove a link, or all those of a junction, and put the best in their place."""
        design = self.design
        dissolves = node >= self._terminals and self._random.random() < MOVING.dissolve_share
        design.remove(design.links_at(node) if dissolves else [link])
        if not design.table.violations:
            tails, heads = (self._in_use_near(end, MOVING.swap_reach) for end in link)
            self.add_best(tails, heads, link)
        return link

    def _add(self, link: Link, node: int) -> Link | None:
        self.add_best([node], self._in_use_near(node, MOVING.add_reach))
        return None

    def _make_junction(self, link: Link, node: int) -> Link | None:
        """Choose a vertex on the way along a link, and lead through it every link that passes by."""
        design, lengths = self.design, self._lengths
        leeway = 1 + CHECK + self._leeway * self._random.random() ** 2
        on_the_way = np.flatnonzero(lengths[link[0]] + lengths[:, link[1]] <= leeway * lengths[link])
        hub = self._pick(on_the_way.tolist())
        tails, heads = np.array(list(design.handles)).T
        passes = lengths[tails, hub] + lengths[hub, heads] <= leeway * lengths[tails, heads]
        passing = [link for link in zip(tails[passes].tolist(), heads[passes].tolist(), strict=True) if hub not in link]
        # A group of links that share ends gains nothing unless it has a cycle, or an end linked to the hub already.
        ends, numbers = np.unique(np.array(passing, np.int64), return_inverse=True)
        numbers = numbers.reshape(-1, 2)
        group = spanning_forest(len(ends), *numbers.T)[1]
        is_new = [end not in design.out[hub] and end not in design.into[hub] for end in ends.tolist()]
        gain = np.bincount(group[numbers[:, 0]], minlength=len(ends)) - np.bincount(group, is_new, len(ends))
        least_gain = 0 if self._random.random() < 1 - MOVING.losing_junction_share else -1
        for (tail, head), first in zip(passing[: MOVING.most_rerouted], numbers[:, 0], strict=False):
            if gain[group[first]] >= least_gain:
                design.add(tail, hub)
                design.add(hub, head)
        return None

    def _shift_end(self, link: Link, node: int) -> Link | None:
        """Move all a node's links to one nearby. A terminal stays tied to where they went."""
        design = self.design
        is_near = self._random.random() < MOVING.near_shift_share
        hub = self._pick(self._nearest[node][: MOVING.shift_reach] if is_near else design.neighbours(node))
        if hub != node:
            moved = [link for link in design.links_at(node) if hub not in link or node >= self._terminals]
            for tail, head in moved:
                design.add(hub if tail == node else tail, hub if head == node else head)
            if node < self._terminals:
                design.add(node, hub)
                design.add(hub, node)
            design.remove(moved)
        return None

    def _repair(self, barred: Link | None) -> bool:
        design = self.design
        for _ in range(MOVING.most_repairs):
            if not design.table.violations:
                return True
            before, ends = design.table.violations, [node for node in design.touched() if self._is_in_use(node)]
            nearby = (self._in_use_near(node, MOVING.repair_reach) for node in ends[: MOVING.repair_ends])
            around = list(dict.fromkeys(near for nodes in nearby for near in nodes))
            if not self.add_best(ends, ends + around, barred) or design.table.violations == before:
                break
        return not design.table.violations

    def _links_near(self, nodes: list[int]) -> list[Link]:
        return list(dict.fromkeys(link for node in nodes for link in self.design.links_at(node)))

    def _in_use_near(self, node: int, count: int) -> list[int]:
        return [near for near in self._nearest[node] if self._is_in_use(near)][:count]

    def _is_in_use(self, node: int) -> bool:
        return node < self._terminals or bool(self.design.out[node] or self.design.into[node])

    def _pick(self, items: list[Item]) -> Item:
        return items[self._random.integers(len(items))]
