"""Cost rasters: GeoTIFF, ESRI ASCII and NumPy."""

from __future__ import annotations

import logging
import re
import tokenize
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import InputError, Raster, Reader, option, require, require_memory
from spanwise.tables import read_text
from spanwise_plugins.formats.grid_header import GridHeader, parse_floats
from spanwise_plugins.formats.options import crs_option, neighbours_option

logger = logging.getLogger("spanwise")


_MEMORY_PER_CELL = 40  # The values, the network made of them, and one search.


@attrs.frozen
class _RasterReader:
    crs: str | None = crs_option()
    nodata: float | None = option(None, help="A raster value that marks a barrier, besides the file's own.")
    neighbours: int | None = neighbours_option()

    def _raster(self, path: Path, costs: np.ndarray, transform: Sequence[float] | None, crs: str | None) -> Raster:
        return Raster(
            costs, transform=transform, crs=self.crs or crs, nodata=self.nodata, neighbours=self.neighbours or 8
        )


@attrs.frozen
class GeoTiffReader(_RasterReader):
    """A GeoTIFF of costs per unit of length."""

    name: ClassVar[str] = "geotiff"
    extensions: ClassVar[tuple[str, ...]] = (".tif", ".tiff")

    band: int | None = option(None, at_least=1, help="The band of costs, from 1, if a GeoTIFF has several.")

    @staticmethod
    def recognises(head: bytes) -> bool:
        return head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

    def read(self, path: Path) -> Raster:
        rasterio = require("rasterio", "Reading a GeoTIFF")
        _refuse_foreign_sidecars(path)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                # The driver is fixed because others, such as VRT, can name further files or addresses.
                with rasterio.open(path.resolve(), driver="GTiff") as file:
                    band = self._choose_band(file)
                    require_memory(
                        _MEMORY_PER_CELL * file.width * file.height, f"a raster of {file.width:,} by {file.height:,}"
                    )
                    costs, scale, offset = file.read(band, masked=True), file.scales[band - 1], file.offsets[band - 1]
                    transform = None if file.transform.is_identity else tuple(file.transform)
                    crs = file.crs.to_string() if file.crs else None
        except rasterio.errors.RasterioError as error:
            raise InputError(f"not a readable GeoTIFF: {error.__cause__ or error}") from error
        if (scale, offset) != (1, 0):
            costs = costs.astype(np.float64) * scale + offset
        return self._raster(path, costs, transform, crs)

    def _choose_band(self, file: Any) -> int:
        if "OVERVIEW_FILE" in file.tags(ns="OVERVIEWS"):
            raise InputError("it names another file as its overviews, which is not followed: save it without them")
        if (self.band is None and file.count != 1) or (self.band or 1) > file.count:
            raise InputError(f"it has {file.count} bands: choose that of the costs with `band=`")
        return self.band or 1


@attrs.frozen
class AsciiGridReader(_RasterReader):
    """An ESRI ASCII grid of costs per unit of length, with its CRS in a .prj file beside it."""

    name: ClassVar[str] = "ascii-grid"
    extensions: ClassVar[tuple[str, ...]] = (".asc",)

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
        crs = read_text(sidecar).strip() if sidecar.is_file() and not self.crs else None
        return self._raster(path, values.reshape(grid.height, grid.width), grid.transform, crs or None)


@attrs.frozen
class NumpyReader(_RasterReader):
    """A 2D NumPy array of costs, with cells one unit apart."""

    name: ClassVar[str] = "numpy"
    extensions: ClassVar[tuple[str, ...]] = (".npy",)

    @staticmethod
    def recognises(head: bytes) -> bool:
        return head.startswith(b"\x93NUMPY")

    def read(self, path: Path) -> Raster:
        try:
            # Mapped, so that a header which claims more than the file holds allocates nothing.
            costs = np.lib.format.open_memmap(path, mode="r")
        except (ValueError, EOFError, TypeError, SyntaxError, OverflowError, tokenize.TokenError) as error:
            raise InputError(f"not a whole NumPy array of numbers: {error}") from error
        return self._raster(path, costs, None, None)


RASTER_READERS: list[type[Reader]] = [AsciiGridReader, GeoTiffReader, NumpyReader]


def _refuse_foreign_sidecars(path: Path) -> None:
    """GDAL opens a mask or overviews beside a file with any driver, and some drivers fetch addresses."""
    for sidecar in path.resolve().parent.iterdir():
        if sidecar.name.lower() in (f"{path.resolve().name.lower()}.{ending}" for ending in ("msk", "ovr")):
            with sidecar.open("rb") as file:
                if not GeoTiffReader.recognises(file.read(4)):
                    raise InputError(f"{sidecar.name} beside it is not a TIFF, and is not followed: remove it")
