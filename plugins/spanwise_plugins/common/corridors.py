"""Shortest paths that run together wherever they can do so at no cost."""

from __future__ import annotations

import numpy as np

from spanwise import Context, Network
from spanwise.search import Search
from spanwise.tolerances import TIE_BREAK


def shared_shortest_paths(
    network: Network, origins: np.ndarray, destinations: np.ndarray, context: Context
) -> np.ndarray:
    """The edges of a shortest path for each pair. Among equal paths, one along earlier ones is taken."""
    search = Search(network)
    steering = search.new_steering()
    steering.factor[1] = 1 - TIE_BREAK
    # Paths from one origin come from one tree, so they share their way out as well.
    for origin in context.track(list(dict.fromkeys(origins.tolist())), "Routing pairs"):
        targets = destinations[origins == origin]
        distance = search.run(origin, targets, steering=steering)
        for target in targets[np.isfinite(distance[targets])]:
            steering.kind[search.route_to(target).edges] = 1
    return np.flatnonzero(steering.kind)
