"""A raster of classes, read only where it is needed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from spanwise import InputError
from spanwise_plugins.formats.rasters.gdal_band import _refuse_foreign_sidecars, crs_text, opened
from spanwise_plugins.formats.rasters.gdal_formats import DRIVERS

_WINDOW = 512


class ClassMap:
    """An open file with one band of whole numbers."""

    def __init__(self, file: Any) -> None:
        if file.count != 1:
            raise InputError(f"land cover is one band of classes, and it has {file.count}: save that band alone")
        if (crs := crs_text(file.crs)) is None or file.transform.is_identity:
            raise InputError("it does not say where it lies: save it with its CRS and transform")
        self._file, self.crs, self.transform, self.size = file, crs, tuple(file.transform), (file.width, file.height)

    def at(self, places: np.ndarray) -> np.ndarray:
        """The class at each ``column, row``; NaN on nodata and off the map."""
        codes, inside = np.full(len(places), np.nan), np.flatnonzero(((places >= 0) & (places < self.size)).all(axis=1))
        columns, rows = places[inside].astype(np.int64).T
        windows = rows // _WINDOW * self.size[0] + columns // _WINDOW
        order = np.argsort(windows, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(windows[order])) + 1) if len(order) else ():
            (top, _), (left, _) = window = [
                (int(axis[own].min()), int(axis[own].max()) + 1) for axis in (rows, columns)
            ]
            values = self._file.read(1, window=tuple(window), masked=True)[rows[own] - top, columns[own] - left]
            codes[inside[own]] = values.astype(np.float64).filled(np.nan)
        for at in np.flatnonzero((codes[inside] != codes[inside].round()) & np.isfinite(codes[inside]))[:1]:
            raise InputError(
                f"row {rows[at]}, column {columns[at]} holds {codes[inside[at]]:g}, but classes are whole numbers"
            )
        return np.where(np.isfinite(codes), codes, np.nan)


@contextmanager
def open_classes(path: Path) -> Iterator[ClassMap]:
    """Any `InputError` while it is open is put down to the file."""
    try:
        if not path.exists():
            raise InputError("there is no such file")
        _refuse_foreign_sidecars(path.resolve())
        with opened(str(path.resolve()), "raster", DRIVERS) as file:
            yield ClassMap(file)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
