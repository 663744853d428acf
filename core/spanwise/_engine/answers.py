"""Reading what a plugin returned, trusting none of it."""

from __future__ import annotations

from typing import Any

import numpy as np

from spanwise._exports import graph_tool
from spanwise._networks.chains import Chains
from spanwise._networks.network import Network
from spanwise._plugins.protocols import Selection
from spanwise._support.arrays import frozen, sorted_unique


def read_answer(network: Network, selection: Selection) -> tuple[np.ndarray, Chains | None]:
    """The kept edges, and the links if the method chose them itself. Raises `ValueError` if malformed."""
    if selection.routes is None:
        return read_edges(network, selection.edges), None
    for route in selection.routes:
        if not 0 < len(route.edges) == len(route.vertices) - 1:
            raise ValueError("a route needs at least one edge, and one vertex more than it has edges")
    chains = Chains.of_routes(selection.routes)
    return check_chains(network, chains), chains


def check_chains(network: Network, chains: Chains) -> np.ndarray:
    """The edges of some chains. Raises `ValueError` unless each is a walk in the network."""
    edges = read_edges(network, chains.edges)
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
