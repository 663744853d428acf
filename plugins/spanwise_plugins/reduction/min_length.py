"""Size against error: the rising fixed-cost loop of section 3.3 of Li et al., with local search."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

import numpy as np

from spanwise import Context, InputError
from spanwise.tolerances import TIE_BREAK
from spanwise_plugins.common.forests import spanning_forest
from spanwise_plugins.reduction.closure import Closure, Link
from spanwise_plugins.reduction.design import Design
from spanwise_plugins.reduction.dual_ascent import DualAscent
from spanwise_plugins.reduction.min_size import fewest_links
from spanwise_plugins.reduction.moves import Moves, move_count
from spanwise_plugins.reduction.tuning import MIN_LENGTH


class Goal(NamedTuple):
    max_links: int | None
    max_error: float | None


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
    lossless = closure.limits(1.0)
    exact, _ = fewest_links(closure, lossless, effort * MIN_LENGTH.lossless_effort, context)
    beyond_any_path = 2 * len(closure.vertices) * closure.lengths[np.isfinite(closure.lengths)].max()
    design = Design(closure, np.where(np.isfinite(lossless), beyond_any_path, np.inf), exact)
    moves = Moves(design, MIN_LENGTH.first_cost / max(len(exact), 1), MIN_LENGTH.leeway, context.random(1))
    curve, total = Curve(), move_count(closure, effort)
    curve.note(design, moves.link_cost)
    skeleton = _skeleton(closure, np.isfinite(lossless))
    _descend(moves, curve, len(skeleton or ()), total // MIN_LENGTH.rounds_per_budget, context)
    if skeleton is not None:
        _climb(moves, curve, skeleton, goal)
    _polish(moves, curve, goal, total, context)

    error, links, link_cost = curve.choose(goal)
    if goal.max_links is not None and len(links) > goal.max_links:
        within = "" if goal.max_error is None else f" within an error of {goal.max_error:g}"
        raise InputError(
            f"no network of {goal.max_links:,} links was found{within}: the smallest found has {len(links):,} links, "
            f"with an error of {error:.4g}, so allow at least that many"
        )
    arcs_per_link = (1 if closure.directed else 2) / closure.terminal_count
    rows = [
        {"links": len(kept), "error": error, "arc_density": len(kept) * arcs_per_link}
        for error, kept, _ in curve.points()
    ]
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


def _skeleton(closure: Closure, asked: np.ndarray) -> list[Link] | None:
    """The fewest links that join each group of pairs: a star, or if directed a tour. None if no tour is possible."""
    labels = spanning_forest(closure.terminal_count, *np.nonzero(asked))[1]
    links: list[Link] = []
    for label in np.flatnonzero(np.bincount(labels) > 1):
        group = np.flatnonzero(labels == label).tolist()
        lengths = closure.rounded(closure.direct[np.ix_(group, group)])
        if not closure.directed:
            hub = group[lengths.sum(axis=1).argmin()]
            links += [(hub, leaf) for leaf in group if leaf != hub]
            continue
        if np.isinf(lengths).any():
            return None
        tour = [0]
        while len(tour) < len(group):
            lengths[:, tour[-1]] = np.inf
            tour.append(int(lengths[tour[-1]].argmin()))
        links += [(group[tail], group[head]) for tail, head in itertools.pairwise([*tour, 0])]
    return links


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


def _polish(moves: Moves, curve: Curve, goal: Goal, total: int, context: Context) -> None:
    """Search around the goal, with the cost per link nudged so that the network stays near it."""
    design = moves.design
    for step in context.track(range(total), "Improving near the goal"):
        if not step % (1 + total // MIN_LENGTH.restarts):
            _, links, moves.link_cost = curve.choose(goal)
            design.reset(links)
        if moves.try_one(MIN_LENGTH.temperature * (1 - step / total)):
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
