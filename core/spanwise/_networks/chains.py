"""Collapsing kept edges into the chains that a planner sees as links."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spanwise._networks.network import Network
from spanwise._support.arrays import renumbered


class Route(NamedTuple):
    """A walk through a network by vertex and edge numbers; it has one vertex more than it has edges."""

    vertices: np.ndarray
    edges: np.ndarray


class Chains(NamedTuple):
    """Routes end to end: route ``i`` takes ``edges[starts[i]:starts[i + 1]]`` from ``sources[i]``."""

    starts: np.ndarray
    edges: np.ndarray
    heads: np.ndarray  # the vertex that each of ``edges`` leads to
    sources: np.ndarray
    lengths: np.ndarray | None = None  # in place of the routes' own weights, where those are only stand-ins

    @classmethod
    def of_routes(cls, routes: Sequence[Route]) -> Chains:
        """Pack routes as they are."""
        none = [np.zeros(0, np.int64)]
        return cls(
            np.cumsum([0, *(len(route.edges) for route in routes)]),
            np.concatenate(none + [route.edges for route in routes]),
            np.concatenate(none + [route.vertices[1:] for route in routes]),
            np.array([route.vertices[0] for route in routes], np.int64),
        )

    @property
    def targets(self) -> np.ndarray:
        return self.heads[self.starts[1:] - 1]

    def weights(self, network: Network) -> np.ndarray:
        """The total weight of each route."""
        return np.add.reduceat(network.weights(self.edges), self.starts[:-1]) if self.lengths is None else self.lengths

    def route(self, index: int) -> Route:
        steps = slice(self.starts[index], self.starts[index + 1])
        return Route(np.concatenate([self.sources[index : index + 1], self.heads[steps]]), self.edges[steps])

    def routes(self) -> Iterator[Route]:
        return map(self.route, range(len(self.sources)))


def collapse(network: Network, edges: np.ndarray, stops: np.ndarray, kinds: np.ndarray | None = None) -> Chains:
    """Join edges into chains through every vertex that merely passes a route on.

    Such a vertex has two edges; on a directed network, one arc in and one out, or the four arcs of a two-way
    street. A chain never runs through one of ``stops``, nor between edges of different ``kinds``.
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
