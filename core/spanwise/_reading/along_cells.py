"""The steps between cells that follow some lines."""

from __future__ import annotations

import itertools
from collections import Counter
from typing import Any

import numpy as np

from spanwise._networks.grid import Grid
from spanwise._networks.network import Network
from spanwise._networks.raster import Raster
from spanwise._support.crs import is_geographic
from spanwise._support.notes import note

Cell = tuple[int, int]

_HAIR = 1e-6  # Of a cell.
_AROUND = [(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)]


def edges_along_cells(network: Network, lines: Any) -> np.ndarray:
    """``lines`` are geometries in the network's coordinates. What is off the map or on nodata is left out, and said."""
    import shapely

    grid = network.grid
    assert grid is not None
    if is_geographic(network.crs):  # The map may run from 0 to 360.
        middle = grid.corners()[:, 0].mean()
        turns = np.round((middle - shapely.get_x(shapely.get_point(lines, 0))) / 360)
        shift = np.repeat(360 * turns, shapely.get_num_points(lines))
        lines = shapely.transform(lines, lambda points: points + np.outer(shift, (1, 0)))
    in_cells = shapely.transform(lines, lambda points: _in_cells(grid, points))
    inside = shapely.clip_by_rect(in_cells, -_HAIR, -_HAIR, grid.width + _HAIR, grid.height + _HAIR)
    if (outside := 1 - shapely.length(inside).sum() / (shapely.length(in_cells).sum() or 1)) > 1e-3:
        note("existing", f"{outside:.1%} of the existing lines are off the map")
    # Their union is divided wherever they meet, so that they meet in a cell too.
    parts = shapely.get_parts(shapely.simplify(shapely.union_all(inside), 0.1, preserve_topology=False))
    walks = [_walk(grid, shapely.get_coordinates(part)) for part in parts if part.length]
    steps = [step for walk in walks for step in itertools.pairwise(walk)] + _joints(walks)
    if not steps:
        return np.zeros(0, np.int64)
    edges, missing = _edges(network, np.array(steps))
    if len(missing):
        x, y = grid.centres(missing[:1])[0]
        note(
            "existing",
            f"{len(missing):,} steps of the existing lines cross nodata, as at {x:.9g}, {y:.9g}, so the lines are "
            "broken there: to use them whole, give those cells a cost",
            warn=True,
        )
    return edges


def _in_cells(grid: Grid, points: np.ndarray) -> np.ndarray:
    """As column and row, with fractions."""
    transform = np.reshape(grid.transform, (2, 3))
    return np.linalg.solve(transform[:, :2], (points[:, :2] - transform[:, 2]).T).T


def _walk(grid: Grid, points: np.ndarray) -> list[Cell]:
    """The cells under a line, without the corners that a diagonal step can cut."""
    along = np.r_[0, np.cumsum(np.abs(np.diff(points, axis=0)).max(axis=1))]
    stations = np.union1d(np.arange(0, along[-1], 0.5), along)
    cells = np.column_stack([np.interp(stations, along, points[:, axis]) for axis in (1, 0)])
    walk: list[Cell] = []
    for row, column in cells.clip(0, (grid.height - 1, grid.width - 1)).astype(int).tolist():
        while len(walk) > 1 and max(abs(row - walk[-2][0]), abs(column - walk[-2][1])) <= 1:
            walk.pop()
        if not walk or walk[-1] != (row, column):
            walk.append((row, column))
    return walk


def _joints(walks: list[list[Cell]]) -> list[tuple[Cell, Cell]]:
    """A line that was drawn to end on another may stop a cell short of it."""
    visits = Counter(cell for walk in walks for cell in walk)
    joints: list[tuple[Cell, Cell]] = []
    for walk in walks:
        for end, own in ((walk[0], walk[:3]), (walk[-1], walk[-3:])):
            around = [(end[0] + rows, end[1] + columns) for rows, columns in _AROUND] * (visits[end] == 1)
            joints += [(end, cell) for cell in around if cell in visits and cell not in own][:1]
    return joints


def _edges(network: Network, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The edges of some steps, and a cell of each step that has none. Without diagonals a step goes by a corner."""
    grid = network.grid
    assert grid is not None
    (firsts, lasts), size = (steps @ (grid.width, 1)).T, grid.width * grid.height
    corners = steps[:, 0, 0] * grid.width + steps[:, 1, 1], steps[:, 1, 0] * grid.width + steps[:, 0, 1]
    if isinstance(network, Raster):
        near = network.edges_among(np.unique(network.hubs([firsts, lasts, *corners])))
        is_in_region = network.hubs(firsts) == network.hubs(lasts)
    else:
        near, is_in_region = network.edges(), np.zeros(len(steps), bool)
    ends = np.array([shape[[0, -1]] for shape in network.shapes(near)]).reshape(-1, 2)
    cells = (_in_cells(grid, ends).astype(np.int64) @ (1, grid.width)).reshape(-1, 2)

    def key(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return np.minimum(one, other) * size + np.maximum(one, other)

    keys, wanted = key(*cells.T), [key(firsts, lasts)]
    is_missing = ~np.isin(wanted[0], keys) & ~is_in_region
    for corner in corners:
        halves = np.array([key(firsts, corner), key(corner, lasts)])
        is_round = is_missing & np.isin(halves, keys).all(axis=0)
        wanted += list(halves[:, is_round])
        is_missing &= ~is_round
    return near[np.isin(keys, np.concatenate(wanted))], firsts[is_missing]
