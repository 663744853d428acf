"""Points joined within a radius, and one way to list the arcs of a vertex in any form of network."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from spanwise._support.errors import InputError
from spanwise.kernels.arguments import INTEGERS, NUMBERS, require_array, require_record, whole_number
from spanwise.kernels.compiler import kernel
from spanwise.kernels.graphs import Adjacency, Graph, Lattice, RegionLattice, arc, arc_slots, is_walkable, require_graph
from spanwise.kernels.sets import find_set
from spanwise.tolerances import CHECK

_MOST_CELLS_PER_AXIS = 1 << 20


class Cloud(NamedTuple):
    """Points sorted into cubes at least as wide as the radius. The edge between ``u < v`` is ``u * n + v``.

    Attributes
    ----------
    radius : float
        The distance within which two points are joined.
    place : numpy.ndarray
        By point: its rank in the sorted order.
    point : numpy.ndarray
        By rank: the point.
    x : numpy.ndarray
        By rank: the first coordinate.
    y : numpy.ndarray
        By rank: the second coordinate.
    z : numpy.ndarray
        By rank: the third coordinate, or 0 in the plane.
    cube : numpy.ndarray
        By rank: the cube that holds the point.
    runs : numpy.ndarray
        By cube: the nine ranges of ranks that hold the 27 cubes around it.
    """

    radius: float
    place: np.ndarray
    point: np.ndarray
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray
    cube: np.ndarray
    runs: np.ndarray


class Arcs(NamedTuple):
    """Room for the arcs of one vertex, which `new_arcs` makes and `list_arcs` fills.

    Attributes
    ----------
    head : numpy.ndarray
        The vertex that each arc leads to.
    weight : numpy.ndarray
        The weight of each arc.
    edge : numpy.ndarray
        The number of each arc's edge.
    """

    head: np.ndarray
    weight: np.ndarray
    edge: np.ndarray


def build_cloud(points: np.ndarray, radius: float) -> Cloud:
    padded = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    width = max(radius * (1 + CHECK), np.ptp(padded, axis=0).max() / _MOST_CELLS_PER_AXIS) or 1.0
    strides = np.array([(2 * _MOST_CELLS_PER_AXIS) ** 2, 2 * _MOST_CELLS_PER_AXIS, 1])
    keys = (1 + (padded - padded.min(axis=0)) // width).astype(np.int64) @ strides
    order = np.argsort(keys, kind="stable")
    cubes, cube = np.unique(keys[order], return_inverse=True)
    columns = cubes[:, None] + (np.mgrid[-1:2, -1:2].reshape(2, -1).T @ strides[:2])
    runs = np.stack([keys[order].searchsorted(columns + step).astype(np.int32) for step in (-1, 2)], axis=2)
    x, y, z = (np.ascontiguousarray(axis) for axis in padded[order].T)
    return Cloud(float(radius), np.argsort(order), order, x, y, z, cube, runs)


def require_network(graph: Graph | Cloud) -> int:
    """As `require_graph`, for a cloud too."""
    require_record("graph", graph, Adjacency, Lattice, Cloud)
    if not isinstance(graph, Cloud):
        return require_graph(graph)
    count = require_array("graph.point", graph.point, INTEGERS)
    for name, codes in {"place": INTEGERS, "cube": INTEGERS, "x": NUMBERS, "y": NUMBERS, "z": NUMBERS}.items():
        require_array(f"graph.{name}", getattr(graph, name), codes, count)
    require_array("graph.runs", graph.runs, INTEGERS, axes=3)
    if graph.runs.shape[2] != 2 or not isinstance(graph.radius, float | int):
        raise InputError("graph.runs must hold pairs of ranks, and graph.radius must be a number")
    return count


def new_arcs(graph: Graph | Cloud) -> Arcs:
    """Room for the arcs of any one vertex of a network as it is now. Make one for each thread.

    Parameters
    ----------
    graph : Adjacency, Lattice or Cloud
        The network, as ``network.flat()`` gives it.

    Returns
    -------
    Arcs
        Arrays for `list_arcs` to fill.

    Raises
    ------
    InputError
        If ``graph`` is none of these, or its arrays do not match.
    """
    count = require_network(graph)
    if isinstance(graph, Adjacency):
        room = min(int((graph.stop[:count] - graph.first).max(initial=0)), len(graph.head)) + 1
    elif isinstance(graph, RegionLattice):
        room = max(min(int(np.diff(graph.first).max()), len(graph.head)), len(graph.offset)) + 1
    else:
        room = len(graph.offset if isinstance(graph, Lattice) else graph.point) + 1
    return Arcs(np.empty(room, np.int64), np.empty(room), np.empty(room, np.int64))


def list_arcs(graph: Graph | Cloud, tail: Any, arcs: Arcs) -> int:
    """List the arcs out of a vertex, in any form of network.

    Parameters
    ----------
    graph : Adjacency, Lattice or Cloud
        The network, as ``network.flat()`` gives it.
    tail : int
        The vertex.
    arcs : Arcs
        Room from `new_arcs`, which is filled from its start.

    Returns
    -------
    int
        How many arcs there are.

    Raises
    ------
    InputError
        If an argument is out of range or unfit. A call from a kernel is not checked.

    Examples
    --------
    >>> from spanwise.kernels import build_adjacency, list_arcs, new_arcs
    >>> graph = build_adjacency(3, [0, 1], [1, 2], [4.0, 5.0])
    >>> arcs = new_arcs(graph)
    >>> arcs.weight[: list_arcs(graph, 1, arcs)].tolist()
    [4.0, 5.0]
    """
    tail = whole_number("tail", tail, require_network(graph))
    require_record("arcs", arcs, Arcs)
    fields = zip(arcs._fields, arcs, (INTEGERS, NUMBERS, INTEGERS), strict=True)
    room = min(require_array(f"arcs.{name}", array, codes, written=True) for name, array, codes in fields)
    if not can_list(graph, tail, room):
        raise InputError("`arcs` has too little room, or `graph` is broken: its arrays point outside one another")
    return _list_near_points(graph, tail, arcs) if isinstance(graph, Cloud) else _list_slots(graph, tail, arcs)


def can_list(graph: Graph | Cloud, tail: int, room: int) -> bool:
    """Whether `list_arcs` stays inside the graph's arrays and inside so much room. Also for kernels."""
    return _can_list_near_points(graph, tail, room) if isinstance(graph, Cloud) else _can_list_slots(graph, tail, room)


@overload(list_arcs, strict=False, jit_options={"_nrt": False, "error_model": "numpy"})
def _choose_list_arcs(graph: Any, *_: Any) -> Callable[..., Any]:
    return _list_near_points if graph.instance_class is Cloud else _list_slots


@overload(can_list, strict=False, jit_options={"_nrt": False, "error_model": "numpy", "forceinline": True})
def _choose_can_list(graph: Any, *_: Any) -> Callable[..., Any]:
    return _can_list_near_points if graph.instance_class is Cloud else _can_list_slots


def _can_list_slots(graph: Graph, tail: int, room: int) -> bool:
    if not is_walkable(graph, tail):
        return False
    first, stop = arc_slots(graph, tail)
    return stop - first <= room


def _can_list_near_points(graph: Cloud, tail: int, room: int) -> bool:
    own = graph.place[tail]
    if not (0 <= own < len(graph.point) and 0 <= graph.cube[own] < len(graph.runs)):
        return False
    for run in graph.runs[graph.cube[own]]:
        if not 0 <= run[0] <= run[1] <= len(graph.point):
            return False
        room -= run[1] - run[0]
    return room >= 0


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
