"""Local search on a subset spanner. Every state that it keeps serves every pair within its limit."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from spanwise import Context, Problem
from spanwise.tolerances import IMPROVEMENT
from spanwise_plugins.common.draft import KEPT, Piece
from spanwise_plugins.spanners.subset_builder import SubsetBuilder

Move = Callable[[], bool]  # Changes the draft, and says whether the outcome is worth judging.

# When links are minimised, these are the prices, in links, of the weight of an average link, and of
# doubling the Steiner cost for each terminal. Without the second, fewer links mean dearer trees.
_WEIGHT_PRICE = 0.25
_DETOUR_PRICE = 15.0
_JUNCTION_TOLL = 0.25  # Of an average link's weight.
_TEMPERATURE = 0.25  # The mean loss, in average links, that a rebuild may make at first when weight is minimised.

# Work is counted in vertices searched, so that a result never depends on the clock.
_WORK_PER_EDIT = 400
_BUDGET_PER_TERMINAL = {"links": 60_000, "weight": 300_000}
_BUDGET_SEARCHES_PER_TERMINAL = 0.2
_MOST_BUDGET_SEARCHES = 50  # With more terminals, each move's search is smaller.


def light_spanner(
    problem: Problem, limits: np.ndarray, context: Context, start: np.ndarray | None = None
) -> np.ndarray:
    """The edges of a light network within the limits, which may ``start`` from some edges."""
    builder = SubsetBuilder(problem, problem.distances(context), limits)
    if start is not None:
        builder.start_from(start)
    builder.build(context, skip=True)
    improve(builder, "weight", 1.0 if start is None else 0.1, context)
    return np.sort(builder.draft.edges())


def improve(builder: SubsetBuilder, minimize: str, effort: float, context: Context) -> int:
    """Improve a builder's draft. Returns how many links were saved beyond those that could simply be dropped."""
    near = builder.nearby()
    saved = _LocalSearch(near, minimize, effort, context).run()
    if near is not builder:
        builder.start_from(near.draft.edges())
        builder.build(context.quiet(), skip=True)
        _LocalSearch(builder, minimize, effort, context).drop_spare_links()
    return max(saved - (len(builder.draft.pieces) - len(near.draft.pieces)), 0)


