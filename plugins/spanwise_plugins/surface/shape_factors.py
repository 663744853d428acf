"""The factors that polygons and lines give."""

from __future__ import annotations

import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from rasterio import Affine, features
from rasterio.windows import Window

from spanwise import InputError, is_geographic, note
from spanwise_plugins.formats.layers import gdal
from spanwise_plugins.formats.layers.opening import read_layer
from spanwise_plugins.formats.layers.shapes import Layer, plain_values
from spanwise_plugins.formats.seams import are_degrees
from spanwise_plugins.surface.cost_tables import BARRIER_WORDS
from spanwise_plugins.surface.frame import Frame, crs_name
from spanwise_plugins.surface.layers import Factor, ShapeLayer
from spanwise_plugins.surface.outlines import narrow_parts, on_grid, pieces_of
from spanwise_plugins.surface.raster_factors import share

# In cells. A line exactly through their corners would take cells that meet only there, and routes would slip between.
_NUDGE = (-1.618e-3, -1e-3)
_UNTOUCHED = -1.0


class ShapeFactors:
    """A polygon takes the cells whose centres it covers; a barrier, a line or a narrow part takes all that it touches.

    Where shapes overlap, the highest factor holds.
    """

    def __init__(self, layer: ShapeLayer, frame: Frame, default_crs: str | None) -> None:
        self.layer, self._frame, self._cells = layer, frame, 0
        found = _read(layer)
        crs = _crs_of(layer, found, frame, default_crs)
        note(
            "features",
            f"{found.feature_count:,}, {crs_name(crs)}" + f", widened by {layer.buffer:g} m" * bool(layer.buffer),
        )
        by_feature = _factors(layer, found)
        shapes, owners = on_grid(pieces_of(found), crs, frame, layer.buffer)
        is_polygon = shapely.get_dimensions(shapes) == 2
        shapes[~is_polygon] = shapely.transform(shapes[~is_polygon], lambda positions: positions + _NUDGE)
        by_centres = is_polygon & np.isfinite(by_feature[owners])
        narrow, narrow_owners = narrow_parts(shapes[by_centres], owners[by_centres])
        self._shapes, self._factors = np.r_[shapes, narrow], by_feature[np.r_[owners, narrow_owners]]
        self._by_touch = np.r_[~by_centres, np.ones(len(narrow), bool)]
        self._index = shapely.STRtree(self._shapes)

    def __call__(self, window: Window) -> np.ndarray:
        (top, bottom), (left, right) = window.toranges()
        box, shape = (left - 2, top - 2, right + 2, bottom + 2), (window.height, window.width)
        near = self._index.query(shapely.box(*box))
        near = near[np.argsort(self._factors[near], kind="stable")]
        highest = np.full(shape, _UNTOUCHED)
        for by_touch in (False, True):
            own = near[self._by_touch[near] == by_touch]
            parts, whole = shapely.get_parts(shapely.clip_by_rect(self._shapes[own], *box), return_index=True)
            is_kept = ~shapely.is_empty(parts)
            if is_kept.any():
                burnt = np.full(np.add(shape, 2), _UNTOUCHED)  # A rim keeps GDAL's own clipping out of the window.
                pairs = zip(parts[is_kept], self._factors[own][whole[is_kept]], strict=True)
                features.rasterize(
                    pairs, out=burnt, transform=Affine.translation(left - 1, top - 1), all_touched=by_touch
                )
                highest = np.maximum(highest, burnt[1:-1, 1:-1])
        self._cells += int((highest != _UNTOUCHED).sum())
        return np.where(highest == _UNTOUCHED, 1.0, highest)

    def finish(self) -> None:
        if not self._cells:
            note("covers", "none of it is on the map, so it changes nothing: check its CRS", warn=True)
            return
        low, high = (
            "impassable" if own == np.inf else f"{own:g}" for own in (self._factors.min(), self._factors.max())
        )
        note("covers", f"{share(self._cells, self._frame)}: {low}" + f" to {high}" * (low != high))


def _read(layer: ShapeLayer) -> Layer:
    path = Path(layer.path)
    with path.open("rb") as file:
        is_package = file.read(len(gdal.GEOPACKAGE)) == gdal.GEOPACKAGE
    if is_package and layer.layer is None:  # Polygons are no likelier to be meant than lines.
        with gdal.reading_by_gdal(path) as pyogrio:
            names = [name for name, kind in pyogrio.list_layers(path.resolve()) if kind]
        if len(names) > 1:
            raise InputError(f"it has the layers {', '.join(names)}: choose one, as with `layer={names[0]}`")
    # Asked for points too, the readers of these formats would take lines for the tracks that lead to them.
    mixes_kinds = path.suffix.lower() in (".kml", ".kmz", ".gpx")
    if layer.buffer and mixes_kinds:
        with suppress(InputError):
            return read_layer(path, ("Polygon", "LineString"), layer.layer, "layer")
    try:
        return read_layer(path, ("Polygon", "LineString", *["Point"] * bool(layer.buffer)), layer.layer, "layer")
    except InputError as error:
        way_out = ": to use points, give them a radius, as with `buffer=100`" * ("only Point" in error.args[0])
        raise InputError(error.args[0] + way_out) from error


def _crs_of(layer: ShapeLayer, found: Layer, frame: Frame, default: str | None) -> str | None:
    fits_degrees = are_degrees(found.shapes.points)
    own = None if found.crs_is_assumed and not (fits_degrees and frame.crs) else found.crs
    crs = layer.crs or own or default
    if crs is None and frame.crs:
        note("crs", "it names no CRS, so it is taken to be in the map's: name another with `crs=`", warn=True)
    elif crs and frame.crs is None:
        raise InputError("the first raster names no CRS, but this does: name the missing one with `crs=`")
    elif is_geographic(crs) and not fits_degrees:
        raise InputError(
            f"its CRS is in degrees, and its coordinates are not: name the right one, {layer.path},crs=..."
        )
    return crs or frame.crs


def _factors(layer: ShapeLayer, found: Layer) -> np.ndarray:
    """By feature."""
    if not isinstance(layer, Factor):
        return np.full(found.feature_count, np.inf)
    asked, rule = layer.factor, "a number from 0 up, or the word impassable"
    if _as_factor(asked) >= 0:
        return np.full(found.feature_count, _as_factor(asked))
    fitting = [name for name in found.fields if name == asked]
    fitting = fitting or [name for name in found.fields if name.casefold() == str(asked).casefold()]
    if len(fitting) != 1:
        fields = ", ".join(found.fields) or "it has none"
        raise InputError(f"its factor must be {rule}, or one of its fields ({fields}); not {asked!r}")
    values = plain_values(found.fields[fitting[0]])
    factors, used = np.array([*map(_as_factor, values)]), np.unique(found.shapes.feature)
    for at in used[~(factors[used] >= 0)][:1]:
        has = "nothing" if values[at] is None else repr(values[at])
        raise InputError(f"feature {at + 1} has {has} in the field {fitting[0]!r}: a factor is {rule}")
    note("field", fitting[0])
    return factors


def _as_factor(value: Any) -> float:
    if isinstance(value, str) and value.strip().casefold() in BARRIER_WORDS:
        return math.inf
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
