"""Placing sites, pairs and roots on a network."""

from __future__ import annotations

import functools
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from spanwise._files.site_tables import Written, read_pairs, read_sites
from spanwise._model.network import Network
from spanwise._model.problem import Pairs, Site, Terminal
from spanwise._model.raster import Raster
from spanwise._support.arrays import frozen
from spanwise._support.crs import LON_LAT, is_geographic, reproject
from spanwise._support.errors import InputError


def place_sites(network: Network, given: Any) -> tuple[tuple[Terminal, ...], tuple[Path, ...]]:
    """The sites as terminals, and the files that they were read from."""
    if isinstance(given, str | os.PathLike):
        given = [Path(given)]
    elif isinstance(given, Mapping):
        given = [Site(vertex, level=level) for vertex, level in given.items()]
    elif not isinstance(given, Iterable):
        raise InputError(f"terminals must be a list of vertices or a table's path, not {given!r:.60}")
    items = given.tolist() if isinstance(given, np.ndarray) else list(given)
    locator, terminals = Locator(network), []
    for item in items:
        if isinstance(item, os.PathLike):
            terminals += [locator.place(site, where) for where, site in read_sites(Path(item))]
        else:
            terminals.append(locator.place(item if isinstance(item, Site) else Site(item), ""))
    return tuple(terminals), tuple(Path(item) for item in items if isinstance(item, os.PathLike))


def place_pairs(network: Network, sites: tuple[Terminal, ...], given: Any) -> tuple[tuple[Terminal, ...], Pairs]:
    """The sites, with any end of a pair that was not among them, and the pairs."""
    if isinstance(given, str | os.PathLike):
        rows = read_pairs(Path(given))
    else:
        listed = given.tolist() if isinstance(given, np.ndarray) else given
        rows = [(f"pair {index}: ", tuple(row)) for index, row in enumerate(listed)]
    all_sites, by_name = list(sites), _vertices_by_site_name(sites)
    position = {vertex: index for index, vertex in enumerate(dict.fromkeys(site.vertex for site in sites))}
    table = []
    for where, row in rows:
        with _prefixed(where):
            weight, stretch = _weight_and_stretch(row)
            ends = [_site_or_vertex(network, by_name, end) for end in row[:2]]
        for vertex in ends:
            if vertex not in position:
                position[vertex] = len(position)
                all_sites.append(Terminal(vertex, _own_name(network, vertex)))
        table.append((position[ends[0]], position[ends[1]], weight, stretch))
    origins, destinations, weights, stretches = np.array(table, np.float64).reshape(-1, 4).T
    pairs = Pairs(frozen(origins, np.int64), frozen(destinations, np.int64), frozen(weights), frozen(stretches))
    return tuple(all_sites), pairs


def place_root(network: Network, sites: tuple[Terminal, ...], given: Any) -> int:
    """The vertex that a root names: a site's name, a vertex's, or a `Site`."""
    with _prefixed("the root: "):
        if isinstance(given, Site):
            return Locator(network).place(given, "").vertex
        return _site_or_vertex(network, _vertices_by_site_name(sites), given)


