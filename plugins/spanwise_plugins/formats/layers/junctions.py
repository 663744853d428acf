"""Cutting lines into edges at the vertices that they share."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise_plugins.formats.layers.levels import Levels, storeys
from spanwise_plugins.formats.layers.ruler import Ruler
from spanwise_plugins.formats.layers.shapes import Shapes

_SAME_PLACE = 1e-9  # Of the layer's width: points this near differ only by rounding.


class Noded(NamedTuple):
    """Lines whose points may be vertices of the network. The ends of a line always are."""

    points: np.ndarray  # Rows of x, y, z.
    line: np.ndarray  # By point, in rising order.
    vertex: np.ndarray  # By point, or -1.
    places: np.ndarray  # By vertex, its x, y.

    def spans(self) -> tuple[np.ndarray, np.ndarray]:
        """The first and the last point of each edge."""
        stops = np.flatnonzero(self.vertex >= 0)
        is_edge = np.diff(self.line[stops]) == 0
        return stops[:-1][is_edge], stops[1:][is_edge]


def tips_of(shapes: Shapes) -> np.ndarray:
    """The first and the last point of each line, in turn."""
    return np.column_stack([shapes.offsets[:-1], shapes.offsets[1:] - 1]).ravel()


def rounding_of(shapes: Shapes) -> float:
    return _SAME_PLACE * float(np.ptp(shapes.points[tips_of(shapes), :2], axis=0).max())


def at_ends(shapes: Shapes, turn: float | None) -> Noded:
    """Joined only where they share an end."""
    tips, vertex = tips_of(shapes), np.full(len(shapes.points), -1)
    firsts, vertex[tips] = np.unique(_earliest(shapes.points[tips, :2], turn, rounding_of(shapes)), return_inverse=True)
    return Noded(shapes.points, shapes.owner, vertex, shapes.points[tips[firsts], :2])


def at_shared_vertices(shapes: Shapes, levels: Levels, ruler: Ruler, blur: float) -> Noded:
    """The places of ends are numbered first, as met. Inner vertices within ``blur`` metres count as shared."""
    points, line, tips = shapes.points, shapes.owner, tips_of(shapes)
    is_tip = np.zeros(len(points), bool)
    is_tip[tips] = True
    order, place = np.r_[tips, np.flatnonzero(~is_tip)], np.empty(len(points), np.int64)
    owners = np.where(is_tip, -1, line)[order]
    place[order] = _earliest(points[order, :2], ruler.turn, rounding_of(shapes), owners, blur / ruler.largest)
    # Of a run of points in one place, one stands for all; an end if there is one.
    runs = np.cumsum(np.r_[True, (np.diff(place) != 0) | (np.diff(line) != 0)]) - 1
    counted = np.flatnonzero(is_tip | ((np.diff(runs, prepend=-1) != 0) & (np.bincount(runs, is_tip)[runs] == 0)))
    place, ends = place[counted], is_tip[counted]
    neighbours = np.column_stack([np.roll(counted, 1), np.roll(counted, -1)])
    is_first = np.diff(line[counted], prepend=-1) != 0
    neighbours[is_first, 0], neighbours[ends & ~is_first, 1] = -1, -1
    group = storeys(place, counted, neighbours, points, line, levels, ruler)
    # Lines that run along each other, as the two ways of a street do, need no junction until they part.
    before, after = np.roll(place, 1), np.roll(place, -1)
    passage, sample = (
        np.minimum(before, after) * len(points) + np.maximum(before, after),
        np.empty(group.max() + 1, int),
    )
    sample[group] = passage
    is_vertex = np.bincount(group, ends | (passage != sample[group]))[group] > 0
    stops, place, group = counted[is_vertex], place[is_vertex], group[is_vertex]
    vertex = np.full(len(points), -1)
    rank = np.empty(len(points), np.int64)
    rank[order] = np.arange(len(points))
    earliest = np.full(group.max() + 1, len(points))
    np.minimum.at(earliest, group, rank[stops])
    # Where levels part a place, the end that was met first keeps its number, and the others come after all ends.
    keys = earliest[group] + len(points) * ((earliest[group] != place) | (place >= len(tips)))
    firsts, vertex[stops] = np.unique(keys, return_inverse=True)
    return Noded(points, line, vertex, points[order[firsts % len(points)], :2])


def _earliest(
    points: np.ndarray, turn: float | None, rounding: float, owners: np.ndarray | None = None, blur: float = 0
) -> np.ndarray:
    """For each point, the first that is in the same place, or a whole ``turn`` of the globe away in x.

    Points of different ``owners`` may be ``blur`` apart, unless one has the owner -1.
    """
    from scipy.spatial import cKDTree

    from spanwise_plugins.common.forests import spanning_forest

    # As complex numbers, rows sort many times faster.
    _, firsts, inverse = np.unique(points[:, 0] + 1j * points[:, 1], return_index=True, return_inverse=True)
    distinct, box = points[firsts], None
    if turn is not None and np.ptp(points[:, 0]) > 0.99 * turn:
        distinct[:, 0], box = distinct[:, 0] % turn % turn, (turn, 0)  # Once may round up to a whole turn.
    tree = cKDTree(distinct, boxsize=box, balanced_tree=False, compact_nodes=False)
    near = firsts[tree.query_pairs(max(rounding, blur), output_type="ndarray")]
    if owners is not None:
        steps, whose = points[near[:, 0]] - points[near[:, 1]], owners[near]
        if turn is not None:
            steps[:, 0] -= turn * np.round(steps[:, 0] / turn)
        near = near[(np.hypot(*steps.T) <= rounding) | ((whose.min(axis=1) >= 0) & (whose[:, 0] != whose[:, 1]))]
    return spanning_forest(len(points), near[:, 0], near[:, 1])[1][firsts[inverse]]
