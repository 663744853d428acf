"""The two flat forms of a graph, and one way for a kernel to walk either.

    first, stop = arc_slots(graph, tail)
    for slot in range(first, stop):
        head, weight, edge = arc(graph, tail, slot)

Numba picks the form at compile time, so the indirection costs nothing.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from spanwise.kernels.compiler import kernel
from spanwise.kernels.prefetch import prefetch


class Adjacency(NamedTuple):
    """An explicit graph: the arcs out of ``v`` fill the slots ``first[v]:stop[v]``."""

    first: np.ndarray
    stop: np.ndarray
    head: np.ndarray  # by slot, as are weight and edge
    weight: np.ndarray
    edge: np.ndarray
    end_sum: np.ndarray  # by edge: source + target, so that either end gives the other


class Lattice(NamedTuple):
    """An implicit grid. Move ``m`` of the first half is undone by move ``m + half``.

    An edge is numbered ``cell * half + m`` after the end from which it is a move of the first half.
    """

    cost: np.ndarray  # by cell
    allowed: np.ndarray  # by cell: a bit for each move that stays on the map and crosses no barrier
    offset: np.ndarray  # by move: the change of cell number
    half_length: np.ndarray  # by row and move: half the ground length
    width: int


Graph = Adjacency | Lattice


def arc_slots(graph: Graph, tail: Any) -> tuple[int, int]:
    """The range of slots that hold the arcs out of a vertex."""
    return (_explicit_slots if isinstance(graph, Adjacency) else _implicit_slots)(graph, int(tail))


def arc(graph: Graph, tail: Any, slot: int) -> tuple[int, float, int]:
    """The head, weight and edge number in a slot; an empty slot is a loop of infinite weight."""
    return (_explicit_arc if isinstance(graph, Adjacency) else _implicit_arc)(graph, int(tail), int(slot))


def other_end(graph: Graph, edge: int, end: int) -> int:
    """The vertex that an edge joins to ``end``."""
    return (_explicit_other_end if isinstance(graph, Adjacency) else _implicit_other_end)(graph, int(edge), int(end))


def look_ahead(graph: Graph, distance: np.ndarray, tail: Any) -> None:
    """Have the processor fetch what a walk over the arcs of ``tail`` will read."""


def _by_form(stub: Callable[..., Any], explicit: Callable[..., Any], implicit: Callable[..., Any]) -> None:
    options = {"_nrt": False, "error_model": "numpy", "forceinline": True}

    @overload(stub, strict=False, jit_options=options)
    def choose(graph: Any, *_: Any) -> Callable[..., Any]:
        return explicit if graph.instance_class is Adjacency else implicit


def _explicit_slots(graph: Adjacency, tail: int) -> tuple[Any, Any]:
    return np.int64(graph.first[tail]), np.int64(graph.stop[tail])


def _implicit_slots(graph: Lattice, tail: int) -> tuple[int, int]:
    return 0, len(graph.offset)


# Indices are cast to unsigned where it matters, which spares Numba's test for negative ones.
def _explicit_arc(graph: Adjacency, tail: int, slot: int) -> tuple[Any, float, Any]:
    index = np.uint64(slot)
    return np.int64(graph.head[index]), graph.weight[index], np.int64(graph.edge[index])


def _implicit_arc(graph: Lattice, tail: int, slot: int) -> tuple[int, float, int]:
    cell, move = np.uint64(tail), np.uint64(slot)
    if not graph.allowed[cell] >> slot & 1:
        return tail, np.inf, 0
    head = tail + graph.offset[move]
    row = np.uint32(tail) // np.uint32(graph.width)
    weight = (graph.cost[cell] + graph.cost[np.uint64(head)]) * graph.half_length[row, move]
    half = len(graph.offset) >> 1
    return head, weight, tail * half + slot if slot < half else head * half + slot - half


def _explicit_other_end(graph: Adjacency, edge: int, end: int) -> int:
    return graph.end_sum[edge] - end


def _implicit_other_end(graph: Lattice, edge: int, end: int) -> int:
    cell, move = divmod(edge, len(graph.offset) >> 1)
    return 2 * cell + graph.offset[move] - end


def _explicit_look_ahead(graph: Adjacency, distance: np.ndarray, tail: int) -> None:
    slot = graph.first[np.uint64(tail)]
    prefetch(distance, tail)
    prefetch(graph.head, slot)
    prefetch(graph.weight, slot)
    prefetch(graph.edge, slot)


def _implicit_look_ahead(graph: Lattice, distance: np.ndarray, tail: int) -> None:
    prefetch(graph.allowed, tail)
    for cell in (tail - graph.width, np.int64(tail), tail + graph.width):
        prefetch(distance, cell)
        prefetch(graph.cost, cell)


_by_form(look_ahead, _explicit_look_ahead, _implicit_look_ahead)
_by_form(arc_slots, _explicit_slots, _implicit_slots)
_by_form(arc, _explicit_arc, _implicit_arc)
_by_form(other_end, _explicit_other_end, _implicit_other_end)


def build_adjacency(
    vertex_count: int, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray, directed: bool = False
) -> Adjacency:
    """Index an edge list by vertex. Edges are numbered by position; loops get no arc."""
    sources, targets = np.array(sources, np.int64), np.array(targets, np.int64)
    proper = sources != targets
    degree = np.bincount((sources + 1)[proper], minlength=vertex_count + 1)
    if not directed:
        degree += np.bincount((targets + 1)[proper], minlength=vertex_count + 1)
    starts = np.cumsum(degree)
    slots = int(starts[-1])
    graph = Adjacency(
        first=starts[:-1],
        stop=starts[:-1].copy(),
        head=np.empty(slots, np.int32),
        weight=np.empty(slots),
        edge=np.empty(slots, np.int32),
        end_sum=sources + targets,
    )
    _fill_slots(graph, sources, targets, np.array(weights, np.float64), directed)
    return graph


@kernel(allocates=False)
def _fill_slots(
    graph: Adjacency, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray, directed: bool
) -> None:
    for edge in range(len(sources)):
        if sources[edge] != targets[edge]:
            append_arc(graph, sources[edge], targets[edge], weights[edge], edge)
            if not directed:
                append_arc(graph, targets[edge], sources[edge], weights[edge], edge)


@kernel(allocates=False)
def append_arc(graph: Adjacency, tail: int, head: int, weight: float, edge: int) -> None:
    """Fill the next slot of ``tail``. To grow a subgraph, build the whole graph and reset ``stop`` to
    ``first``: every vertex then has room for all its arcs."""
    slot = graph.stop[tail]
    graph.head[slot], graph.weight[slot], graph.edge[slot] = head, weight, edge
    graph.stop[tail] = slot + 1
