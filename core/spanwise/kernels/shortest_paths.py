"""The shortest-path search, written once for grids and explicit graphs.

The queue is a ring of buckets about as wide as a light edge, backed by a heap. A bucket is expanded in
any order, which is exact while no edge is lighter than a bucket is wide. Whatever breaks that rule or does
not fit (a step within the current bucket, beyond the ring, or into a full bucket) goes to the heap, which
is drained in order after each bucket. So any width is correct, and a vertex is expanded at most twice.
"""

from typing import NamedTuple

import numpy as np

from spanwise._support.memory import require_memory
from spanwise.kernels.compiler import kernel
from spanwise.kernels.graphs import Graph, Lattice, arc, arc_slots, look_ahead, other_end
from spanwise.kernels.heap import heap_pop, heap_push

_MOST_BUCKETS = 256
_MEMORY_PER_VERTEX = 16
_LAST_BUCKET = 2.0**62  # Bucket numbers are capped so that a huge distance cannot overflow them.


class Workspace(NamedTuple):
    """The outcome of the latest search and the room for the next. One for each thread."""

    distance: np.ndarray  # by vertex; infinite where not reached
    via: np.ndarray  # by reached vertex: the edge it was reached by, or -1 at a source
    reached: np.ndarray  # the first ``reached_count[0]`` entries list the reached vertices
    reached_count: np.ndarray
    buckets_per_unit: float
    bucket_size: np.ndarray
    bucket_key: np.ndarray
    bucket_vertex: np.ndarray
    heap_key: np.ndarray
    heap_vertex: np.ndarray


class Steering(NamedTuple):
    """Prices that draw a search to some edges and away from others.

    An edge costs its weight times ``factor[kind[edge]]``. An edge of kind 0 also pays the ``toll`` of both
    its ends. An infinite factor or toll bars the way.
    """

    kind: np.ndarray  # uint8 by edge
    factor: np.ndarray  # float64 by kind
    toll: np.ndarray  # float64 by vertex


