"""What every network offers, however it is stored."""

from __future__ import annotations

import abc
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from spanwise._networks.grid import Grid
from spanwise._support.arrays import renumbered

if TYPE_CHECKING:
    from spanwise._networks.edge_list import EdgeList
    from spanwise.kernels import Graph


MOST_WEIGHT = 1e200  # Leaves room for sums and products, which must stay finite.


class Network(abc.ABC):
    """An immutable weighted graph. Make one with `EdgeList`, `Raster` or `spanwise.as_problem`.

    Algorithms see *numbers*: vertices count from 0 to ``vertex_count`` and edges from 0 to ``edge_slots``,
    where a raster leaves some edge numbers unused. Users see the *names* that their input gave them.
    """

    vertex_count: int
    edge_count: int
    edge_slots: int
    directed: bool = False
    crs: str | None = None
    grid: Grid | None = None  # Set where vertices are cells of a map.
    has_coordinates: bool = False
    vertex_attributes: Mapping[str, np.ndarray] = {}  # Further columns of the input, by number.
    edge_attributes: Mapping[str, np.ndarray] = {}
    origin: Any = None  # The caller's own graph object, if the network was made from one.
    _part_class: ClassVar[type[EdgeList]]  # A part of any network is stored edge by edge.

    @abc.abstractmethod
    def edges(self) -> np.ndarray:
        """The numbers of all edges, in rising order."""

    @abc.abstractmethod
    def ends(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The source and target vertex of each edge."""

    @abc.abstractmethod
    def weights(self, edges: np.ndarray) -> np.ndarray:
        """The weight of each edge."""

    @abc.abstractmethod
    def coordinates(self, vertices: np.ndarray) -> np.ndarray:
        """A row of ``x, y`` or ``x, y, z`` for each vertex."""

    @abc.abstractmethod
    def vertex_names(self, vertices: np.ndarray) -> list[Hashable]:
        """What the input calls each vertex."""

    @abc.abstractmethod
    def edge_names(self, edges: np.ndarray) -> list[Hashable]:
        """What the input calls each edge."""

    @abc.abstractmethod
    def vertex(self, name: Hashable) -> int:
        """The number of the vertex with this name. Raises `InputError` with the reason if there is none."""

    @abc.abstractmethod
    def has_edges(self, edges: np.ndarray) -> np.ndarray:
        """Whether each of some numbers, all in ``range(edge_slots)``, is that of an edge."""

    @abc.abstractmethod
    def components(self) -> np.ndarray:
        """A label for each vertex, shared by those that are connected when direction is ignored."""

    @abc.abstractmethod
    def sample_weights(self) -> np.ndarray:
        """The weights of a few thousand edges from all over the network."""

    @abc.abstractmethod
    def flat(self, reverse: bool = False) -> Graph:
        """The network as `spanwise.kernels` take it, with its arcs turned round if ``reverse``.

        The arrays are shared: do not write to them.
        """

    @abc.abstractmethod
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments from which this class builds the same network again."""

    @property
    def has_shapes(self) -> bool:
        """Whether edges have lines of their own: arrays of points in the attribute ``geometry``."""
        shapes = self.edge_attributes.get("geometry")
        return shapes is not None and len(shapes) > 0 and isinstance(shapes[0], np.ndarray)

    def shapes(self, edges: np.ndarray) -> list[np.ndarray]:
        """The points along each edge, from its source to its target."""
        if self.has_shapes:
            return list(self.edge_attributes["geometry"][edges])
        return list(np.stack([self.coordinates(ends) for ends in self.ends(edges)], axis=1))

    def edges_between(self, tail: int, head: int) -> np.ndarray:
        """The edges that lead from one vertex to another."""
        edges = self._edges_from(np.unique([tail, head]))
        sources, targets = self.ends(edges)
        return edges[
            ((sources == tail) & (targets == head)) | ((sources == head) & (targets == tail) & (not self.directed))
        ]

    def why_cut_off(self) -> str:
        """For a message: what keeps some vertices from reaching others."""
        return "nodata lies between" if self.grid else "no path leads there"

    def edges_among(self, vertices: np.ndarray) -> np.ndarray:
        """The edges with both ends among some vertices, which are given in rising order."""
        inside, edges = np.zeros(self.vertex_count, bool), self._edges_from(vertices)
        inside[vertices] = True
        sources, targets = self.ends(edges)
        return edges[inside[sources] & inside[targets]]

    def _edges_from(self, vertices: np.ndarray) -> np.ndarray:
        """At least those edges whose source is one of some vertices."""
        return self.edges()

    def surface(self) -> np.ndarray | None:
        """For a network on a grid, the cost of each cell by row and column, NaN outside it."""
        return None

    def subnetwork(self, edges: np.ndarray, vertices: np.ndarray | None = None) -> tuple[EdgeList, np.ndarray]:
        """Some edges, their ends and any further vertices as a network of their own, with the same names.

        Its edge ``i`` is ``edges[i]``. Also returns the number here of each of its vertices, in rising order.
        """
        sources, targets = self.ends(edges)
        kept, ends = renumbered(np.concatenate([sources, targets, sources[:0] if vertices is None else vertices]))
        part = self._part_class(
            ends[: len(edges)],
            ends[len(edges) : 2 * len(edges)],
            self.weights(edges),
            directed=self.directed,
            vertex_names=self.vertex_names(kept),
            edge_names=self.edge_names(edges),
            coordinates=self.coordinates(kept) if self.has_coordinates else None,
            crs=self.crs,
            grid=self.grid,
            vertex_attributes={name: column[kept] for name, column in self.vertex_attributes.items()},
            edge_attributes={name: column[edges] for name, column in self.edge_attributes.items()},
        )
        return part, kept

    def __repr__(self) -> str:
        kind = "directed " * self.directed + type(self).__name__
        return f"<{kind}: {self.vertex_count:,} vertices, {self.edge_count:,} edges>"
