"""Spending a few links where they most lower the cost of Steiner trees."""

from __future__ import annotations

import heapq
from queue import SimpleQueue

import numpy as np

from spanwise import Context
from spanwise.kernels import Steering
from spanwise.search import Route, Search
from spanwise.tolerances import IMPROVEMENT
from spanwise_plugins.spanners.subset_builder import SubsetBuilder
from spanwise_plugins.spanners.tuning import SHORTCUTS

_Trip = tuple[int, int, float]  # origin, destination, and the length to beat


def add_shortcuts(builder: SubsetBuilder, allowance: int, context: Context) -> None:
    """Give near neighbours that are far apart in the draft a direct route, for ``allowance`` links at most.

    Greedy by saving per link. A saving rarely grows as others are added, so only the best is measured anew.
    """
    draft, most_links = builder.draft, len(builder.draft.links) + allowance
    origins, destinations = builder.pairs
    excess = draft.table.distances[origins, destinations] - builder.distances[origins, destinations]
    promise = builder.importance[origins, destinations] * excess
    candidates = np.argsort(-promise, kind="stable")[: int(SHORTCUTS.candidates_per_link * allowance)]
    pairs = origins[candidates], destinations[candidates]
    trips = np.rec.fromarrays([builder.terminals[pairs[0]], builder.terminals[pairs[1]], draft.table.distances[pairs]])
    routes = _routes(builder, trips.tolist(), context)
    queue = [(-np.inf, rank, route) for rank, route in enumerate(routes) if route is not None]
    while queue and len(draft.links) < most_links:
        context.report("Adding shortcuts", allowance - (most_links - len(draft.links)), allowance)
        _, rank, route = heapq.heappop(queue)
        link_count, detour = len(draft.links), draft.table.detour
        draft.add(route)
        saving = (detour - draft.table.detour) / max(len(draft.links) - link_count, 1)
        if saving < IMPROVEMENT or len(draft.links) > most_links:
            draft.undo()
        elif queue and -saving > queue[0][0]:
            draft.undo()
            heapq.heappush(queue, (-saving, rank, route))
        else:
            draft.commit()


def _routes(builder: SubsetBuilder, trips: list[_Trip], context: Context) -> list[Route | None]:
    """A route for each trip, found on this machine's threads: the steering is too large to send elsewhere."""
    network = builder.draft.network
    searches = SimpleQueue[Search]()
    searches.put(builder.search)
    workers = (
        min(context.workers, SHORTCUTS.most_threads) if network.vertex_count > SHORTCUTS.vertices_for_threads else 1
    )
    for _ in range(workers - 1):
        searches.put(Search(network))
    local = Context(workers=workers, progress=context.progress)
    return local.map(_route, (searches, builder.draft.steering(1.0)), trips, stage="Finding shortcuts")


def _route(job: tuple[SimpleQueue[Search], Steering], trip: _Trip) -> Route | None:
    (searches, steering), (origin, destination, limit) = job, trip
    search = searches.get()
    try:
        return search.route(origin, destination, limit=limit, steering=steering)
    finally:
        searches.put(search)
