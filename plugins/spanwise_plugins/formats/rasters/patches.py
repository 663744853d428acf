"""A raster of numbered patches as sites."""

from __future__ import annotations

from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from spanwise import Grid, InputError, Site, note
from spanwise.tables import read_bytes
from spanwise_plugins.formats.rasters import gdal_formats
from spanwise_plugins.formats.rasters.ascii_grid import read_ascii_grid
from spanwise_plugins.formats.rasters.gdal_band import Band, read_band
from spanwise_plugins.formats.rasters.outlines import outlines_of
from spanwise_plugins.formats.rasters.readers import AsciiGridReader, NumpyReader, read_array

_LONGEST_SIDE = 16  # In cells. A straight side bends in another projection.


@attrs.frozen
class PatchReader:
    """A raster in which the cells of each number above 0 are one site: a region, or if it is one cell a point."""

    name: ClassVar[str] = "patches"
    extensions: ClassVar[tuple[str, ...]] = (
        ".tif",
        ".tiff",
        *(own for own in gdal_formats.EXTENSIONS if own != ".gpkg"),
    )

    layer: str | None = None

    @staticmethod
    def recognises(head: bytes) -> bool:
        tests = (gdal_formats.is_tiff, gdal_formats.has_signature, AsciiGridReader.recognises, NumpyReader.recognises)
        return any(test(head) for test in tests)

    def read_sites(self, path: Path) -> list[Site]:
        band = self._band(path)
        height, width = band.values.shape
        grid = Grid(height, width) if band.transform is None else Grid(height, width, band.transform)
        cells, values = _numbered_cells(band)
        numbers, firsts, owner, sizes = np.unique(values, return_index=True, return_inverse=True, return_counts=True)
        labels = np.zeros((height, width), np.int32)
        labels.flat[cells] = np.where(sizes[owner] > 1, owner + 1, 0)
        shapes = outlines_of(labels, grid, _LONGEST_SIDE if band.crs else None)
        note("patches", f"{len(numbers):,}, of which {len(numbers) - len(shapes):,} are one cell and so are points")
        if len(numbers) == 1 and len(shapes) and len(shapes[1].geoms) > 1:
            note("patches", "all its patches have one number, and so are one site: give each its own", warn=True)
        if band.crs is None:
            note("crs", "it has none, so it is taken to be the network's unless `sites_crs=` names another")
        names, points = [str(int(number)) for number in numbers], grid.centres(cells[firsts]).tolist()
        return [
            Site(name=name, crs=band.crs, shape=shapes.get(label), xy=None if label in shapes else tuple(point))
            for label, (name, point) in enumerate(zip(names, points, strict=True), 1)
        ]

    def _band(self, path: Path) -> Band:
        with path.open("rb") as file:
            head = file.read(256)
        is_packed = path.suffix.lower() in (".gz", ".xz", ".bz2")
        if AsciiGridReader.recognises(read_bytes(path) if is_packed else head) or ".asc" in map(
            str.lower, path.suffixes
        ):
            return read_ascii_grid(path, with_crs=True)
        if not NumpyReader.recognises(head):
            try:
                return read_band(path, "raster", gdal_formats.DRIVERS, None, self.layer)
            except InputError as error:  # Its advice is for a raster of costs.
                advice = error.args[0].replace(
                    "choose that of the costs with `band=`", "save that of the patches alone"
                )
                raise InputError(advice.replace("`layer", "`sites_layer")) from error
        values = read_array(path)
        if values.ndim != 2 or not values.size:
            raise InputError(f"a raster of patches is a 2D array; this one has shape {values.shape}")
        return Band(values)


def _numbered_cells(band: Band) -> tuple[np.ndarray, np.ndarray]:
    """The cells of all patches, and the number in each."""
    raw = np.ma.getdata(band.values)
    if raw.dtype.kind not in "biuf":
        raise InputError(f"patches are numbered by whole numbers, not by values of type {raw.dtype}")
    cells = np.flatnonzero((raw > 0) & ~np.ma.getmaskarray(band.values) & ~np.isin(raw, band.nodata))
    if not len(cells):
        raise InputError("it has no patch: number the cells of each site from 1, and leave the rest 0 or nodata")
    values = raw.ravel()[cells]
    for index in np.flatnonzero(~np.isfinite(values) | (values != np.floor(values)))[:1]:
        row, column = divmod(int(cells[index]), raw.shape[1])
        raise InputError(
            f"the cell at row {row}, column {column} holds {values[index]:g}, but patches are numbered by whole "
            "numbers: is this the raster of costs?"
        )
    return cells, values
