"""Size against error: the rising fixed-cost loop of section 3.3 of Li et al., with local search."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from spanwise import Context
from spanwise.tolerances import TIE_BREAK
from spanwise_plugins.reduction.closure import Closure, Link
from spanwise_plugins.reduction.design import Design
from spanwise_plugins.reduction.dual_ascent import DualAscent
from spanwise_plugins.reduction.goals import Goal, curve_rows, skeleton_of
from spanwise_plugins.reduction.min_size import fewest_links
from spanwise_plugins.reduction.moves import Moves, move_count
from spanwise_plugins.reduction.tuning import MIN_LENGTH


class Curve:
    """The least error seen for each number of links."""

    def __init__(self) -> None:
        self._best: dict[int, tuple[float, list[Link], float]] = {}

    def note(self, design: Design, link_cost: float) -> None:
        known = self._best.get(len(design), (np.inf,))[0]
        if not design.table.violations and design.table.detour - 1 < known - TIE_BREAK:
            # Summed afresh: the table's running total drifts.
            counted = design.importance > 0
            longer = design.table.distances[counted] - design.closure.direct[counted]
            self._best[len(design)] = (
                max(float(design.importance[counted] @ longer), 0.0),
                list(design.handles),
                link_cost,
            )

    def points(self) -> list[tuple[float, list[Link], float]]:
        """Error, links and the cost per link that found them, smallest first, each with less error than the last."""
        points: list[tuple[float, list[Link], float]] = []
        for size in sorted(self._best):
            if not points or self._best[size][0] < points[-1][0] - TIE_BREAK:
                points.append(self._best[size])
        return points

    def choose(self, goal: Goal) -> tuple[float, list[Link], float]:
        """The smallest within the error, or the most exact within the budget; or else the nearest to the goal."""
        points = self.points()
        if goal.max_error is not None:
            return next((point for point in points if point[0] <= goal.max_error + TIE_BREAK), points[-1])
        return next((point for point in reversed(points) if len(point[1]) <= (goal.max_links or 0)), points[0])


def least_error(closure: Closure, goal: Goal, effort: float, context: Context) -> tuple[list[Link], dict[str, Any]]:
    """Of any two efforts above 0, the greater goes on from where the lesser stops, and so does no worse."""
    lossless, searches = closure.limits(1.0), float(effort > 0)
    exact, _ = fewest_links(closure, lossless, searches * MIN_LENGTH.lossless_effort, context)
    beyond_any_path = 2 * len(closure.vertices) * closure.lengths[np.isfinite(closure.lengths)].max()
    design = Design(closure, np.where(np.isfinite(lossless), beyond_any_path, np.inf), exact)
    moves = Moves(design, MIN_LENGTH.first_cost / max(len(exact), 1), MIN_LENGTH.leeway, context.random(1))
    curve, cycle = Curve(), move_count(closure, searches)
    curve.note(design, moves.link_cost)
    skeleton = skeleton_of(closure.problem, closure.direct)
    _descend(moves, curve, len(skeleton or ()), cycle // MIN_LENGTH.rounds_per_budget, context)
    if skeleton is not None:
        _climb(moves, curve, skeleton, goal)
    _polish(moves, curve, goal, move_count(closure, effort), cycle, context)

    error, links, link_cost = curve.choose(goal)
    if goal.max_links is not None and len(links) > goal.max_links:
        raise goal.missed(len(links), error)
    rows = curve_rows(closure.problem, ((len(kept), error) for error, kept, _ in curve.points()))
    candidates = [link for _, kept, _ in curve.points() for link in kept] + exact
    return links, {**_lower_bound(closure, candidates, goal.max_links or len(links), link_cost, error), "curve": rows}


def _descend(moves: Moves, curve: Curve, fewest: int, moves_per_step: int, context: Context) -> None:
    """Raise the cost per link until the network is as small as can be, or no error is worth a link."""
    design, largest = moves.design, len(moves.design)
    unit, step_size, slow_rounds = moves.link_cost, 1.0, 0
    while len(design) > fewest and moves.link_cost < len(design.closure.vertices):
        context.report("Raising the cost of links", largest - len(design), largest - fewest)
        before, score = len(design), moves.score()
        paid_for = set(DualAscent(design.closure, list(design.handles)).solve(moves.link_cost)[1])
        design.remove(link for link in design.handles if link not in paid_for)
        design.bypass_junctions(design.touched())
        if design.table.violations or moves.score() > score:
            design.undo()
        design.commit()
        curve.note(design, moves.link_cost)
        _drop_one_by_one(moves, curve)
        for _ in range(moves_per_step):
            if moves.try_one(0):
                curve.note(design, moves.link_cost)
        slow_rounds = slow_rounds + 1 if len(design) > MIN_LENGTH.slow_share * before else 0
        step_size = MIN_LENGTH.speed_up * step_size if slow_rounds >= MIN_LENGTH.slow_rounds else 1.0
        cost = moves.link_cost
        raised = cost + step_size * max(unit, cost / MIN_LENGTH.rise_divisor) * (len(design) - fewest)
        moves.link_cost = min(MIN_LENGTH.most_rise * cost, max(raised, MIN_LENGTH.least_rise * cost))


def _drop_one_by_one(moves: Moves, curve: Curve) -> None:
    for link in sorted(moves.design.handles, key=moves.design.cost_of_removing):
        if link in moves.design.handles:
            moves.drop([link])
            moves.design.commit()
            curve.note(moves.design, moves.link_cost)


def _climb(moves: Moves, curve: Curve, skeleton: list[Link], goal: Goal) -> None:
    """Reach from below the budgets that dropping links did not get down to."""
    design, reached = moves.design, len(curve.points()[0][1])
    design.reset(skeleton)
    curve.note(design, moves.link_cost)
    terminals = list(range(design.closure.terminal_count))
    tails = terminals[:: 1 + len(terminals) // MIN_LENGTH.climbing_tails]
    while len(design) < min(reached - 1, goal.max_links or 0) and moves.add_best(tails, terminals):
        design.commit()
        curve.note(design, moves.link_cost)


def _polish(moves: Moves, curve: Curve, goal: Goal, total: int, cycle: int, context: Context) -> None:
    """Search around the goal, cooling anew every ``cycle`` moves, with the cost per link nudged to stay near it."""
    design = moves.design
    for step in context.track(range(total), "Improving near the goal"):
        if not step % cycle % (1 + cycle // MIN_LENGTH.restarts):
            _, links, moves.link_cost = curve.choose(goal)
            design.reset(links)
        if moves.try_one(MIN_LENGTH.temperature * (1 - step % cycle / cycle)):
            curve.note(design, moves.link_cost)
        if goal.max_error is None:
            direction = np.sign(len(design) - (goal.max_links or 0))
        else:
            direction = np.sign(goal.max_error - (design.table.detour - 1))
        moves.link_cost = float(np.clip(moves.link_cost * MIN_LENGTH.nudge**direction, *MIN_LENGTH.cost_range))


def _lower_bound(
    closure: Closure, candidates: list[Link], budget: int, link_cost: float, error: float
) -> dict[str, Any]:
    """No network within the budget has less error. Only on a small input can that cover every possible link."""
    size = len(closure.vertices)
    is_full = size == closure.problem.network.vertex_count <= MIN_LENGTH.most_nodes_for_full_bound
    if is_full:
        every = itertools.permutations(range(size), 2) if closure.directed else itertools.combinations(range(size), 2)
        candidates = [link for link in every if closure.lengths[link] < np.inf]
    bound = 0.0
    if error > 0:
        ascent = DualAscent(closure, sorted(set(candidates)))
        costs = link_cost * np.array(MIN_LENGTH.bound_costs)
        bound = max(0.0, *(ascent.solve(cost)[0] - cost * budget - 1 for cost in costs))
    return {
        "error_lower_bound": min(bound, error),
        "bound_covers": "all links" if is_full else "the links on the curve",
    }
