"""Cutting edges at places along them."""

from __future__ import annotations

from typing import Any

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise._support.arrays import segments_of
from spanwise._support.crs import is_geographic
from spanwise._support.ground import lengths_between, measure_for

_SAME_PLACE = 1e-7  # Of a segment's length.


def street_numbers(network: EdgeList) -> np.ndarray:
    """A number for each edge, shared by arcs that run both ways along one line."""
    edges = network.edges()
    if network.streets is not None or not network.directed:
        return edges if network.streets is None else network.streets
    ends = np.sort(np.column_stack(network.ends(edges)), axis=1)
    middles = np.array([(shape[len(shape) // 2] + shape[(len(shape) - 1) // 2])[:2] for shape in network.shapes(edges)])
    return np.unique(np.column_stack([ends, middles.reshape(-1, 2)]), axis=0, return_inverse=True)[1].ravel()


def cut(network: EdgeList, edges: np.ndarray, positions: np.ndarray) -> tuple[EdgeList, np.ndarray]:
    """The network with a vertex at each of some places, and those vertices.

    A place is on one of ``edges``, each of another street, at a position that counts the segments of its shape. New
    vertices and edges come after the old ones, and an edge's first piece keeps its number.
    """
    nearest = positions.round()
    positions = np.where(np.abs(positions - nearest) < _SAME_PLACE, nearest, positions)
    last = np.array([len(shape) - 1 for shape in network.shapes(edges)])
    vertices = np.where(positions <= 0, *network.ends(edges))
    inner = np.flatnonzero((positions > 0) & (positions < last))
    if not len(inner):
        return network, vertices
    inner = inner[np.lexsort((positions[inner], edges[inner]))]
    is_new = np.r_[True, (np.diff(edges[inner]) != 0) | (np.diff(positions[inner]) > _SAME_PLACE)]
    vertices[inner] = network.vertex_count + np.cumsum(is_new) - 1
    return _Cutter(network, edges[inner[is_new]], positions[inner[is_new]]).network(), vertices


class _Cutter:
    def __init__(self, network: EdgeList, edges: np.ndarray, positions: np.ndarray) -> None:
        self._whole, streets = network, street_numbers(network)
        self._pieces: list[tuple[int, int, int, int, np.ndarray]] = []  # Edge, street, source, target and shape.
        self._points: list[np.ndarray] = []
        by_street, all_shapes = np.argsort(streets, kind="stable"), network.edge_attributes.get("geometry")
        sorted_streets, (sources, targets) = streets[by_street], network.ends(network.edges())
        own, firsts = np.unique(edges, return_index=True)
        spans = zip(*(sorted_streets.searchsorted(streets[own], side) for side in ("left", "right")), strict=True)  # type: ignore[call-overload]
        street = int(streets.max()) + 1
        for edge, shape, along, span in zip(
            own.tolist(), network.shapes(own), np.split(positions, firsts[1:]), spans, strict=True
        ):
            parts = _parts(shape, along, is_geographic(network.crs))
            first = network.vertex_count + len(self._points)
            stops = [sources[edge], *range(first, first + len(along)), targets[edge]]
            self._points += [part[0] for part in parts[1:]]
            for twin in by_street[slice(*span)].tolist():
                is_loop = sources[edge] == targets[edge] and all_shapes is not None
                is_reversed = (all_shapes[twin][1] != shape[1]).any() if is_loop else sources[twin] != sources[edge]  # type: ignore[index]
                for index in range(len(parts))[:: -1 if is_reversed else 1]:
                    forward = (stops[index], stops[index + 1], parts[index])
                    backward = (stops[index + 1], stops[index], parts[index][::-1])
                    self._pieces.append((twin, street + index, *(backward if is_reversed else forward)))
            street += len(parts)

    def network(self) -> EdgeList:
        whole, added = self._whole, len(self._points)
        *numbers, shapes = zip(*self._pieces, strict=True)
        cut_edges, streets, sources, targets = map(np.array, numbers)
        is_first = np.r_[True, np.diff(cut_edges) != 0]
        original = np.concatenate([whole.edges(), cut_edges[~is_first]])
        piece_edges = np.where(is_first, cut_edges, whole.edge_count + np.cumsum(~is_first) - 1)

        def with_pieces(values: Any, of_pieces: Any) -> np.ndarray:
            column = np.array(values[original])
            column[piece_edges] = of_pieces
            return column

        shares, old = self._shares(shapes, np.cumsum(is_first) - 1), whole.arguments()
        portions = np.ones(whole.edge_count) if whole.portions is None else whole.portions
        attributes = {name: column[original] for name, column in whole.edge_attributes.items()}
        if whole.has_shapes:
            attributes["geometry"] = with_pieces(
                whole.edge_attributes["geometry"], np.fromiter(shapes, object, len(shapes))
            )
        points = np.zeros((added, old["coordinates"].shape[1]))
        points[:, : len(self._points[0])] = np.array(self._points)[:, : points.shape[1]]
        return whole.replace(
            sources=with_pieces(old["sources"], sources),
            targets=with_pieces(old["targets"], targets),
            weights=with_pieces(old["weights"], old["weights"][cut_edges] * shares),
            frontage=None if whole.frontage is None else whole.frontage[original],
            portions=with_pieces(portions, portions[cut_edges] * shares),
            streets=None if whole.streets is None else with_pieces(whole.streets, streets),
            edge_names=original if old["edge_names"] is None else old["edge_names"][original],
            edge_attributes=attributes,
            vertex_count=whole.vertex_count + added,
            vertex_names=_with_new_names(old["vertex_names"], added),
            coordinates=np.concatenate([old["coordinates"], points]),
            vertex_attributes={
                name: [*column.tolist(), *[None] * added] for name, column in whole.vertex_attributes.items()
            },
            arrivals=None if whole.arrivals is None else np.pad(whole.arrivals, (0, added)),
            origin=None,  # The caller's graph has no such edges to mark.
        )

    def _shares(self, shapes: tuple[np.ndarray, ...], edge_of: np.ndarray) -> np.ndarray:
        """How much of its edge's length each piece has."""
        network, (starts, ends, owner) = self._whole, segments_of(shapes)
        steps = lengths_between(starts, ends, network.crs, measure_for(network.crs, network.lengths))
        lengths = np.maximum(np.bincount(owner, steps), np.finfo(float).tiny)
        return lengths / np.bincount(edge_of, lengths)[edge_of]


def _parts(shape: np.ndarray, positions: np.ndarray, in_degrees: bool) -> list[np.ndarray]:
    before = positions.astype(int)
    steps = shape[before + 1] - shape[before]
    if in_degrees:
        steps[:, 0] = (steps[:, 0] + 180) % 360 - 180
    points = [shape[0], *(shape[before] + (positions - before)[:, None] * steps), shape[-1]]
    starts, stops = [0, *before.tolist()], [*np.ceil(positions).astype(int).tolist(), len(shape) - 1]
    return [
        np.array([points[index], *shape[start + 1 : stop], points[index + 1]])
        for index, (start, stop) in enumerate(zip(starts, stops, strict=True))
    ]


def _with_new_names(names: np.ndarray | None, count: int) -> Any:
    if names is None:
        return None
    if names.dtype.kind in "iu":
        return np.concatenate([names.astype(np.int64), int(names.max()) + 1 + np.arange(count)])
    known = names.tolist()
    if all(type(name) is int for name in known):
        return [*known, *range(max(known) + 1, max(known) + 1 + count)]
    taken = set(known)
    fresh = (name for number in range(1, len(known) + count + 1) if (name := f"drop {number}") not in taken)
    return [*known, *(next(fresh) for _ in range(count))]
