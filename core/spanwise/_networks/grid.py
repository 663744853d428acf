"""Where the cells of a raster lie."""

from __future__ import annotations

from collections.abc import Iterable

import attrs
import numpy as np

from spanwise._support.errors import InputError


def _first_six(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(map(float, values))[:6]


@attrs.frozen
class Grid:
    """The shape and place of a raster. Cell ``row * width + column`` counts from 0.

    Parameters
    ----------
    height, width : int
        The numbers of rows and columns.
    transform : tuple of float
        ``(a, b, c, d, e, f)`` as in rasterio: the corner of a cell lies at ``x = a * column + b * row + c`` and ``y = d
        * column + e * row + f``. By default a cell's centre is ``(column, row)``.
    """

    height: int
    width: int
    transform: tuple[float, ...] = attrs.field(default=(1.0, 0.0, -0.5, 0.0, 1.0, -0.5), converter=_first_six)

    def __attrs_post_init__(self) -> None:
        if len(self.transform) != 6 or not np.isfinite(self.transform).all():
            raise InputError(f"a grid's transform is six finite numbers, not {self.transform}")
        a, b, _, d, e, _ = self.transform
        if not 0 < abs(a * e - b * d) < np.inf:
            raise InputError(f"the cells of this grid have no usable size: its transform is {self.transform}")

    def centres(self, cells: np.ndarray) -> np.ndarray:
        """Where some cells are.

        Parameters
        ----------
        cells : ndarray
            Cell numbers.

        Returns
        -------
        ndarray
            The ``x, y`` of each centre.
        """
        rows, columns = np.divmod(cells, self.width)
        return self._place(columns + 0.5, rows + 0.5)

    def corners(self) -> np.ndarray:
        """Where the grid is.

        Returns
        -------
        ndarray
            The ``x, y`` of its four corners.
        """
        return self._place(np.array([0, 1, 1, 0]) * self.width, np.array([0, 0, 1, 1]) * self.height)

    def cell_at(self, x: float, y: float) -> int | None:
        """The cell that holds a point, the outer edge included.

        Parameters
        ----------
        x, y : float
            The point.

        Returns
        -------
        int or None
            The cell's number, or None off the map.
        """
        a, b, c, d, e, f = self.transform
        area = a * e - b * d
        column, row = (e * (x - c) - b * (y - f)) / area, (a * (y - f) - d * (x - c)) / area
        if not (0 <= column <= self.width and 0 <= row <= self.height):
            return None
        return min(int(row), self.height - 1) * self.width + min(int(column), self.width - 1)

    def _place(self, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
        a, b, c, d, e, f = self.transform
        return np.column_stack([a * columns + b * rows + c, d * columns + e * rows + f])
