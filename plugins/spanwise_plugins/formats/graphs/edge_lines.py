"""The lines of a graph's edges, given as well-known text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from spanwise import EdgeList, InputError, measure_for, note

_LINE = re.compile(r"(?:SRID=(\d+);\s*)?(?:MULTI)?LINESTRING\s*(ZM|Z|M)?\s*\([\s(]*([^()]*)\)[\s)]*", re.IGNORECASE)
_MOST_GAP = 0.05  # Lines that end farther from their vertices, as a share of the graph's width, are of another layout.


def with_lines(network: EdgeList, texts: Sequence[Any]) -> EdgeList:
    """The network with each edge's line from its source to its target; straight where it has none. Vertices without
    coordinates lie at the ends of their lines. If the lines cannot be used, a note says why."""
    matches = [_LINE.fullmatch(text) if isinstance(text, str) else None for text in texts]
    lines = {edge: _points(match) for edge, match in enumerate(matches) if match}
    if not lines:
        note("geometry", "not used, as it holds no LINESTRING")
        return network
    ends, placed = np.column_stack(network.ends(network.edges())), network
    if not network.has_coordinates:
        if (points := _vertices_at_tips(lines, ends.tolist(), network.vertex_count)) is None:
            note("geometry", "not used, as some vertices are on no LINESTRING: give every edge one", warn=True)
            return network
        code = next((match[1] for match in matches if match and match[1]), None)
        placed = network.replace(coordinates=points, crs=network.crs or (code and f"EPSG:{code}"))
        note("coordinates", "the ends of the lines")
    straight = placed.coordinates(ends.ravel()).reshape(len(ends), 2, -1)
    shapes, gaps = list(straight), []
    for edge, line in lines.items():
        if line.shape[1] < straight.shape[2]:
            line = np.column_stack([line, np.linspace(straight[edge, 0, 2], straight[edge, 1, 2], len(line))])
        line = line[:, : straight.shape[2]]
        forward, backward = np.abs([line[[0, -1]] - straight[edge], line[[-1, 0]] - straight[edge]]).sum(axis=(1, 2))
        shapes[edge] = line if forward <= backward else line[::-1]
        gaps.append(min(forward, backward))
    if np.median(gaps) > _MOST_GAP * np.ptp(straight, axis=(0, 1)).max():
        note("geometry", "not used, as its lines do not end at their vertices: give both in one CRS", warn=True)
        return network
    if unread := sum(bool(text) and not match for text, match in zip(texts, matches, strict=True)):
        note("geometry", f"{unread:,} edges are taken as straight: give each a single LINESTRING", warn=True)
    return placed.replace(edge_attributes={**network.edge_attributes, "geometry": shapes})


def _points(match: re.Match[str]) -> np.ndarray:
    axes = 2 if (match[2] or "").upper() == "M" else 3
    try:
        line = np.array([point.split()[:axes] for point in match[3].split(",")], np.float64)
    except ValueError:
        line = np.zeros((0, 0))
    if min(line.shape) < 2 or not np.isfinite(line).all():
        raise InputError(f"the geometry {match[0][:50]!r} is not a line of two or more points, all of them numbers")
    return line


def _vertices_at_tips(lines: dict[int, np.ndarray], ends: list[list[int]], count: int) -> np.ndarray | None:
    """A line may be drawn backwards. It is turned if its ends then agree with more of the other lines there."""
    axes = min(line.shape[1] for line in lines.values())
    tips = {edge: (tuple(line[0, :axes]), tuple(line[-1, :axes])) for edge, line in lines.items()}
    votes = Counter((vertex, tip) for edge in tips for vertex in ends[edge] for tip in tips[edge])
    points = np.full((count, axes), np.nan)
    for edge, (first, last) in tips.items():
        source, target = ends[edge]
        is_backwards = votes[source, last] + votes[target, first] > votes[source, first] + votes[target, last]
        points[[source, target]] = (last, first) if is_backwards else (first, last)
    return None if np.isnan(points).any() else points


def weighed_by_length(network: EdgeList, lengths: str | None) -> EdgeList:
    """The network with the lengths of its lines as weights, measured as `measure_for` chooses."""
    network, edges = network.replace(lengths=measure_for(network.crs, lengths)), network.edges()
    if network.lengths == "ground":
        return network.replace(weights=network.metres(edges))
    return network.replace(weights=[np.hypot(*np.diff(line[:, :2], axis=0).T).sum() for line in network.shapes(edges)])
