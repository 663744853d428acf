"""Building a k-connected network from fans of disjoint paths."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from spanwise import Context, InputError, Problem, collapse, require_memory
from spanwise.search import Search
from spanwise_plugins.common.parallels import lightest_of_parallels
from spanwise_plugins.common.ties import nudges, rerouted
from spanwise_plugins.connectivity.disjoint_paths import DisjointPaths
from spanwise_plugins.connectivity.tuning import FANS

_MEMORY_PER_EDGE = 400


class _Need(NamedTuple):
    """Disjoint paths from a site: all to one other site, or each to a different one of several."""

    source: int
    targets: np.ndarray
    is_pair: bool


def k_connected_edges(problem: Problem, k: int, context: Context) -> np.ndarray:
    network = problem.network
    edges = network.edges()
    require_memory(_MEMORY_PER_EDGE * len(edges), f"finding disjoint paths among {len(edges):,} edges")
    costs = problem.costs(edges)
    nudge = nudges(network, edges, costs)
    simple = lightest_of_parallels(*network.ends(edges), costs, directed=False, lengths=nudge)
    edges, nudge = edges[simple], nudge[simple]
    tries = int(np.clip(FANS.edges_searched // (len(edges) + len(problem.terminals) ** 2), *FANS.orders))
    firsts = context.random().permutation(problem.terminals)[:tries].tolist()
    built = (_build(problem, edges, nudge, k, first, context) for first in firsts)
    best = min(built, key=lambda kept: (problem.costs(edges[kept]) + nudge[kept]).sum())
    return rerouted(problem, np.sort(edges[best]), context)[0]


def _build(problem: Problem, edges: np.ndarray, nudge: np.ndarray, k: int, first: int, context: Context) -> np.ndarray:
    """The positions in ``edges`` of a network whose first site is given."""
    network, terminals = problem.network, problem.terminals
    ordered = terminals[np.argsort(Search(network).run(first, terminals)[terminals], kind="stable")]
    needs = [
        _Need(ordered[one], ordered[other : other + 1], True)
        for one, other in itertools.combinations(range(min(k, len(ordered))), 2)
    ]
    needs += [_Need(ordered[index], ordered[:index], False) for index in range(k, len(ordered))]
    paths = DisjointPaths(network.vertex_count, *network.ends(edges), problem.costs(edges) + nudge)
    used = []
    for need in context.track(needs, "Finding disjoint paths"):
        count, taken = paths.find(*need, k)
        if count < k:
            raise _too_few(problem, paths, need, k)
        paths.set_costs(taken, FANS.kept_share * (network.weights(edges[taken]) + nudge[taken]))
        used.append(taken)
    _drop_links(problem, edges, k, paths, needs, used, context)
    return np.unique(np.concatenate(used))


def _drop_links(
    problem: Problem,
    edges: np.ndarray,
    k: int,
    paths: DisjointPaths,
    needs: list[_Need],
    used: list[np.ndarray],
    context: Context,
) -> None:
    """Dearest first, take out of ``used`` each link without which the needs that use it find other paths."""
    network, terminals = problem.network, problem.terminals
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


def _too_few(problem: Problem, paths: DisjointPaths, need: _Need, k: int) -> InputError:
    """Whatever blocks a fan also parts its site from one of any k of its targets."""
    targets = need.targets[-k:]
    count, target = min((paths.find(need.source, targets[[at]], True, k)[0], targets[at]) for at in range(len(targets)))
    return InputError(
        f"the input has only {count} vertex-disjoint path{'s' * (count != 1)} between "
        f"{problem.describe(need.source)!r} and {problem.describe(target)!r}, not {k}: lower `k`, or leave one out"
    )
