"""Local search on a subset spanner. Every state that it keeps serves every pair within its limit."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from spanwise import Context, Problem
from spanwise.tolerances import IMPROVEMENT
from spanwise_plugins.common.draft import KEPT, Link
from spanwise_plugins.spanners.subset_builder import SubsetBuilder
from spanwise_plugins.spanners.tuning import IMPROVING

Move = Callable[[], bool]  # Changes the draft, and says whether the outcome is worth judging.


def light_spanner(
    problem: Problem, limits: np.ndarray, context: Context, start: np.ndarray | None = None
) -> np.ndarray:
    """The edges of a light network within the limits, which may ``start`` from some edges."""
    builder = SubsetBuilder(problem, problem.distances(context), limits)
    if start is not None:
        builder.start_from(start)
    builder.build(context, skip=True)
    improve(builder, "weight", 1.0 if start is None else IMPROVING.repair_effort, context)
    return np.sort(builder.draft.edges())


def improve(builder: SubsetBuilder, minimize: str, effort: float, context: Context) -> int:
    """Improve a builder's draft. Returns how many links were saved beyond those that could simply be dropped."""
    near = builder.nearby()
    saved = _LocalSearch(near, minimize, effort, context).run()
    if near is not builder:
        builder.start_from(near.draft.edges())
        builder.build(context.quiet(), skip=True)
        _LocalSearch(builder, minimize, effort, context).drop_spare_links()
    return max(saved - (len(builder.draft.links) - len(near.draft.links)), 0)


