"""Slope from elevation, on the elevation's own grid: heights that were resampled first would have steps."""

from __future__ import annotations

import numpy as np
import pyproj
from rasterio.windows import Window

from spanwise import InputError, note
from spanwise_plugins.surface.frame import Frame
from spanwise_plugins.surface.layers import Slope
from spanwise_plugins.surface.sources import Source, Values

_FOOT = 0.3048
_UNITS = dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0)
_UNITS |= dict.fromkeys(("ft", "foot", "feet", "us survey foot", "ftus", "us-ft", "foot_us"), _FOOT)
_UNITS |= {"cm": 0.01, "dm": 0.1, "km": 1000.0}
_USUAL_MARKS = (-9999, -32767, -32768, -99999, 32767, 65535)
_NO_REAL_HEIGHT = 1e7
_EVEN_METRES, _MOST_EVEN_CELLS = 20_000, 32  # Over so little, the size of a cell changes in a straight line.


def metres_per_height(layer: Slope, source: Source) -> float:
    crs = source.frame.crs
    if crs is None:
        note("slope", "it names no CRS, so its cells are taken to be in metres: name one with `crs=`", warn=True)
    upward = [axis for axis in (pyproj.CRS(crs).axis_info if crs else ()) if axis.direction in ("up", "down")]
    if stated := layer.unit or source.unit:
        if stated.casefold() not in _UNITS:
            raise InputError(f"its values are in {stated!r}: if they are heights, add `unit=metres` or `unit=feet`")
        note("heights", f"in {stated}")
        return _UNITS[stated.casefold()]
    if upward:
        note("heights", f"in {upward[0].unit_name}, as its CRS says")
        return upward[0].unit_conversion_factor
    if abs(source.frame.metres_per_unit / _FOOT - 1) < 1e-3:
        doubt = "its map is in feet, so its heights are taken to be too: if they are not, write `unit=metres`"
        note("heights", layer.advice(doubt), warn=True)
        return _FOOT
    note("heights", layer.advice("taken to be in metres; for feet, write `unit=feet`"))
    return 1.0


def slopes(layer: Slope, source: Source, metres: float) -> Values:
    """In degrees, by Horn's method. Beside nodata and the edge it takes the neighbours that there are."""
    frame = source.frame
    spacing = int(np.clip(_EVEN_METRES / max(frame.cell_metres()), 1, _MOST_EVEN_CELLS))

    def read(window: Window) -> np.ndarray:
        heights = _with_rim(source, window)
        _notice_marks(layer, heights)
        heights *= metres
        across, down = _rise(heights), _rise(heights.T).T
        wide, tall, skew = _metric(frame, window, spacing)
        with np.errstate(invalid="ignore", divide="ignore"):
            squared = (tall * across**2 - 2 * skew * across * down + wide * down**2) / (wide * tall - skew**2)
            return np.where(np.isnan(heights[1:-1, 1:-1]), np.nan, np.degrees(np.arctan(np.sqrt(squared))))

    return read


def _with_rim(source: Source, window: Window) -> np.ndarray:
    spans, padding = [], []
    for (start, stop), size in zip(window.toranges(), (source.frame.height, source.frame.width), strict=True):
        spans.append((max(start - 1, 0), min(stop + 1, size)))
        padding.append((int(start == 0), int(stop == size)))
    heights = np.pad(source.read(Window.from_slices(*spans)), padding, constant_values=np.nan)
    heights[np.isinf(heights)] = np.nan
    return heights


def _notice_marks(layer: Slope, heights: np.ndarray) -> None:
    for mark in heights[np.abs(heights) > _NO_REAL_HEIGHT][:1].tolist():
        raise InputError(f"{mark:g} is no height: if it marks no data, write `nodata={mark!r}`")
    for mark in np.unique(heights[np.isin(heights, _USUAL_MARKS)]):
        doubt = f"{mark:g} is taken as a height: if it marks no data, write `nodata={mark:g}`"
        note("nodata", layer.advice(doubt), warn=True)


def _rise(heights: np.ndarray) -> np.ndarray:
    """From one column to the next, at each cell inside the rim."""
    steps = np.diff(heights, axis=1)
    before, after = steps[:, :-1], steps[:, 1:]
    rises = np.where(np.isnan(before), after, np.where(np.isnan(after), before, (before + after) / 2))
    rises = np.where(np.isnan(rises), (heights[:, 2:] - heights[:, :-2]) / 2, rises)
    known, rises = (~np.isnan(rises)).astype(np.float64), np.nan_to_num(rises)
    return (rises[:-2] + 2 * rises[1:-1] + rises[2:]) / np.maximum(known[:-2] + 2 * known[1:-1] + known[2:], 1)


def _metric(frame: Frame, window: Window, spacing: int) -> list[np.ndarray]:
    """At each cell, in square metres: the squares of its two sides, and their scalar product.

    They are measured on a lattice that is the same for every window, and interpolated.
    """
    nodes, weights = [], []
    for (start, stop), size in zip(window.toranges(), (frame.height, frame.width), strict=True):
        own = np.unique(np.minimum(np.arange(start - start % spacing, stop + spacing, spacing), size - 1))
        nodes.append(own + 0.5)
        weights.append(np.array([np.interp(np.arange(start, stop), own, one) for one in np.eye(len(own))]))
    positions = np.stack(np.meshgrid(nodes[1], nodes[0]), -1).reshape(-1, 2)
    wide, tall, rising, falling = (
        frame.metres(positions, step).reshape(len(nodes[0]), -1) ** 2 for step in ((1, 0), (0, 1), (1, 1), (1, -1))
    )
    return [weights[0].T @ np.nan_to_num(own, posinf=0) @ weights[1] for own in (wide, tall, (rising - falling) / 4)]
