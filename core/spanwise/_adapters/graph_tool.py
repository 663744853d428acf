"""graph-tool graphs in, and views and property maps out."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, Any

import numpy as np

from spanwise._adapters.attributes import check_direction, weight_name
from spanwise._model.edge_list import EdgeList
from spanwise._support.errors import InputError, suggest
from spanwise._support.extras import require

if TYPE_CHECKING:
    from spanwise._model.problem import Problem
    from spanwise._model.result import Result


_SCALAR_TYPES = ("bool", "int16_t", "int32_t", "int64_t", "double")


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
    if weight is None or isinstance(weight, str):
        name = weight_name(weight, list(graph.ep.keys()), "edge property")
        weight = name and graph.ep[name]
    return EdgeList(
        sources,
        targets,
        None if weight is None else _values(graph, weight, "e")[indices],
        directed=check_direction(graph.is_directed(), directed),
        vertex_names=vertices,
        edge_names=indices,
        coordinates=_coordinates(graph, coordinates, vertices),
        crs=str(graph.gp["crs"]) if "crs" in graph.gp else None,
        vertex_attributes=_scalars(graph.vp, vertices, None),
        edge_attributes=_scalars(graph.ep, indices, weight),
        origin=graph,
    )


def export_problem(problem: Problem) -> Any:
    """See `Problem.to_graph_tool`."""
    graph = _build(problem)
    # A property map holds its graph only weakly, and a plugin may return nothing else.
    problem.remember("graph-tool exports", dict[int, Any])[threading.get_ident()] = graph
    return graph


def release_export(problem: Problem) -> None:
    """Let go of this thread's latest export, now that the plugin's answer has been read."""
    problem.remember("graph-tool exports", dict[int, Any]).pop(threading.get_ident(), None)


def _build(problem: Problem) -> Any:
    network = problem.network
    graph = require("graph_tool", "Making a graph-tool graph").Graph(directed=network.directed)
    if network.vertex_count:
        graph.add_vertex(network.vertex_count)
    edges = network.edges()
    graph.add_edge_list(np.column_stack(network.ends(edges)))
    graph.ep["weight"], graph.ep["number"] = graph.new_ep("double"), graph.new_ep("int64_t")
    graph.ep["weight"].a[:], graph.ep["number"].a[:] = network.weights(edges), edges
    for key, properties, columns, rows in (
        ("e", graph.ep, network.edge_attributes, edges),
        ("v", graph.vp, network.vertex_attributes, slice(None)),
    ):
        for name in sorted(columns.keys() - {"weight", "number", "terminal"}):
            value_type = {"f": "double", "i": "int64_t", "b": "bool"}.get(columns[name].dtype.kind, "object")
            properties[name] = graph.new_property(key, value_type, vals=list(columns[name][rows]))
    graph.vp["terminal"] = graph.new_vp("bool")
    graph.vp["terminal"].a[problem.terminals] = True
    return graph


def is_filter(answer: Any) -> bool:
    """Whether a sparsifier answered with a graph-tool object."""
    return type(answer).__module__.startswith("graph_tool") and not isinstance(answer, np.ndarray)


def filtered_edges(answer: Any) -> np.ndarray:
    """The edge numbers that a view or boolean edge property of an exported problem selects."""
    is_property = hasattr(answer, "key_type")
    graph = answer.get_graph() if is_property else answer
    if graph is None or "number" not in graph.ep or (is_property and answer.key_type() != "e"):
        raise ValueError("expected an edge property or a view of problem.to_graph_tool()")
    visible = graph.get_edges([graph.edge_index]).reshape(-1, 3)[:, 2].astype(np.int64)
    return np.asarray(graph.ep["number"].a)[visible[answer.a[visible] != 0] if is_property else visible]


def view_of(result: Result) -> Any:
    """See `Result.to_graph_tool`."""
    graph_tool = require("graph_tool", "Making a graph-tool view")
    network = result.network
    vertices = np.concatenate([*network.ends(result.edges), result.problem.terminals])
    if isinstance(network.origin, graph_tool.Graph):
        graph, kept = network.origin, edge_property(result, "kept")
        vertices = np.array(network.vertex_names(vertices), np.int64)
    else:
        graph = _build(result.problem)
        kept = graph.new_ep("bool")
        kept.a[np.searchsorted(network.edges(), result.edges)] = True
    shown = graph.new_vp("bool")
    shown.a[vertices] = True
    return graph_tool.GraphView(graph, vfilt=shown, efilt=kept)


def edge_property(result: Result, what: str) -> Any:
    """See `Result.edge_property`."""
    graph, chains = result.network.origin, result.chains
    if not hasattr(graph, "new_ep"):
        raise InputError("this result did not come from a graph-tool graph: use to_graph_tool() instead")
    properties = {
        "kept": ("bool", 0, 1),
        "link": ("int64_t", -1, np.repeat(np.arange(len(chains.sources)), np.diff(chains.starts))),
        "level": (
            "int32_t",
            0,
            result.levels.of_edges[result.edges.searchsorted(chains.edges)] if result.levels else 1,
        ),
    }
    if what not in properties:
        raise InputError(f"a result has no edge property {what!r}: {suggest(what, properties)}")
    value_type, elsewhere, values = properties[what]
    made = graph.new_ep(value_type)
    made.a[:] = elsewhere
    made.a[np.array(result.network.edge_names(chains.edges), np.int64)] = values
    return made


def _scalars(properties: Any, indices: np.ndarray, skipped: Any) -> dict[str, np.ndarray]:
    scalar = {
        name: prop for name, prop in properties.items() if prop.value_type() in _SCALAR_TYPES and prop is not skipped
    }
    return {name: np.asarray(prop.a)[indices] for name, prop in scalar.items() if prop.is_writable()}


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


def _coordinates(graph: Any, given: Any, vertices: np.ndarray) -> np.ndarray | None:
    if isinstance(given, str):
        if given not in graph.vp:
            raise InputError(f"the graph has no vertex property {given!r}: {suggest(given, graph.vp.keys())}")
        given = graph.vp[given]
    elif given is None and "pos" in graph.vp and graph.vp["pos"].value_type().startswith("vector"):
        given = graph.vp["pos"]
    elif given is None and all(axis in graph.vp and graph.vp[axis].a is not None for axis in "xy"):
        return np.column_stack([graph.vp[axis].a[vertices] for axis in "xy"])
    if given is None or not len(vertices):
        return None
    if not hasattr(given, "key_type"):
        return np.asarray(given)[vertices]
    if not given.value_type().startswith("vector"):
        raise InputError(f"coordinates must be a vector property, not one of {given.value_type()}")
    # Read from a copy on this view: get_2d_array pads short vectors, and follows its own graph's filter.
    own = graph.own_property(given).copy()
    return own.get_2d_array(range(3 if len(own[graph.vertex(vertices[0])]) > 2 else 2)).T
