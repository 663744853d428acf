"""Nodes that free links join are as good as one: any tree serves them, and other links may end at any of them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from spanwise import Network
from spanwise_plugins.common.forests import spanning_forest

_CANDIDATES = 12  # For each node and each link, the nearest ends as the crow flies whose routes are measured.


def with_short_free_links(
    network: Network,
    vertices: np.ndarray,
    pairs: np.ndarray,
    is_free: np.ndarray,
    measure: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """No more undirected links than ``pairs`` of nodes, with the same distances, but short on the ground.

    ``measure`` gives the length of the route of each row of two nodes, for rows in rising order.
    """
    count = len(vertices)
    label = spanning_forest(count, *pairs[is_free].T)[1]
    points = network.coordinates(vertices) if network.has_coordinates else np.zeros((count, 1))

    def nearest(tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        gaps = np.linalg.norm(points[tails, None] - points[heads], axis=2)
        rows, columns = np.divmod(np.argsort(gaps, axis=None, kind="stable")[:_CANDIDATES], len(heads))
        return np.column_stack([tails[rows], heads[columns]])

    def group(node: int) -> np.ndarray:
        return np.flatnonzero(label == label[node])

    offered = [nearest(np.array([node]), group(node)) for node in np.unique(pairs[is_free])]
    offered += [nearest(group(tail), group(head)) for tail, head in pairs[~is_free]]
    links = np.unique(np.sort(np.concatenate([pairs, *offered]), axis=1), axis=0)
    links = links[np.argsort(measure(links), kind="stable")]
    groups = np.sort(label[links], axis=1)
    is_inner = groups[:, 0] == groups[:, 1]
    inner = links[is_inner][spanning_forest(count, *links[is_inner].T)[0]]
    outer = links[~is_inner][np.unique(groups[~is_inner], axis=0, return_index=True)[1]]
    return np.unique(np.concatenate([inner, outer]), axis=0)
