"""The classic constructions. They work on any network, and a raster stays a grid."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from spanwise import Context, Network, Problem, Terminal
from spanwise.kernels import (
    Graph,
    arc,
    arc_slots,
    dijkstra,
    find_set,
    heap_pop,
    heap_push,
    kernel,
    new_workspace,
    other_end,
)
from spanwise_plugins.common.corridors import shared_shortest_paths
from spanwise_plugins.steiner.trees import bases_of, boundary_edges, span


def kou(network: Network, terminals: np.ndarray, context: Context) -> np.ndarray:
    """The paths of a minimum spanning tree of the terminals' distances."""
    table = Problem(network, tuple(Terminal(vertex, "") for vertex in terminals.tolist())).distances(context)
    gap, nearest, outside = table[0].copy(), np.zeros(len(table), np.int64), np.arange(len(table)) > 0
    for _ in range(len(table) - 1):
        joining = np.where(outside, gap, np.inf).argmin()
        outside[joining] = False
        nearer = outside & (table[joining] < gap)
        gap[nearer], nearest[nearer] = table[joining, nearer], joining
    paths = shared_shortest_paths(network, terminals[1:], terminals[nearest[1:]], context)
    return _tidy(network, terminals, _mask(network, np.concatenate(network.ends(paths))))


def mehlhorn(network: Network, terminals: np.ndarray, context: Context) -> np.ndarray:
    """The same kind of tree from a single search, by way of the terminals' Voronoi regions."""
    graph = network.flat()
    work = new_workspace(graph, network.sample_weights())  # A `Search` would settle the ties of every vertex.
    dijkstra(graph, work, terminals, np.zeros(len(terminals)), terminals[:0], np.inf, None)
    distance = work.distance
    base = bases_of(graph, distance, work.via)
    tails, heads, _, lengths = boundary_edges(graph, distance, base, np.inf)
    chosen = _mask(network, terminals)
    _join_regions(graph, work.via, base, tails, heads, np.argsort(lengths), chosen)
    return _tidy(network, terminals, chosen)


def shortest_path(network: Network, terminals: np.ndarray, context: Context) -> np.ndarray:
    """Grows a tree from the first terminal, always by the shortest path to the nearest one left."""
    return _tidy(network, terminals, grow(network.flat(), _mask(network, terminals), terminals[0]))


BY_NAME: dict[str, Callable[[Network, np.ndarray, Context], np.ndarray]] = {
    "kou": kou,
    "mehlhorn": mehlhorn,
    "shortest-path": shortest_path,
}


def _mask(network: Network, vertices: np.ndarray) -> np.ndarray:
    mask = np.zeros(network.vertex_count, np.bool_)
    mask[vertices] = True
    return mask


def _tidy(network: Network, terminals: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    return span(network.flat(), _mask(network, terminals), chosen, terminals[0]).edges


@kernel
def _join_regions(
    graph: Graph,
    via: np.ndarray,
    base: np.ndarray,
    tails: np.ndarray,
    heads: np.ndarray,
    order: np.ndarray,
    chosen: np.ndarray,
) -> None:
    """Kruskal's algorithm over the boundary edges, marking the vertices on the path of each one taken."""
    group = np.arange(len(base))
    for index in order:
        one, other = find_set(group, base[tails[index]]), find_set(group, base[heads[index]])
        if one != other:
            group[one] = other
            for end in (tails[index], heads[index]):
                vertex = end
                while not chosen[vertex]:
                    chosen[vertex] = True
                    vertex = other_end(graph, via[vertex], vertex)


@kernel
def grow(graph: Graph, is_terminal: np.ndarray, root: int) -> np.ndarray:
    """The vertices of the shortest-path heuristic's tree. One search runs throughout: each new path joins it
    at distance 0."""
    count = len(is_terminal)
    distance, parent, chosen = np.full(count, np.inf), np.empty(count, np.int64), np.zeros(count, np.bool_)
    keys, vertices = np.empty(2 * count), np.empty(2 * count, np.int32)
    distance[root], chosen[root] = 0.0, True
    size = heap_push(keys, vertices, 0, 0.0, root)
    missing = is_terminal.sum() - is_terminal[root]
    while missing and size:
        key, tail, size = heap_pop(keys, vertices, size)
        if key > distance[tail]:
            continue
        first, stop = arc_slots(graph, tail)
        if size + count + stop - first > len(keys):
            keys, vertices = np.concatenate((keys, keys)), np.concatenate((vertices, vertices))
            size = heap_push(keys, vertices, size, key, tail)
        elif is_terminal[tail] and not chosen[tail]:
            while not chosen[tail]:
                chosen[tail], distance[tail] = True, 0.0
                missing -= is_terminal[tail]
                size = heap_push(keys, vertices, size, 0.0, tail)
                tail = parent[tail]
        else:
            for slot in range(first, stop):
                head, weight, _ = arc(graph, tail, slot)
                if key + weight < distance[head]:
                    distance[head], parent[head] = key + weight, tail
                    size = heap_push(keys, vertices, size, key + weight, head)
    return chosen
