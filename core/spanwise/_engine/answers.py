"""Reading what a plugin returned, trusting none of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from spanwise._exports import graph_tool
from spanwise._model.guarantee import Guarantee
from spanwise._model.levels import levels_of_edges
from spanwise._model.problem import Problem
from spanwise._model.result import Result
from spanwise._networks.chains import Chains, Route
from spanwise._networks.network import Network
from spanwise._plugins.protocols import Selection
from spanwise._support.arrays import are_indices, frozen, sorted_unique


def read_answer(problem: Problem, answer: Any) -> Result:
    """Whatever a sparsifier returned, as a result on the problem that it was given, and with no findings. Raises
    `ValueError` if malformed."""
    network, levels = problem.network, None
    if isinstance(answer, Result):
        if answer.network is not network:
            raise ValueError("its Result is on another network")
        edges, chains, levels = read_edges(network, answer.edges), answer._chains, answer.levels
        if chains is not None:
            chains = Chains(*(frozen(column) for column in chains[:4]))  # A link weighs what its route does.
    else:
        answer = answer if isinstance(answer, Selection) else Selection(answer)
        chains = None if answer.routes is None else _read_routes(answer.routes)
        edges = read_edges(network, answer.edges if chains is None else chains.edges)
    if not isinstance(answer.guarantee, Guarantee | None):
        raise ValueError(f"expected a Guarantee, not {answer.guarantee!r:.60}")
    result = Result(
        problem=problem,
        edges=edges,
        chains=chains,
        levels=levels,
        method="",
        guarantee=answer.guarantee,
        details=dict(answer.details),
    )
    check_result(result)
    return result


def _read_routes(routes: Sequence[Route]) -> Chains:
    routes = list(routes)
    for route in routes:
        if not 0 < len(route.edges) == len(route.vertices) - 1:
            raise ValueError("a route needs at least one edge, and one vertex more than it has edges")
    return Chains.of_routes(routes)


def check_result(result: Result) -> None:
    """Raise `ValueError` unless the links and levels of a result agree with its edges."""
    chains, levels = result._chains, result.levels
    if chains is not None and not np.array_equal(_edges_of_walks(result.network, chains), result.edges):
        raise ValueError("its links do not match its edges")
    if levels is None:
        return
    top = len(levels.costs)
    fits = len(levels.guarantees) == top and len(levels.of_edges) == len(result.edges)
    if fits and levels.of_links is not None:
        fits = chains is not None and np.array_equal(
            levels.of_edges, levels_of_edges(result.edges, chains, levels.of_links)
        )
    if not (fits and are_indices(np.asarray(levels.of_edges) - 1, top)):
        raise ValueError("its levels do not match its edges")


def _edges_of_walks(network: Network, chains: Chains) -> np.ndarray:
    """The edges of some chains. Raises `ValueError` unless each is a walk in the network."""
    edges, sizes = read_edges(network, chains.edges), np.diff(chains.starts)
    if chains.starts[0] or (sizes < 1).any() or not sizes.sum() == len(chains.edges) == len(chains.heads):
        raise ValueError("its links do not have one start each and one head for each edge")
    tails = np.roll(chains.heads, 1)
    tails[chains.starts[:-1]] = chains.sources
    sources, targets = network.ends(chains.edges)
    fits = (sources == tails) & (targets == chains.heads)
    if not network.directed:
        fits |= (targets == tails) & (sources == chains.heads)
    if not fits.all():
        raise ValueError(f"edge {chains.edges[~fits][0]} does not join the vertices that its route lists")
    return edges


def read_edges(network: Network, answer: Any) -> np.ndarray:
    """Sorted edge numbers from numbers, a mask or a graph-tool filter. Raises `ValueError` if malformed."""
    if graph_tool.is_filter(answer):
        answer = graph_tool.filtered_edges(answer)
    edges = np.asarray(sorted(answer) if isinstance(answer, set | frozenset) else answer)
    if edges.ndim != 1 or (edges.size and edges.dtype.kind not in "biu"):
        raise ValueError(f"expected a flat sequence of edge numbers, not {answer!r:.60}")
    if edges.dtype.kind == "b":
        if len(edges) != network.edge_slots:
            raise ValueError(f"the mask has {len(edges)} entries for {network.edge_slots} edge numbers")
        edges = np.flatnonzero(edges)
    edges = sorted_unique(edges)
    strays = edges[(edges < 0) | (edges >= network.edge_slots)]
    if len(strays) or len(strays := edges[~network.has_edges(edges)]):
        raise ValueError(f"the network has no edge number {strays[0]}")
    return frozen(edges)
