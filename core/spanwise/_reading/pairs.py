"""Placing pairs, and finding what a name stands for."""

from __future__ import annotations

import math
import os
import unicodedata
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from spanwise._model.problem import Pairs, Problem
from spanwise._model.sites import Terminal
from spanwise._networks.network import Network
from spanwise._networks.streets import arrivals_of
from spanwise._plugins.registry import Registry
from spanwise._reading.pair_tables import Rows, read_pairs
from spanwise._reading.reading import read_pair_file
from spanwise._reading.written import Written
from spanwise._support.arrays import frozen
from spanwise._support.errors import InputError, message_of, prefixed
from spanwise._support.notes import note


def with_pairs(
    problem: Problem, given: Any, left_out: frozenset[str] = frozenset(), registry: Registry | None = None
) -> Problem:
    """The problem with these pairs, and any of their ends that was not a site. Those of sites ``left_out`` go too."""
    ends, files = _Ends(problem), problem.files
    if isinstance(given, str | os.PathLike):
        path = Path(given)
        trips, files = read_pair_file(path, registry), (*files, path)
        table = (
            _placed(read_pairs(path), ends, left_out) if trips is None else _placed_trips(path, trips, ends, left_out)
        )
    else:
        listed = given.tolist() if isinstance(given, np.ndarray) else given
        table = _placed([(f"pair {index}: ", tuple(row)) for index, row in enumerate(listed)], ends, left_out)
    if ends.no_zones:
        note(
            "zones",
            f"{len(ends.no_zones):,} ends of pairs, such as {ends.no_zones[0]}, name no zone and are taken as vertices",
            warn=True,
        )
    problem = attrs.evolve(problem, sites=tuple(ends.sites), pairs=None, files=files)
    origins, destinations, weights, stretches = table.T
    if ends.arrivals:
        arriving = np.arange(problem.network.vertex_count)
        arriving[list(ends.arrivals)] = list(ends.arrivals.values())
        destinations = np.where(origins == destinations, origins, arriving[destinations.astype(np.int64)])
    order = np.argsort(problem.terminals)
    starts, stops = (
        frozen(order[problem.terminals[order].searchsorted(vertices)], np.int64) for vertices in (origins, destinations)
    )
    return attrs.evolve(problem, pairs=Pairs(starts, stops, frozen(weights), frozen(stretches)))


def with_pairs_listed(problem: Problem) -> Problem:
    """Where zones or one-way edges leave some sites without a path, all pairs one by one, so that those can go."""
    if problem.network.arrivals is None or not problem.sites or problem.pairs is not None or problem.root is not None:
        return problem
    asked = ~np.isnan(problem.demand())
    if np.isfinite(problem.distances()[asked]).all():
        return problem
    count = int(asked.sum())
    return attrs.evolve(
        problem, pairs=Pairs(*map(frozen, (*np.nonzero(asked), np.ones(count), np.full(count, np.nan))))
    )


class _Ends:
    """Finds the vertices that pairs name, and gives each a site."""

    def __init__(self, problem: Problem) -> None:
        self.network = network = problem.network
        self.sites = list(problem.sites or ())
        self.arrivals = arrivals_of(network) if network.directed else {}
        self.no_zones: list[str] = []
        self.zones: dict[str, int] = {}
        for vertex, zone in enumerate(network.vertex_attributes.get("centroid_of", ())):
            if zone is not None:
                self.zones.setdefault(str(zone), vertex)
        self._by_name, self._has_site = vertices_by_site_name(problem.sites or ()), {site.vertex for site in self.sites}
        self._known: dict[str, int] = {}

    def vertex(self, name: Any) -> int:
        if type(name) is Written and name in self._known:  # A table names each place many times.
            return self._known[name]
        zone = self._zone(name)
        vertex = site_or_vertex(self.network, self._by_name, name) if zone is None else self.zones[zone]
        if vertex not in self._has_site:
            self._has_site.add(vertex)
            self.sites.append(
                Terminal(vertex, zone or own_name(self.network, vertex), arrival=self.arrivals.get(vertex))
            )
            if self.zones and zone is None:
                self.no_zones.append(str(name))
        return self._known.setdefault(name, vertex) if type(name) is Written else vertex

    def _zone(self, name: Any) -> str | None:
        """A zone's name comes before a vertex's, and after one that the user gave to a site."""
        if not self.zones:
            return None
        number = name.as_integer() if isinstance(name, Written) else None
        text = str(name if number is None or name in self.zones else number)
        is_given = any(own_name(self.network, vertex) != text for vertex in self._by_name.get(text, ()))
        return text if text in self.zones and not is_given else None


def _placed(rows: Rows, ends: _Ends, left_out: frozenset[str]) -> np.ndarray:
    """A row of origin, destination, weight and stretch for each pair."""
    table = []
    for where, row in rows:
        if left_out and any(isinstance(end, str) and end in left_out for end in row[:2]):
            continue
        try:
            weight, stretch = _weight_and_stretch(row)
            if weight or not ends.zones or not math.isnan(stretch):  # Tables of zones list pairs without trips too.
                table.append((ends.vertex(row[0]), ends.vertex(row[1]), weight, stretch))
            else:
                note("no trips", "pairs with a demand of 0 ask for nothing")
        except InputError as error:
            raise InputError(f"{where}{message_of(error)}") from None
    return np.array(table, np.float64).reshape(-1, 4)


def _placed_trips(path: Path, trips: tuple[Any, Any, Any], ends: _Ends, left_out: frozenset[str]) -> np.ndarray:
    """The same for arrays, which may hold millions."""
    names, places = np.unique(np.concatenate(trips[:2]), return_inverse=True)
    demands = np.asarray(trips[2], np.float64)
    with prefixed(f"{path}: "):
        if not ((demands >= 0) & (demands < np.inf)).all():
            raise InputError("a pair's demand must be finite and at least 0")
        vertices = [-1 if name in left_out else ends.vertex(Written(name)) for name in map(str, names.tolist())]
    table = np.column_stack([*np.array(vertices)[places].reshape(2, -1), demands, np.full(len(demands), np.nan)])
    return table[(table[:, :2] >= 0).all(axis=1)]


def own_name(network: Network, vertex: int) -> str:
    return str(network.vertex_names(np.array([vertex]))[0])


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


def vertices_by_site_name(sites: tuple[Terminal, ...]) -> dict[str, set[int]]:
    by_name: dict[str, set[int]] = {}
    for site in sites:
        by_name.setdefault(unicodedata.normalize("NFC", site.name), set()).add(site.vertex)
    return by_name


def site_or_vertex(network: Network, by_name: dict[str, set[int]], name: Any) -> int:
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