class _LocalSearch:
    """Drops, merges and reroutes until nothing helps, then tears out and rebuilds parts while work remains."""

    def __init__(self, builder: SubsetBuilder, minimize: str, effort: float, context: Context) -> None:
        self._builder, self._draft, self._search = builder, builder.draft, builder.search
        self._context, self._random = context, context.random()
        self._counts_links = minimize == "links"
        terminals, vertices = len(builder.terminals), builder.draft.network.vertex_count
        full_searches = min(IMPROVING.searches_per_terminal * terminals, IMPROVING.most_searches)
        per_terminal = IMPROVING.work_for_links if self._counts_links else IMPROVING.work_for_weight
        self._budget = effort * (terminals * per_terminal + full_searches * vertices)
        self._patience = effort * IMPROVING.patience * terminals
        self._link_weight = self._draft.cost / max(len(self._draft.removable()), 1) or 1.0
        self._work_before = self._moves = 0.0

    def run(self) -> int:
        draft = self._draft
        self.drop_spare_links()
        link_count = len(draft.links)
        if self._counts_links:
            draft.set_junction_toll(IMPROVING.junction_toll * self._link_weight)
        self._work_before = self._work()
        while sum(self._attempt(move) for move in self._while_affordable(self._descent_moves())):
            pass
        self._rebuild_parts()
        self.drop_spare_links()
        self._context.report("Improving", 100, 100)
        return link_count - len(draft.links)

    def drop_spare_links(self) -> None:
        self._drop(list(self._draft.links.values()))
        self._draft.commit()

    def _rebuild_parts(self) -> None:
        """Rebuild at random, taking small losses early on to leave a local optimum, and end on the best."""
        draft, failures = self._draft, 0
        best, best_score = list(draft.links.values()), self._score()
        while draft.removable() and failures < self._patience and (spent := self._report_spent()) < 1:
            temperature = 0 if self._counts_links else IMPROVING.temperature * (1 - spent)
            self._attempt(self._rebuild_part, self._random.exponential(temperature))
            failures += 1
            if self._score() < best_score - IMPROVEMENT:
                best, best_score, failures = list(draft.links.values()), self._score(), 0
        draft.restore(best)

    def _score(self) -> float:
        draft = self._draft
        weight = draft.cost / self._link_weight
        if not self._counts_links:
            return weight
        detour = IMPROVING.detour_price * len(draft.terminals) * draft.table.detour
        return len(draft.links) + IMPROVING.weight_price * weight + detour

    def _attempt(self, move: Move, allowed_loss: float = 0.0) -> bool:
        """Make a move and keep it if it leaves a spanner that is better, or worse by less than allowed."""
        draft = self._draft
        score, link_count, cost = self._score(), len(draft.links), draft.cost
        self._moves += 1
        if move() and not draft.table.violations:
            draft.tidy(draft.touched())
            self._drop(self._links_near(draft.touched()))
            # Joining an existing line takes a junction, which is no reason to build beside it.
            is_dearer = self._builder.problem.existing is not None and draft.cost > cost
            if self._score() < score + allowed_loss - IMPROVEMENT and not (
                self._counts_links and (len(draft.links) > link_count or is_dearer)
            ):
                draft.commit()
                return True
        draft.undo()
        return False

    def _drop(self, links: Iterable[Link]) -> None:
        """Remove, one at a time, the links among these that no pair needs."""
        draft = self._draft
        costs = {link: draft.table.cost_of_removing(link.handle) for link in links if not link.is_fixed}
        spare = [link for link, cost in costs.items() if cost < np.inf]
        if self._counts_links:
            spare.sort(key=costs.__getitem__)
        else:
            spare.sort(key=lambda link: -link.cost * self._random.uniform(*IMPROVING.drop_noise))
        # Tidying waits until the end: it would replace the links that are still to be tried.
        ends: list[int] = []
        for link in spare:
            if not ends or draft.table.cost_of_removing(link.handle) < np.inf:
                draft.remove([link])
                ends += [link.tail, link.head]
        draft.tidy(ends)

    def _links_near(self, vertices: list[int]) -> list[Link]:
        at = self._draft.at
        ends = [end for vertex in vertices for link in at.get(vertex, ()) for end in (link.tail, link.head)]
        return list(dict.fromkeys(link for end in ends for link in at[end]))

    def _descent_moves(self) -> Iterator[Move]:
        draft = self._draft
        for link in sorted(draft.removable(), key=lambda link: link.weight):
            for junction in (link.tail, link.head):
                if link.handle >= 0 and junction not in draft.terminals:
                    yield functools.partial(self._merge, junction, link.beyond(junction))
        for link in draft.removable():
            if link.handle >= 0:
                yield functools.partial(self._reroute, link)

    def _merge(self, junction: int, hub: int) -> bool:
        """Do away with a junction: its links go to a neighbouring junction or terminal instead."""
        links = [link for link in self._draft.at[junction] if not link.is_fixed]
        shift = min(link.weight for link in links if link.beyond(junction) == hub)
        self._draft.remove(links)
        for link in sorted(links, key=lambda link: link.weight):
            tail, head = (hub if end == junction else end for end in (link.tail, link.head))
            if tail != head and not self._connect(tail, head, link.weight + shift):
                return False
        return True

    def _reroute(self, link: Link) -> bool:
        self._draft.remove([link])
        return self._connect(link.tail, link.head, link.weight) and self._is_changed([link])

    def _connect(self, tail: int, head: int, length: float) -> bool:
        """Join two vertices by a path not much longer than ``length``."""
        steering = self._draft.steering(1.0 if self._counts_links else IMPROVING.kept_share)
        route = self._search.route(tail, head, limit=length + self._link_weight, steering=steering)
        if route is not None:
            self._draft.add(route)
        return route is not None

    def _rebuild_part(self) -> bool:
        """Tear out a few adjacent links, and serve the pairs that needed them some other way."""
        draft, builder, random = self._draft, self._builder, self._random
        removable = draft.removable()
        torn = [removable[random.integers(len(removable))]]
        for _ in range(random.integers(IMPROVING.most_torn)):
            last = torn[random.integers(len(torn))]
            neighbours = draft.at[last.tail] + draft.at[last.head]
            torn.append(neighbours[random.integers(len(neighbours))])
        torn = [link for link in dict.fromkeys(torn) if not link.is_fixed]
        draft.remove(torn)
        aversion, discount = random.uniform(*IMPROVING.aversion), random.uniform(*IMPROVING.discount)
        prices = [draft.steering(kept, aversion) for kept in (discount, (1 + discount) / 2)]
        with draft.shunning(torn[0].route.edges):
            for pair in builder.unserved():
                if not any(builder.try_serving(pair, steering) for steering in prices):
                    builder.serve(pair)
        return True

    def _is_changed(self, removed: list[Link]) -> bool:
        return any((self._draft.edge_kind[link.route.edges] != KEPT).any() for link in removed)

    def _while_affordable(self, moves: Iterator[Move]) -> Iterator[Move]:
        for move in moves:
            if self._report_spent() >= 1:
                return
            yield move

    def _report_spent(self) -> float:
        """The share of the budget that is used up."""
        spent = (self._work() - self._work_before) / self._budget
        self._context.report("Improving", min(int(100 * spent), 99), 100)
        return spent

    def _work(self) -> float:
        draft = self._draft
        edits = draft.edits + IMPROVING.edits_per_move * self._moves
        return self._search.visits + IMPROVING.work_per_table_step * draft.table.steps + IMPROVING.work_per_edit * edits
