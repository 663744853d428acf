"""Points as a network whose edges are never stored."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from spanwise._networks.edge_list import EdgeList
from spanwise._networks.network import Network
from spanwise._support.arrays import frozen, sorted_unique
from spanwise._support.errors import InputError
from spanwise._support.figures import rounded_up
from spanwise._support.memory import require_memory
from spanwise._support.points import connecting_radius, diameter

if TYPE_CHECKING:
    from spanwise.kernels import Cloud

_USUAL_REACH = 0.1  # Of the diameter, as in Vasko et al. (2016).
_MOST_EXPANDED_EDGES = 100_000_000
_POINTS_PER_CALL = 8192


class PointCloud(Network):
    """Points in the plane or in space, each joined to all near it by an edge of their distance.

    A point's name is its row. The edges are not stored, and a method that needs them is given `expanded`.

    Parameters
    ----------
    points : array_like
        A row of ``x, y`` or ``x, y, z`` for each.
    radius : float, optional
        The length of the longest edge; by default a tenth of the points' diameter.
    attributes : mapping, optional
        Columns by point. One called ``radius`` is a vessel's.
    crs : str, optional
        The reference system of the points.
    """

    has_coordinates = True

    def __init__(
        self,
        points: ArrayLike,
        radius: float | None = None,
        *,
        attributes: Mapping[str, ArrayLike] | None = None,
        crs: str | None = None,
    ) -> None:
        # An edge list without edges does the checking, and holds what is by vertex.
        self._vertices = EdgeList([], [], coordinates=points, vertex_attributes=attributes)
        self.vertex_count, self.crs = self._vertices.vertex_count, crs
        self.vertex_attributes, self.edge_slots = self._vertices.vertex_attributes, self.vertex_count**2
        if not self.vertex_count or not (radius is None or 0 <= radius < math.inf):
            raise InputError("a point cloud needs at least one point, and a radius that is finite and at least 0")
        self._points = frozen(self._vertices.coordinates(np.arange(self.vertex_count)))
        self.radius = _USUAL_REACH * diameter(self._points) if radius is None else float(radius)

    @property
    def edge_count(self) -> int:  # type: ignore[override]
        """How many pairs of points are within the radius."""
        return self._survey[0]

    def arguments(self) -> dict[str, Any]:
        return {"points": self._points, "radius": self.radius, "attributes": self.vertex_attributes, "crs": self.crs}

    def expanded(self) -> EdgeList:
        """Store the edges.

        Returns
        -------
        EdgeList
            The same network.
        """
        return self._with_edges(self.edges())

    def nearest(self, count: int) -> EdgeList:
        """Join each point to its nearest instead, however far they are.

        Parameters
        ----------
        count : int
            How many.

        Returns
        -------
        EdgeList
            That network.
        """
        from scipy.spatial import cKDTree

        size = self.vertex_count
        found = cKDTree(self._points).query(self._points, range(1, min(count + 1, size) + 1))[1]
        own = np.arange(size)[:, None]
        return self._with_edges(sorted_unique((np.minimum(own, found) * size + np.maximum(own, found))[found != own]))

    def edges(self) -> np.ndarray:
        from scipy.spatial import cKDTree

        if self.edge_count > _MOST_EXPANDED_EDGES:
            raise InputError(f"these points have {self.edge_count:,} edges, too many to store: use a smaller `radius`")
        require_memory(150 * self.edge_count, f"storing the {self.edge_count:,} edges of these points")
        pairs = cKDTree(self._points).query_pairs(self.radius * (1 + 1e-9), output_type="ndarray")
        edges = np.sort(pairs[:, 0] * self.vertex_count + pairs[:, 1])
        return edges[self.has_edges(edges)]

    def ends(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.divmod(edges, self.vertex_count)

    def weights(self, edges: np.ndarray) -> np.ndarray:
        return np.sqrt(self._squares(edges))

    def coordinates(self, vertices: np.ndarray) -> np.ndarray:
        return self._points[vertices]

    def vertex_names(self, vertices: np.ndarray) -> list[Hashable]:
        return np.asarray(vertices).tolist()

    def edge_names(self, edges: np.ndarray) -> list[Hashable]:
        return list(zip(*(ends.tolist() for ends in self.ends(edges)), strict=True))

    def vertex(self, name: Any) -> int:
        if not hasattr(name, "__index__") or not 0 <= operator.index(name) < self.vertex_count:
            raise InputError(f"there is no point {name!r}: points are named by row, from 0 to {self.vertex_count - 1}")
        return operator.index(name)

    def has_edges(self, edges: np.ndarray) -> np.ndarray:
        return np.less(*self.ends(edges)) & (self._squares(edges) <= self.radius**2)

    def components(self) -> np.ndarray:
        return self._survey[1]

    def why_cut_off(self) -> str:
        needed = connecting_radius(self._points, self.components())
        return f"the radius {self.radius:.6g} is too small: `radius={rounded_up(needed)}` connects all the points"

    def sample_weights(self) -> np.ndarray:
        return np.array([self.radius])

    def flat(self, reverse: bool = False) -> Any:
        """The points as kernels take them.

        Parameters
        ----------
        reverse : bool
            Of no effect, as edges have no direction.

        Returns
        -------
        spanwise.kernels.Cloud
            A form that only kernels which use ``list_arcs`` can walk.
        """
        return self._cloud

    @functools.cached_property
    def _cloud(self) -> Cloud:
        from spanwise.kernels.points import build_cloud

        return build_cloud(self._points, self.radius)

    @functools.cached_property
    def _survey(self) -> tuple[int, np.ndarray]:
        """The number of edges, and each point's component."""
        from spanwise.kernels.points import new_arcs, survey

        cloud, group = self._cloud, np.arange(self.vertex_count)
        batches = np.array_split(cloud.point, 1 + self.vertex_count // _POINTS_PER_CALL)
        arcs = sum(survey(cloud, new_arcs(cloud), points, group) for points in batches)
        while (group[group] != group).any():
            group = group[group]
        return arcs // 2, frozen(group)

    def _squares(self, edges: np.ndarray) -> np.ndarray:
        sources, targets = self.ends(edges)
        return sum(((axis[sources] - axis[targets]) ** 2 for axis in self._points.T), np.zeros(len(edges)))

    def _with_edges(self, edges: np.ndarray) -> EdgeList:
        return EdgeList(
            *self.ends(edges),
            self.weights(edges),
            edge_names=np.rec.fromarrays(self.ends(edges)),
            coordinates=self._points,
            vertex_attributes=self.vertex_attributes,
            crs=self.crs,
        )
