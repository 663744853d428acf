"""Shapes brought onto a grid, with columns and rows as their coordinates."""

from __future__ import annotations

import functools
import itertools
import math

import numpy as np
import shapely

from spanwise import InputError, measure_for, reproject
from spanwise_plugins.formats.layers.shapes import Layer, outlines
from spanwise_plugins.formats.seams import LON_LAT
from spanwise_plugins.surface.frame import Box, Frame

Pieces = tuple[np.ndarray, np.ndarray]  # Single geometries, and the feature of each.

_CELLS_A_SEGMENT = 8  # A line that is straight in one system bends in another.
_FLAT_METRES = 500_000  # Across this, a local projection is true to 0.05%.
_ARC_SEGMENTS = 16
_NARROW = 0.5**0.5  # Half the width below which the centres in a strip no longer join side by side.
_SHORTEST_ARM = 6  # An outline shorter than this is that of a corner, not of a narrow arm.


def pieces_of(layer: Layer) -> Pieces:
    found, shapes = outlines(layer), layer.shapes
    polygons, features = single(np.array([*found.values()], object), np.array([*found], np.int64))
    is_polygon = shapely.get_dimensions(polygons) == 2
    points, lines = shapes.where(shapes.are(("Point",))), shapes.where(shapes.are(("LineString",)))
    geometries = np.concatenate(
        [
            polygons[is_polygon],
            shapely.linestrings(lines.points[:, :2], indices=lines.owner) if len(lines.kind) else [],
            shapely.points(points.points[:, :2]),
        ]
    )
    return mended(geometries, np.concatenate([features[is_polygon], lines.feature, points.feature]))


def single(geometries: np.ndarray, features: np.ndarray) -> Pieces:
    while (shapely.get_type_id(geometries) >= shapely.GeometryType.MULTIPOINT).any():
        geometries, whole = shapely.get_parts(geometries, return_index=True)
        features = features[whole]
    is_kept = ~shapely.is_empty(geometries)
    return geometries[is_kept], features[is_kept]


def mended(geometries: np.ndarray, features: np.ndarray) -> Pieces:
    is_broken = ~shapely.is_valid(geometries)
    geometries[is_broken] = shapely.make_valid(geometries[is_broken])
    return single(geometries, features)


def on_grid(pieces: Pieces, crs: str | None, frame: Frame, buffer: float) -> Pieces:
    """What is far from the map goes first, as it may have no place in the map's projection."""
    margin = 2 + 4 * buffer / min(frame.cell_metres())
    placed = [(np.zeros(0, object), np.zeros(0, np.int64))]
    for box, shift in frame.boxes_in(crs, margin):
        near, features = _within(pieces, box)
        if crs != frame.crs:
            cell = min(box[2] - box[0], box[3] - box[1]) / (max(frame.width, frame.height) + 2 * margin)
            near = shapely.segmentize(near, _CELLS_A_SEGMENT * cell)
        near = shapely.transform(near, functools.partial(np.add, (shift, 0)))
        near = shapely.transform(near, functools.partial(frame.positions, crs=crs))
        points, owner = shapely.get_coordinates(near, return_index=True)
        for feature in features[owner[~np.isfinite(points).all(axis=1)]][:1]:
            raise InputError(f"feature {feature + 1} reaches beyond the map's projection: clip it to the map")
        placed.append(mended(near, features))
    pieces = _joined(placed)
    return _widened(pieces, frame, buffer) if buffer and len(pieces[0]) else pieces


def narrow_parts(polygons: np.ndarray, features: np.ndarray) -> Pieces:
    """Those that could slip between the centres of cells."""
    cores = shapely.buffer(polygons, -_NARROW, join_style="mitre")
    is_narrow = shapely.is_empty(cores)
    bodies = shapely.buffer(cores[~is_narrow], 1.05 * _NARROW, join_style="mitre")
    arms, owners = single(shapely.difference(polygons[~is_narrow], shapely.make_valid(bodies)), features[~is_narrow])
    is_long = shapely.length(arms) > _SHORTEST_ARM
    return _joined([(polygons[is_narrow], features[is_narrow]), (arms[is_long], owners[is_long])])


def _within(pieces: Pieces, box: Box) -> Pieces:
    geometries, features = pieces
    bounds = shapely.bounds(geometries).reshape(-1, 4)
    is_near = (bounds[:, :2] <= box[2:]).all(axis=1) & (bounds[:, 2:] >= box[:2]).all(axis=1)
    is_cut = ((bounds[:, :2] < box[:2]).any(axis=1) | (bounds[:, 2:] > box[2:]).any(axis=1))[is_near]
    near = geometries[is_near]
    near[is_cut] = shapely.intersection(near[is_cut], shapely.box(*box))
    return single(near, features[is_near])


def _joined(groups: list[Pieces]) -> Pieces:
    return np.concatenate([group[0] for group in groups]), np.concatenate([group[1] for group in groups])


def _widened(pieces: Pieces, frame: Frame, metres: float) -> Pieces:
    if frame.crs is None or measure_for(frame.crs) == "map":
        flat = shapely.transform(pieces[0], frame.places)
        wide = shapely.buffer(flat, metres / frame.metres_per_unit, quad_segs=_ARC_SEGMENTS)
        return single(shapely.transform(wide, functools.partial(frame.positions, crs=frame.crs)), pieces[1])
    side, bounds = _FLAT_METRES / max(frame.cell_metres()), shapely.total_bounds(pieces[0])
    starts = [
        bounds[axis] + side * np.arange(1 + math.floor((bounds[axis + 2] - bounds[axis]) / side)) for axis in (0, 1)
    ]
    tiles = (_within(pieces, (left, top, left + side, top + side)) for left, top in itertools.product(*starts))
    return _joined([_widened_locally(tile, frame, frame.crs, metres) for tile in tiles if len(tile[0])])


def _widened_locally(pieces: Pieces, frame: Frame, crs: str, metres: float) -> Pieces:
    middle = shapely.total_bounds(pieces[0]).reshape(2, 2).mean(axis=0, keepdims=True)
    lon, lat = reproject(frame.places(middle), crs, LON_LAT)[0]
    local = f"+proj=aeqd +lat_0={lat:.6f} +lon_0={lon:.6f} +datum=WGS84"
    dense = shapely.segmentize(pieces[0], _CELLS_A_SEGMENT)
    flat = shapely.transform(dense, lambda positions: reproject(frame.places(positions), crs, local))
    wide = shapely.buffer(flat, metres, quad_segs=_ARC_SEGMENTS)
    wide = shapely.segmentize(wide, _CELLS_A_SEGMENT * min(frame.cell_metres()))
    return mended(shapely.transform(wide, functools.partial(frame.positions, crs=local, near=middle)), pieces[1])
