"""Multiplying the layers' factors into a GeoTIFF, a window at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import rasterio

from spanwise import Context, InputError, note
from spanwise.tables import for_people
from spanwise_plugins.surface.aligning import created
from spanwise_plugins.surface.frame import Frame
from spanwise_plugins.surface.layers import RasterLayer, RawLayer, ShapeLayer
from spanwise_plugins.surface.overview import CACHE_BYTES, read_overview
from spanwise_plugins.surface.raster_factors import RasterFactors, describe, raster_factors, share
from spanwise_plugins.surface.shape_factors import ShapeFactors
from spanwise_plugins.surface.sources import gdal_errors, open_source

Factors = RasterFactors | ShapeFactors

_MOST_COST = float(np.finfo(np.float32).max)


def build(layers: Sequence[RawLayer], cell_size: float | None, crs: str | None, path: Path, context: Context) -> None:
    with _opened(layers, cell_size, crs) as (frame, factors, cleanup):
        for each in factors:
            if isinstance(each, RasterFactors):
                with each.layer.reading():
                    each.align(path.parent, cleanup, context)
        windows, barriers, low, high = list(frame.windows()), 0, np.inf, 0.0
        with gdal_errors(f"cannot write {path.name}"), created(path, frame, "float32", predictor=3, zlevel=3) as file:
            file.set_band_description(1, "cost")
            for done, window in enumerate(windows):
                context.report("building the surface", done, len(windows))
                costs = _product(factors, window)
                barriers += int(np.isnan(costs).sum())
                low, high = np.nanmin(costs, initial=low), np.nanmax(costs, initial=high)
                if high > _MOST_COST / 2:
                    raise InputError(
                        f"a cell would cost {high:g}: does a layer have a nodata value that it does not declare?"
                    )
                file.write(costs.astype(np.float32), 1, window=window)
        for each in factors:
            with each.layer.reading():
                each.finish()
    if barriers == frame.width * frame.height:
        raise InputError("every cell would be a barrier: check the areas to avoid, and that the rasters overlap")
    with gdal_errors(f"cannot write {path.name}"):  # GDAL is silent about a full disk when it closes a file.
        sample = read_overview(path).costs
    note("grid", describe(frame))
    note("costs", f"{for_people(low)} to {for_people(high)}" + _median(sample))
    note("barriers", share(barriers, frame))


def draft(layers: Sequence[RawLayer], cell_size: float | None, crs: str | None, path: Path) -> None:
    """The same grid, with every cell at 1."""
    with (
        _opened(layers, cell_size, crs) as (frame, _, _),
        gdal_errors(f"cannot write {path}"),
        created(path, frame, "float32", zlevel=1) as file,
    ):
        for window in frame.windows():
            file.write(np.ones((window.height, window.width), np.float32), 1, window=window)


@contextmanager
def _opened(
    layers: Sequence[RawLayer], cell_size: float | None, crs: str | None
) -> Iterator[tuple[Frame, list[Factors], ExitStack]]:
    """The map and each layer's factors, checked as far as can be without reading any cells."""
    rasters = [layer for layer in layers if isinstance(layer, RasterLayer)]
    if not rasters:
        raise InputError(
            "a surface needs a raster for its grid: give one of `classes`, `slope`, `costs` or `conductance`"
        )
    with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES), ExitStack() as cleanup:
        sources, factors = [], list[Factors]()
        for layer in rasters:
            with layer.reading():
                sources.append(open_source(layer, crs, cleanup))
        frame = sources[0].frame if cell_size is None else sources[0].frame.resized(cell_size)
        for layer, source in zip(rasters, sources, strict=True):
            with layer.reading():
                factors.append(raster_factors(layer, source, frame, is_first=not factors))
        for shapes in (layer for layer in layers if isinstance(layer, ShapeLayer)):
            with shapes.reading():
                factors.append(ShapeFactors(shapes, frame, crs))
        yield frame, factors, cleanup


def _product(factors: list[Factors], window: rasterio.windows.Window) -> np.ndarray:
    """With NaN at barriers, which no factor of 0 opens."""
    costs = np.ones((window.height, window.width))
    for each in factors:
        with each.layer.reading():
            own = each(window)
        with np.errstate(over="ignore"):
            costs *= np.where(np.isinf(own), np.nan, own)
    return costs


def _median(sample: np.ndarray) -> str:
    known = sample[~np.isnan(sample)]
    return f", median about {for_people(float(f'{np.median(known):.3g}'))}" if len(known) else ""
