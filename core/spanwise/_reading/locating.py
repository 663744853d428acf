"""Finding the vertex at a place."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from spanwise._model.problem import Site
from spanwise._networks.network import Network
from spanwise._networks.raster import Raster
from spanwise._support.crs import LON_LAT, is_geographic, metres_per_degree, reproject
from spanwise._support.errors import InputError

_FAR = 0.25  # A site farther than this share of a graph's width outside it is off the map.


class Locator:
    """On a grid a site belongs to the cell it lies in, and on a graph to the nearest vertex.

    ``snap`` is how far a site may move: off nodata on a grid, and at all on a graph. Distances are in metres if the
    CRS is geographic, and otherwise in its own units.
    """

    def __init__(self, network: Network, snap: float | None = None) -> None:
        if snap is not None and not (isinstance(snap, int | float) and 0 <= snap < np.inf):
            raise InputError(f"`snap` must be a distance of at least 0, not {snap!r}")
        self.network, self._snap = network, snap

    def locate(self, site: Site) -> tuple[int, float]:
        """A site's vertex, and how far it had to move to get there."""
        network = self.network
        if not network.has_coordinates or not network.vertex_count:
            raise InputError("the network has no coordinates, so give the site as a vertex")
        given = np.array(site.lon_lat if site.xy is None else site.xy, np.float64)
        crs = LON_LAT if site.xy is None else site.crs
        point = self._on_map(given, crs)
        if point is None:
            raise InputError(self._off_map(given, crs, site))
        if network.grid is None:
            vertex, distance = self._nearest(point)
            if self._snap is not None and distance > self._snap:
                raise InputError(f"the nearest vertex is {distance:,.6g} away, more than `snap={self._snap:g}`")
            return vertex, distance
        if (own := self._vertex_of_cell(point)) is not None:
            return own, 0.0
        vertex, distance = self._nearest(point)
        if self._snap is None or distance > self._snap:
            row, column = divmod(network.grid.cell_at(*point[:2]) or 0, network.grid.width)
            snapping = f", or allow it to move {distance:,.6g} or more with `snap=`" * bool(distance < np.inf)
            raise InputError(
                f"its cell is nodata (row {row}, column {column}), which no route may enter: move the site{snapping}"
            )
        return vertex, distance

    def passed_by(self, line: np.ndarray) -> list[int]:
        """The vertices along a line in the network's coordinates: every cell, or on a graph its ends and any vertex
        that it passes exactly."""
        if self.network.grid is not None:
            return [self.locate(Site(xy=tuple(point)))[0] for point in line.tolist()]
        gaps, vertices = self._index.query(line[:, :2])
        is_on = gaps <= 1e-7 * np.ptp(self._bounds, axis=0).max()
        is_on[[0, -1]] = True
        return vertices[is_on].tolist()

    def _on_map(self, given: np.ndarray, crs: str | None) -> np.ndarray | None:
        network, point = self.network, given
        if not np.isfinite(given).all() or (is_geographic(crs) and not (abs(given[0]) <= 360 and abs(given[1]) <= 90)):
            return None
        if crs is not None and network.crs is not None:
            point = reproject(given[None], crs, network.crs)[0]
        for turn in (0, 360, -360) if is_geographic(network.crs) else (0,):  # Some maps run from 0 to 360.
            turned = np.r_[point[0] + turn, point[1:]]
            if network.grid is not None and network.grid.cell_at(*turned[:2]) is not None:
                return turned
            if network.grid is None and self._is_near_graph(turned):
                return turned
        return point if network.grid is None and self._snap is not None and np.isfinite(point).all() else None

    def _is_near_graph(self, point: np.ndarray) -> bool:
        margin = _FAR * np.ptp(self._bounds, axis=0).max()
        return bool((self._bounds[0] - margin <= point[:2]).all() and (point[:2] <= self._bounds[1] + margin).all())

    def _off_map(self, given: np.ndarray, crs: str | None, site: Site) -> str:
        (west, south), (east, north) = self._bounds
        if self._on_map(given[1::-1], crs) is not None:
            advice = (
                f"{'latitude and longitude' if site.xy is None else 'x and y'} seem to be swapped, so exchange them"
            )
        elif crs is not None and self.network.crs is None:
            advice = "the map has no CRS, so name one with `crs=`, or give the site as x and y"
        elif crs is None and self.network.crs is not None and self._on_map(given, LON_LAT) is not None:
            advice = "these seem to be degrees, so call the columns lon and lat"
        else:
            advice = "move it, or check its coordinates" + ", or allow the distance with `snap=`" * (
                self.network.grid is None
            )
        return f"it is off the map, which spans x {west:.8g} to {east:.8g} and y {south:.8g} to {north:.8g}: {advice}"

    def _vertex_of_cell(self, point: np.ndarray) -> int | None:
        network, grid = self.network, self.network.grid
        assert grid is not None
        cell = grid.cell_at(*point[:2]) or 0
        if isinstance(network, Raster):
            return None if np.isnan(network.surface().flat[cell]) else cell
        vertex = int(np.abs(self._coordinates[:, :2] - grid.centres(np.array([cell]))).sum(axis=1).argmin())
        return vertex if grid.cell_at(*self._coordinates[vertex, :2]) == cell else None

    def _nearest(self, point: np.ndarray) -> tuple[int, float]:
        network = self.network
        vertices = (
            self._passable_near(point, network) if isinstance(network, Raster) else np.arange(network.vertex_count)
        )
        if not len(vertices):
            return 0, np.inf
        places = network.coordinates(vertices)[:, : len(point)]
        offsets = places - point[: places.shape[1]]
        if is_geographic(network.crs):
            offsets[:, :2] *= metres_per_degree(point[1])
        distances = np.linalg.norm(offsets, axis=1)
        return int(vertices[distances.argmin()]), float(distances.min())

    @staticmethod
    def _passable_near(point: np.ndarray, raster: Raster) -> np.ndarray:
        """The passable cells in a window that is well beyond the first to hold any, as cells need not be square."""
        surface, reach = raster.surface(), 1
        row, column = divmod(raster.grid.cell_at(*point[:2]) or 0, raster.grid.width)

        def within(cells: int) -> np.ndarray:
            top, left = max(row - cells, 0), max(column - cells, 0)
            rows, columns = np.nonzero(~np.isnan(surface[top : row + cells + 1, left : column + cells + 1]))
            return (rows + top) * raster.grid.width + columns + left

        while reach < max(surface.shape) and not len(within(reach)):
            reach *= 2
        return within(8 * reach)

    @functools.cached_property
    def _coordinates(self) -> np.ndarray:
        return self.network.coordinates(np.arange(self.network.vertex_count))

    @functools.cached_property
    def _bounds(self) -> np.ndarray:
        points = self._coordinates[:, :2] if self.network.grid is None else self.network.grid.corners()
        return np.array([points.min(axis=0), points.max(axis=0)])

    @functools.cached_property
    def _index(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(self._coordinates[:, :2])
