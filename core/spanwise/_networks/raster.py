"""A cost surface as a network that is never expanded to edges."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from spanwise._networks.grid import Grid
from spanwise._networks.network import MOST_WEIGHT, Network
from spanwise._support.crs import is_geographic, metres_per_degree
from spanwise._support.errors import InputError
from spanwise._support.memory import require_memory

if TYPE_CHECKING:
    from spanwise.kernels import Lattice

# As (rows, columns), by the number of neighbours. Each has its opposite as well.
_FORWARD_MOVES = {
    4: ((0, 1), (1, 0)),
    8: ((0, 1), (1, -1), (1, 0), (1, 1)),
    16: ((0, 1), (1, -1), (1, 0), (1, 1), (1, -2), (1, 2), (2, -1), (2, 1)),
}
_MEMORY_PER_LISTED_EDGE = 100  # With what any method that lists them keeps for each.
_MOST_EDGE_SLOTS = 2**31 - 1


class Raster(Network):
    """A grid of costs per unit of length, each cell joined to its neighbours.

    A step costs the mean of its two cells times its ground length. No diagonal step passes between two barriers, and no
    knight's move over one.

    Parameters
    ----------
    costs : array_like
        By row and column. Cells that are masked, NaN or infinite are barriers.
    transform : sequence of float, optional
        Where the cells lie, as for `Grid`.
    crs : str, optional
        The reference system. Lengths are in metres if it is geographic, and otherwise in its own units.
    nodata : float, optional
        A further value that marks a barrier.
    neighbours : {4, 8, 16}
        How many cells each is joined to.

    Raises
    ------
    InputError
        If a cost is negative, or the grid cannot lie where it says.

    Examples
    --------
    >>> import spanwise
    >>> spanwise.Raster([[1, 2], [3, -1]], nodata=-1, neighbours=4)
    <Raster: 4 vertices, 2 edges>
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
        neighbours: int = 8,
    ) -> None:
        if neighbours not in _FORWARD_MOVES:
            raise InputError(f"a raster cell has 4, 8 or 16 neighbours, not {neighbours!r}")
        surface = _surface(costs, nodata)
        height, width = surface.shape
        self.grid = Grid(height, width) if transform is None else Grid(height, width, transform)
        self.crs, self.lengths = crs, "ground" if is_geographic(crs) else "map"
        self._moves = [
            (sign * rows, sign * columns) for sign in (1, -1) for rows, columns in _FORWARD_MOVES[neighbours]
        ]
        self._half = len(self._moves) // 2
        self.vertex_count, self.edge_slots = surface.size, surface.size * self._half
        if self.edge_slots > _MOST_EDGE_SLOTS:
            raise InputError(f"a raster has at most {_MOST_EDGE_SLOTS // self._half:,} cells: resample it")
        self._cost = surface.ravel()
        self._offset = np.array([rows * width + columns for rows, columns in self._moves])
        self._half_length = self._ground_lengths() / 2
        if not self._half_length.max() < MOST_WEIGHT**0.1:
            raise InputError(f"its cells are too large to be a map's: the transform is {self.grid.transform}")
        self._allowed, self.edge_count = self._allowed_moves(~np.isnan(surface))

    def arguments(self) -> dict[str, Any]:
        return {
            "costs": self.surface(),
            "transform": self.grid.transform,
            "crs": self.crs,
            "neighbours": 2 * self._half,
        }

    def edges(self) -> np.ndarray:
        require_memory(
            _MEMORY_PER_LISTED_EDGE * self.edge_count, f"listing the {self.edge_count:,} edges of the raster"
        )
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
        """Find a cell.

        Parameters
        ----------
        name : int or tuple
            ``row * width + column``, or ``(row, column)``.

        Returns
        -------
        int
            Its number.

        Raises
        ------
        InputError
            If it is off the map or a barrier.
        """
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
        padded = np.pad(passable, 2)

        def passable_at(rows: int, columns: int) -> np.ndarray:
            return padded[2 + rows : 2 + rows + height, 2 + columns : 2 + columns + width]

        allowed, arcs = np.zeros(passable.shape, np.uint16), 0
        for move, (rows, columns) in enumerate(self._moves):
            possible = passable & passable_at(rows, columns)
            if abs(rows) == 2:
                possible &= passable_at(rows // 2, 0) & passable_at(rows // 2, columns)
            elif abs(columns) == 2:
                possible &= passable_at(0, columns // 2) & passable_at(rows, columns // 2)
            elif rows and columns:
                possible &= passable_at(rows, 0) | passable_at(0, columns)
            allowed |= possible * np.uint16(1 << move)
            arcs += int(np.count_nonzero(possible))
        return allowed.ravel(), arcs // 2


def _surface(costs: ArrayLike, nodata: float | None) -> np.ndarray:
    """A float64 copy of the costs with NaN at every barrier."""
    values = np.ma.getdata(costs)
    if values.ndim != 2 or not values.size or values.dtype.kind not in "biuf":
        raise InputError(
            f"a cost raster is a 2D array of numbers; this one has shape {values.shape} and type {values.dtype}"
        )
    require_memory(14 * values.size, f"a raster of {values.shape[1]:,} by {values.shape[0]:,}")
    surface = np.array(values, np.float64, order="C")
    barrier = np.ma.getmaskarray(np.asanyarray(costs)) | (surface == np.inf)
    if nodata is not None:
        # A float32 raster holds its nodata value rounded.
        with np.errstate(over="ignore"):
            barrier |= values == (values.dtype.type(nodata) if values.dtype.kind == "f" else nodata)
    surface[barrier] = np.nan
    if (absurd := (surface < 0) | (surface > MOST_WEIGHT)).any():
        row, column = np.argwhere(absurd)[0]
        raise InputError(
            f"the cell at row {row}, column {column} has cost {surface[row, column]:g}: costs must be from "
            f"0 to {MOST_WEIGHT:g}, so correct it or, if that value marks a barrier, declare it as nodata"
        )
    return surface
