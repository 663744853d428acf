"""Points joined within a radius, and one way to list the arcs of a vertex in any form of network."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from spanwise.kernels.compiler import kernel
from spanwise.kernels.graphs import Adjacency, Graph, Lattice, arc, arc_slots
from spanwise.kernels.sets import find_set

_MOST_CELLS_PER_AXIS = 1 << 20


class Cloud(NamedTuple):
    """Points sorted into cubes at least as wide as the radius. The edge between ``u < v`` is ``u * n + v``."""

    radius: float
    place: np.ndarray  # by point: its rank in the sorted order
    point: np.ndarray  # by rank, as are the coordinates and the cube
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray
    cube: np.ndarray
    runs: np.ndarray  # by cube: the nine ranges of ranks that hold the 27 cubes around it


class Arcs(NamedTuple):
    """Room for the arcs of one vertex."""

    head: np.ndarray
    weight: np.ndarray
    edge: np.ndarray


def build_cloud(points: np.ndarray, radius: float) -> Cloud:
    padded = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    width = max(radius * (1 + 1e-9), np.ptp(padded, axis=0).max() / _MOST_CELLS_PER_AXIS) or 1.0
    strides = np.array([(2 * _MOST_CELLS_PER_AXIS) ** 2, 2 * _MOST_CELLS_PER_AXIS, 1])
    keys = (1 + (padded - padded.min(axis=0)) // width).astype(np.int64) @ strides
    order = np.argsort(keys, kind="stable")
    cubes, cube = np.unique(keys[order], return_inverse=True)
    columns = cubes[:, None] + (np.mgrid[-1:2, -1:2].reshape(2, -1).T @ strides[:2])
    runs = np.stack([keys[order].searchsorted(columns + step).astype(np.int32) for step in (-1, 2)], axis=2)
    x, y, z = (np.ascontiguousarray(axis) for axis in padded[order].T)
    return Cloud(float(radius), np.argsort(order), order, x, y, z, cube, runs)


def new_arcs(graph: Graph | Cloud) -> Arcs:
    if isinstance(graph, Adjacency):
        room = int((graph.stop - graph.first).max(initial=0)) + 1
    else:
        room = len(graph.offset if isinstance(graph, Lattice) else graph.point) + 1
    return Arcs(np.empty(room, np.int64), np.empty(room), np.empty(room, np.int64))


def list_arcs(graph: Graph | Cloud, tail: Any, arcs: Arcs) -> int:
    """Fill ``arcs`` with the arcs out of a vertex, and return how many there are."""
    return (_list_near_points if isinstance(graph, Cloud) else _list_slots)(graph, int(tail), arcs)  # type: ignore[operator]


@overload(list_arcs, strict=False, jit_options={"_nrt": False, "error_model": "numpy"})
def _choose(graph: Any, *_: Any) -> Callable[..., Any]:
    return _list_near_points if graph.instance_class is Cloud else _list_slots


def _list_slots(graph: Graph, tail: int, arcs: Arcs) -> int:
    count = 0
    first, stop = arc_slots(graph, tail)
    for slot in range(first, stop):
        arcs.head[count], arcs.weight[count], arcs.edge[count] = arc(graph, tail, slot)
        count += arcs.head[count] != tail
    return count


def _list_near_points(graph: Cloud, tail: int, arcs: Arcs) -> int:
    own, count, size = graph.place[tail], 0, len(graph.point)
    x, y, z, reach = graph.x[own], graph.y[own], graph.z[own], graph.radius**2
    for run in graph.runs[graph.cube[own]]:
        for rank in range(np.uint64(run[0]), np.uint64(run[1])):
            # Every point is written and only a near one counted: a branch here could not be predicted.
            square = (graph.x[rank] - x) ** 2 + (graph.y[rank] - y) ** 2 + (graph.z[rank] - z) ** 2
            arcs.head[np.uint64(count)], arcs.weight[np.uint64(count)] = graph.point[rank], square
            count += (square <= reach) & (graph.point[rank] != tail)
    for index in range(count):
        head = arcs.head[index]
        arcs.weight[index], arcs.edge[index] = np.sqrt(arcs.weight[index]), min(tail, head) * size + max(tail, head)
    return count


@kernel(allocates=False)
def survey(cloud: Cloud, arcs: Arcs, points: np.ndarray, group: np.ndarray) -> int:
    """Unite each of some points with those near it, in ``group`` as for `find_set`; return how many arcs they have."""
    total = 0
    for tail in points:
        count = list_arcs(cloud, tail, arcs)
        total += count
        own = find_set(group, tail)
        for head in arcs.head[:count]:
            if group[head] != own:
                other = find_set(group, head)
                group[max(own, other)] = min(own, other)
                own = min(own, other)
    return total
