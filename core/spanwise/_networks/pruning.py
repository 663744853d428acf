"""Removing dead ends."""

from __future__ import annotations

import numpy as np

from spanwise._networks.network import Network
from spanwise._support.arrays import renumbered


def prune(network: Network, edges: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Some edges without their dead ends: an edge goes, again and again, if it is the only one at a vertex that is
    not among ``stops``."""
    from spanwise._networks.chain_walk import strip_leaves

    vertices, ends = renumbered(np.column_stack(network.ends(edges)).ravel())
    kept = np.ones(len(edges), np.bool_)
    strip_leaves(ends, np.bincount(ends, minlength=len(vertices)), np.isin(vertices, stops), kept)
    return edges[kept]
