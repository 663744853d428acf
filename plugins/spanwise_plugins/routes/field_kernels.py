"""The hot loops of `fields`."""

from typing import Any, NamedTuple

import numpy as np

from spanwise.kernels import Graph, arc, arc_slots, heap_pop, heap_push, kernel, other_end
from spanwise.tolerances import ROUNDING


class Flood(NamedTuple):
    """What a search found: distances by vertex, and the first ``count[0]`` of ``reached``."""

    distance: np.ndarray
    reached: np.ndarray
    count: np.ndarray  # type: ignore[assignment]


@kernel(allocates=False)
def forget(found: Flood) -> None:
    for index in range(found.count[0]):
        found.distance[found.reached[index]] = np.inf
    found.count[0] = 0


@kernel(allocates=False)
def flood(
    graph: Graph, found: Flood, source: int, radius: float, extra: np.ndarray, keys: np.ndarray, items: np.ndarray
) -> bool:
    """Search on from vertices within ``radius`` plus half their ``extra``. False if the heap proves too small."""
    distance, count = found.distance, 1
    distance[source], found.reached[0] = 0.0, source
    size = heap_push(keys, items, 0, 0.0, source)
    while size:
        key, tail, size = heap_pop(keys, items, size)
        if key > distance[np.uint64(tail)] or key > radius + extra[np.uint64(tail)] / 2:
            continue
        first, stop = arc_slots(graph, tail)
        if size + stop - first > len(keys):
            found.count[0] = count
            return False
        for slot in range(first, stop):
            head, weight, _ = arc(graph, tail, slot)
            offer, known = key + weight, distance[np.uint64(head)]
            if offer < known:
                if known == np.inf:
                    found.reached[np.uint64(count)] = head
                    count += 1
                distance[np.uint64(head)] = offer
                size = heap_push(keys, items, size, offer, head)
    found.count[0] = count
    return True


@kernel(allocates=False)
def lower(extra: np.ndarray, one: Flood, other: Flood, shortest: float) -> None:
    """Take in the link between the sources of two searches. A best route is 0 in any order of summing."""
    for index in range(other.count[0]):
        vertex = np.uint64(other.reached[index])
        detour = one.distance[vertex] + other.distance[vertex] - shortest
        extra[vertex] = min(extra[vertex], detour if detour > ROUNDING * shortest else 0.0)


@kernel(allocates=False, inline=True)
def _back(graph: Graph, via: np.ndarray, vertex: Any) -> Any:
    edge: Any = np.int64(via[vertex])
    return np.int64(other_end(graph, edge, vertex))


@kernel(allocates=False)
def spread_numbers(graph: Graph, via: np.ndarray, reached: np.ndarray, numbers: np.ndarray) -> None:
    """Give each vertex of a search the number of its source. Only sources have one at first."""
    for start in reached:
        known = vertex = np.int64(start)
        while not numbers[known]:
            known = _back(graph, via, known)
        while vertex != known:
            numbers[vertex] = numbers[known]
            vertex = _back(graph, via, vertex)
