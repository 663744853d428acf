"""Combo graphs: sampled trees for the arcs with many detours, and another means for the rest."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from spanwise import Context, InputError, SpanwiseError
from spanwise.kernels import kernel
from spanwise.search import Search
from spanwise_plugins.directed.cover import Cover

_MOST_STORED_DISTANCES = 25_000_000
_MOST_LP_VARIABLES = 500_000
_MOST_ARCS_SCANNED = 1e9
_SAMPLED_ARCS = 20


def combine(cover: Cover, beta: float | None, trees: int | None, uses_lp: bool, context: Context) -> dict[str, Any]:
    count, random = cover.network.vertex_count, context.random()
    is_thick = thickness(cover, context) >= count / (beta or math.sqrt(count))
    roots = random.permutation(count)[: (math.ceil(math.log(count)) if trees is None else trees) * is_thick.any()]
    for search in (Search(cover.network), Search(cover.network, reverse=True)):
        for root in context.track(roots.tolist(), "Growing trees"):
            # Shortest-path trees: the lightest arborescence could make a path of any length.
            search.run(root, limit=cover.limits.max())
            arcs = search.via[search.reached]
            cover.keep(arcs[arcs >= 0])
    details = {"thick_arcs": int(is_thick.sum()), "thin_arcs": int((~is_thick).sum()), "tree_arcs": cover.size}
    order = cover.hubs_first()
    cover.complete(order[is_thick[order]])
    if uses_lp:
        shares = _flow_shares(cover, cover.uncovered(np.flatnonzero(~is_thick)), context)
        cover.keep(np.flatnonzero(random.random(len(shares)) < shares * math.sqrt(count) * math.log(count)))
    return details


def thickness(cover: Cover, context: Context) -> np.ndarray:
    """For each arc, the vertices on some walk between its ends within its limit.

    The searches from a block of tails are stored, and each of their heads is then searched backwards once.
    """
    network, counts = cover.network, np.zeros(len(cover.edges), np.int64)
    forward, backward, by_tail = Search(network), Search(network, reverse=True), np.argsort(cover.tails, kind="stable")
    tails, firsts = np.unique(cover.tails[by_tail], return_index=True)
    outgoing, block = np.split(by_tail, firsts[1:]), max(1, _MOST_STORED_DISTANCES // network.vertex_count)
    stored = np.full((min(block, len(tails)), network.vertex_count), np.inf)
    for first in range(0, len(tails), block):
        reached = []
        for row, arcs in enumerate(outgoing[first : first + block]):
            context.report("Measuring thickness", first + row, len(tails))
            distance = forward.run(tails[first + row], limit=cover.limits[arcs].max())
            reached.append(forward.reached.copy())
            stored[row, reached[-1]] = distance[reached[-1]]
        arcs = np.concatenate(outgoing[first : first + block])
        arcs = arcs[np.argsort(cover.heads[arcs], kind="stable")]
        for incoming in context.track(
            np.split(arcs, np.flatnonzero(np.diff(cover.heads[arcs])) + 1), "Measuring thickness"
        ):
            distance = backward.run(cover.heads[incoming[0]], limit=cover.limits[incoming].max())
            near, rows = np.sort(backward.reached), tails.searchsorted(cover.tails[incoming]) - first
            counts[incoming] = _count_between(stored, rows, near, distance[near], cover.limits[incoming])
        for row, vertices in enumerate(reached):
            stored[row, vertices] = np.inf
    return counts


@kernel
def _count_between(
    stored: np.ndarray, rows: np.ndarray, near: np.ndarray, onward: np.ndarray, limits: np.ndarray
) -> np.ndarray:
    counts = np.zeros(len(rows), np.int64)
    for arc, row in enumerate(rows):
        for index, vertex in enumerate(near):
            counts[arc] += stored[row, vertex] + onward[index] <= limits[arc]
    return counts


def _flow_shares(cover: Cover, thin: np.ndarray, context: Context) -> np.ndarray:
    """The least fractional arcs over which each thin arc can send a unit within its limit. Kept arcs are free."""
    from spanwise_plugins.common.flows import FlowArcs
    from spanwise_plugins.common.milp import Model

    arcs, demands = (
        FlowArcs(cover.network),
        list(zip(cover.tails[thin], cover.heads[thin], cover.limits[thin], strict=True)),
    )
    sample = demands[:: 1 + len(demands) // _SAMPLED_ARCS]
    variables = len(cover.edges) + sum(len(arcs.usable(*demand)) for demand in sample) * len(demands) / max(
        len(sample), 1
    )
    if variables > _MOST_LP_VARIABLES or len(demands) * len(cover.edges) > _MOST_ARCS_SCANNED:
        raise InputError(
            f"the flow LP is too large, with {len(demands):,} thin arcs to cover and about {variables:,.0f} variables: "
            'use `thin="keep"`, or a larger `beta` to leave fewer arcs thin'
        )
    model = Model(len(demands), context)
    shares = model.variables(1.0 * ~cover.kept)
    for demand in context.track(demands, "Building the model"):
        usable = arcs.usable(*demand)
        arcs.add_flow(model, shares[usable], usable, *demand)
    values = model.solve().values
    if values is None:  # Every arc can carry its own unit, so the fault is the solver's.
        raise SpanwiseError('HiGHS found no solution of the flow LP: use `thin="keep"`')
    return values[shares]
