"""Collapsing kept edges into the chains that a planner sees as links."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spanwise._networks.network import Network
from spanwise._support.arrays import renumbered


class Route(NamedTuple):
    """A walk through a network.

    Attributes
    ----------
    vertices : ndarray
        The numbers of the vertices that it passes, both ends included.
    edges : ndarray
        The numbers of the edges between them.
    """

    vertices: np.ndarray
    edges: np.ndarray


class Chains(NamedTuple):
    """Links as flat arrays: link ``i`` takes ``edges[starts[i]:starts[i + 1]]`` from ``sources[i]``.

    Attributes
    ----------
    starts : ndarray
        Where each link begins in `edges`, and where the last ends.
    edges : ndarray
        The edge numbers of all links, end to end.
    heads : ndarray
        The vertex that each of `edges` leads to.
    sources : ndarray
        The vertex at which each link begins.
    lengths : ndarray or None
        The links' weights, where their routes are only stand-ins.
    """

    starts: np.ndarray
    edges: np.ndarray
    heads: np.ndarray
    sources: np.ndarray
    lengths: np.ndarray | None = None

    @classmethod
    def of_routes(cls, routes: Sequence[Route]) -> Chains:
        """Pack routes as they are.

        Parameters
        ----------
        routes : sequence of Route
            One for each link.

        Returns
        -------
        Chains
            The links, in the same order.
        """
        none = [np.zeros(0, np.int64)]
        return cls(
            np.cumsum([0, *(len(route.edges) for route in routes)]),
            np.concatenate(none + [route.edges for route in routes]),
            np.concatenate(none + [route.vertices[1:] for route in routes]),
            np.array([route.vertices[0] for route in routes], np.int64),
        )

    @property
    def targets(self) -> np.ndarray:
        """The vertex at which each link ends."""
        return self.heads[self.starts[1:] - 1]

    def weights(self, network: Network) -> np.ndarray:
        """Weigh the links.

        Parameters
        ----------
        network : Network
            The network that they run on.

        Returns
        -------
        ndarray
            The total weight of each.
        """
        return np.add.reduceat(network.weights(self.edges), self.starts[:-1]) if self.lengths is None else self.lengths

    def route(self, index: int) -> Route:
        """Unpack one link.

        Parameters
        ----------
        index : int
            Its position.

        Returns
        -------
        Route
            Its vertices and edges.
        """
        steps = slice(self.starts[index], self.starts[index + 1])
        return Route(np.concatenate([self.sources[index : index + 1], self.heads[steps]]), self.edges[steps])

    def routes(self) -> Iterator[Route]:
        """Unpack all links.

        Returns
        -------
        iterator of Route
            Each in turn.
        """
        return map(self.route, range(len(self.sources)))


def collapse(network: Network, edges: np.ndarray, stops: np.ndarray, kinds: np.ndarray | None = None) -> Chains:
    """Join edges into links through every vertex that merely passes a route on.

    Such a vertex has two edges; on a directed network, one arc in and one out, or the four arcs of a two-way street.

    Parameters
    ----------
    network : Network
        The network that the edges belong to.
    edges : ndarray
        Their numbers.
    stops : ndarray
        Vertices that no link runs through.
    kinds : ndarray, optional
        A whole number for each edge. No link has edges of two kinds.

    Returns
    -------
    Chains
        The links.
    """
    from spanwise._networks.chain_walk import walk_chains

    # Edge i has the ends 2i and 2i + 1.
    vertices, end_vertex = renumbered(np.column_stack(network.ends(edges)).ravel())
    end_kind = np.repeat(np.zeros(len(edges), np.int64) if kinds is None else kinds.astype(np.int64), 2)
    starts, entered = walk_chains(
        end_vertex,
        np.argsort(end_vertex, kind="stable"),
        np.bincount(end_vertex, minlength=len(vertices)),
        np.isin(vertices, stops),
        end_kind,
        network.directed,
    )
    heads, tails = vertices[end_vertex[entered ^ 1]], vertices[end_vertex[entered[starts[:-1]]]]
    return Chains(starts, edges[entered >> 1], heads, tails)


def some_chains(chains: Chains, chosen: np.ndarray) -> Chains:
    """The chains that a mask selects."""
    sizes = np.diff(chains.starts)
    steps, lengths = np.repeat(chosen, sizes), None if chains.lengths is None else chains.lengths[chosen]
    starts = np.concatenate([[0], np.cumsum(sizes[chosen])])
    return Chains(starts, chains.edges[steps], chains.heads[steps], chains.sources[chosen], lengths)
