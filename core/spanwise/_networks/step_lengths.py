"""How long the steps between a raster's cells are, and whether they go on round the globe.

``moves`` has a row of ``rows, columns`` for each move, and its second half undoes its first.
"""

from __future__ import annotations

import numpy as np

from spanwise._networks.grid import Grid
from spanwise._support.crs import is_geographic, metres_per_degree
from spanwise._support.errors import InputError
from spanwise._support.ground import degrees_per_unit, lengths_between, measure_for, projection_of, unit_of
from spanwise._support.memory import require_memory

_SEAM_SLACK = 0.25  # In cells. A cell size that was written with few digits adds up to a little more or less.
_LEAST_WORLD = 5e6  # In metres: no map of the whole world is narrower.
_BLOCK_CELLS = 1 << 18


def seam_overlap(grid: Grid, crs: str | None) -> int | None:
    """By how many columns a map runs on after going once round the globe; None if its sides do not meet."""
    a, b, _, d, _, _ = grid.transform
    if crs is None or b or d:
        return None
    if is_geographic(crs):
        extra = grid.width - 360 / degrees_per_unit(crs) / abs(a)
        return round(extra) if extra > -_SEAM_SLACK and abs(extra - round(extra)) < _SEAM_SLACK else None
    if grid.width * abs(a) * (unit_of(crs)[1] or 0) < _LEAST_WORLD:
        return None
    firsts = grid.centres(np.array([0, grid.height // 2, grid.height - 1]) * grid.width)
    step, gap = (lengths_between(firsts, firsts + np.array([a * n, 0]), crs, "ground") for n in (1, grid.width))
    return 0 if (gap < _SEAM_SLACK * step).all() else None


def on_map(grid: Grid, moves: np.ndarray) -> np.ndarray:
    """By row and move, in the map's units."""
    return np.tile(np.hypot(*_shifts(grid, moves)), (grid.height, 1))


def in_degrees(grid: Grid, moves: np.ndarray, degrees: float) -> np.ndarray:
    """By row and move, in metres, on a map whose unit is so many ``degrees``."""
    *_, d, e, f = grid.transform
    if d:
        raise InputError("a rotated grid in degrees is not supported: warp it to north-up first")
    centres = f + e * (np.arange(grid.height) + 0.5)
    if abs(farthest := centres[np.abs(centres).argmax()]) * degrees > 90 + 1e-6:
        raise InputError(f"its CRS is in degrees, but it reaches y = {farthest:g}: name its true CRS with `crs=`")
    # Measured halfway along the step, so that it costs the same in both directions.
    halfway = f + e * (np.arange(grid.height)[:, None] + 0.5 + moves[:, 0] / 2)
    (east, north), (per_degree_east, per_degree_north) = _shifts(grid, moves), metres_per_degree(halfway * degrees)
    return np.hypot(east * per_degree_east, north * per_degree_north) * degrees


def on_ground(grid: Grid, moves: np.ndarray, crs: str, overlap: int | None) -> tuple[np.ndarray, np.ndarray | None]:
    """Metres by row and move; and where they change along a row, by row, column and move of the first half too.

    The latter are NaN for a step to or from a place that is not on the globe.
    """
    if is_geographic(crs):
        by_row = in_degrees(grid, moves, degrees_per_unit(crs))
        return by_row, _with_repeated_meridian(grid, moves, crs, by_row) if overlap == 1 else None
    if projection_of(crs) is None:  # A local system, which is flat.
        return on_map(grid, moves) * (unit_of(crs)[1] or 1.0), None
    by_row = _down_the_middle(grid, moves, crs)
    is_upright_mercator = measure_for(crs) == "ground" and not grid.transform[3]
    return by_row, None if is_upright_mercator else _cell_by_cell(grid, moves, crs)


def _shifts(grid: Grid, moves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    a, b, _, d, e, _ = grid.transform
    rows, columns = moves.T
    return a * columns + b * rows, d * columns + e * rows


def _down_the_middle(grid: Grid, moves: np.ndarray, crs: str) -> np.ndarray:
    forward = moves[: len(moves) // 2]
    starts = grid.centres(np.arange(grid.height) * grid.width + grid.width // 2)
    lengths = [lengths_between(starts, starts + shift, crs, "ground") for shift in np.array(_shifts(grid, forward)).T]
    # A step back is the step forward from the row that it leads to.
    lengths += [np.roll(ahead, rows) for ahead, rows in zip(lengths, forward[:, 0], strict=True)]
    return np.nan_to_num(np.column_stack(lengths), posinf=0.0)


def _new_table(grid: Grid, moves: np.ndarray) -> np.ndarray:
    require_memory(2 * len(moves) * grid.height * grid.width, "the ground length of each step")
    return np.zeros((grid.height, grid.width, len(moves) // 2), np.float32)


def _with_repeated_meridian(grid: Grid, moves: np.ndarray, crs: str, by_row: np.ndarray) -> np.ndarray:
    """The last column lies on the first, so a step across the seam goes one column less far."""
    table = _new_table(grid, moves)
    table[:] = by_row[:, None, : table.shape[2]]
    shorter = in_degrees(grid, moves - np.sign(moves) * (0, 1), degrees_per_unit(crs))
    for move, columns in enumerate(moves[: table.shape[2], 1]):
        table[:, slice(-columns, None) if columns > 0 else slice(-columns), move] = shorter[:, move, None]
    return table


def _cell_by_cell(grid: Grid, moves: np.ndarray, crs: str) -> np.ndarray:
    """Chords through the ellipsoid, bent to arcs: many times faster than geodesics, and as good at a cell's size."""
    table, projection = _new_table(grid, moves), projection_of(crs)
    assert projection is not None
    to_degrees, ellipsoid = projection
    diameter, block = 2 * (2 * ellipsoid.a + ellipsoid.b) / 3, max(16, _BLOCK_CELLS // grid.width)
    for top in range(0, grid.height, block):
        count = min(block, grid.height - top)
        centres = grid.centres(np.arange(top * grid.width, (top + count + 2) * grid.width))
        with np.errstate(invalid="ignore"):
            lon, lat = np.radians(to_degrees.transform(*centres.T)).reshape(2, -1, grid.width)
            sine = np.sin(lat)
            normal = ellipsoid.a / np.sqrt(1 - ellipsoid.es * sine**2)
            from_axis = normal * np.cos(lat)
            places = np.array([from_axis * np.cos(lon), from_axis * np.sin(lon), normal * (1 - ellipsoid.es) * sine])
        for move, (rows, columns) in enumerate(moves[: table.shape[2]]):
            chords = np.linalg.norm(np.roll(places[:, rows : rows + count], -columns, 2) - places[:, :count], axis=0)
            table[top : top + count, :, move] = diameter * np.arcsin(np.minimum(chords / diameter, 1))
    return table
