"""The loop of the greedy spanner."""

from __future__ import annotations

import numpy as np

from spanwise import Context, Network
from spanwise.kernels import kernel
from spanwise_plugins.common.growing import Side, empty_sides, insert, is_within

_EDGES_PER_CALL = 4096  # Between calls, progress is reported and Ctrl-C is heard.
_ROUNDING = 1e-12  # A detour that ties with the limit counts as within it, however its sum rounds.


def greedy_edges(network: Network, stretch: float, context: Context) -> np.ndarray:
    """The edges of the greedy spanner, in rising order."""
    return needed_edges(network, stretch * network.weights(network.edges()), context)


def needed_edges(network: Network, limits: np.ndarray, context: Context) -> np.ndarray:
    """Lightest first, the edges whose ends are not yet joined within that edge's limit."""
    edges = network.edges()
    order = np.argsort(network.weights(edges), kind="stable")
    edges = edges[order]
    (sources, targets), weights = network.ends(edges), network.weights(edges)
    forward, backward = empty_sides(network.vertex_count, sources, targets, weights, network.directed)
    limits, kept = limits[order] * (1 + _ROUNDING), np.zeros(len(edges), bool)
    for first in context.track(range(0, len(edges), _EDGES_PER_CALL), "Trying each edge"):
        part = slice(first, first + _EDGES_PER_CALL)
        _keep_needed(forward, backward, sources[part], targets[part], weights[part], limits[part], kept[part])
    return np.sort(edges[kept])


@kernel(allocates=False)
def _keep_needed(
    forward: Side,
    backward: Side,
    sources: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    limits: np.ndarray,
    kept: np.ndarray,
) -> None:
    for edge in range(len(sources)):
        if not is_within(forward, backward, sources[edge], targets[edge], limits[edge]):
            kept[edge] = True
            insert(forward, backward, sources[edge], targets[edge], weights[edge], edge)
