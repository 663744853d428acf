"""Min-size and min-length for zones, and for more terminals than a table of all junctions could serve."""

from __future__ import annotations

from typing import Any

import numpy as np

from spanwise import Context, Problem, Selection
from spanwise.search import Search
from spanwise.tolerances import TIE_BREAK
from spanwise_plugins.reduction.closure import Link, place_count, shortest_routes
from spanwise_plugins.reduction.coarsening import NOISE, Coarsening
from spanwise_plugins.reduction.goals import Goal, curve_rows, skeleton_of
from spanwise_plugins.reduction.sparse_design import SparseDesign, Trips
from spanwise_plugins.reduction.tuning import COARSENING


def needs_coarsening(problem: Problem) -> bool:
    """The search on a closure starts from links between terminals, which for zones means one for every pair."""
    return len(problem.terminals) > COARSENING.terminals_above or place_count(problem) < len(problem.terminals)


class _Record:
    """The least error seen for each size, and the links that suit a goal best."""

    def __init__(self, goal: Goal) -> None:
        self.goal, self.errors = goal, dict[int, float]()
        self.links: dict[Link, float] = {}
        self.error, self.is_met, self._rank = 0.0, False, (np.inf, np.inf)

    def note(self, design: SparseDesign) -> None:
        size, error = len(design), max(design.error, 0.0)
        self.errors[size] = min(error, self.errors.get(size, np.inf))
        rank = (size, error) if self.goal.max_error is not None else (error * (error > TIE_BREAK), size)
        if self.allows(design) and rank < self._rank:
            self.links, self.error, self.is_met, self._rank = design.lengths.copy(), error, True, rank

    def allows(self, design: SparseDesign) -> bool:
        if self.goal.max_error is None:
            return len(design) <= (self.goal.max_links or 0)
        return design.error <= self.goal.max_error + TIE_BREAK

    def is_past(self, design: SparseDesign) -> bool:
        """Whether the goal asks for more links than these, or could have them."""
        return self.allows(design) == (self.goal.max_error is None)

    def points(self) -> list[tuple[int, float]]:
        points: list[tuple[int, float]] = []
        for size in sorted(self.errors):
            if not points or self.errors[size] < points[-1][1] - TIE_BREAK:
                points.append((size, self.errors[size]))
        return points


def coarsen_within_stretch(problem: Problem, stretch: float, effort: float, context: Context) -> Selection:
    moves, record = Coarsening(problem, stretch, context), _Record(Goal(None, np.inf))
    candidates = len(moves.design)
    _descend(moves, COARSENING.fast_rise, record, context)
    _note_direct_links(moves, record)
    _polish(moves, record, _budget(problem, effort), context)
    return _selection(problem, record.links, {"links": {"candidate": candidates}}, context)


def coarsen_to_goal(problem: Problem, goal: Goal, effort: float, context: Context) -> Selection:
    """Only the last stage depends on the effort, and more of it goes on from where less would stop."""
    moves, record = Coarsening(problem, None, context), _Record(goal)
    if goal.max_error is not None:
        share = COARSENING.first_share * goal.max_error / max(len(moves.design), 1)
        moves.link_cost = max(min(moves.link_cost, share), NOISE)
    record.note(moves.design)
    _descend(moves, COARSENING.rise, record, context, stops_at_goal=True)
    link_cost = moves.link_cost
    _descend(moves, COARSENING.fast_rise, record, context)  # For the rest of the curve.
    _note_direct_links(moves, record)
    if smallest := _skeleton(problem, moves.design, context) or _star(problem, moves.design.trips, moves.junctions):
        moves.reset(smallest)
        record.note(moves.design)
    if not record.is_met:
        raise goal.missed(*record.points()[0])
    moves.reset(record.links)
    moves.link_cost = link_cost
    _polish(moves, record, _budget(problem, effort), context)
    if goal.max_links is not None and len(record.links) > goal.max_links:
        raise goal.missed(len(record.links), record.error)
    details = {"error_lower_bound": 0.0, "bound_covers": "all links", "curve": curve_rows(problem, record.points())}
    return _selection(problem, record.links, details, context)


