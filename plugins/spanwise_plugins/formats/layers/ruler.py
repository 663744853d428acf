"""Short distances on a layer, in metres."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from spanwise import InputError, MissingExtraError, ground_lengths, is_geographic, measure_for
from spanwise_plugins.formats.seams import are_degrees, world_width

_ROWS = 129  # The scale of a map is measured at so many heights.


class Ruler:
    """Where the ground is not known, the map's own units stand in for metres."""

    def __init__(self, points: np.ndarray, crs: str | None, *, wraps: bool = True) -> None:
        self._rows = np.linspace(points[:, 1].min(), points[:, 1].max(), _ROWS)
        self._scales, self.is_known, self.height_unit = np.ones((_ROWS, 2)), False, 1.0
        self.turn = world_width(crs) if wraps else None
        if self.turn == 360 and not are_degrees(points):
            self.turn = None
        with suppress(InputError, MissingExtraError):
            if crs is not None and (not is_geographic(crs) or are_degrees(points)):
                self._measure(points[0, 0], crs)
        self.largest = float(self._scales.max())

    def _measure(self, x: float, crs: str) -> None:
        step = 1e-5 if is_geographic(crs) else 1.0
        corners = np.array([[(x + step, y), (x, y), (x, y + step)] for y in self._rows]).reshape(-1, 2)
        scales = np.r_[ground_lengths(corners, crs, "ground"), 0].reshape(-1, 3)[:, :2] / step
        if np.isfinite(scales).all() and scales.max() > 0:
            self._scales, self.is_known = scales.clip(1e-4 * scales.max()), True  # A pole has no width.
            self.height_unit = float(np.median(scales)) if measure_for(crs) == "map" else 1.0

    def scale_at(self, points: np.ndarray) -> np.ndarray:
        """The metres in a unit of x and of y."""
        return np.column_stack([np.interp(points[:, 1], self._rows, axis) for axis in self._scales.T])

    def steps(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """In the map's units, the short way round the globe."""
        steps = ends[:, :2] - starts[:, :2]
        if self.turn is not None:
            steps[:, 0] -= self.turn * np.round(steps[:, 0] / self.turn)
        return steps

    def between(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return np.hypot(*(self.steps(starts, ends) * self.scale_at(starts)).T)

    def say(self, distance: float) -> str:
        return f"{distance:.3g}" + " m" * self.is_known


def located(point: np.ndarray) -> str:
    return f"({point[0]:.9g}, {point[1]:.9g})"
