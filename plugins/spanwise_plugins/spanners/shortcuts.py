"""Spending a few links where they most lower the cost of Steiner trees."""

from __future__ import annotations

import heapq

import numpy as np

from spanwise import Context
from spanwise.search import Route
from spanwise_plugins.spanners.subset_builder import SubsetBuilder

_CANDIDATES_PER_LINK = 2.5


def add_shortcuts(builder: SubsetBuilder, allowance: int, context: Context) -> None:
    """Give near neighbours that are far apart in the draft a direct route, for ``allowance`` links at most.

    Greedy by saving per link. A saving rarely grows as others are added, so only the best is measured anew.
    """
    draft, most_links = builder.draft, len(builder.draft.pieces) + allowance
    origins, destinations = builder.pairs
    excess = draft.table.distances[origins, destinations] - builder.distances[origins, destinations]
    promise = builder.importance[origins, destinations] * excess
    candidates = np.argsort(-promise, kind="stable")[: int(_CANDIDATES_PER_LINK * allowance)]
    queue: list[tuple[float, int, Route | None]] = [(-np.inf, rank, None) for rank in range(len(candidates))]
    while queue and len(draft.pieces) < most_links:
        context.report("Adding shortcuts", allowance - (most_links - len(draft.pieces)), allowance)
        _, rank, route = heapq.heappop(queue)
        ends = origins[candidates[rank]], destinations[candidates[rank]]
        route = route or builder.search.route(
            builder.terminals[ends[0]],
            builder.terminals[ends[1]],
            limit=draft.table.distances[ends],
            steering=draft.steering(1.0),
        )
        if route is None:
            continue
        links, detour = len(draft.pieces), draft.table.detour
        draft.add(route)
        saving = (detour - draft.table.detour) / max(len(draft.pieces) - links, 1)
        if saving < 1e-9 or len(draft.pieces) > most_links:
            draft.undo()
        elif queue and -saving > queue[0][0]:
            draft.undo()
            heapq.heappush(queue, (-saving, rank, route))
        else:
            draft.commit()
