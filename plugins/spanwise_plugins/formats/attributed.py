"""What the formats of graphs with named attributes share: choosing weights and coordinates among them."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Result
from spanwise_plugins.formats.options import WEIGHT_NAMES, crs_option, directed_option, unweighted_option, weight_option

logger = logging.getLogger("spanwise")

Columns = Mapping[str, Any]


@attrs.frozen
class AttributedReader:
    weight: str | None = weight_option()
    unweighted: bool = unweighted_option()
    directed: bool | None = directed_option()
    crs: str | None = crs_option()

    def network(
        self,
        ends: np.ndarray,
        names: Sequence[Any] | np.ndarray,
        is_directed: bool,
        vertices: Columns,
        edges: Columns,
        crs: Any,
    ) -> EdgeList:
        """``ends`` has a row of two vertex numbers for each edge."""
        edges, vertices = dict(edges), dict(vertices)
        weights = None
        name = self.weight or next((key for usual in WEIGHT_NAMES for key in edges if key.casefold() == usual), None)
        if name is not None and not self.unweighted and len(ends):
            if name not in edges:
                raise InputError(
                    f"edges have no attribute {name!r}: name one of {', '.join(edges) or '(none)'} with `weight=`"
                )
            values = edges.pop(name)
            weights = as_floats(values)
            for edge in np.flatnonzero(np.isnan(weights))[:1]:
                source, target = (names[end] for end in ends[edge])
                raise InputError(
                    f"the edge from {source} to {target} has {name} {values[edge]!r}: give every edge a number"
                )
        elif edges and not self.unweighted:
            logger.warning("every edge counts as 1: to use one of %s, name it with `weight=`", ", ".join(edges))
        coordinates, is_degrees = _take_coordinates(vertices)
        if "geometry" in edges and coordinates is not None:
            edges["geometry"] = _oriented(edges["geometry"], coordinates[ends])
        return EdgeList(
            ends[:, 0],
            ends[:, 1],
            weights,
            directed=is_directed if self.directed is None else self.directed,
            vertex_names=names,
            coordinates=coordinates,
            crs=self.crs or (str(crs) if crs else "EPSG:4326" if is_degrees else None),
            vertex_attributes=vertices,
            edge_attributes=edges,
        )


def as_floats(values: Any) -> np.ndarray:
    """Numbers, which may be written as text; NaN for anything else."""

    def number(value: Any) -> float:
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            return math.nan

    is_numeric = isinstance(values, np.ndarray) and values.dtype.kind in "biuf"
    return np.array(values if is_numeric else list(map(number, values)), np.float64)


def graph_columns(result: Result) -> tuple[np.ndarray, dict[str, list[Any]], dict[str, list[Any]]]:
    """The links as a graph of their own: their ends by position, and the columns of its vertices and of its edges."""
    network, chains = result.network, result.chains
    vertices, ends = np.unique(
        np.concatenate([chains.sources, chains.targets, result.problem.anchors]), return_inverse=True
    )
    of_vertices = {name: column[vertices].tolist() for name, column in network.vertex_attributes.items()}
    of_vertices["name"] = list(map(str, network.vertex_names(vertices)))
    of_vertices["site"] = list(map(result.problem.site_name, vertices.tolist()))
    of_edges = {name: values for name, values in result.columns().items() if name not in ("source", "target")}
    if network.has_coordinates:
        of_vertices |= dict(zip("xyz", network.coordinates(vertices).T.tolist(), strict=False))
        lines = (", ".join(" ".join(map(repr, point)) for point in line.tolist()) for line in result.lines())
        of_edges["geometry"] = [f"LINESTRING{' Z' * ('z' in of_vertices)} ({line})" for line in lines]
    return ends[: 2 * len(chains.sources)].reshape(2, -1).T, of_vertices, of_edges


def value_type(values: list[Any]) -> type:
    """The one type in which a column can be written."""
    if values and all(type(value) is int and abs(value) < 2**63 for value in values):
        return int
    return float if all(type(value) in (int, float) for value in values) else str


def _take_coordinates(vertices: dict[str, Any]) -> tuple[np.ndarray | None, bool]:
    keys = {key.casefold(): key for key in vertices}
    for axes in (("x", "y", "z"), ("x", "y"), ("lon", "lat"), ("longitude", "latitude")):
        if all(axis in keys for axis in axes):
            points = np.column_stack([as_floats(vertices[keys[axis]]) for axis in axes])
            if np.isfinite(points).all():
                for axis in axes:
                    del vertices[keys[axis]]
                return points, axes[0] != "x"
    positions = vertices.get("pos", ())
    if (
        len(positions)
        and all(isinstance(point, tuple) for point in positions)
        and set(map(len, positions)) in ({2}, {3})
    ):
        return np.array([as_floats(point) for point in vertices.pop("pos")]), False
    return None, False


def _oriented(texts: Sequence[Any], ends: np.ndarray) -> list[np.ndarray]:
    """Each edge's line from its source to its target: from well-known text, or else straight."""
    lines = []
    for text, straight in zip(texts, ends, strict=True):
        line = straight
        if isinstance(text, str) and text.upper().startswith("LINESTRING"):
            rows = [point.split()[: straight.shape[1]] for point in text.partition("(")[2].rstrip(") ").split(",")]
            if len(rows) < 2 or {len(row) for row in rows} != {straight.shape[1]}:
                raise InputError(f"the geometry {text[:50]!r} is not a line in the vertices' dimensions")
            line = np.array([as_floats(row) for row in rows])
            if not np.isfinite(line).all():
                raise InputError(f"the geometry {text[:50]!r} holds something that is not a number")
        is_reversed = np.abs(line[0] - straight[0]).sum() > np.abs(line[-1] - straight[0]).sum()
        lines.append(line[::-1] if is_reversed else line)
    return lines
