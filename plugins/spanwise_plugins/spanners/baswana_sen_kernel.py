"""One round of Baswana and Sen's clustering."""

import numpy as np

from spanwise.kernels import Graph, arc, arc_slots, kernel


@kernel
def cluster_round(
    graph: Graph, cluster: np.ndarray, survives: np.ndarray, settled: np.ndarray, kept: np.ndarray
) -> np.ndarray:
    """Move each vertex of a dissolved cluster to the nearest surviving one, and return the new clusters.

    A vertex keeps its lightest edge to every cluster nearer than the one it joins, or to all if it can join
    none, and leaves with cluster -1. That settles all its edges to those clusters: they have their detour.
    """
    count = len(cluster)
    joined = cluster.copy()
    lightest, lightest_edge = np.empty(count), np.empty(count, np.int64)
    seen_by = np.full(count, -1)
    for vertex in range(count):
        own = cluster[vertex]
        if own < 0 or survives[own]:
            continue
        first, stop = arc_slots(graph, vertex)
        nearest, nearest_weight = -1, np.inf
        for slot in range(first, stop):
            head, weight, edge = arc(graph, vertex, slot)
            other = cluster[head]
            if other == own or other < 0 or settled[edge]:
                continue
            if seen_by[other] != vertex or weight < lightest[other]:
                seen_by[other], lightest[other], lightest_edge[other] = vertex, weight, edge
            if survives[other] and weight < nearest_weight:
                nearest, nearest_weight = other, weight
        for slot in range(first, stop):
            head, weight, edge = arc(graph, vertex, slot)
            other = cluster[head]
            if head == vertex or other < 0 or settled[edge]:
                continue
            if other == own:  # Its ends are joined through the centre of the cluster that they now leave.
                settled[edge] = True
            elif other == nearest or lightest[other] < nearest_weight:
                kept[lightest_edge[other]] = settled[edge] = True
        joined[vertex] = nearest
    return joined
