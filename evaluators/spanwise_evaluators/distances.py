"""Distances for judging a result, from SciPy wherever it is quick enough."""

from __future__ import annotations

from typing import Any

import numpy as np

from spanwise import Context, EdgeList, Network, Problem, Result, Terminal

# Sources times edges. Beyond this SciPy needs about a second, and the check would take longer than the work.
_MOST_SCIPY_WORK = 6_000_000
_MOST_CELLS_PER_CALL = 8_000_000


def to_matrix(network: Network) -> Any:
    """An adjacency matrix with both directions of an undirected edge, and the lightest of parallel ones."""
    from scipy.sparse import csr_matrix

    edges, count = network.edges(), network.vertex_count
    (tails, heads), weights = network.ends(edges), network.weights(edges)
    if not network.directed:
        tails, heads, weights = np.r_[tails, heads], np.r_[heads, tails], np.r_[weights, weights]
    keys = tails * count + heads
    order = np.argsort(keys)
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    rows = np.searchsorted(tails[order[firsts]], np.arange(count + 1))
    lightest = np.minimum.reduceat(weights[order], firsts)
    return csr_matrix((lightest, heads[order[firsts]].astype(np.int32), rows.astype(np.int32)), shape=(count, count))


def ratios(after: np.ndarray, before: np.ndarray) -> np.ndarray:
    """How many times as long some paths have become; 1 for one that stays at 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(after == before, 1.0, after / before)


def engine_for(problem: Problem) -> str:
    """Whose search measures this problem's distances."""
    return "scipy" if len(problem.terminals) * problem.network.edge_count <= _MOST_SCIPY_WORK else "spanwise"


def terminal_distances(problem: Problem, context: Context) -> np.ndarray:
    """The distance from each terminal to each other."""
    if engine_for(problem) != "scipy":
        return problem.distances(context)
    return problem.remember("scipy distances", lambda: _scipy_distances(problem.network, problem.terminals))


def kept_distances(result: Result, context: Context) -> np.ndarray:
    """The same over the links alone. Logical links may overlap, but a path cannot change between them midway."""
    latest = result.problem.remember("latest links", dict[str, Any])  # One entry, so that a sweep does not pile up.
    chains, linked = latest.get("entry", (None, None))
    if chains is not result.chains:
        linked = _link_problem(result)
        latest["entry"] = (result.chains, linked)
    return terminal_distances(linked, context)


def kept_problem(result: Result) -> Problem:
    """The result's problem on the kept edges alone."""
    return result.problem.restricted(result.edges)


def _link_problem(result: Result) -> Problem:
    chains, terminals = result.chains, result.problem.terminals
    vertices, ends = np.unique(np.concatenate([chains.sources, chains.targets, terminals]), return_inverse=True)
    sources, targets, sites = np.split(ends, [len(chains.sources), 2 * len(chains.sources)])
    network = EdgeList(
        sources, targets, chains.weights(result.network), vertex_count=len(vertices), directed=result.network.directed
    )
    return Problem(network, tuple(Terminal(site, "") for site in sites.tolist()))


def _scipy_distances(network: Network, terminals: np.ndarray) -> np.ndarray:
    from scipy.sparse.csgraph import dijkstra

    table = np.zeros((len(terminals), len(terminals)))
    if len(terminals):
        matrix, step = to_matrix(network), max(1, _MOST_CELLS_PER_CALL // network.vertex_count)
        for first in range(0, len(terminals), step):
            table[first : first + step] = dijkstra(matrix, indices=terminals[first : first + step])[:, terminals]
    return table
