"""Existing lines that a network has no use for."""

from __future__ import annotations

import numpy as np

from spanwise import Problem, prune
from spanwise.search import Search


def without_idle_lines(problem: Problem, edges: np.ndarray) -> np.ndarray:
    """Some edges, less the existing ones that no pair's shortest path takes. No pair's distance changes."""
    if problem.existing is None or not len(edges):
        return edges
    part, is_asked = problem.restricted(edges), ~np.isnan(problem.demand())
    is_kept, search = ~np.isin(edges, problem.existing), Search(part.network)
    end_sum = np.add(*part.network.ends(part.network.edges()))
    for origin, asked in zip(part.terminals.tolist(), is_asked, strict=True):
        if not asked.any():
            continue
        search.run(origin)
        via, is_seen, reached = search.via, np.zeros(part.network.vertex_count, bool), part.terminals[asked]
        while len(reached := reached[(via[reached] >= 0) & ~is_seen[reached]]):
            is_seen[reached] = is_kept[via[reached]] = True
            reached = end_sum[via[reached]] - reached
    return prune(problem.network, edges[is_kept], problem.anchors)
