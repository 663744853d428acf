"""Building a k-connected network from fans of disjoint paths."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from spanwise import Context, InputError, Problem, collapse, require_memory
from spanwise.search import Search
from spanwise_plugins.common.parallels import lightest_of_parallels
from spanwise_plugins.connectivity.disjoint_paths import DisjointPaths

_KEPT_SHARE = 1e-6  # Of its weight, what a kept edge still costs, so that free paths stay short.
_MEMORY_PER_EDGE = 400
_EDGES_SEARCHED = 100_000  # The number of orders tried is this over the number of edges.


class _Need(NamedTuple):
    """Disjoint paths from a site: all to one other site, or each to a different one of several."""

    source: int
    targets: np.ndarray
    is_pair: bool


def k_connected_edges(problem: Problem, k: int, context: Context) -> np.ndarray:
    network = problem.network
    edges = network.edges()
    require_memory(_MEMORY_PER_EDGE * len(edges), f"finding disjoint paths among {len(edges):,} edges")
    edges = edges[lightest_of_parallels(*network.ends(edges), problem.costs(edges), directed=False)]
    tries = int(np.clip(_EDGES_SEARCHED // (len(edges) + len(problem.terminals) ** 2), 1, 6))
    firsts = context.random().permutation(problem.terminals)[:tries].tolist()
    return min(
        (_build(problem, edges, k, first, context) for first in firsts), key=lambda kept: problem.costs(kept).sum()
    )


def _build(problem: Problem, edges: np.ndarray, k: int, first: int, context: Context) -> np.ndarray:
    network, terminals = problem.network, problem.terminals
    sites = terminals[np.argsort(Search(network).run(first, terminals)[terminals], kind="stable")]
    needs = [
        _Need(sites[one], sites[other : other + 1], True)
        for one, other in itertools.combinations(range(min(k, len(sites))), 2)
    ]
    needs += [_Need(sites[index], sites[:index], False) for index in range(k, len(sites))]
    paths = DisjointPaths(network.vertex_count, *network.ends(edges), problem.costs(edges))
    used = []
    for need in context.track(needs, "Finding disjoint paths"):
        count, taken = paths.find(*need, k)
        if count < k:
            raise _too_few(problem, paths, need, k)
        paths.set_costs(taken, _KEPT_SHARE * network.weights(edges[taken]))
        used.append(taken)

    # Only the needs whose paths take a link have to find others without it.
    kept = np.unique(np.concatenate(used))
    paths.set_open(np.setdiff1d(np.arange(len(edges)), kept), False)
    position = dict(zip(edges[kept].tolist(), kept.tolist(), strict=True))
    users: dict[int, set[int]] = {edge: set() for edge in kept.tolist()}
    for index, taken in enumerate(used):
        for edge in taken.tolist():
            users[edge].add(index)
    links = [route.edges for route in collapse(network, np.sort(edges[kept]), terminals).routes()]
    for link in context.track(sorted(links, key=lambda link: -problem.costs(link).sum()), "Dropping links"):
        closed = np.array([position[edge] for edge in link.tolist()])
        paths.set_open(closed, False)
        for index in sorted(users[closed[0]]):
            count, taken = paths.find(*needs[index], k)
            if count < k:
                paths.set_open(closed, True)
                break
            for edge in used[index].tolist():
                users[edge].discard(index)
            for edge in taken.tolist():
                users[edge].add(index)
            used[index] = taken
    return edges[np.unique(np.concatenate(used))]


def _too_few(problem: Problem, paths: DisjointPaths, need: _Need, k: int) -> InputError:
    """Whatever blocks a fan also parts its site from one of any k of its targets."""
    targets = need.targets[-k:]
    count, target = min((paths.find(need.source, targets[[at]], True, k)[0], targets[at]) for at in range(len(targets)))
    return InputError(
        f"the input has only {count} vertex-disjoint path{'s' * (count != 1)} between "
        f"{problem.describe(need.source)!r} and {problem.describe(target)!r}, not {k}: lower `k`, or leave one out"
    )
