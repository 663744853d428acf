"""The rule of the greedy spanner."""

from __future__ import annotations

import numpy as np

from spanwise import Context, Network
from spanwise.tolerances import ROUNDING
from spanwise_plugins.common.growing import GrowingGraph
from spanwise_plugins.common.ties import cheapest_first


def greedy_edges(network: Network, stretch: float, context: Context) -> np.ndarray:
    """The edges of the greedy spanner, in rising order."""
    return needed_edges(network, stretch * network.weights(network.edges()), context)


def needed_edges(network: Network, limits: np.ndarray, context: Context) -> np.ndarray:
    """Lightest first, the edges whose ends are not yet joined within that edge's limit."""
    graph = GrowingGraph(network, limits * (1 + ROUNDING), context)
    edges = network.edges()
    graph.complete(cheapest_first(network, edges, graph.weights))
    return edges[graph.kept]
