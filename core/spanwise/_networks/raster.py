"""A cost surface as a network that is never expanded to edges."""

from __future__ import annotations

import copy
import operator
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from spanwise._networks import step_lengths
from spanwise._networks.cell_costs import cell_costs
from spanwise._networks.grid import Grid
from spanwise._networks.network import MOST_WEIGHT, Network
from spanwise._networks.regions import Contraction, choose_hubs, pieces_of, region_numbers, with_more
from spanwise._support.arrays import sorted_unique
from spanwise._support.crs import is_geographic
from spanwise._support.errors import InputError
from spanwise._support.ground import Measure, measure_for, metres_between, unit_of
from spanwise._support.memory import require_memory
from spanwise._support.notes import note

if TYPE_CHECKING:
    from spanwise._networks.edge_list import EdgeList
    from spanwise.kernels import Lattice

# As (rows, columns), by the number of neighbours. Each has its opposite as well.
_FORWARD_MOVES = {
    4: ((0, 1), (1, 0)),
    8: ((0, 1), (1, -1), (1, 0), (1, 1)),
    16: ((0, 1), (1, -1), (1, 0), (1, 1), (1, -2), (1, 2), (2, -1), (2, 1)),
}
_MEMORY_PER_LISTED_EDGE = 100  # With what any method that lists them keeps for each.
_MEMORY_PER_LISTED_ARC = 100  # While the list is made.
_MOST_EDGE_SLOTS = 2**31 - 1


