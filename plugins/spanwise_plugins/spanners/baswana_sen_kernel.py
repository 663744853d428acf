"""One round of Baswana and Sen's clustering."""

import numpy as np

from spanwise.kernels import Graph, arc, arc_slots, kernel


@kernel
def cluster_round(
    graph: Graph, lengths: np.ndarray, cluster: np.ndarray, survives: np.ndarray, settled: np.ndarray, kept: np.ndarray
) -> np.ndarray:
    """Move each vertex of a dissolved cluster to the nearest surviving one, and return the new clusters.

    A vertex keeps its lightest edge to every cluster nearer than the one it joins, or to all if it can join
    none, and leaves with cluster -1. That settles all its edges to those clusters: they have their detour.
    Equal weights go by ``lengths``, if there are any.
    """
    count = len(cluster)
    joined = cluster.copy()
    lightest, lightest_edge = np.empty(count), np.empty(count, np.int64)
    shortest = np.empty(count)
    seen_by = np.full(count, -1)
    for vertex in range(count):
        own = cluster[vertex]
        if own < 0 or survives[own]:
            continue
        first, stop = arc_slots(graph, vertex)
        nearest, nearest_key = -1, (np.inf, 0.0)
        for slot in range(first, stop):
            head, weight, edge = arc(graph, vertex, slot)
            other = cluster[head]
            if other == own or other < 0 or settled[edge]:
                continue
            key = (weight, lengths[edge] if len(lengths) else 0.0)
            if seen_by[other] != vertex or key < (lightest[other], shortest[other]):
                seen_by[other], lightest_edge[other] = vertex, edge
                lightest[other], shortest[other] = key
            if survives[other] and key < nearest_key:
                nearest, nearest_key = other, key
        for slot in range(first, stop):
            head, weight, edge = arc(graph, vertex, slot)
            other = cluster[head]
            if head == vertex or other < 0 or settled[edge]:
                continue
            if other == own:  # Its ends are joined through the centre of the cluster that they now leave.
                settled[edge] = True
            elif other == nearest or (lightest[other], shortest[other]) < nearest_key:
                kept[lightest_edge[other]] = settled[edge] = True
        joined[vertex] = nearest
    return joined
