"""Placing sites, pairs and roots on a network."""

from __future__ import annotations

import math
import os
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from spanwise._model.problem import Pairs
from spanwise._model.sites import Site, Terminal
from spanwise._networks.network import Network
from spanwise._plugins.registry import Registry
from spanwise._reading.locating import Locator
from spanwise._reading.pair_tables import read_pairs
from spanwise._reading.reading import read_site_file
from spanwise._reading.written import Written
from spanwise._support.arrays import frozen
from spanwise._support.errors import InputError, prefixed


def place_sites(
    network: Network, given: Any, snap: float | None, crs: str | None, layer: str | None, registry: Registry | None
) -> tuple[tuple[Terminal, ...], tuple[Path, ...]]:
    """The sites as terminals, and the files that they were read from. ``crs`` is that of any ``xy`` without one."""
    if isinstance(given, str | os.PathLike):
        given = [Path(given)]
    elif isinstance(given, Mapping):
        given = [Site(vertex, level=level) for vertex, level in given.items()]
    elif not isinstance(given, Iterable):
        raise InputError(f"terminals must be a list of vertices or a table's path, not {given!r:.60}")
    items = given.tolist() if isinstance(given, np.ndarray) else list(given)
    locator, terminals = Locator(network, snap), []
    for item in items:
        is_file = isinstance(item, os.PathLike)
        found = (
            read_site_file(Path(item), {"layer": layer, "sites_crs": crs}, registry, locator)
            if is_file
            else [("", item if isinstance(item, Site) else Site(item))]
        )
        terminals += [
            _place(locator, attrs.evolve(site, crs=site.crs or crs) if crs else site, where) for where, site in found
        ]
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
        with prefixed(where):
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
    with prefixed("the root: "):
        if isinstance(given, Site):
            return _place(Locator(network), given, "").vertex
        return _site_or_vertex(network, _vertices_by_site_name(sites), given)


def _place(locator: Locator, site: Site, where: str) -> Terminal:
    network, point, moved = locator.network, site.lon_lat if site.xy is None else site.xy, 0.0
    label = site.name or (None if point is None else ", ".join(f"{value:.10g}" for value in point))
    with prefixed(f"{where}site {label!r}: " if label else where):
        if not (isinstance(site.level, Real) and 1 <= site.level < 2**31 and site.level % 1 == 0):
            raise InputError(f"a level is a whole number from 1, not {site.level!r}")
        if point is None:
            vertex, place = named_vertex(network, site.vertex), None
        else:
            vertex, moved, place = locator.locate(site)
    name = site.name or _own_name(network, vertex)
    return Terminal(vertex, name, int(site.level), moved, place=place, attributes=site.attributes)


def named_vertex(network: Network, name: Any) -> int:
    """Text from a file or a command line also finds the vertex named by the number it spells."""
    if not isinstance(name, Written):
        return network.vertex(int(name) if type(name).__name__ == "Vertex" else name)
    text, number = str(name), name.as_integer()
    spellings = dict.fromkeys([text, *(unicodedata.normalize(form, text) for form in ("NFC", "NFD"))])
    for spelling in spellings:
        with suppress(InputError):
            return network.vertex(spelling)
    return network.vertex(text if number is None else number)


def _vertices_by_site_name(sites: tuple[Terminal, ...]) -> dict[str, set[int]]:
    by_name: dict[str, set[int]] = {}
    for site in sites:
        by_name.setdefault(unicodedata.normalize("NFC", site.name), set()).add(site.vertex)
    return by_name


def _site_or_vertex(network: Network, by_name: dict[str, set[int]], name: Any) -> int:
    vertices = by_name.get(unicodedata.normalize("NFC", name), set()) if isinstance(name, str) else set()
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
