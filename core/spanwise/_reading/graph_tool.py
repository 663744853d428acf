"""graph-tool graphs and views as networks."""

from __future__ import annotations

from typing import Any

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise._reading.attributes import check_direction, places, weight_name
from spanwise._support.errors import InputError, suggest
from spanwise._support.notes import note

_SCALAR_TYPES = ("bool", "int16_t", "int32_t", "int64_t", "double", "long double")


def to_network(graph: Any, weight: Any = None, directed: bool | None = None, coordinates: Any = None) -> EdgeList:
    """The visible part of a graph or view, with vertex and edge indices as names."""
    vertices = graph.get_vertices().astype(np.int64)
    table = graph.get_edges([graph.edge_index]).astype(np.int64, copy=False).reshape(-1, 3)
    # Rows come by source vertex. Index order makes a result independent of that, and of the view.
    row_of = np.full(graph.edge_index_range, -1)
    row_of[table[:, 2]] = np.arange(len(table))
    indices = np.flatnonzero(row_of >= 0)
    rows = row_of[indices]
    sources, targets = table[rows, 0], table[rows, 1]
    if len(vertices) != graph.num_vertices(ignore_filter=True):
        number = np.zeros(graph.num_vertices(ignore_filter=True), np.int64)
        number[vertices] = np.arange(len(vertices))
        sources, targets = number[sources], number[targets]
    if len(vertices) < graph.num_vertices(ignore_filter=True) or len(indices) < graph.num_edges(ignore_filter=True):
        note("filter", f"{len(vertices):,} vertices and {len(indices):,} edges are visible")
    points, crs = _coordinates(graph, coordinates, vertices, str(graph.gp["crs"]) if "crs" in graph.gp else None)
    if weight is None or isinstance(weight, str):
        name = weight_name(weight, list(graph.ep.keys()), "edge property")
        weight = name and graph.ep[name]
    else:
        note("weights", "the given property")
    return EdgeList(
        sources,
        targets,
        None if weight is None else _values(graph, weight, "e")[indices],
        directed=check_direction(graph.is_directed(), directed),
        vertex_names=vertices,
        edge_names=indices,
        coordinates=points,
        crs=crs,
        vertex_attributes=_scalars(graph.vp, vertices, None),
        edge_attributes=_scalars(graph.ep, indices, weight),
        origin=graph,
    )


def _scalars(properties: Any, indices: np.ndarray, skipped: Any) -> dict[str, np.ndarray]:
    scalar = {
        name: prop for name, prop in properties.items() if prop.value_type() in _SCALAR_TYPES and prop is not skipped
    }
    columns = {name: np.asarray(prop.a)[indices] for name, prop in scalar.items() if prop.is_writable()}
    # No output format has a place for a long double.
    return {name: values.astype(float) if values.dtype.kind == "f" else values for name, values in columns.items()}


def _values(graph: Any, prop: Any, key_type: str) -> np.ndarray:
    """A scalar property as floats by index, which includes the slots of removed edges."""
    if not hasattr(prop, "key_type") or prop.key_type() != key_type:
        raise InputError(f"weight must be an edge property or the name of one, not {prop!r:.60}")
    if prop.get_graph() is not None and prop.get_graph().base is not graph.base:
        raise InputError("the weight property belongs to another graph")
    if prop.value_type() == "string":
        try:
            prop = prop.copy(value_type="double")
        except ValueError:
            raise InputError("the weight property holds text that is not a number") from None
    elif not prop.is_writable():  # An index map has no array of its own.
        prop = prop.copy(value_type="double")
    if prop.a is None:
        raise InputError(f"a weight must be one number, but this property holds {prop.value_type()}")
    return np.array(prop.a, np.float64)  # A copy: `.a` does not keep its property alive.


def _coordinates(graph: Any, given: Any, vertices: np.ndarray, crs: str | None) -> tuple[Any, str | None]:
    def values_of(name: str) -> Any:
        prop = graph.vp[name]
        return [prop[vertex] for vertex in vertices] if prop.a is None else prop.a[vertices]

    if isinstance(given, str):
        if given not in graph.vp:
            raise InputError(f"the graph has no vertex property {given!r}: {suggest(given, graph.vp.keys())}")
        given = graph.vp[given]
    if not len(vertices):
        return None, crs
    if given is not None:
        return _rows(graph, given, vertices), crs
    has_positions = "pos" in graph.vp and graph.vp["pos"].value_type().startswith("vector")
    positions = _rows(graph, graph.vp["pos"], vertices) if has_positions else None
    return places(list(graph.vp.keys()), values_of, positions, crs)


def _rows(graph: Any, given: Any, vertices: np.ndarray) -> np.ndarray:
    if not hasattr(given, "key_type"):
        return np.asarray(given)[vertices]
    if not given.value_type().startswith("vector"):
        raise InputError(f"coordinates must be a vector property, not one of {given.value_type()}")
    # Read from a copy on this view: get_2d_array pads short vectors, and follows its own graph's filter.
    own = graph.own_property(given).copy()
    return own.get_2d_array(range(3 if len(own[graph.vertex(vertices[0])]) > 2 else 2)).T
