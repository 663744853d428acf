"""One-way streets as two-way ones, and the two sides of a zone."""

from __future__ import annotations

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise._networks.network import Network


def two_way(network: Network) -> tuple[EdgeList, np.ndarray]:
    """An undirected network with the same vertices and an edge for each street; and each arc's edge there."""
    assert network.streets is not None
    _, firsts, street = np.unique(network.streets, return_index=True, return_inverse=True)
    kept = np.sort(firsts)
    part, _ = network.subnetwork(kept, np.arange(network.vertex_count))
    return part.replace(directed=False, snap_to=network.snap_to), kept.searchsorted(firsts[street])


def arrivals_of(network: Network) -> dict[int, int]:
    """For the vertex of each zone, that of its arriving side."""
    arriving = np.zeros(0, np.int64) if network.arrivals is None else np.flatnonzero(network.arrivals)
    return dict(zip(map(network.vertex, network.vertex_names(arriving)), arriving.tolist(), strict=True))
