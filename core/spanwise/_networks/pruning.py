"""Removing dead ends."""

from __future__ import annotations

import numpy as np

from spanwise._networks.network import Network
from spanwise._support.arrays import renumbered


def prune(network: Network, edges: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Remove dead ends: an edge goes, again and again, if it is the only one at a vertex.

    Parameters
    ----------
    network : Network
        The network that the edges belong to.
    edges : ndarray
        Their numbers.
    stops : ndarray
        Vertices that may be left with one edge.

    Returns
    -------
    ndarray
        The edges that remain.
    """
    from spanwise._networks.chain_walk import strip_leaves

    vertices, ends = renumbered(np.column_stack(network.ends(edges)).ravel())
    kept = np.ones(len(edges), np.bool_)
    strip_leaves(ends, np.bincount(ends, minlength=len(vertices)), np.isin(vertices, stops), kept)
    return edges[kept]