class _LocalSearch:
    """Drops, merges and reroutes until nothing helps, then tears out and rebuilds parts while work remains."""

    def __init__(self, builder: SubsetBuilder, minimize: str, effort: float, context: Context) -> None:
        self._builder, self._draft, self._search = builder, builder.draft, builder.search
        self._context, self._random = context, context.random()
        self._counts_links = minimize == "links"
        terminals, vertices = len(builder.terminals), builder.draft.network.vertex_count
        full_searches = min(_BUDGET_SEARCHES_PER_TERMINAL * terminals, _MOST_BUDGET_SEARCHES)
        self._budget = effort * (terminals * _BUDGET_PER_TERMINAL[minimize] + full_searches * vertices)
        self._patience = effort * 20 * terminals  # Failures in a row that end the search early.
        self._link_weight = self._draft.cost / max(len(self._draft.removable()), 1) or 1.0
        self._work_before = self._moves = 0.0

    def run(self) -> int:
        draft = self._draft
        self.drop_spare_links()
        links = len(draft.pieces)
        if self._counts_links:
            draft.set_junction_toll(_JUNCTION_TOLL * self._link_weight)
        self._work_before = self._work()
        while sum(self._attempt(move) for move in self._while_affordable(self._descent_moves())):
            pass
        self._rebuild_parts()
        self.drop_spare_links()
        self._context.report("Improving", 100, 100)
        return links - len(draft.pieces)

    def drop_spare_links(self) -> None:
        self._drop(list(self._draft.pieces.values()))
        self._draft.commit()

    def _rebuild_parts(self) -> None:
        """Rebuild at random, taking small losses early on to leave a local optimum, and end on the best."""
        draft, failures = self._draft, 0
        best, best_score = list(draft.pieces.values()), self._score()
        while draft.removable() and failures < self._patience and (spent := self._report_spent()) < 1:
            temperature = 0 if self._counts_links else _TEMPERATURE * (1 - spent)
            self._attempt(self._rebuild_part, self._random.exponential(temperature))
            failures += 1
            if self._score() < best_score - IMPROVEMENT:
                best, best_score, failures = list(draft.pieces.values()), self._score(), 0
        draft.restore(best)

    def _score(self) -> float:
        draft = self._draft
        weight = draft.cost / self._link_weight
        if not self._counts_links:
            return weight
        return len(draft.pieces) + _WEIGHT_PRICE * weight + _DETOUR_PRICE * len(draft.terminals) * draft.table.detour

    def _attempt(self, move: Move, allowed_loss: float = 0.0) -> bool:
        """Make a move and keep it if it leaves a spanner that is better, or worse by less than allowed."""
        draft = self._draft
        score, links = self._score(), len(draft.pieces)
        self._moves += 1
        if move() and not draft.table.violations:
            draft.tidy(draft.touched())
            self._drop(self._pieces_near(draft.touched()))
            if self._score() < score + allowed_loss - IMPROVEMENT and not (
                self._counts_links and len(draft.pieces) > links
            ):
                draft.commit()
                return True
        draft.undo()
        return False

    def _drop(self, pieces: Iterable[Piece]) -> None:
        """Remove, one at a time, the links among these that no pair needs."""
        draft = self._draft
        costs = {piece: draft.table.cost_of_removing(piece.handle) for piece in pieces if not piece.is_fixed}
        spare = [piece for piece, cost in costs.items() if cost < np.inf]
        if self._counts_links:
            spare.sort(key=costs.__getitem__)
        else:
            spare.sort(key=lambda piece: -piece.cost * self._random.uniform(0.5, 1))
        # Tidying waits until the end: it would replace the pieces that are still to be tried.
        ends: list[int] = []
        for piece in spare:
            if not ends or draft.table.cost_of_removing(piece.handle) < np.inf:
                draft.remove([piece])
                ends += [piece.tail, piece.head]
        draft.tidy(ends)

    def _pieces_near(self, vertices: list[int]) -> list[Piece]:
        at = self._draft.at
        ends = [end for vertex in vertices for piece in at.get(vertex, ()) for end in (piece.tail, piece.head)]
        return list(dict.fromkeys(piece for end in ends for piece in at[end]))

    def _descent_moves(self) -> Iterator[Move]:
        draft = self._draft
        for piece in sorted(draft.removable(), key=lambda piece: piece.weight):
            for junction in (piece.tail, piece.head):
                if piece.handle >= 0 and junction not in draft.terminals:
                    yield functools.partial(self._merge, junction, piece.beyond(junction))
        for piece in draft.removable():
            if piece.handle >= 0:
                yield functools.partial(self._reroute, piece)

    def _merge(self, junction: int, hub: int) -> bool:
        """Do away with a junction: its links go to a neighbouring junction or terminal instead."""
        pieces = [piece for piece in self._draft.at[junction] if not piece.is_fixed]
        shift = min(piece.weight for piece in pieces if piece.beyond(junction) == hub)
        self._draft.remove(pieces)
        for piece in sorted(pieces, key=lambda piece: piece.weight):
            tail, head = (hub if end == junction else end for end in (piece.tail, piece.head))
            if tail != head and not self._connect(tail, head, piece.weight + shift):
                return False
        return True

    def _reroute(self, piece: Piece) -> bool:
        self._draft.remove([piece])
        return self._connect(piece.tail, piece.head, piece.weight) and self._is_changed([piece])

    def _connect(self, tail: int, head: int, length: float) -> bool:
        """Join two vertices by a path not much longer than ``length``."""
        steering = self._draft.steering(1.0 if self._counts_links else 0.7)
        route = self._search.route(tail, head, limit=length + self._link_weight, steering=steering)
        if route is not None:
            self._draft.add(route)
        return route is not None

    def _rebuild_part(self) -> bool:
        """Tear out a few adjacent links, and serve the pairs that needed them some other way."""
        draft, builder, random = self._draft, self._builder, self._random
        removable = draft.removable()
        torn = [removable[random.integers(len(removable))]]
        for _ in range(random.integers(4)):
            last = torn[random.integers(len(torn))]
            neighbours = draft.at[last.tail] + draft.at[last.head]
            torn.append(neighbours[random.integers(len(neighbours))])
        torn = [piece for piece in dict.fromkeys(torn) if not piece.is_fixed]
        draft.remove(torn)
        aversion, discount = random.uniform(1, 2), random.uniform(0, 0.7)
        prices = [draft.steering(kept, aversion) for kept in (discount, (1 + discount) / 2)]
        with draft.shunning(torn[0].route.edges):
            for pair in builder.unserved():
                if not any(builder.try_serving(pair, steering) for steering in prices):
                    builder.serve(pair)
        return True

    def _is_changed(self, removed: list[Piece]) -> bool:
        return any((self._draft.edge_kind[piece.route.edges] != KEPT).any() for piece in removed)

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
        return self._search.visits + draft.table.steps / 2 + _WORK_PER_EDIT * (draft.edits + 4 * self._moves)
