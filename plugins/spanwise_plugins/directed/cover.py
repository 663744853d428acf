"""A growing set of arcs, and the check that every other arc has a detour over it."""

from __future__ import annotations

import numpy as np

from spanwise import Context, EdgeList, Network
from spanwise.tolerances import ROUNDING
from spanwise_plugins.common.growing import GrowingGraph
from spanwise_plugins.common.parallels import lightest_of_parallels
from spanwise_plugins.common.ties import ranks_on_ground


class Cover(GrowingGraph):
    """Arcs are numbered here by position in ``edges``, which leaves out loops and all but the lightest of parallels."""

    def __init__(self, network: Network, stretch: float, context: Context) -> None:
        edges = network.edges()
        lengths = ranks_on_ground(network, edges)
        chosen = np.sort(
            lightest_of_parallels(*network.ends(edges), network.weights(edges), directed=True, lengths=lengths)
        )
        self.edges, self._lengths = edges[chosen], lengths[chosen]
        tails, heads = network.ends(self.edges)
        weights = network.weights(self.edges)
        self.network = EdgeList(tails, heads, weights, vertex_count=network.vertex_count, directed=True)
        self.stretch = stretch
        super().__init__(self.network, weights * stretch * (1 + ROUNDING), context)

    def hub_scores(self) -> np.ndarray:
        """How central each arc is: a vertex relays as many two-arc paths as its in-degree times its out-degree."""
        count = self.network.vertex_count
        relays = np.bincount(self.tails, minlength=count) * np.bincount(self.heads, minlength=count)
        return np.maximum(relays[self.tails], relays[self.heads]) + np.sqrt(
            relays[self.tails] * 1.0 * relays[self.heads]
        )

    def shortest_first(self) -> np.ndarray:
        """The arcs from light to heavy, and among equals the shortest first."""
        return np.lexsort((self._lengths, self.weights))

    def hubs_first(self) -> np.ndarray:
        """The arcs from light to heavy, and among equals the shortest and then the most central first."""
        return np.lexsort((-self.hub_scores(), self._lengths, self.weights))
