"""The nearest places along the edges of a network."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from spanwise._networks.network import Network
from spanwise._support.crs import is_geographic, metres_per_degree, unwrapped
from spanwise._support.extras import require
from spanwise._support.ground import lengths_between, measure_for


class Feet(NamedTuple):
    """For each of some shapes, the shortest line from it to an edge."""

    edges: np.ndarray
    positions: np.ndarray  # along the edge, counting the segments of its shape
    starts: np.ndarray  # on the shape, in the network's coordinates
    lengths: np.ndarray


class LineIndex:
    """GEOS works in a plane, so degrees are stretched to the proportions that they have in the middle of the map."""

    def __init__(self, network: Network, edges: np.ndarray) -> None:
        self._shapely, self._network = require("shapely", "Attaching sites to lines"), network
        shapes = network.shapes(edges)
        points, sizes = np.concatenate(shapes)[:, :2], np.array(list(map(len, shapes)))
        self._middle, self._scale = np.zeros(2), np.ones(2)
        if is_geographic(network.crs):
            self._middle = np.array([unwrapped(points[:, 0]).mean(), points[:, 1].mean()])
            self._scale = np.array(metres_per_degree(self._middle[1]))
        self.edges, self._points, self._firsts = edges, self.flattened(points), np.cumsum(sizes) - sizes
        if is_geographic(network.crs):
            sizes = self._mend_seam(sizes)
        self._lasts = self._firsts + sizes - 1
        self.lines = self._shapely.linestrings(self._points, indices=np.repeat(np.arange(len(sizes)), sizes))
        self._tree = self._shapely.STRtree(self.lines)

    def _mend_seam(self, sizes: np.ndarray) -> np.ndarray:
        """A line over the far side of the globe runs on past one rim of the plane, and a copy past the other."""
        turn, owner = np.array([360 * self._scale[0], 0]), np.repeat(np.arange(len(sizes)), sizes)
        turns = np.r_[0, np.cumsum(np.round(np.diff(self._points[:, 0]) / turn[0]))]
        turns -= turns[self._firsts][owner]
        self._points -= turns[:, None] * turn
        sides = np.sign(np.bincount(owner, turns))
        copies = (self._points + sides[owner, None] * turn)[sides[owner] != 0]
        sizes, self.edges = (np.r_[column, column[sides != 0]] for column in (sizes, self.edges))
        self._points, self._firsts = np.concatenate([self._points, copies]), np.cumsum(sizes) - sizes
        return sizes

    def flattened(self, points: np.ndarray) -> np.ndarray:
        offsets = points[:, :2] - self._middle
        if is_geographic(self._network.crs):
            offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
        return offsets * self._scale

    def unflattened(self, points: np.ndarray) -> np.ndarray:
        return points / self._scale + self._middle

    def feet(self, shapes: Any) -> Feet:
        """``shapes`` are geometries in the network's coordinates."""
        shapely, network = self._shapely, self._network
        flat = shapely.transform(shapes, self.flattened)
        asked, found = self._tree.query_nearest(flat)
        order = np.lexsort((found, asked))  # Of lines that are equally near, the first.
        lines = found[order][np.diff(asked[order], prepend=-1) != 0]
        starts, ends = (
            shapely.get_coordinates(shapely.shortest_line(flat, self.lines[lines])).reshape(-1, 2, 2).swapaxes(0, 1)
        )
        walked = np.r_[0, np.cumsum(np.hypot(*np.diff(self._points, axis=0).T))]
        firsts, along = self._firsts[lines], shapely.line_locate_point(self.lines[lines], shapely.points(ends))
        before = (walked.searchsorted(walked[firsts] + along, "right") - 1).clip(firsts, self._lasts[lines] - 1)
        steps = self._points[before + 1] - self._points[before]
        squares = (steps**2).sum(axis=1)
        shares = (((ends - self._points[before]) * steps).sum(axis=1) / np.where(squares > 0, squares, 1)).clip(0, 1)
        starts, ends = self.unflattened(starts), self.unflattened(ends)
        lengths = lengths_between(starts, ends, network.crs, measure_for(network.crs, network.lengths))
        return Feet(self.edges[lines], before - firsts + shares, starts, lengths)
