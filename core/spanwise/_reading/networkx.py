"""NetworkX graphs as networks."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise._reading.attributes import check_direction, places, weight_name
from spanwise._support.errors import InputError
from spanwise._support.notes import note

Edge = tuple[Any, ...]  # The two ends, the key in a multigraph, and the data.

_MOST_GAP = 0.05  # Lines that end farther from their nodes, as a share of the graph's width, are of another layout.


def to_network(graph: Any, weight: Any = None, directed: bool | None = None, coordinates: Any = None) -> EdgeList:
    """Any of the four graph classes, with nodes and ``(u, v)`` or ``(u, v, key)`` as names."""
    number = {node: index for index, node in enumerate(graph)}
    edges = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
    present = {name for edge in edges for name in edge[-1] if isinstance(name, str)}
    points, crs = _coordinates(graph, coordinates, str(graph.graph["crs"]) if graph.graph.get("crs") else None)
    if callable(weight):
        name, (edges, weights) = None, _weighed_by(weight, graph, edges)
    else:
        name = weight_name(weight, present, "edge attribute") if edges else None
        weights = [1.0] * len(edges) if name is None else [_weight(edge, name) for edge in edges]
    network = EdgeList(
        [number[edge[0]] for edge in edges],
        [number[edge[1]] for edge in edges],
        weights,
        directed=check_direction(graph.is_directed(), directed),
        vertex_names=list(number),
        edge_names=[edge[:-1] for edge in edges],
        coordinates=points,
        crs=crs,
        vertex_attributes={"radius": [data.get("radius") for data in graph.nodes.values()]}
        if any("radius" in data for data in graph.nodes.values())
        else None,
        edge_attributes={other: [edge[-1].get(other) for edge in edges] for other in sorted(present - {name})},
        origin=graph,
    )
    return _with_shapes(network) if "geometry" in network.edge_attributes and edges else network


def _weighed_by(function: Callable[..., Any], graph: Any, edges: list[Edge]) -> tuple[list[Edge], list[float]]:
    """As in NetworkX's searches, None hides an edge, and parallel edges are weighed as one, by a mapping of keys."""
    shown, weights, seen = [], [], set()
    for edge in edges:
        tail, head = edge[:2]
        if (tail, head) in seen:
            continue
        seen.add((tail, head))
        data = graph[tail][head]
        value = function(tail, head, data)
        if value is not None:
            shown.append(_lightest(function, tail, head, data, value) if graph.is_multigraph() else edge)
            weights.append(_weight((tail, head, {"weight": value}), "weight"))
        back = value if graph.is_directed() else function(head, tail, data)
        if back != value and not np.isclose(np.float64(value), np.float64(back), rtol=1e-9, atol=0, equal_nan=True):
            raise InputError(
                f"the weight function gives {value} from {tail!r} to {head!r} but {back} back: "
                "pass the graph's to_directed(), or make it symmetric"
            )
    note("weights", f"a function, which leaves {len(shown):,} of {len(edges):,} edges")
    return shown, weights


def _lightest(function: Callable[..., Any], tail: Any, head: Any, parallel: Mapping[Any, Any], value: Any) -> Edge:
    """The one of some parallel edges that alone would weigh what they all do, or else the first."""
    edges = [(tail, head, key, data) for key, data in parallel.items()]
    for edge in edges if len(edges) > 1 else ():
        with suppress(LookupError, ValueError):  # The function may count on a key that is left out here.
            if function(tail, head, {edge[2]: edge[3]}) == value:
                return edge
    return edges[0]


def _with_shapes(network: EdgeList) -> EdgeList:
    """Shapely lines as points from source to target. OSMnx gives straight edges none, and may draw others backwards."""
    if not network.has_coordinates:
        return network
    shapes = network.edge_attributes["geometry"]
    ends = np.stack([network.coordinates(vertices) for vertices in network.ends(network.edges())], axis=1)
    lines, gaps = list(ends), []
    for edge, shape in enumerate(shapes):
        if getattr(shape, "geom_type", None) == "LineString" and not shape.is_empty:
            line = np.array(shape.coords)[:, : ends.shape[2]]
            if line.shape[1] < ends.shape[2]:
                line = np.column_stack([line, np.linspace(ends[edge, 0, 2], ends[edge, 1, 2], len(line))])
            ahead, back = (np.abs(line[tips] - ends[edge]).sum() for tips in ([0, -1], [-1, 0]))
            lines[edge] = line[::-1] if back < ahead else line
            gaps.append(min(ahead, back))
    if not gaps or np.median(gaps) > _MOST_GAP * np.ptp(ends, axis=(0, 1)).max():
        note("geometry", "not used, as it holds no Shapely lines between the nodes")
        return network
    note("geometry", f"{len(gaps):,} edges have a line")
    return network.replace(edge_attributes={**network.edge_attributes, "geometry": lines})


def _weight(edge: Edge, name: str) -> float:
    try:
        return float(edge[-1][name])
    except KeyError:
        cause = f"has no attribute {name!r}: give every edge one"
    except (TypeError, ValueError):
        cause = f"has {name} {edge[-1][name]!r}, which is not a number"
    raise InputError(f"the edge from {edge[0]!r} to {edge[1]!r} {cause}")


def _coordinates(graph: Any, given: Any, crs: str | None) -> tuple[Any, str | None]:
    attributes = graph.nodes
    if isinstance(given, str):
        given = {node: data[given] for node, data in attributes.items() if given in data}
    if isinstance(given, Mapping):
        for node in graph:
            if node not in given:
                raise InputError(f"node {node!r} has no coordinates: give every node a pair")
        return [given[node] for node in graph], crs
    if given is not None or not len(graph):
        return given, crs
    positions = [data.get("pos") for data in attributes.values()]
    is_placed = all(hasattr(at, "__len__") and not isinstance(at, str) and len(at) in (2, 3) for at in positions)
    return places(
        {name for data in attributes.values() for name in data if isinstance(name, str)},
        lambda name: [data.get(name) for data in attributes.values()],
        positions if is_placed else None,
        crs,
    )
