"""Points that name their parents, as links to judge."""

from __future__ import annotations

import logging

import numpy as np

from spanwise._model.sites import Site
from spanwise._networks.edge_list import EdgeList
from spanwise._networks.network import Network
from spanwise._networks.point_cloud import PointCloud
from spanwise._reading.locating import Locator
from spanwise._support.errors import InputError

logger = logging.getLogger("spanwise")

_PARENT = "parent_row"  # The attribute that holds each point's parent, or -1.
_MOST_ROUNDING = 1e-3  # How far a point may be from the input's, as a share of the input's width.


def tree_links(tree: Network, network: Network) -> np.ndarray | None:
    """The vertices of a network at the two ends of each link of a tree of points; None if it is no such tree."""
    if not isinstance(tree, PointCloud) or _PARENT not in tree.vertex_attributes:
        return None
    parents = tree.vertex_attributes[_PARENT]
    children = np.flatnonzero(parents >= 0)
    return _same_places(tree, network)[np.column_stack([parents[children], children])]


def expanded_with(cloud: PointCloud, links: np.ndarray) -> EdgeList:
    """The cloud's edges, and those links that reach beyond its radius: any other route would be another tree."""
    network = cloud.expanded()
    links = np.sort(links[links[:, 0] != links[:, 1]], axis=1)
    edges = np.unique(links[:, 0] * cloud.vertex_count + links[:, 1])
    longer = edges[~cloud.has_edges(edges)]
    if not len(longer):
        return network
    logger.warning("%d links are longer than the radius %.6g, and are added to the input", len(longer), cloud.radius)
    sources, targets = np.concatenate([network.ends(network.edges()), cloud.ends(longer)], axis=1)
    weights = np.r_[network.weights(network.edges()), cloud.weights(longer)]
    names = np.rec.fromarrays([sources, targets])
    return network.replace(sources=sources, targets=targets, weights=weights, edge_names=names)


def _same_places(tree: Network, network: Network) -> np.ndarray:
    """The network's vertex at each point. Trees are renumbered when they are written, so numbers say nothing."""
    from scipy.spatial import cKDTree

    if not network.has_coordinates:
        raise InputError("a tree of points is matched to its input by position, but the input has no coordinates")
    points = tree.coordinates(np.arange(tree.vertex_count))
    if network.grid is not None:
        locator = Locator(network)
        return np.array([locator.locate(Site(xy=tuple(point[:2]))).vertex for point in points.tolist()])
    own = network.coordinates(np.arange(network.vertex_count))
    points = points[:, : own.shape[1]]
    if np.array_equal(own, points):
        return np.arange(len(own))
    places, place_of, counts = np.unique(own[:, : points.shape[1]], axis=0, return_inverse=True, return_counts=True)
    gaps, nearest = cKDTree(places).query(points)
    if gaps.max() > _MOST_ROUNDING * np.ptp(own, axis=0).max():
        raise InputError(
            f"the tree's point at {tuple(points[gaps.argmax()].tolist())} is {gaps.max():.6g} from any of the input's: "
            "judge it against the points that it was made from"
        )
    # Points that share a place take its vertices in turn.
    order, turn = np.argsort(nearest, kind="stable"), np.empty(len(points), np.int64)
    turn[order] = np.arange(len(points)) - nearest[order].searchsorted(nearest[order])
    firsts = np.cumsum(counts) - counts
    return np.argsort(place_of.ravel(), kind="stable")[firsts[nearest] + turn % counts[nearest]]
