"""Raster layers, read a window at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.windows import Window

from spanwise import Grid, InputError, is_geographic, note
from spanwise_plugins.formats.rasters import gdal_band
from spanwise_plugins.formats.rasters.ascii_grid import read_ascii_grid
from spanwise_plugins.formats.rasters.gdal_formats import DRIVERS
from spanwise_plugins.formats.rasters.readers import AsciiGridReader
from spanwise_plugins.surface.frame import Frame
from spanwise_plugins.surface.layers import RasterLayer

Values = Callable[[Window], np.ndarray]  # As float64, with NaN where there are none.

_MOST_DEGREES = 720


class Source(NamedTuple):
    frame: Frame
    read: Values
    unit: str | None = None


def open_source(layer: RasterLayer, default_crs: str | None, cleanup: ExitStack) -> Source:
    path, unit = Path(layer.path), None
    with path.open("rb") as start:
        is_ascii = AsciiGridReader.recognises(start.read(100)) or path.name.lower().endswith(".asc.gz")
    if is_ascii:
        if layer.layer or (layer.band or 1) > 1:
            raise InputError("an ASCII grid has only one band, and no layers")
        band = read_ascii_grid(path, with_crs=not layer.crs)
        shape = band.values.shape
        raw: Values = lambda window: band.values[window.toslices()]  # noqa: E731
    else:
        file = _open(path.resolve(), layer.layer, cleanup)
        band, raw, unit = _band_of(file, layer.band)
        shape = file.shape
    if band.transform is None:
        raise InputError("it does not say where its cells are: georeference it, or warp it to a regular grid")
    grid = Grid(shape[0], shape[1], band.transform)
    frame = Frame(grid.width, grid.height, rasterio.Affine(*grid.transform), layer.crs or band.crs or default_crs)
    if is_geographic(frame.crs) and np.abs(grid.corners()).max() > _MOST_DEGREES:
        raise InputError(f"its CRS is in degrees, but its coordinates are not: name the right one, {path},crs=...")
    marks = [mark for mark in (*band.nodata, layer.nodata) if mark is not None]

    def read(window: Window) -> np.ndarray:
        with gdal_errors("it is cut short or damaged"), np.errstate(over="ignore"):
            stored = raw(window)
            own_marks = np.array(marks, stored.dtype if stored.dtype.kind == "f" else float)
        values = np.ma.filled(stored.astype(np.float64), np.nan)
        values[np.isin(np.ma.getdata(stored), own_marks)] = np.nan
        return values * band.scale + band.offset

    return Source(frame, read, unit)


@contextmanager
def gdal_errors(cause: str) -> Iterator[None]:
    try:
        yield
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, CPLE_BaseError) as error:
        raise InputError(f"{cause}: {error.__cause__ or error}") from error


def _open(path: Path, layer: str | None, cleanup: ExitStack) -> Any:
    gdal_band.refuse_foreign_sidecars(path)
    file = cleanup.enter_context(gdal_band.opened(str(path), "raster", DRIVERS))
    if layer is None and file.driver == "GTiff" and file.subdatasets:
        raise InputError(f"it has {len(file.subdatasets)} images: choose one, as with `layer=1`")
    with gdal_errors("not a readable raster"):
        if (part := gdal_band.choose_part(file, layer)) is not None:
            file = cleanup.enter_context(gdal_band.opened(part, "raster", DRIVERS))
    if "OVERVIEW_FILE" in file.tags(ns="OVERVIEWS"):
        raise InputError("its overviews are in another file, which is not followed: save it without them")
    gdal_band.refuse_cut_short(file)
    return file


def _band_of(file: Any, asked: int | None) -> tuple[gdal_band.Band, Values, str | None]:
    """What the file says of a band, a way to read it, and its unit."""
    others = [index for index in file.indexes if file.colorinterp[index - 1].name != "alpha"]
    if (asked or 1) > file.count or (asked is None and len(others) > 1):
        raise InputError(f"it has {file.count} bands: choose one, as with `band=1`")
    index = asked or (others or [1])[0]
    if file.count > 1:
        note("band", f"{index} of {file.count}")
    if file.dtypes[index - 1].startswith("complex"):
        raise InputError("its values are complex numbers")

    def raw(window: Window) -> np.ndarray:
        values = file.read(index, window=window, masked=True)
        for alpha in set(file.indexes) - {*others, index}:
            values[~(file.read(alpha, window=window) > 0)] = np.ma.masked
        return values

    band = gdal_band.Band(
        np.zeros(0),
        None if file.transform.is_identity else tuple(file.transform),
        gdal_band.crs_text(file.crs) or gdal_band.implied_crs(file),
        gdal_band.declared_nodata(file, index),
        file.scales[index - 1],
        file.offsets[index - 1],
    )
    return band, raw, file.units[index - 1]
