"""A cost surface as a network that is never expanded to edges."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from spanwise._model.grid import Grid
from spanwise._model.network import Network
from spanwise._support.crs import is_geographic, metres_per_degree
from spanwise._support.errors import InputError

if TYPE_CHECKING:
    from spanwise.kernels import Lattice

# As (rows, columns): east, south-west, south, south-east. Each has its opposite as well.
_FORWARD_MOVES = ((0, 1), (1, -1), (1, 0), (1, 1))
_MOST_EDGE_SLOTS = 2**31 - 1


class Raster(Network):
    """A grid of costs per unit of length, each cell joined to its eight neighbours.

    A step costs the mean of its two cells times its ground length: in metres for a geographic ``crs``,
    otherwise in the units of ``transform`` (see `Grid`). Cells that are masked, NaN, infinite or equal to
    ``nodata`` are barriers, and no diagonal step passes between two of them.
    """

    grid: Grid
    has_coordinates = True

    def __init__(
        self,
        costs: ArrayLike,
        *,
        transform: Sequence[float] | None = None,
        crs: str | None = None,
        nodata: float | None = None,
    ) -> None:
        surface = _surface(costs, nodata)
        height, width = surface.shape
        self.grid = Grid(height, width) if transform is None else Grid(height, width, transform)
        self.crs = crs
        self._moves = [*_FORWARD_MOVES, *((-rows, -columns) for rows, columns in _FORWARD_MOVES)]
        self._half = len(self._moves) // 2
        self.vertex_count, self.edge_slots = surface.size, surface.size * self._half
        if self.edge_slots > _MOST_EDGE_SLOTS:
            raise InputError(f"a raster has at most {_MOST_EDGE_SLOTS // self._half:,} cells: resample it")
        self._cost = surface.ravel()
        self._offset = np.array([rows * width + columns for rows, columns in self._moves])
        self._half_length = self._ground_lengths() / 2
        self._allowed, self.edge_count = self._allowed_moves(~np.isnan(surface))

    def arguments(self) -> dict[str, Any]:
        return {"costs": self.surface(), "transform": self.grid.transform, "crs": self.crs}

    def edges(self) -> np.ndarray:
        bits = (1 << np.arange(self._half)).astype(self._allowed.dtype)
        return np.flatnonzero(self._allowed[:, None] & bits)

    def ends(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cells, moves = np.divmod(edges, self._half)
        return cells, cells + self._offset[moves]

    def weights(self, edges: np.ndarray) -> np.ndarray:
        sources, targets = self.ends(edges)
        half_lengths = self._half_length[sources // self.grid.width, edges % self._half]
        return (self._cost[sources] + self._cost[targets]) * half_lengths

    def coordinates(self, vertices: np.ndarray) -> np.ndarray:
        return self.grid.centres(vertices)

    def vertex_names(self, vertices: np.ndarray) -> list[Hashable]:
        return np.asarray(vertices).tolist()

    def edge_names(self, edges: np.ndarray) -> list[Hashable]:
        return list(zip(*(ends.tolist() for ends in self.ends(edges)), strict=True))

    def vertex(self, name: Any) -> int:
        """The number of a cell, given as that number or as ``(row, column)``."""
        height, width = self.grid.height, self.grid.width
        try:
            row, column = map(operator.index, name) if np.ndim(name) else divmod(operator.index(name), width)
        except (TypeError, ValueError):
            raise InputError(f"{name!r} is not a cell: give row * width + column, or (row, column)") from None
        if not (0 <= row < height and 0 <= column < width):
            raise InputError(f"cell {name} is off the map, which has {height} rows and {width} columns")
        if np.isnan(self._cost[row * width + column]):
            raise InputError(
                f"row {row}, column {column} is nodata, which no route may enter: move the site or give the cell a cost"
            )
        return row * width + column

    def has_edges(self, edges: np.ndarray) -> np.ndarray:
        cells, moves = np.divmod(edges, self._half)
        return (self._allowed[cells] >> moves & 1).astype(bool)

    def components(self) -> np.ndarray:
        passable = ~np.isnan(self.surface())
        if passable.all():
            return np.zeros(self.vertex_count, np.int32)
        from scipy import ndimage

        # Every allowed diagonal has a passable cell beside it, so side-by-side contact decides.
        labels = ndimage.label(passable)[0].ravel()
        barriers = np.flatnonzero(labels == 0)
        labels[barriers] = -1 - barriers
        return labels

    def sample_weights(self) -> np.ndarray:
        edges = np.random.default_rng(0).integers(self.edge_slots, size=8192)
        return self.weights(edges[self.has_edges(edges)])

    def flat(self, reverse: bool = False) -> Lattice:
        from spanwise.kernels import Lattice

        return Lattice(self._cost, self._allowed, self._offset, self._half_length, self.grid.width)

    def surface(self) -> np.ndarray:
        view = self._cost.reshape(self.grid.height, self.grid.width)
        view.flags.writeable = False
        return view

    def _edges_from(self, vertices: np.ndarray) -> np.ndarray:
        edges = (vertices[:, None] * self._half + np.arange(self._half)).ravel()
        return edges[self.has_edges(edges)]

    def _ground_lengths(self) -> np.ndarray:
        """The length of each move from each row."""
        a, b, _, d, e, f = self.grid.transform
        rows, columns = np.array(self._moves).T
        east, north = a * columns + b * rows, d * columns + e * rows
        if not is_geographic(self.crs):
            return np.tile(np.hypot(east, north), (self.grid.height, 1))
        if d:
            raise InputError("a rotated grid in degrees is not supported: warp it to north-up first")
        centres = f + e * (np.arange(self.grid.height) + 0.5)
        if np.abs(centres).max() > 90 + 1e-6:
            raise InputError(f"the CRS is in degrees but the map reaches y = {centres[0]:g}: correct the CRS")
        # Measured halfway along the step, so that it costs the same in both directions.
        halfway = f + e * (np.arange(self.grid.height)[:, None] + 0.5 + rows / 2)
        per_degree_east, per_degree_north = metres_per_degree(halfway)
        return np.hypot(east * per_degree_east, north * per_degree_north)

    def _allowed_moves(self, passable: np.ndarray) -> tuple[np.ndarray, int]:
        """Each cell's moves as bits, and the number of edges."""
        height, width = passable.shape
        padded = np.pad(passable, 1)

        def passable_at(rows: int, columns: int) -> np.ndarray:
            return padded[1 + rows : 1 + rows + height, 1 + columns : 1 + columns + width]

        allowed, arcs = np.zeros(passable.shape, np.uint16), 0
        for move, (rows, columns) in enumerate(self._moves):
            possible = passable & passable_at(rows, columns)
            if rows and columns:
                possible &= passable_at(rows, 0) | passable_at(0, columns)
            allowed |= possible * np.uint16(1 << move)
            arcs += np.count_nonzero(possible)
        return allowed.ravel(), int(arcs) // 2


def _surface(costs: ArrayLike, nodata: float | None) -> np.ndarray:
    """A float64 copy of the costs with NaN at every barrier."""
    values = np.ma.getdata(costs)
    if values.ndim != 2 or not values.size or values.dtype.kind not in "biuf":
        raise InputError(
            f"a cost raster is a 2D array of numbers; this one has shape {values.shape} and type {values.dtype}"
        )
    surface = np.array(values, np.float64, order="C")
    barrier = np.ma.getmaskarray(costs) | (surface == np.inf)
    if nodata is not None:
        # A float32 raster holds its nodata value rounded.
        with np.errstate(over="ignore"):
            barrier |= values == (values.dtype.type(nodata) if values.dtype.kind == "f" else nodata)
    surface[barrier] = np.nan
    if (negative := surface < 0).any():
        row, column = np.argwhere(negative)[0]
        raise InputError(
            f"the cell at row {row}, column {column} has cost {surface[row, column]:g}: costs must be at "
            "least 0, so correct it or, if that value marks a barrier, declare it as nodata"
        )
    return surface
