"""The fewest links within limits: the three phases of section 3.2 of Li et al., then local search."""

from __future__ import annotations

from typing import Any

import numpy as np

from spanwise import Context
from spanwise.kernels import kernel
from spanwise.tolerances import ROUNDING
from spanwise_plugins.reduction.closure import Closure, Link
from spanwise_plugins.reduction.design import Design
from spanwise_plugins.reduction.moves import Moves, move_count
from spanwise_plugins.reduction.tuning import MIN_SIZE

_PAIRS_PER_SCAN = 4096


def fewest_links(
    closure: Closure, limits: np.ndarray, effort: float, context: Context
) -> tuple[list[Link], dict[str, Any]]:
    pairs, design = closure.pairs(np.isfinite(limits)), Design(closure, limits)
    with np.errstate(invalid="ignore", divide="ignore"):
        leeway = float(np.nanmedian(np.r_[limits[tuple(pairs.T)] / closure.direct[tuple(pairs.T)], 1])) - 1
    moves = Moves(design, MIN_SIZE.link_cost, min(leeway, MIN_SIZE.most_leeway), context.random())

    # The candidates are direct links that no others imply, and the parts of shortest paths between junctions.
    _route_pairs(design, pairs, context)
    direct = list(design.handles)
    candidates = np.array(sorted({*direct, *(design.key(*link) for link in closure.paths)}), np.int64).reshape(-1, 2)
    eligible = _eligibility(closure, limits, pairs, candidates, context) > 0
    design.reset([*direct, *map(tuple, candidates[eligible].tolist())])
    essential = [link for link in design.handles if design.cost_of_removing(link) == np.inf]

    built = []
    for adds_arcs in (True, False):
        design.reset(essential)
        if adds_arcs:
            _add_arcs(design, pairs, candidates[eligible], context)
        _route_pairs(design, pairs, context)
        moves.drop(design.handles)
        design.bypass_junctions(range(len(closure.vertices)))
        built.append(list(design.handles))
    best = min(built, key=len)
    design.reset(best)
    total = move_count(closure, effort)
    for step in context.track(range(total), "Saving links"):
        if moves.try_one(MIN_SIZE.temperature * (1 - step / total)) and len(design) < len(best):
            best = list(design.handles)
    design.reset(best)
    moves.drop(design.handles)
    phases = {
        "candidate": len(candidates),
        "infeasible": int((~eligible).sum()),
        "essential": len(essential),
        "by_arc_addition": len(built[0]),
        "by_pair_routing": len(built[1]),
    }
    return list(design.handles), {"links": phases}


def _add_arcs(design: Design, pairs: np.ndarray, candidates: np.ndarray, context: Context) -> None:
    """Sequential arc addition: a few at a time, the candidates that the most unserved pairs could use."""
    while design.table.violations and len(candidates):
        counts = _eligibility(design.closure, design.limits, pairs[design.table.is_over(*pairs.T)], candidates, context)
        order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        batch = MIN_SIZE.least_batch + len(order) // MIN_SIZE.left_per_extra
        for link in candidates[order[:batch]].tolist():
            design.add(*link)
        candidates = candidates[order[batch:]]


def _route_pairs(design: Design, pairs: np.ndarray, context: Context) -> None:
    """Sequential commodity routing, nearest pair first. One logical link always suffices: the direct one."""
    for first in context.track(range(0, len(pairs), _PAIRS_PER_SCAN), "Routing pairs"):
        waiting = pairs[first : first + _PAIRS_PER_SCAN]
        while len(waiting := waiting[design.table.is_over(*waiting.T)]):
            design.add(*waiting[0].tolist())
            waiting = waiting[1:]


def _eligibility(
    closure: Closure, limits: np.ndarray, pairs: np.ndarray, links: np.ndarray, context: Context
) -> np.ndarray:
    """For each link, how many pairs could use it within their limit; judged by a sample if they are very many."""
    context.report("Counting eligible links", 0, 1)
    pairs = np.ascontiguousarray(pairs[:: 1 + len(pairs) // MIN_SIZE.most_pairs_counted])
    counts, room = np.zeros(len(links), np.int64), limits[tuple(pairs.T)] * (1 + ROUNDING)
    for arcs in [links] if closure.directed else [links, links[:, ::-1]]:
        _count_eligible(closure.lengths, closure.lengths.T.copy(), pairs, room, np.ascontiguousarray(arcs), counts)
    return counts


@kernel(allocates=False)
def _count_eligible(
    lengths: np.ndarray,
    reverse: np.ndarray,
    pairs: np.ndarray,
    limits: np.ndarray,
    arcs: np.ndarray,
    counts: np.ndarray,
) -> None:
    for arc in range(len(arcs)):
        tail, head = arcs[arc, 0], arcs[arc, 1]
        for pair in range(len(pairs)):
            through = reverse[tail, pairs[pair, 0]] + lengths[tail, head] + lengths[head, pairs[pair, 1]]
            counts[arc] += through <= limits[pair]
