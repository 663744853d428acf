"""Corridors, cost distances and nearest sites, by row and column."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from spanwise import Network, Raster, Result, require_memory
from spanwise.search import Search
from spanwise.tolerances import CHECK
from spanwise_plugins.routes.field_kernels import Flood, flood, forget, lower, spread_numbers

_MEMORY_PER_CELL = 48
_FIRST_HEAP = 1 << 12
_SLACK = 1 + CHECK  # A search must not stop short of a link's other end through rounding.


def corridors(result: Result) -> np.ndarray:
    """For each cell ``c``, the least ``d(a, c) + d(c, b) - d(a, b)`` over the ends ``a, b`` of all links.

    That is at least ``2 d(a, c) - 2 d(a, b)``, and what is known of it so far grows by at most twice the cost of a
    step. So once a search from ``a`` is beyond ``d(a, b)`` by half the value of a cell, it can improve neither that
    cell nor any behind it, and goes no further there. Two searches are held at a time.
    """
    network, chains = result.network, result.chains
    require_memory(_MEMORY_PER_CELL * network.vertex_count, "the corridors")
    extra = 2 * Search(network).run(np.concatenate([chains.sources, chains.targets]))
    # The routes' own weights bound the distances, which those of straightened or foreign links need not.
    bounds = _SLACK * np.add.reduceat(network.weights(chains.edges), chains.starts[:-1])
    here, there = _Searcher(network, extra), _Searcher(network, extra)
    for end, others in _stars(chains.sources.tolist(), chains.targets.tolist(), bounds.tolist()):
        from_end = here.run(end, max(others.values()))
        for other in others:
            shortest = from_end.distance[other]
            lower(extra, from_end, there.run(other, _SLACK * shortest), shortest)
    return _by_cell(network, _with_gaps(extra))


def cost_distance(result: Result) -> np.ndarray:
    return _by_cell(result.network, _with_gaps(Search(result.network).run(_site_vertices(result))))


def nearest_site(result: Result) -> np.ndarray:
    network, (vertices, firsts) = result.network, np.unique(_site_vertices(result), return_index=True)
    search, numbers = Search(network), np.zeros(network.vertex_count, np.int32)
    search.run(vertices)
    numbers[vertices] = firsts + 1
    spread_numbers(network.flat(), search.via, search.reached, numbers)
    return _by_cell(network, numbers)


class _Searcher:
    """Room for one search at a time, which stops where it cannot lower ``extra``."""

    def __init__(self, network: Network, extra: np.ndarray) -> None:
        self._graph, self._extra = network.flat(), extra
        self._found = Flood(np.full(len(extra), np.inf), np.empty(len(extra), np.int32), np.zeros(1, np.int64))
        self._keys, self._items = np.empty(_FIRST_HEAP), np.empty(_FIRST_HEAP, np.int32)

    def run(self, source: int, radius: float) -> Flood:
        while True:
            forget(self._found)
            if flood(self._graph, self._found, source, radius, self._extra, self._keys, self._items):
                return self._found
            self._keys, self._items = np.empty(8 * len(self._keys)), np.empty(8 * len(self._keys), np.int32)


def _stars(sources: list[int], targets: list[int], bounds: list[float]) -> list[tuple[int, dict[int, float]]]:
    """The links in groups that share an end, and so a search. Short ones come first, and hem the long ones in."""
    around: dict[int, dict[int, float]] = defaultdict(dict)
    for source, target, bound in zip(sources, targets, bounds, strict=True):
        around[source][target] = around[target][source] = min(bound, around[source].get(target, np.inf))
    stars = []
    for end in sorted(around, key=lambda end: -len(around[end])):
        if others := dict(around[end]):
            stars.append((end, others))
        for other in others:
            del around[other][end]
    return sorted(stars, key=lambda star: max(star[1].values()))


def _site_vertices(result: Result) -> np.ndarray:
    return np.array([site.vertex for site in result.problem.sites or ()], np.int64)


def _with_gaps(values: np.ndarray) -> np.ndarray:
    return np.where(np.isinf(values), np.nan, values)


def _by_cell(network: Network, by_vertex: np.ndarray) -> np.ndarray:
    assert isinstance(network, Raster)
    by_cell = by_vertex[network.hubs(np.arange(network.vertex_count))] if network.has_shapes else by_vertex
    return by_cell.reshape(network.grid.height, network.grid.width)