def _descend(moves: Coarsening, rise: float, record: _Record, context: Context, *, stops_at_goal: bool = False) -> None:
    """Try every link in rounds, at a rising cost per link, until no error is worth a link."""
    built_for = len(moves.design)
    moves.bypass(list(moves.design.out))
    record.note(moves.design)
    while not (stops_at_goal and record.is_past(moves.design)):
        before = len(moves.design)
        if before < COARSENING.rebuild_share * built_for:
            moves.reset(moves.design.lengths)
            built_for = before
        for link in context.track(sorted(moves.design.lengths, key=moves.design.lengths.__getitem__), "Saving links"):
            moves.shrink_at(link)
            record.note(moves.design)
            if stops_at_goal and record.is_past(moves.design):
                return
        if moves.link_cost > COARSENING.last_cost:
            return
        is_slow = len(moves.design) >= COARSENING.slow_share * before
        moves.link_cost *= rise * rise if is_slow else rise


def _note_direct_links(moves: Coarsening, record: _Record) -> None:
    """With few pairs, a link for each may be fewer than any roads that they share."""
    design, trips = moves.design, moves.design.trips
    asked = np.isfinite(trips.limits)
    if asked.sum() // (1 if design.directed else 2) < max(len(record.links), len(design)):
        rows, columns = asked.nonzero()
        links = map(design.key, trips.origins[columns].tolist(), trips.destinations[rows].tolist())
        moves.reset(dict(zip(links, trips.shortest[asked].tolist(), strict=True)))
        record.note(moves.design)


def _skeleton(problem: Problem, design: SparseDesign, context: Context) -> dict[Link, float]:
    distances, vertices = problem.distances(context), problem.terminals.tolist()
    return {design.key(vertices[a], vertices[b]): distances[a, b] for a, b in skeleton_of(problem, distances) or ()}


def _star(problem: Problem, trips: Trips, junctions: list[int]) -> dict[Link, float]:
    """Arcs from every origin to the best of some junctions, and on to every destination; none if none will do."""
    forward, backward = Search(problem.network), Search(problem.network, reverse=True)
    least, links = np.inf, {}
    leaving, arriving = trips.importance.sum(axis=0), trips.importance.sum(axis=1)
    for hub in junctions[:: 1 + len(junctions) // COARSENING.hubs_tried]:
        inward, outward = backward.run(hub)[trips.origins], forward.run(hub)[trips.destinations]
        lengths = np.r_[inward, outward]
        if np.isfinite(lengths).all() and (total := (np.r_[leaving, arriving] * lengths).sum()) < least:
            arcs = [(end, hub) for end in trips.origins.tolist()] + [(hub, end) for end in trips.destinations.tolist()]
            least, links = total, dict(zip(arcs, lengths.tolist(), strict=True))
    return links


def _budget(problem: Problem, effort: float) -> float:
    return effort * min(COARSENING.steps_per_place * place_count(problem), COARSENING.most_steps)


def _polish(moves: Coarsening, record: _Record, budget: float, context: Context) -> None:
    """Make random moves, with the cost per link nudged so that the network stays near the goal."""
    design, start = moves.design, moves.work
    dearest = min(COARSENING.last_cost, np.inf if record.goal.max_error is None else record.goal.max_error)
    while len(design) and moves.work - start < budget:
        context.report("Improving near the goal", moves.work - start, int(budget) + 1)
        links = list(design.lengths)
        for _ in range(COARSENING.moves_per_report):
            moves.try_any(links)
            record.note(design)
            nudge = 1 / COARSENING.nudge if record.is_past(design) else COARSENING.nudge
            moves.link_cost = max(min(moves.link_cost * nudge, dearest), NOISE)


def _selection(problem: Problem, links: dict[Link, float], details: dict[str, Any], context: Context) -> Selection:
    pairs = np.array(sorted(links), np.int64).reshape(-1, 2)
    return Selection(routes=shortest_routes(problem.network, pairs, context), details=details)