class Locator:
    """Finds the vertex of a site: the cell it lies in on a grid, and otherwise the nearest."""

    def __init__(self, network: Network) -> None:
        self.network = network

    def place(self, site: Site, where: str) -> Terminal:
        point = site.xy or site.lon_lat
        label = site.name or (", ".join(f"{value:.10g}" for value in point) if point else None)
        with _prefixed(f"{where}site {label!r}: " if label else where):
            if not (isinstance(site.level, Real) and site.level >= 1 and site.level % 1 == 0):
                raise InputError(f"a level is a whole number from 1, not {site.level!r}")
            vertex = named_vertex(self.network, site.vertex) if point is None else self._locate(site)
        return Terminal(vertex, site.name or _own_name(self.network, vertex), int(site.level))

    def passed_by(self, line: np.ndarray) -> list[int]:
        """The vertices along a line in the network's coordinates: every cell, or on a graph its ends and any vertex
        that it passes exactly."""
        if self.network.grid is not None:
            return [self._locate(Site(xy=tuple(point))) for point in line.tolist()]
        gaps, vertices = self._index.query(line[:, :2])
        is_on = gaps <= 1e-7 * np.ptp(self._all_coordinates[:, :2], axis=0).max()
        is_on[[0, -1]] = True
        return vertices[is_on].tolist()

    @functools.cached_property
    def _index(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(self._all_coordinates[:, :2])

    def _locate(self, site: Site) -> int:
        network = self.network
        if not network.has_coordinates:
            raise InputError("the network has no coordinates, so give the site as a vertex")
        point = np.array(site.xy if site.xy else self._projected(*site.lon_lat), np.float64)  # type: ignore[misc]
        if network.grid is None:
            return self._nearest(point)
        cell = network.grid.cell_at(*point[:2])
        if cell is None:
            raise InputError(self._off_map(site))
        if isinstance(network, Raster):
            return network.vertex(cell)
        centre = network.grid.centres(np.array([cell]))[0]
        vertex = int(np.abs(self._all_coordinates[:, :2] - centre).sum(axis=1).argmin())
        if network.grid.cell_at(*self._all_coordinates[vertex, :2]) != cell:
            raise InputError("its cell is nodata, which no route may enter: move the site onto the network")
        return vertex

    def _projected(self, lon: float, lat: float) -> np.ndarray:
        if not (abs(lon) <= 360 and abs(lat) <= 90):
            raise InputError(f"({lon:g}, {lat:g}) is not a longitude and latitude; for map units use x and y")
        point = np.array([[lon, lat]], np.float64)
        return point[0] if self.network.crs is None else reproject(point, LON_LAT, self.network.crs)[0]

    def _nearest(self, point: np.ndarray) -> int:
        places = self._all_coordinates[:, : len(point)]
        if not np.isfinite(point).all() or not len(places):
            raise InputError("it has no place on this network's map")
        scale = np.ones(places.shape[1])
        if is_geographic(self.network.crs):
            scale[0] = math.cos(math.radians(point[1]))
        return int((((places - point[: places.shape[1]]) * scale) ** 2).sum(axis=1).argmin())

    def _off_map(self, site: Site) -> str:
        assert self.network.grid is not None
        (west, south), (east, north) = np.sort(self.network.grid.corners(), axis=0)[[0, -1]]
        advice = "move it, or check its coordinates"
        if site.lon_lat and self.network.crs is None:
            advice = "the map has no CRS, so name one with --crs or give the site as x and y"
        return f"it is off the map, which spans x {west:.8g} to {east:.8g} and y {south:.8g} to {north:.8g}: {advice}"

    @functools.cached_property
    def _all_coordinates(self) -> np.ndarray:
        return self.network.coordinates(np.arange(self.network.vertex_count))


def named_vertex(network: Network, name: Any) -> int:
    """Text from a file or a command line also finds the vertex named by the number it spells."""
    if not isinstance(name, Written):
        return network.vertex(int(name) if type(name).__name__ == "Vertex" else name)
    text, number = str(name), name.as_integer()
    try:
        return network.vertex(text)
    except InputError:
        if number is None:
            raise
    return network.vertex(number)


def _vertices_by_site_name(sites: tuple[Terminal, ...]) -> dict[str, set[int]]:
    by_name: dict[str, set[int]] = {}
    for site in sites:
        by_name.setdefault(site.name, set()).add(site.vertex)
    return by_name


def _site_or_vertex(network: Network, by_name: dict[str, set[int]], name: Any) -> int:
    vertices = by_name.get(name, set()) if isinstance(name, str) else set()
    if len(vertices) > 1:
        raise InputError(f"{len(vertices)} sites are called {str(name)!r}: give each its own name")
    return next(iter(vertices)) if vertices else named_vertex(network, name)


def _weight_and_stretch(row: tuple[Any, ...]) -> tuple[float, float]:
    if not 2 <= len(row) <= 4:
        raise InputError(f"expected (origin, destination[, weight[, stretch]]), not {row!r:.60}")
    weight, stretch = (*row[2:], None, None)[:2]
    if weight is not None and not (isinstance(weight, Real) and 0 <= float(weight) < math.inf):
        raise InputError(f"a pair's weight must be finite and at least 0, not {weight!r}")
    if stretch is not None and not (isinstance(stretch, Real) and 1 <= float(stretch) < math.inf):
        raise InputError(f"a pair's stretch must be finite and at least 1, not {stretch!r}")
    return 1.0 if weight is None else float(weight), math.nan if stretch is None else float(stretch)


def _own_name(network: Network, vertex: int) -> str:
    return str(network.vertex_names(np.array([vertex]))[0])


@contextmanager
def _prefixed(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}{error}") from None
