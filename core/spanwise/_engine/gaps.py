"""Saying where a network falls apart."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise._networks.network import Network
from spanwise._networks.raster import Raster
from spanwise._reading.line_index import LineIndex
from spanwise._reading.locating import Locator
from spanwise._support.errors import InputError, MissingExtraError
from spanwise._support.figures import for_people, rounded_up

_MOST_POINTS = 500  # Of a large piece, a sample stands for all.


def about_the_gap(
    network: Network, labels: np.ndarray, stray: int, anchor: int, place: tuple[float, ...] | None
) -> str:
    """The size of a site's piece, where that comes nearest to the anchor's, and how far the site would have to move."""
    if isinstance(network, Raster) and network.has_shapes:
        labels = labels[network.hubs(np.arange(network.vertex_count))]
    own = np.flatnonzero(labels == labels[stray])
    text = f"It is on a piece of {len(own):,} {'cells' if network.grid else 'vertices'}"
    if not network.has_coordinates or not isinstance(network, EdgeList | Raster):
        return text
    step = 1 + len(own) // _MOST_POINTS
    points = network.coordinates(np.r_[stray, own[::step]])[:, :2]
    points = points if place is None else np.vstack([place[:2], points])
    with suppress(InputError):  # An unknown CRS is no reason to hide what is cut off.
        distances = _distances(network, labels == labels[anchor], points)
        nearest = len(points) - len(own[::step]) + int(distances[-len(own[::step]) :].argmin())
        text += (
            f", with a gap of {'at most ' * (step > 1)}{for_people(distances[nearest])} at "
            f"{points[nearest, 0]:.9g}, {points[nearest, 1]:.9g}"
        )
        text += f"; `snap={rounded_up(distances[0])}` lets the site reach across" * (place is not None)
    return text


def _distances(network: Network, is_wanted: np.ndarray, points: np.ndarray) -> np.ndarray:
    if network.snap_to == "line" and len(edges := network.edges_among(np.flatnonzero(is_wanted))):
        with suppress(MissingExtraError):
            index = LineIndex(network, edges)
            import shapely

            return index.feet(shapely.points(points)).lengths
    locator = Locator(network, among=is_wanted)
    return np.array([locator.nearest(point)[1] for point in points])