def new_workspace(graph: Graph, sample_weights: np.ndarray) -> Workspace:
    """Room to search a graph, with buckets sized to suit a sample of its edge weights."""
    vertex_count = len(graph.cost if isinstance(graph, Lattice) else graph.first)
    require_memory(_MEMORY_PER_VERTEX * vertex_count, f"a search of {vertex_count:,} vertices")
    positive = np.sort(sample_weights[sample_weights > 1e-300])
    width, spread = 1.0, 1.0
    if len(positive):
        light, heavy = positive[len(positive) // 50], positive[-1 - len(positive) // 50]
        width = max(light, heavy / (_MOST_BUCKETS / 2))
        spread = heavy / width
    buckets = min(_MOST_BUCKETS, 1 << int(4 * spread).bit_length())
    room = 16 + min(2 * vertex_count, max(vertex_count // 4, 1 << 21)) // buckets
    return Workspace(
        distance=np.full(vertex_count, np.inf),
        via=np.empty(vertex_count, np.int32),
        reached=np.empty(vertex_count + 1, np.int32),
        reached_count=np.zeros(1, np.int64),
        buckets_per_unit=float(1 / width),
        bucket_size=np.zeros(buckets, np.int64),
        bucket_key=np.empty((buckets, room)),
        bucket_vertex=np.empty((buckets, room), np.int32),
        heap_key=np.empty(2 * vertex_count + 1),
        heap_vertex=np.empty(2 * vertex_count + 1, np.int32),
    )


@kernel(allocates=False)
def dijkstra(
    graph: Graph,
    work: Workspace,
    sources: np.ndarray,
    head_starts: np.ndarray,
    targets: np.ndarray,
    limit: float,
    steering: Steering | None,
) -> None:
    """Search from ``sources``, each at its distance in ``head_starts``, and leave the outcome in ``work``.

    Nothing farther than ``limit`` is reached. With ``targets``, the search stops once all of them are
    final, and vertices farther than the farthest target may hold overestimates.
    """
    _forget(work)
    distance, via, sizes = work.distance, work.via, work.bucket_size
    ring_mask, room = len(sizes) - 1, work.bucket_key.shape[1]
    reached = in_heap = in_ring = bucket = final_targets = 0

    for index, source in enumerate(sources):
        if head_starts[index] < distance[source] and head_starts[index] <= limit:
            work.reached[reached] = source
            reached += distance[source] == np.inf
            distance[source], via[source] = head_starts[index], -1
            in_heap = _defer(work, in_heap, head_starts[index], source)

    while in_ring or in_heap:
        bucket = bucket + 1 if in_ring else _bucket_of(work, work.heap_key[0])
        here = bucket & ring_mask
        waiting, sizes[here] = sizes[here], 0
        in_ring -= waiting
        while True:
            if waiting:
                waiting -= 1
                look_ahead(graph, distance, work.bucket_vertex[here, max(waiting - 8, 0)])
                key, tail = work.bucket_key[here, waiting], np.int64(work.bucket_vertex[here, waiting])
            elif in_heap and _bucket_of(work, work.heap_key[0]) <= bucket:
                key, tail, in_heap = heap_pop(work.heap_key, work.heap_vertex, in_heap)
            else:
                break
            if key > distance[np.uint64(tail)]:
                continue
            first, stop = arc_slots(graph, tail)
            for slot in range(first, stop):
                head, weight, edge = arc(graph, tail, slot)
                at = np.uint64(head)
                if steering is not None:
                    kind = steering.kind[np.uint64(edge)]
                    weight *= steering.factor[kind]  # 0 * inf is NaN, which fails the test below as well.
                    if kind == 0:
                        weight += steering.toll[np.uint64(tail)] + steering.toll[at]
                offer, known = key + weight, distance[at]
                if not (offer < known and offer <= limit):
                    continue
                work.reached[np.uint64(reached)] = head
                reached += known == np.inf
                distance[at], via[at] = offer, edge
                later = _bucket_of(work, offer)
                there = np.uint64(later & ring_mask)
                size = sizes[there]
                if bucket < later <= bucket + ring_mask and size < room:
                    work.bucket_key[there, np.uint64(size)] = offer
                    work.bucket_vertex[there, np.uint64(size)] = head
                    sizes[there] = size + 1
                    in_ring += 1
                else:
                    in_heap = _defer(work, in_heap, offer, head)

        while final_targets < len(targets) and _is_final(work, targets[final_targets], bucket):
            final_targets += 1
        if 0 < final_targets == len(targets):
            break

    work.reached_count[0] = reached
    if in_ring:
        for index in range(len(sizes)):
            sizes[index] = 0


@kernel(allocates=False)
def _forget(work: Workspace) -> None:
    """Undo the previous search at the cost of what it reached, or by one sweep if that is quicker."""
    count = work.reached_count[0]
    if count > len(work.distance) // 8:
        for vertex in range(len(work.distance)):
            work.distance[vertex] = np.inf
    else:
        for index in range(count):
            work.distance[work.reached[index]] = np.inf


@kernel(allocates=False)
def _bucket_of(work: Workspace, distance: float) -> int:
    return int(min(distance * work.buckets_per_unit, _LAST_BUCKET))


@kernel(allocates=False)
def _is_final(work: Workspace, vertex: int, bucket: int) -> bool:
    return work.distance[vertex] < np.inf and _bucket_of(work, work.distance[vertex]) <= bucket


@kernel(allocates=False)
def _defer(work: Workspace, size: int, key: float, vertex: int) -> int:
    """Push onto the heap. A full heap first sheds its outdated entries, which are at least half of it."""
    keys, vertices = work.heap_key, work.heap_vertex
    if size == len(keys):
        size = 0
        for index in range(len(keys)):
            if keys[index] == work.distance[vertices[index]]:
                size = heap_push(keys, vertices, size, keys[index], np.int64(vertices[index]))
    return heap_push(keys, vertices, size, key, vertex)


@kernel
def trace(graph: Graph, via: np.ndarray, target: int) -> tuple[np.ndarray, np.ndarray]:
    """The vertices and the edges of the path by which a search reached ``target``, source first."""
    steps, vertex = 0, target
    while via[vertex] >= 0:
        vertex = other_end(graph, via[vertex], vertex)
        steps += 1
    vertices, edges = np.empty(steps + 1, np.int64), np.empty(steps, np.int64)
    vertices[steps] = target
    for step in range(steps - 1, -1, -1):
        edges[step] = via[vertices[step + 1]]
        vertices[step] = other_end(graph, edges[step], vertices[step + 1])
    return vertices, edges
