"""Cost rasters: GeoTIFF, ESRI ASCII and NumPy."""

from __future__ import annotations

import logging
import re
import warnings
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from spanwise import InputError, Raster, option, require
from spanwise.tables import read_text
from spanwise_plugins.formats.grid_header import GridHeader, parse_floats
from spanwise_plugins.formats.options import crs_option

logger = logging.getLogger("spanwise")


def _nodata_option() -> float | None:
    return option(None, help="A raster value that marks a barrier, besides the file's own.")


@attrs.frozen
class GeoTiffReader:
    """A GeoTIFF of costs per unit of length."""

    name: ClassVar[str] = "geotiff"
    extensions: ClassVar[tuple[str, ...]] = (".tif", ".tiff")

    crs: str | None = crs_option()
    nodata: float | None = _nodata_option()

    @staticmethod
    def recognises(head: bytes) -> bool:
        return head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

    def read(self, path: Path) -> Raster:
        rasterio = require("rasterio", "Reading a GeoTIFF")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                # The driver is fixed because others, such as VRT, can name further files or addresses.
                with rasterio.open(path.resolve(), driver="GTiff") as file:
                    costs = file.read(1, masked=True)
                    scale, offset = file.scales[0], file.offsets[0]
                    transform = None if file.transform.is_identity else tuple(file.transform)
                    crs = file.crs.to_string() if file.crs else None
        except rasterio.errors.RasterioError as error:
            raise InputError(f"not a readable GeoTIFF: {error.__cause__ or error}") from error
        if (scale, offset) != (1, 0):
            costs = costs.astype(np.float64) * scale + offset
        return Raster(costs, transform=transform, crs=self.crs or crs, nodata=self.nodata)


@attrs.frozen
class AsciiGridReader:
    """An ESRI ASCII grid of costs per unit of length, with its CRS in a .prj file beside it."""

    name: ClassVar[str] = "ascii-grid"
    extensions: ClassVar[tuple[str, ...]] = (".asc",)

    crs: str | None = crs_option()
    nodata: float | None = _nodata_option()

    @staticmethod
    def recognises(head: bytes) -> bool:
        return re.match(rb"\s*n(cols|rows)[ \t]+\d", head, re.IGNORECASE) is not None

    def read(self, path: Path) -> Raster:
        header = GridHeader.parse(path, read_text(path))
        grid, values = header.grid, parse_floats(path, header.body, header.lines)
        if len(values) != grid.height * grid.width:
            raise InputError(
                f"the header promises {grid.height} rows of {grid.width} values, but the file holds "
                f"{len(values):,} values: it is cut short or the header is wrong"
            )
        values[values == header.nodata] = np.nan
        sidecar = path.with_name(path.name.removesuffix(".gz")).with_suffix(".prj")
        crs = self.crs or (read_text(sidecar).strip() if sidecar.is_file() else None) or None
        if crs is None and (np.abs(grid.corners()) <= (180, 90)).all() and grid.transform[0] < 0.1:
            logger.warning(
                "%s has no CRS, so lengths are in its own units: if those are degrees, add --crs EPSG:4326",
                path,
            )
        return Raster(values.reshape(grid.height, grid.width), transform=grid.transform, crs=crs, nodata=self.nodata)


@attrs.frozen
class NumpyReader:
    """A 2D NumPy array of costs, with cells one unit apart."""

    name: ClassVar[str] = "numpy"
    extensions: ClassVar[tuple[str, ...]] = (".npy",)

    nodata: float | None = _nodata_option()

    @staticmethod
    def recognises(head: bytes) -> bool:
        return head.startswith(b"\x93NUMPY")

    def read(self, path: Path) -> Raster:
        try:
            # Mapped, so that a header which claims more than the file holds allocates nothing.
            costs = np.lib.format.open_memmap(path, mode="r")
        except (ValueError, EOFError) as error:
            raise InputError(f"not a whole NumPy array of numbers: {error}") from error
        return Raster(costs, nodata=self.nodata)
