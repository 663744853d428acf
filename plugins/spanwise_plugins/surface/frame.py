"""A grid with its place on the globe."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyproj
from rasterio import Affine
from rasterio.windows import Window

from spanwise import InputError, ground_lengths, is_geographic, measure_for, reproject

WINDOW = 512  # A whole number of the file's tiles.
_MOST_CELLS = 10**12
_SAMPLES_A_SIDE = 65

Box = tuple[float, float, float, float]


class Frame(NamedTuple):
    """Positions on it are ``column, row`` from its corner, so that a cell's centre is at halves."""

    width: int
    height: int
    transform: Affine
    crs: str | None

    def windows(self, side: int | None = None) -> Iterator[Window]:
        side = side or WINDOW
        for row in range(0, self.height, side):
            for column in range(0, self.width, side):
                yield Window(column, row, min(side, self.width - column), min(side, self.height - row))

    def part(self, window: Window) -> Frame:
        shift = Affine.translation(window.col_off, window.row_off)
        return Frame(window.width, window.height, _product(self.transform, shift), self.crs)

    def places(self, positions: np.ndarray) -> np.ndarray:
        return _apply(self.transform, positions)

    def positions(self, places: np.ndarray, crs: str | None, near: np.ndarray | None = None) -> np.ndarray:
        """Of points in any system. Longitudes are taken on the turn of the globe that is nearest to a position."""
        if crs and self.crs and crs != self.crs:
            places = reproject(places, crs, self.crs)
            if is_geographic(self.crs) and (near is not None or not is_geographic(crs)):
                middle = self.places(self.middle if near is None else near)[0, 0]
                with np.errstate(invalid="ignore"):
                    places[:, 0] -= 360 * np.round((places[:, 0] - middle) / 360)
        return _apply(~self.transform, places)

    @property
    def middle(self) -> np.ndarray:
        return np.array([[self.width / 2, self.height / 2]])

    def metres(self, positions: np.ndarray, step: tuple[float, float]) -> np.ndarray:
        """The length on the ground of a step through each position. Without a CRS, a unit is taken for a metre."""
        ends = positions[:, None] + np.multiply.outer([-0.5, 0.5], step)
        return ground_lengths(self.places(ends.reshape(-1, 2)), self.crs, "ground" if self.crs else "map")[::2]

    def cell_metres(self) -> tuple[float, float]:
        """The sides of the middle cell, measured as routes will be."""
        if measure_for(self.crs) == "ground":
            return float(self.metres(self.middle, (1, 0))[0]), float(self.metres(self.middle, (0, 1))[0])
        a, b, _, d, e, _ = self.transform[:6]
        return math.hypot(a, d) * self.metres_per_unit, math.hypot(b, e) * self.metres_per_unit

    @property
    def metres_per_unit(self) -> float:
        is_flat = self.crs is not None and not is_geographic(self.crs)
        return pyproj.CRS(self.crs).axis_info[0].unit_conversion_factor if is_flat else 1.0

    def resized(self, metres: float) -> Frame:
        """From the same corner, with the cells whose centres are on this one."""
        across, down = (metres / side for side in self.cell_metres())
        if not (self.width / across) * (self.height / down) < _MOST_CELLS:
            raise InputError(f"`cell_size={metres:g}` gives too many cells: it is in metres, whatever the map's unit")
        width, height = round(self.width / across), round(self.height / down)
        if not width * height:
            raise InputError(f"`cell_size={metres:g}` is larger than the map: it is in metres")
        return Frame(width, height, _product(self.transform, Affine.scale(across, down)), self.crs)

    def boxes_in(self, crs: str | None, margin: float) -> list[tuple[Box, float]]:
        """Bounds around it and a margin of cells, in another system.

        In degrees there is one for each turn of the globe, with the shift that brings it back.
        """
        sides = [np.linspace(-margin, size + margin, _SAMPLES_A_SIDE) for size in (self.width, self.height)]
        places = self.places(np.stack(np.meshgrid(*sides), -1).reshape(-1, 2))
        (west, south), (east, north) = places.min(axis=0), places.max(axis=0)
        if crs and self.crs and crs != self.crs:
            if is_geographic(self.crs):
                south, north = max(south, -90), min(north, 90)
            places = reproject(places, self.crs, crs)
            if not len(places := places[np.isfinite(places).all(axis=1)]):
                return []
            if not is_geographic(crs):
                (west, south), (east, north) = places.min(axis=0), places.max(axis=0)
            elif is_geographic(self.crs) and east - west >= 360:
                south, north = -90, 90
            else:  # PROJ knows about the poles and the antimeridian.
                way = pyproj.Transformer.from_crs(self.crs, crs, always_xy=True)
                west, south, east, north = way.transform_bounds(west, south, east, north, _SAMPLES_A_SIDE)
                east += 360 * (east < west)
                if not np.isfinite([west, south, east, north]).all():
                    west, south, east, north = -180, -90, 180, 90
        turns = (0, -360, 360) if is_geographic(crs) else (0,)
        return [((west + turn, south, east + turn, north), -turn) for turn in turns]


def _product(first: Affine, second: Affine) -> Affine:
    return Affine(*(np.reshape(first[:9], (3, 3)) @ np.reshape(second[:9], (3, 3))).ravel()[:6].tolist())


def _apply(transform: Any, points: np.ndarray) -> np.ndarray:
    a, b, c, d, e, f = transform[:6]
    with np.errstate(invalid="ignore"):
        return np.column_stack([a * points[:, 0] + b * points[:, 1] + c, d * points[:, 0] + e * points[:, 1] + f])


def crs_name(crs: str | None) -> str:
    return "no CRS" if crs is None else pyproj.CRS(crs).name
