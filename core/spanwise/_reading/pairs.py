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
from spanwise._reading.pair_tables import read_pairs
from spanwise._reading.written import Written
from spanwise._support.arrays import frozen
from spanwise._support.errors import InputError, message_of


def with_pairs(problem: Problem, given: Any, left_out: frozenset[str] = frozenset()) -> Problem:
    """The problem with these pairs, and any of their ends that was not a site. Those of sites ``left_out`` go too."""
    if isinstance(given, str | os.PathLike):
        rows, files = read_pairs(Path(given)), (*problem.files, Path(given))
    else:
        listed, files = given.tolist() if isinstance(given, np.ndarray) else given, problem.files
        rows = [(f"pair {index}: ", tuple(row)) for index, row in enumerate(listed)]
    network, sites = problem.network, list(problem.sites or ())
    by_name, arrivals = vertices_by_site_name(problem.sites or ()), arrivals_of(network)
    has_site, known, table = {site.vertex for site in sites}, dict[str, int](), []

    def vertex_of(name: Any) -> int:
        if type(name) is Written and name in known:  # A table names each place many times.
            return known[name]
        vertex = site_or_vertex(network, by_name, name)
        if vertex not in has_site:
            has_site.add(vertex)
            sites.append(Terminal(vertex, own_name(network, vertex), arrival=arrivals.get(vertex)))
        return known.setdefault(name, vertex) if type(name) is Written else vertex

    for where, row in rows:
        if left_out and any(isinstance(end, str) and end in left_out for end in row[:2]):
            continue
        try:
            weight, stretch = _weight_and_stretch(row)
            origin, destination = vertex_of(row[0]), vertex_of(row[1])
        except InputError as error:
            raise InputError(f"{where}{message_of(error)}") from None
        table.append(
            (origin, arrivals.get(destination, destination) if destination != origin else origin, weight, stretch)
        )
    problem = attrs.evolve(problem, sites=tuple(sites), pairs=None, files=files)
    origins, destinations, weights, stretches = np.array(table, np.float64).reshape(-1, 4).T
    order = np.argsort(problem.terminals)
    ends = (
        frozen(order[problem.terminals[order].searchsorted(vertices)], np.int64) for vertices in (origins, destinations)
    )
    return attrs.evolve(problem, pairs=Pairs(next(ends), next(ends), frozen(weights), frozen(stretches)))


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
