"""A network stored edge by edge."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from spanwise._networks.grid import Grid
from spanwise._networks.network import MOST_WEIGHT, Network
from spanwise._support.arrays import are_indices, frozen, sorted_unique
from spanwise._support.errors import InputError
from spanwise._support.ground import Measure

if TYPE_CHECKING:
    from spanwise.kernels import Adjacency

_MOST_CELLS_SHOWN = 100_000_000
Names = Sequence[Hashable] | np.ndarray


class EdgeList(Network):
    """A network of explicit edges between vertices numbered from 0. Parallel edges and loops are allowed.

    Parameters
    ----------
    sources, targets : array_like of int
        The vertex numbers at the ends of each edge.
    weights : array_like, optional
        Finite and at least 0; 1 by default.
    vertex_count : int, optional
        By default that of the names or coordinates, or else as many as the edges need.
    directed : bool
        Whether edges are arcs from source to target.
    vertex_names, edge_names : sequence, optional
        What results call them; their numbers by default.
    coordinates : array_like, optional
        A row of ``x, y`` or ``x, y, z`` for each vertex.
    crs : str, optional
        Their reference system.
    lengths : {"ground", "map"}, optional
        Says that the weights are lengths which were measured from the coordinates, and how.
    grid : Grid, optional
        Says that vertices are the centres of its cells, so that a site belongs to the cell it lies in.
    vertex_attributes, edge_attributes : mapping, optional
        Further columns, which go into the outputs.
    origin : object, optional
        The graph that it was made from.
    snap_to, streets, portions, frontage, arrivals : optional
        As `Network` describes them.

    Raises
    ------
    InputError
        If the columns differ in length, or a weight or coordinate is unusable.

    Examples
    --------
    >>> import spanwise
    >>> spanwise.EdgeList([0, 1], [1, 2], [2.5, 1.0])
    <EdgeList: 3 vertices, 2 edges>
    """

    def __init__(
        self,
        sources: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        vertex_count: int | None = None,
        directed: bool = False,
        vertex_names: Names | None = None,
        edge_names: Names | None = None,
        coordinates: ArrayLike | None = None,
        crs: str | None = None,
        lengths: Measure | None = None,
        grid: Grid | None = None,
        vertex_attributes: Mapping[str, Any] | None = None,
        edge_attributes: Mapping[str, Any] | None = None,
        origin: Any = None,
        snap_to: Literal["line", "vertex"] = "vertex",
        streets: ArrayLike | None = None,
        portions: ArrayLike | None = None,
        frontage: ArrayLike | None = None,
        arrivals: ArrayLike | None = None,
    ) -> None:
        self._sources, self._targets = _vertex_numbers(sources), _vertex_numbers(targets)
        self.edge_count = self.edge_slots = len(self._sources)
        self._weights = _floats(np.ones(self.edge_count) if weights is None else weights, "edge weights")
        self._vertex_names, self._edge_names = _names(vertex_names), _names(edge_names)
        self._coordinates = None if coordinates is None else _floats(coordinates, "coordinates")
        self.arrivals = None if arrivals is None else frozen(arrivals, bool)
        needed = int(max(self._sources.max(initial=-1), self._targets.max(initial=-1))) + 1
        by_vertex = [
            len(table) for table in (self._vertex_names, self._coordinates, self.arrivals) if table is not None
        ]
        self.vertex_count = vertex_count if vertex_count is not None else (by_vertex or [needed])[0]
        self.directed, self.crs, self.grid, self.origin = directed, crs, grid, origin
        self.has_coordinates, self.lengths = coordinates is not None, lengths
        self.snap_to, self.streets = snap_to, None if streets is None else frozen(streets, np.int64)
        self.portions = None if portions is None else _floats(portions, "portions")
        self.frontage = None if frontage is None else frozen(frontage, bool)
        self._flat: dict[bool, Adjacency] = {}
        if needed > self.vertex_count or any(count != self.vertex_count for count in by_vertex):
            raise InputError(f"the edges, names and coordinates do not all fit {self.vertex_count} vertices")
        self.vertex_attributes = _columns(vertex_attributes, self.vertex_count, "vertex")
        self.edge_attributes = _columns(edge_attributes, self.edge_count, "edge")
        self._check_edges()
        self._check_coordinates()

    def arguments(self) -> dict[str, Any]:
        own = ("sources", "targets", "weights", "vertex_names", "edge_names", "coordinates")
        shared = ("vertex_count", "directed", "crs", "lengths", "grid", "vertex_attributes", "edge_attributes")
        public = (*shared, "snap_to", "streets", "portions", "frontage", "arrivals")
        return {name: getattr(self, f"_{name}") for name in own} | {name: getattr(self, name) for name in public}

    def replace(self, **changes: Any) -> EdgeList:
        """Make a changed copy.

        Parameters
        ----------
        **changes
            Other values for some of the constructor's arguments.

        Returns
        -------
        EdgeList
            The copy. With ``directed=False`` the edges of a zone all meet at its own vertex, so routes may pass it.
        """
        if self.arrivals is not None and changes.get("directed") is False:
            changes = {"targets": self.sides_joined(self._targets)} | changes
        return EdgeList(**(self.arguments() | {"origin": self.origin} | changes))

    @classmethod
    def from_names(cls, sources: Names, targets: Names, weights: ArrayLike | None = None, **details: Any) -> EdgeList:
        """A network whose edges give their ends by name.

        Parameters
        ----------
        sources, targets : sequence
            The names at the ends of each edge.
        weights : array_like, optional
            1 by default.
        **details
            Further arguments of the constructor.

        Returns
        -------
        EdgeList
            The network.
        """
        if len(sources) != len(targets):
            raise InputError(f"there are {len(sources)} sources but {len(targets)} targets")
        arrays = [ends for ends in (sources, targets) if isinstance(ends, np.ndarray)]
        if len(arrays) == 2 and all(ends.dtype.kind in "iu" for ends in arrays):
            names, numbers = np.unique(np.concatenate(arrays, dtype=np.int64), return_inverse=True)
            return cls(numbers[: len(sources)], numbers[len(sources) :], weights, vertex_names=names, **details)
        seen: dict[Hashable, int] = {}
        plain = [ends.tolist() if isinstance(ends, np.ndarray) else ends for ends in (sources, targets)]
        numbered = [[seen.setdefault(name, len(seen)) for name in ends] for ends in plain]
        return cls(numbered[0], numbered[1], weights, vertex_names=list(seen), **details)

    def with_zones(self, zones: ArrayLike) -> EdgeList:
        """The same directed network, with some vertices that routes may start and end at but never pass through.

        Each becomes two of one name: itself, with its arcs out, and a new one that `arrivals` marks, with its arcs in.
        So no method or check need know of zones, and a site on one is a terminal at both.

        Parameters
        ----------
        zones : array_like of int
            Their vertex numbers.

        Returns
        -------
        EdgeList
            A network with the same edge numbers.

        Raises
        ------
        InputError
            If the network is undirected, or has zones already.

        Examples
        --------
        >>> import spanwise
        >>> roads = spanwise.EdgeList([0, 1, 0], [1, 2, 2], [1, 1, 5], directed=True)
        >>> spanwise.sparsify(roads.with_zones([1]), "gss", pairs=[(0, 2)]).weight
        5.0
        """
        count = self.vertex_count
        if not self.directed or self.arrivals is not None or not are_indices(zones, count):
            raise InputError("zones must be vertices of a directed network that has none yet")
        zones = sorted_unique(zones)
        original, arriving = np.r_[:count, zones], np.arange(count)
        arriving[zones] = count + np.arange(len(zones))
        return self.replace(
            targets=arriving[self._targets],
            vertex_count=len(original),
            vertex_names=original if self._vertex_names is None else self._vertex_names[original],
            coordinates=None if self._coordinates is None else self._coordinates[original],
            vertex_attributes={name: column[original] for name, column in self.vertex_attributes.items()},
            arrivals=np.arange(len(original)) >= count,
            streets=None,
            origin=None,
        )

    def edges(self) -> np.ndarray:
        return np.arange(self.edge_count)

    def ends(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._sources[edges], self._targets[edges]

    def weights(self, edges: np.ndarray) -> np.ndarray:
        return self._weights[edges]

    def coordinates(self, vertices: np.ndarray) -> np.ndarray:
        if self._coordinates is None:
            raise InputError("the vertices of this network have no coordinates")
        return self._coordinates[vertices]

    def vertex_names(self, vertices: np.ndarray) -> list[Hashable]:
        return (np.asarray(vertices) if self._vertex_names is None else self._vertex_names[vertices]).tolist()

    def edge_names(self, edges: np.ndarray) -> list[Hashable]:
        return (np.asarray(edges) if self._edge_names is None else self._edge_names[edges]).tolist()

    def vertex(self, name: Hashable) -> int:
        try:
            return self._number_by_name[name]
        except (KeyError, TypeError):
            examples = ", ".join(map(repr, self.vertex_names(np.arange(min(3, self.vertex_count)))))
            raise InputError(f"the network has no vertex {name!r}; its names look like {examples}") from None

    def has_edges(self, edges: np.ndarray) -> np.ndarray:
        return np.ones(len(edges), bool)

    def components(self) -> np.ndarray:
        from scipy.sparse import coo_matrix, csgraph

        entries = (np.ones(self.edge_count, bool), (self._sources, self._targets))
        matrix = coo_matrix(entries, shape=(self.vertex_count, self.vertex_count))
        return csgraph.connected_components(matrix, directed=False)[1]

    def sample_weights(self) -> np.ndarray:
        return self._weights[:: 1 + self.edge_count // 4096]

    def flat(self, reverse: bool = False) -> Adjacency:
        from spanwise.kernels import build_adjacency

        reverse = reverse and self.directed
        if reverse not in self._flat:
            tails, heads = (self._targets, self._sources) if reverse else (self._sources, self._targets)
            self._flat[reverse] = build_adjacency(self.vertex_count, tails, heads, self._weights, self.directed)
        return self._flat[reverse]

    def edges_between(self, tail: int, head: int) -> np.ndarray:
        graph = self.flat()
        slots = slice(graph.first[tail], graph.stop[tail])
        return graph.edge[slots][graph.head[slots] == head].astype(np.int64)

    def surface(self) -> np.ndarray | None:
        if self.grid is None or self._coordinates is None or self.grid.height * self.grid.width > _MOST_CELLS_SHOWN:
            return None
        # A cell's cost is taken as the mean cost per cell-length of the edges that meet it.
        a, b, c, d, e, f = self.grid.transform
        places = np.linalg.solve([[a, b], [d, e]], (self._coordinates[:, :2] - (c, f)).T).T
        lengths = np.linalg.norm(places[self._sources] - places[self._targets], axis=1)
        ends, rates = np.r_[self._sources, self._targets], np.tile(self._weights / np.maximum(lengths, 1), 2)
        totals, degrees = (np.bincount(ends, values, self.vertex_count) for values in (rates, None))
        surface = np.full((self.grid.height, self.grid.width), np.nan)
        columns, rows = places.astype(int).T
        surface[rows, columns] = totals / np.where(degrees, degrees, np.nan)
        return surface

    @functools.cached_property
    def _number_by_name(self) -> dict[Hashable, int]:
        names = self.vertex_names(np.arange(self.vertex_count))
        numbers = dict(zip(names, range(self.vertex_count), strict=True))
        if self.arrivals is not None:  # A zone's name finds the side that trips leave from.
            numbers |= {names[vertex]: vertex for vertex in np.flatnonzero(~self.arrivals).tolist()}
        return numbers

    def _check_edges(self) -> None:
        by_edge = [
            table
            for table in (self._targets, self._weights, self._edge_names, self.streets, self.portions, self.frontage)
            if table is not None
        ]
        if any(table.shape != (self.edge_count,) for table in by_edge):
            raise InputError("an edge list needs one source, one target and one weight for each edge")
        bad = np.flatnonzero(~((self._weights >= 0) & (self._weights <= MOST_WEIGHT)))
        if len(bad):
            source, target = self.vertex_names(np.concatenate(self.ends(bad[:1])))
            others = f" (and {len(bad) - 1:,} more like it)" if len(bad) > 1 else ""
            raise InputError(
                f"the edge from {source!r} to {target!r} has weight {self._weights[bad[0]]}{others}: "
                f"weights must be from 0 to {MOST_WEIGHT:g}, so correct it or leave the edge out"
            )

    def _check_coordinates(self) -> None:
        if self._coordinates is None:
            return
        if self._coordinates.ndim != 2 or self._coordinates.shape[1] not in (2, 3):
            raise InputError("coordinates need a row of x, y or x, y, z for each vertex")
        bad = np.flatnonzero(~(np.abs(self._coordinates) < MOST_WEIGHT**0.5).all(axis=1))
        if len(bad):
            raise InputError(
                f"vertex {self.vertex_names(bad[:1])[0]!r} has a coordinate that is absurd or not a number"
            )


Network._part_class = EdgeList


def _vertex_numbers(values: ArrayLike) -> np.ndarray:
    numbers = np.asarray(values)
    if numbers.ndim != 1 or (numbers.size and (numbers.dtype.kind not in "iu" or numbers.min() < 0)):
        raise InputError("the ends of edges must be vertex numbers from 0; for names use EdgeList.from_names")
    return frozen(numbers, np.int64)


def _floats(values: ArrayLike, what: str) -> np.ndarray:
    try:
        return frozen(values, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers: {error}") from None


def _columns(given: Mapping[str, Any] | None, count: int, what: str) -> dict[str, np.ndarray]:
    columns = {}
    for name, values in (given or {}).items():
        if len(values) != count:
            raise InputError(f"the {what} attribute {name!r} has {len(values)} values, not {count}")
        is_plain = isinstance(values, np.ndarray) or all(isinstance(value, int | float) for value in values)
        columns[name] = frozen(values if is_plain else np.fromiter(values, object, count))
    return columns


def _names(names: Names | None) -> np.ndarray | None:
    if names is None:
        return None
    # NumPy would unpack tuples and coerce mixed types, so anything but an array is held as objects.
    return frozen(names if isinstance(names, np.ndarray) else np.fromiter(names, object, len(names)))
