"""A raster of classes, read only where it is needed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from spanwise import InputError, require

if TYPE_CHECKING:
    from spanwise_plugins.surface.sources import Source

_WINDOW = 512


class ClassMap:
    """An open raster of whole numbers."""

    def __init__(self, source: Source) -> None:
        frame, self._read = source.frame, source.read
        if frame.crs is None:
            raise InputError("it has no CRS: save it with one")
        self.crs, self.transform, self.size = frame.crs, tuple(frame.transform), (frame.width, frame.height)

    def at(self, places: np.ndarray) -> np.ndarray:
        """The class at each ``column, row``; NaN on nodata and off the map."""
        from rasterio.windows import Window

        codes, inside = np.full(len(places), np.nan), np.flatnonzero(((places >= 0) & (places < self.size)).all(axis=1))
        columns, rows = places[inside].astype(np.int64).T
        windows = rows // _WINDOW * self.size[0] + columns // _WINDOW
        order = np.argsort(windows, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(windows[order])) + 1) if len(order) else ():
            down, across = ((int(axis[own].min()), int(axis[own].max()) + 1) for axis in (rows, columns))
            values = self._read(Window.from_slices(down, across))
            codes[inside[own]] = values[rows[own] - down[0], columns[own] - across[0]]
        for at in np.flatnonzero((codes[inside] != codes[inside].round()) & np.isfinite(codes[inside]))[:1]:
            raise InputError(
                f"row {rows[at]}, column {columns[at]} holds {codes[inside[at]]:g}, but classes are whole numbers"
            )
        return np.where(np.isfinite(codes), codes, np.nan)


@contextmanager
def open_classes(path: Path) -> Iterator[ClassMap]:
    """Any `InputError` while it is open is put down to the file."""
    require("rasterio", "Reading land cover")
    from spanwise_plugins.surface.layers import RasterLayer
    from spanwise_plugins.surface.sources import open_source

    try:
        with ExitStack() as cleanup:
            yield ClassMap(open_source(RasterLayer(path=str(path)), None, cleanup))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error
    except InputError as error:
        # Land cover takes no options, so advice that names one could not be followed.
        cause, choice, _ = error.args[0].partition(": choose one")
        cause = cause.replace(f"name the right one, {path},crs=...", "save it with the right one")
        raise InputError(f"{path}: {cause}{': save that of the classes alone' * bool(choice)}") from error
