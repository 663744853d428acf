"""Maps that go round the globe, and so have a seam where a line leaves one side and comes in at the other."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from spanwise import InputError, MissingExtraError, Network, is_geographic, reproject, unwrapped

LON_LAT = "EPSG:4326"


class Frame(NamedTuple):
    """One turn of the globe in a map's x. Without a width, the map has no seam."""

    west: float = 0.0
    width: float | None = None

    def place(self, points: np.ndarray) -> np.ndarray:
        """The same places inside the frame."""
        if self.width is None:
            return points
        moved, outside = points.astype(np.float64), self._is_outside(points[:, 0])
        moved[outside, 0] = (moved[outside, 0] - self.west) % self.width + self.west
        return moved

    def cut(self, lines: list[np.ndarray]) -> list[list[np.ndarray]]:
        """The pieces of each line inside the frame. Every step goes the short way round."""
        pieces = [[line] for line in lines]
        if self.width is None or not lines:
            return pieces
        x, owner = np.concatenate(lines)[:, 0], np.repeat(np.arange(len(lines)), list(map(len, lines)))
        jumps = np.r_[False, (np.abs(np.diff(x)) > self.width / 2) & (np.diff(owner) == 0)]
        for index in np.unique(owner[jumps | self._is_outside(x)]):
            pieces[index] = _cut(lines[index], self.west, self.width)
        return pieces

    def _is_outside(self, x: np.ndarray) -> np.ndarray:
        return (x < self.west) | (x > self.west + (self.width or np.inf))


@functools.lru_cache(maxsize=32)
def world_width(crs: str | None) -> float | None:
    """How far x runs in a turn of the globe: in degrees, and in cylindrical projections such as Mercator's."""
    if crs is None:
        return None
    try:
        if is_geographic(crs):
            return 360.0
        around = np.array([(lon, lat) for lat in (0, 40) for lon in np.arange(-175.3, 180, 10)])
        x = reproject(around, LON_LAT, crs)[:, 0].reshape(2, -1)
    except (InputError, MissingExtraError):
        return None
    if not np.isfinite(x).all():
        return None
    steps = np.diff(np.sort(x[0]))
    is_even = np.allclose(x[0], x[1], rtol=1e-9) and np.allclose(steps, steps[0], rtol=1e-9)
    return float(steps.mean() * x.shape[1]) if is_even and steps[0] else None


def frame_of(network: Network, *, together: bool = False) -> Frame:
    """The frame that a network's coordinates are in; or, ``together``, the one in which it is narrowest."""
    width = world_width(network.crs)
    if width is None or not network.vertex_count:
        return Frame()
    if network.grid is not None:
        x = network.grid.corners()[:, 0]
        is_one_turn = np.ptp(x) <= width + 1.5 * abs(network.grid.transform[0])  # The seam's column may be repeated.
        return Frame((x.min() + x.max() - width) / 2, width) if is_one_turn else Frame()
    points = network.coordinates(np.arange(network.vertex_count))
    x = points[:, 0]
    if network.lengths == "map" or (width == 360 and not are_degrees(points)):
        return Frame()
    if together:
        x = unwrapped(x * (360 / width)) * (width / 360)
    for west in () if together else (-width / 2, 0):
        if west - 1e-9 * width <= x.min() and x.max() <= west + width * (1 + 1e-9):
            return Frame(west, width)
    return Frame((x.min() + x.max() - width) / 2, width)


def are_degrees(points: np.ndarray) -> bool:
    """Whether some points could be longitudes and latitudes."""
    return bool((np.abs(points[:, :2]) <= (540, 90 + 1e-6)).all())


def _cut(line: np.ndarray, west: float, width: float) -> list[np.ndarray]:
    line = line.astype(np.float64)
    turns = np.r_[0, np.cumsum(-np.round(np.diff(line[:, 0]) / width))]
    along = (line[:, 0] - west) / width + turns  # Continuous, with a seam at each whole number.
    along = np.where(np.abs(along - along.round()) < 1e-12, along.round(), along)
    low, high = np.minimum(along[:-1], along[1:]), np.maximum(along[:-1], along[1:])
    crossing = np.flatnonzero(np.floor(low) + 1 < high)
    seam = np.floor(low[crossing]) + 1
    share = (seam - along[crossing]) / np.diff(along)[crossing]
    added = line[crossing] + share[:, None] * np.diff(line, axis=0)[crossing]
    added[:, 0] = west
    line = np.insert(line, crossing + 1, added, axis=0)
    turns, along = (np.insert(values, crossing + 1, seam) for values in (turns, along))
    middle = (along[:-1] + along[1:]) / 2
    # A step along the seam itself stays on the side of the one before it, or of the first that has a side.
    has_side = middle % 1 != 0
    side = np.floor(middle)[np.maximum.accumulate(np.where(has_side, np.arange(len(middle)), has_side.argmax()))]
    starts = np.r_[0, np.flatnonzero(np.diff(side)) + 1]
    pieces = []
    for start, stop in zip(starts, np.r_[starts[1:], len(side)] + 1, strict=True):
        piece = line[start:stop].copy()
        piece[:, 0] = (piece[:, 0] + (turns[start:stop] - side[start]) * width).clip(west, west + width)
        pieces.append(piece)
    return pieces


def short_way(steps: np.ndarray, turn: float | None) -> np.ndarray:
    """Steps in x and y, each the short way round a world that is ``turn`` wide."""
    return steps - np.round(steps[:, :1] / turn) * (turn, 0) if turn else steps
