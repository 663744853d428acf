"""What archives of version 1 meant, where that is not what the same records mean now."""

from __future__ import annotations

import numpy as np

from spanwise._networks import step_lengths
from spanwise._networks.raster import Raster
from spanwise._support.crs import is_geographic
from spanwise._support.ground import Measure


class RasterOfVersion1(Raster):
    """A knight's move pays only for its ends, no map wraps, and every projection is measured on the map."""

    _pays_for_crossing = False

    def _measure(self, asked: str | None) -> Measure:
        return "ground" if is_geographic(self.crs) else "map"

    def _seam_overlap(self) -> None:
        return None

    def _step_lengths(self, overlap: int | None) -> tuple[np.ndarray, None]:
        if self.lengths == "map":
            return step_lengths.on_map(self.grid, self._moves), None
        return step_lengths.in_degrees(self.grid, self._moves, 1.0), None  # Even if the system counts grads.

    def __repr__(self) -> str:
        return super().__repr__().replace(type(self).__name__, Raster.__name__)
