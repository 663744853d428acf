"""A finished surface, thinned to the size of a picture."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio

from spanwise_plugins.surface.frame import WINDOW, Frame

CACHE_BYTES = 64 << 20  # GDAL would otherwise keep blocks up to a twentieth of the machine's memory.
_MOST_PIXELS = 1200


class Overview(NamedTuple):
    frame: Frame
    costs: np.ndarray  # NaN where any cell of a pixel is a barrier, so that thin ones show.


def read_overview(path: Path) -> Overview:
    with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES), rasterio.open(path, driver="GTiff") as file:
        frame = Frame(file.width, file.height, file.transform, file.crs.to_wkt() if file.crs else None)
        step = -(-max(file.shape) // _MOST_PIXELS)
        costs = np.zeros([-(-size // step) for size in file.shape], np.float32)
        for window in frame.windows(step * max(WINDOW // step, 1)):
            cells = file.read(1, window=window)
            is_barrier = np.isnan(cells)
            for axis in (0, 1):
                is_barrier = np.logical_or.reduceat(is_barrier, np.arange(0, cells.shape[axis], step), axis)
            pixels = costs[window.row_off // step :, window.col_off // step :]
            pixels[: is_barrier.shape[0], : is_barrier.shape[1]] = np.where(is_barrier, np.nan, cells[::step, ::step])
    return Overview(frame, costs)
