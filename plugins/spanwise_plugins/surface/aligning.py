"""Bringing values from one grid to another."""

from __future__ import annotations

import math
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from spanwise import Context, InputError, is_geographic
from spanwise_plugins.surface.frame import Frame
from spanwise_plugins.surface.sources import Values, gdal_errors

_TOLERANCE = 1e-4  # In cells. GDAL's own eighth of a cell would pick the wrong class along every boundary.
_RIM = 2  # Cells that interpolation may look at beyond the map.
_FAILURE = "it cannot be brought to the map's grid"
_NO_CRS = 'LOCAL_CS["none",UNIT["metre",1]]'


def created(path: Path, frame: Frame, dtype: str, **compression: Any) -> Any:
    """A new tiled GeoTIFF."""
    place = {"width": frame.width, "height": frame.height, "transform": frame.transform, "crs": frame.crs}
    layout = {"tiled": True, "blockxsize": 256, "blockysize": 256, "bigtiff": "IF_SAFER", "compress": "deflate"}
    return rasterio.open(path, "w", "GTiff", count=1, dtype=dtype, nodata=np.nan, **place, **layout, **compression)


def overlap(source: Frame, target: Frame) -> list[tuple[Window, float]]:
    """The parts of a layer that the map needs, each with the degrees that bring it to the map's turn of the globe."""
    needed = []
    for (west, south, east, north), shift in target.boxes_in(source.crs, 1):
        corners = source.positions(np.array([[west, south], [west, north], [east, south], [east, north]]), source.crs)
        low = np.maximum(np.floor(corners.min(axis=0)) - _RIM, 0)
        high = np.minimum(np.ceil(corners.max(axis=0)) + _RIM, (source.width, source.height))
        if (low < high).all():
            needed.append((Window(*map(int, low), *map(int, high - low)), shift))
    if not needed:
        raise InputError("it lies wholly off the map, which is that of the first raster: check the CRS of both")
    return needed


def coarsening(source: Frame, target: Frame) -> float:
    """How many of a layer's cells lie along one of the map's, in its middle."""
    corners = target.places(target.middle + np.array([[0, 0], [1, 0], [0, 1]]))
    positions = source.positions(corners, target.crs, source.middle)
    (a, b), (c, d) = positions[1:] - positions[0]
    return math.sqrt(abs(a * d - b * c))


def _centred(frame: Frame) -> Any:
    """Its CRS, telling GDAL which turn of the globe its longitudes are on: they may run beyond 180."""
    crs = rasterio.CRS.from_user_input(frame.crs)
    if not is_geographic(frame.crs) or not (text := crs.to_wkt()).startswith("GEOGCS["):
        return crs
    return rasterio.CRS.from_wkt(f'{text[:-1]},EXTENSION["CENTER_LONG","{frame.places(frame.middle)[0, 0]}"]]')


def aligned(
    read: Values, source: Frame, target: Frame, resampling: str, folder: Path, cleanup: ExitStack, context: Context
) -> Values:
    """The same values by windows of the map. They pass through scratch files, which GDAL warps as they are read."""
    if source == target:
        return read
    scratch, warped = cleanup.enter_context(tempfile.TemporaryDirectory(dir=folder)), list[Any]()
    for needed, shift in overlap(source, target):
        a, b, c, d, e, f = source.part(needed).transform[:6]
        part = Frame(needed.width, needed.height, rasterio.Affine(a, b, c + shift, d, e, f), source.crs or _NO_CRS)
        with gdal_errors(_FAILURE):
            _copy(read, needed, part, path := Path(scratch, f"{len(warped)}.tif"), context)
            view = WarpedVRT(
                cleanup.enter_context(rasterio.open(path, driver="GTiff")),
                src_crs=_centred(part),
                crs=target.crs or _NO_CRS,
                transform=target.transform,
                width=target.width,
                height=target.height,
                resampling=Resampling[resampling],
                tolerance=_TOLERANCE,
                XSCALE=1,  # Otherwise each block has a kernel of its own width, and their seams show.
                YSCALE=1,
            )
        warped.append(cleanup.enter_context(view))

    def read_warped(window: Window) -> np.ndarray:
        with gdal_errors(_FAILURE):
            return np.fmax.reduce([view.read(1, window=window) for view in warped])

    return read_warped


def _copy(read: Values, needed: Window, part: Frame, path: Path, context: Context) -> None:
    windows = list(part.windows())
    with created(path, part, "float64", zlevel=1) as file:
        for done, window in enumerate(windows):
            context.report("aligning a layer", done, len(windows))
            left, top = window.col_off + needed.col_off, window.row_off + needed.row_off
            file.write(read(Window(left, top, window.width, window.height)), 1, window=window)