class Raster(Network):
    """A grid of costs per unit of length, each cell joined to its neighbours.

    A step costs its length times the mean of its two cells, and a knight's move times the mean of those and the two
    that it crosses. No diagonal step passes between two barriers, and no knight's move over one. On a map that goes
    round the globe, the last column is joined to the first.

    Travel inside a *region* is free. It is one vertex, its hub: see `hubs`. A site with a shape becomes a region.

    Parameters
    ----------
    costs : array_like
        By row and column. Cells that are masked, NaN or infinite are barriers.
    transform : sequence of float, optional
        Where the cells lie, as for `Grid`.
    crs : str, optional
        The reference system.
    nodata : float or sequence of float, optional
        Further values that mark barriers.
    neighbours : {4, 8, 16}
        How many cells each is joined to.
    lengths : {"ground", "map"}, optional
        Whether steps are measured in metres on the ground, or in the map's own units. By default, degrees and
        Mercator projections are measured on the ground.
    scale, offset : float
        A value that is no barrier stands for the cost ``value * scale + offset``.
    regions : array_like of int, optional
        By row and column. Cells of the same number above 0 are one region, but for barriers.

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
    _pays_for_crossing: ClassVar[bool] = True
    _leaves_the_globe = False
    _contraction: Contraction | None = None

    def __init__(
        self,
        costs: ArrayLike,
        *,
        transform: Sequence[float] | None = None,
        crs: str | None = None,
        nodata: float | Sequence[float] | None = None,
        neighbours: int = 8,
        lengths: Measure | None = None,
        scale: float = 1.0,
        offset: float = 0.0,
        regions: ArrayLike | None = None,
    ) -> None:
        if neighbours not in _FORWARD_MOVES:
            raise InputError(f"a raster cell has 4, 8 or 16 neighbours, not {neighbours!r}")
        surface = cell_costs(costs, nodata, scale, offset)
        height, width = surface.shape
        self.grid = Grid(height, width) if transform is None else Grid(height, width, transform)
        self.crs = crs
        self.lengths = self._measure(lengths)
        self._moves = np.concatenate([_FORWARD_MOVES[neighbours], np.negative(_FORWARD_MOVES[neighbours])])
        self._half = len(self._moves) // 2
        self.vertex_count, self.edge_slots = surface.size, surface.size * self._half
        if self.edge_slots > _MOST_EDGE_SLOTS:
            raise InputError(f"a raster has at most {_MOST_EDGE_SLOTS // self._half:,} cells: resample it")
        self._cost = surface.ravel()
        self._offset = self._moves @ (width, 1)
        self._crossed = np.array([_crossed_by(*move) for move in self._moves.tolist()])
        self._crossed *= self._pays_for_crossing
        overlap = self._seam_overlap()
        self._wraps = overlap is not None
        by_row, by_cell = self._step_lengths(overlap)
        if not by_row.max() < 2 * MOST_WEIGHT**0.1:
            raise InputError(f"its cells are too large to be a map's: the transform is {self.grid.transform}")
        self._half_length, self._half_length_by_cell = by_row / 2, np.zeros((0, self._half), np.float32)
        self._allowed = self._allowed_moves(~np.isnan(surface))
        if by_cell is not None:
            by_cell /= 2
            self._half_length_by_cell = by_cell.reshape(-1, self._half)
            self._forbid_steps_off_the_globe()
        if regions is not None:
            self._contract(regions)
        self._count_edges()

    def _count_edges(self) -> None:
        self.edge_count = sum(int(np.count_nonzero(self._allowed & 1 << move)) for move in range(self._half))

    def arguments(self) -> dict[str, Any]:
        return {
            "costs": self.surface(),
            "transform": self.grid.transform,
            "crs": self.crs,
            "neighbours": 2 * self._half,
            "lengths": self.lengths,
        } | ({} if self._contraction is None else {"regions": self._region_numbers().reshape(self.surface().shape)})

    def hubs(self, cells: ArrayLike) -> np.ndarray:
        """The vertex that stands for each of some cells: itself, or in a region that region's hub.

        A hub is the cell nearest to its region's middle. It has all the edges that leave the region, whose `shapes`
        still join the true cells. The region's other cells have no edges, so no search reaches them.

        Parameters
        ----------
        cells : array_like of int
            Cell numbers, in any shape.

        Returns
        -------
        ndarray
            Vertex numbers, in the same shape.

        Examples
        --------
        >>> import numpy as np, spanwise
        >>> from spanwise.search import Search
        >>> raster = spanwise.Raster(np.ones((1, 5)), regions=[[0, 7, 7, 7, 0]])
        >>> (hubs := raster.hubs(np.arange(5))).tolist()
        [0, 2, 2, 2, 4]
        >>> Search(raster).run(0)[hubs].tolist()
        [0.0, 1.0, 1.0, 1.0, 2.0]
        """
        cells = np.asarray(cells, np.int64)
        return cells if self._contraction is None else self._contraction.hub[cells].astype(np.int64)

    @property
    def has_shapes(self) -> bool:
        """Whether it has regions, so that some edges do not run between their vertices' own places."""
        return self._contraction is not None

    def shapes(self, edges: np.ndarray) -> list[np.ndarray]:
        return list(np.stack([self.coordinates(cells) for cells in self._cells_at(edges)], axis=1))

    def metres(self, edges: np.ndarray) -> np.ndarray | None:
        starts, ends = map(self.coordinates, self._cells_at(edges))
        return None if self.crs is None else metres_between(starts, ends, self.crs, self.lengths)

    def subnetwork(self, edges: np.ndarray, vertices: np.ndarray | None = None) -> tuple[EdgeList, np.ndarray]:
        part, kept = super().subnetwork(edges, vertices)
        return part.replace(edge_attributes={"geometry": self.shapes(edges)}) if self.has_shapes else part, kept

    def edges(self) -> np.ndarray:
        require_memory(
            _MEMORY_PER_LISTED_EDGE * self.edge_count, f"listing the {self.edge_count:,} edges of the raster"
        )
        bits = (1 << np.arange(self._half)).astype(self._allowed.dtype)
        return np.flatnonzero(self._allowed[:, None] & bits)

    def ends(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        sources, targets = self._cells_at(edges)
        return (sources, targets) if self._contraction is None else (self.hubs(sources), self.hubs(targets))

    def _cells_at(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cells, moves = np.divmod(edges, self._half)
        return cells, self._moved(cells, self._moves[moves]) if self._wraps else cells + self._offset[moves]

    def weights(self, edges: np.ndarray) -> np.ndarray:
        sources, targets = self._cells_at(edges)
        moves, costs = edges % self._half, self._cost[sources] + self._cost[targets]
        if self._crossed.any():
            knights = np.flatnonzero(self._crossed.any(axis=(1, 2))[moves])
            one, other = (self._moved(sources[knights], self._crossed[moves[knights], side]) for side in (0, 1))
            costs[knights] = (costs[knights] + (self._cost[one] + self._cost[other])) / 2
        if len(self._half_length_by_cell):
            return costs * self._half_length_by_cell[sources, moves]
        return costs * self._half_length[sources // self.grid.width, moves]

    def coordinates(self, vertices: np.ndarray) -> np.ndarray:
        return self.grid.centres(vertices)

    def vertex_names(self, vertices: np.ndarray) -> list[Hashable]:
        return np.asarray(vertices).tolist()

    def edge_names(self, edges: np.ndarray) -> list[Hashable]:
        return list(zip(*(ends.tolist() for ends in self._cells_at(edges)), strict=True))

    def vertex(self, name: Any) -> int:
        """Find a cell.

        Parameters
        ----------
        name : int or tuple
            ``row * width + column``, or ``(row, column)``.

        Returns
        -------
        int
            Its number, or in a region that of the hub.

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
        return int(self.hubs(row * width + column))

    def has_edges(self, edges: np.ndarray) -> np.ndarray:
        cells, moves = np.divmod(edges, self._half)
        return (self._allowed[cells] >> moves & 1).astype(bool)

    def components(self) -> np.ndarray:
        labels = self._pieces_of_ground()
        if self._contraction is not None:
            hub = self._contraction.hub
            others = np.flatnonzero(hub != np.arange(len(hub), dtype=hub.dtype))
            apart = others[labels[others] != labels[hub[others]]]
            if len(apart):
                united = pieces_of(labels.max() + 1, labels[apart], labels[hub[apart]])
                labels = np.where(labels < 0, labels, united[labels.clip(min=0)])
            labels[others] = -1 - others
        return labels

    def _pieces_of_ground(self) -> np.ndarray:
        passable = ~np.isnan(self.surface())
        if passable.all() and not self._leaves_the_globe:
            return np.zeros(self.vertex_count, np.int32)
        from scipy import ndimage

        # Every allowed diagonal has a passable cell beside it, so side-by-side contact decides.
        labels, count = ndimage.label(passable)
        if self._leaves_the_globe:
            labels = (1 + pieces_of(self.vertex_count, *self._cells_at(self.edges()))) * passable.ravel()
        elif self._wraps:
            meeting = labels[passable[:, 0] & passable[:, -1]]
            labels = (1 + pieces_of(count + 1, meeting[:, 0], meeting[:, -1]))[labels] * passable
        labels = labels.ravel()
        barriers = np.flatnonzero(labels == 0)
        labels[barriers] = -1 - barriers
        return labels

    def sample_weights(self) -> np.ndarray:
        edges = np.random.default_rng(0).integers(self.edge_slots, size=8192)
        return self.weights(edges[self.has_edges(edges)])

    def flat(self, reverse: bool = False) -> Lattice:
        from spanwise.kernels.graphs import GeneralLattice, GeneralRegionLattice, RegionLattice

        lattice = self._lattice()
        if self._contraction is None:
            return lattice
        form = GeneralRegionLattice if isinstance(lattice, GeneralLattice) else RegionLattice
        plain = (self._cost, self._unlisted, self._offset, self._half_length, self.grid.width)
        return form(*plain, self._moves, self._crossed, self._half_length_by_cell, *self._contraction)

    def _lattice(self) -> Lattice:
        """The edges between their true cells."""
        from spanwise.kernels.graphs import GeneralLattice, Lattice

        plain = Lattice(self._cost, self._allowed, self._offset, self._half_length, self.grid.width)
        if self._wraps or self._crossed.any() or len(self._half_length_by_cell):
            return GeneralLattice(*plain, self._moves, self._crossed, self._half_length_by_cell)
        return plain

    def surface(self) -> np.ndarray:
        view = self._cost.reshape(self.grid.height, self.grid.width)
        view.flags.writeable = False
        return view

    def _edges_from(self, vertices: np.ndarray) -> np.ndarray:
        edges = (vertices[:, None] * self._half + np.arange(self._half)).ravel()
        edges = edges[self.has_edges(edges)]
        if self._contraction is None:
            return edges
        first = self._contraction.first
        counts = first[vertices + 1] - first[vertices]
        slots = np.arange(counts.sum()) + np.repeat(first[vertices + 1] - counts.cumsum(), counts)
        return sorted_unique(np.concatenate([edges, self._contraction.edge[slots]]))

    def _region_numbers(self) -> np.ndarray:
        hub = None if self._contraction is None else self._contraction.hub
        return np.zeros(self.vertex_count, np.int32) if hub is None else region_numbers(hub)

    def _region_hubs(self) -> np.ndarray:
        if self._contraction is None:
            return np.zeros(0, np.int64)
        return np.flatnonzero(self._region_numbers() == np.arange(1, self.vertex_count + 1, dtype=np.int32))

    def _with_regions(self, regions: Sequence[np.ndarray]) -> Raster:
        """The same with more regions, each a list of cells. Those that share a cell become one."""
        twin = copy.copy(self)
        twin._contract(with_more(self._region_numbers(), regions).reshape(self.surface().shape))
        twin._count_edges()
        return twin

    def _contract(self, regions: ArrayLike) -> None:
        require_memory(24 * self.vertex_count, "the regions of the raster")
        hub = choose_hubs(regions, self.surface())
        inside = np.flatnonzero(region_numbers(hub))
        if not len(inside):
            return
        self._allowed, is_listed = self._allowed.copy(), np.zeros(self.vertex_count, bool)
        for move, tails, heads in self._steps_from(inside):
            is_inner = hub[tails] == hub[heads]
            self._allowed[tails[is_inner]] ^= np.uint16(1 << move)
            is_listed[tails[~is_inner]] = is_listed[heads[~is_inner]] = True
        require_memory(_MEMORY_PER_LISTED_ARC * len(self._moves) * int(is_listed.sum()), "the outlines of the regions")
        half = self._half
        arcs = [
            (hub[tails], hub[heads], (tails if move < half else heads) * half + move % half)
            for move, tails, heads in self._steps_from(np.flatnonzero(is_listed))
        ]
        tails, heads, edges = map(np.concatenate, zip(*arcs, strict=True))
        order = np.argsort(tails, kind="stable")
        first = np.bincount(tails + 1, minlength=self.vertex_count + 1).cumsum()
        self._unlisted = self._allowed * ~is_listed
        self._contraction = Contraction(
            hub, first, heads[order], self.weights(edges[order]), edges[order].astype(np.int32)
        )

    def _steps_from(self, cells: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Each move, with the cells that may make it and those that they reach."""
        for move in range(len(self._moves)):
            tails = cells[self._allowed[cells] >> move & 1 > 0]
            yield move, tails, self._moved(tails, self._moves[move])

    def _moved(self, cells: np.ndarray, moves: np.ndarray) -> np.ndarray:
        rows, columns = np.divmod(cells, self.grid.width)
        return (rows + moves[..., 0]) * self.grid.width + (columns + moves[..., 1]) % self.grid.width

    def _measure(self, asked: str | None) -> Measure:
        if asked is None and self.crs and not is_geographic(self.crs) and unit_of(self.crs)[1] is None:
            with suppress(InputError):
                return measure_for(self.crs)
            note("crs", "its projection is not understood, so lengths are in the map's own units", warn=True)
            return "map"
        return measure_for(self.crs, asked)

    def _seam_overlap(self) -> int | None:
        """How many columns are on the map twice, if it wraps."""
        overlap = step_lengths.seam_overlap(self.grid, self.crs)
        if overlap is None or self.grid.width <= 2 * self._moves[:, 1].max():  # Two moves would reach one cell.
            return None
        if overlap > (is_geographic(self.crs) and self.lengths == "ground"):
            note("seam", "it spans more than 360 degrees, so its sides are not joined: crop it to 360", warn=True)
            return None
        note("seam", "the map goes round the globe, so its last column is joined to its first")
        return overlap

    def _step_lengths(self, overlap: int | None) -> tuple[np.ndarray, np.ndarray | None]:
        if self.crs is None or self.lengths == "map":
            return step_lengths.on_map(self.grid, self._moves), None
        return step_lengths.on_ground(self.grid, self._moves, self.crs, overlap)

    def _forbid_steps_off_the_globe(self) -> None:
        """The corners of a world map may be nowhere."""
        edges = np.flatnonzero(np.isnan(self._half_length_by_cell))
        edges = edges[self.has_edges(edges)]
        if not len(edges):
            return
        for cells, moves in zip(self.ends(edges), (edges % self._half, edges % self._half + self._half), strict=True):
            np.bitwise_and.at(self._allowed, cells, ~(1 << moves).astype(np.uint16))
        if not self._allowed.any():
            raise InputError("by its CRS it is not on the globe: name its true CRS with `crs=`")
        self._leaves_the_globe = True
        note("lengths", "some cells that are not nodata lie off the globe, and no route enters them", warn=True)

    def _allowed_moves(self, passable: np.ndarray) -> np.ndarray:
        """Each cell's moves as bits."""
        height, width = passable.shape
        padded = np.pad(passable, 2)
        if self._wraps:
            padded[2:-2, :2], padded[2:-2, -2:] = passable[:, -2:], passable[:, :2]

        def passable_at(rows: int, columns: int) -> np.ndarray:
            return padded[2 + rows : 2 + rows + height, 2 + columns : 2 + columns + width]

        allowed = np.zeros(passable.shape, np.uint16)
        for move, (rows, columns) in enumerate(self._moves.tolist()):
            possible = passable & passable_at(rows, columns)
            if abs(rows * columns) == 2:
                one, other = _crossed_by(rows, columns)
                possible &= passable_at(*one) & passable_at(*other)
            elif rows and columns:
                possible &= passable_at(rows, 0) | passable_at(0, columns)
            allowed |= possible * np.uint16(1 << move)
        return allowed.ravel()


def _crossed_by(rows: int, columns: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """The two cells that a knight's move crosses, seen from its start; zeros for any other move."""
    if abs(rows) == 2:
        return (rows // 2, 0), (rows // 2, columns)
    return ((0, columns // 2), (rows, columns // 2)) if abs(columns) == 2 else ((0, 0), (0, 0))
