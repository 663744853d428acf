"""NetworkX graphs as networks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from spanwise._networks.edge_list import EdgeList
from spanwise._reading.attributes import check_direction, weight_name
from spanwise._support.errors import InputError


def to_network(graph: Any, weight: Any = None, directed: bool | None = None, coordinates: Any = None) -> EdgeList:
    """Any of the four graph classes, with nodes and ``(u, v)`` or ``(u, v, key)`` as names."""
    number = {node: index for index, node in enumerate(graph)}
    edges = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
    present = {name for edge in edges for name in edge[-1] if isinstance(name, str)}
    name = weight_name(weight, present, "edge attribute") if edges else None
    return EdgeList(
        [number[edge[0]] for edge in edges],
        [number[edge[1]] for edge in edges],
        None if name is None else [_weight(edge, name) for edge in edges],
        directed=check_direction(graph.is_directed(), directed),
        vertex_names=list(number),
        edge_names=[edge[:-1] for edge in edges],
        coordinates=_coordinates(graph, coordinates),
        crs=str(graph.graph["crs"]) if graph.graph.get("crs") else None,
        vertex_attributes={"radius": [data.get("radius") for data in graph.nodes.values()]}
        if any("radius" in data for data in graph.nodes.values())
        else None,
        edge_attributes={other: [edge[-1].get(other) for edge in edges] for other in sorted(present - {name})},
        origin=graph,
    )


def _weight(edge: tuple[Any, ...], name: str) -> float:
    try:
        return float(edge[-1][name])
    except KeyError:
        cause = f"has no attribute {name!r}: give every edge one"
    except (TypeError, ValueError):
        cause = f"has {name} {edge[-1][name]!r}, which is not a number"
    raise InputError(f"the edge from {edge[0]!r} to {edge[1]!r} {cause}")


def _coordinates(graph: Any, given: Any) -> Any:
    attributes = graph.nodes
    if isinstance(given, str):
        given = {node: data[given] for node, data in attributes.items() if given in data}
    if isinstance(given, Mapping):
        for node in graph:
            if node not in given:
                raise InputError(f"node {node!r} has no coordinates: give every node a pair")
        return [given[node] for node in graph]
    if given is not None or not len(graph):
        return given
    if all(hasattr(data.get("pos"), "__len__") and len(data["pos"]) in (2, 3) for data in attributes.values()):
        return [data["pos"] for data in attributes.values()]
    if all("x" in data and "y" in data for data in attributes.values()):
        return [(data["x"], data["y"]) for data in attributes.values()]
    return None
