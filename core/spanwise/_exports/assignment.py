"""Sending trips along shortest routes. Importing this imports Numba."""

from __future__ import annotations

import itertools

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise.kernels import kernel
from spanwise.search import Search


def assigned(network: EdgeList, origins: np.ndarray, destinations: np.ndarray, trips: np.ndarray) -> np.ndarray:
    """The trips over each edge, at the cost of one search for each origin. Those that have no route are left out."""
    loads, order = np.zeros(network.edge_count), np.flatnonzero(trips)
    if not (len(order) and len(loads)):
        return loads
    if not network.directed and len(np.unique(destinations)) < len(np.unique(origins)):
        origins, destinations = destinations, origins
    order = order[np.argsort(origins[order], kind="stable")]
    origins, destinations, trips = origins[order], destinations[order], trips[order].astype(np.float64)
    search, end_sums = Search(network), np.add(*network.ends(network.edges()), dtype=np.int64)
    flow, walked = np.full(network.vertex_count, -1.0), np.empty(network.vertex_count, np.int64)
    for first, stop in itertools.pairwise([0, *(np.flatnonzero(np.diff(origins)) + 1).tolist(), len(origins)]):
        ends = destinations[first:stop].astype(np.int64)
        is_reached = np.isfinite(search.run(origins[first], ends)[ends])
        _add_tree(search.via, end_sums, ends[is_reached], trips[first:stop][is_reached], flow, walked, loads)
    return loads


@kernel(allocates=False)
def _add_tree(
    via: np.ndarray,
    end_sums: np.ndarray,
    destinations: np.ndarray,
    trips: np.ndarray,
    flow: np.ndarray,
    walked: np.ndarray,
    loads: np.ndarray,
) -> None:
    """Visits each vertex on the routes once, however many share it. ``flow`` is -1 elsewhere, and between calls."""
    count = 0
    for index, destination in enumerate(destinations):
        first, vertex = count, destination
        while flow[vertex] < 0 and via[vertex] >= 0:
            flow[vertex], walked[count] = 0.0, vertex
            vertex = end_sums[via[vertex]] - vertex
            count += 1
        for step in range((count - first) // 2):  # So that every vertex comes after its parent.
            walked[first + step], walked[count - 1 - step] = walked[count - 1 - step], walked[first + step]
        if via[destination] >= 0:
            flow[destination] += trips[index]
    for vertex in walked[:count][::-1]:
        parent = end_sums[via[vertex]] - vertex
        loads[via[vertex]] += flow[vertex]
        if via[parent] >= 0:
            flow[parent] += flow[vertex]
        flow[vertex] = -1.0
