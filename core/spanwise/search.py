"""Shortest paths on any network, for plugins. Importing this imports Numba."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from spanwise._context.context import Context
from spanwise._networks.chains import Route
from spanwise._networks.network import Network
from spanwise._networks.point_cloud import PointCloud
from spanwise._networks.raster import Raster
from spanwise._search import dissection
from spanwise._support.errors import InputError
from spanwise.kernels import Steering, dijkstra, new_workspace, trace

__all__ = ["Route", "Search", "distance_table"]

_VERTICES_PER_TASK = 4_000_000  # Enough to pay for a workspace, few enough to report progress often.


class Search:
    """Runs searches one after another, each at the cost of what it visits. Use one for each thread.

    With ``reverse`` it follows arcs backwards, which gives distances *to* the sources.
    """

    def __init__(self, network: Network, reverse: bool = False) -> None:
        if isinstance(network, PointCloud):
            raise InputError("a search needs explicit edges: give it the point cloud's expanded()")
        self.network = network
        self.visits = 0  # Vertices reached by all searches so far: a measure of work that needs no clock.
        self._graph = network.flat(reverse)
        self._work = new_workspace(self._graph, network.sample_weights())

    def run(
        self,
        sources: ArrayLike,
        targets: ArrayLike = (),
        *,
        limit: float = np.inf,
        head_starts: ArrayLike | None = None,
        steering: Steering | None = None,
    ) -> np.ndarray:
        """The distance of every vertex from the nearest source, infinite beyond ``limit``.

        With ``targets`` the search stops early, and only distances up to the farthest target are sure.
        The array is reused by the next search: copy what must last, and do not write to it.
        """
        sources, targets = _vertices(self.network, sources), _vertices(self.network, targets)
        starts = np.zeros(len(sources))
        if head_starts is not None:
            starts[:] = head_starts
        dijkstra(self._graph, self._work, sources, starts, targets, float(limit), steering)
        self.visits += int(self._work.reached_count[0])
        return self._work.distance

    @property
    def reached(self) -> np.ndarray:
        """The vertices that the latest search reached."""
        return self._work.reached[: self._work.reached_count[0]]

    @property
    def via(self) -> np.ndarray:
        """For each reached vertex, the last edge of its path; -1 at a source."""
        return self._work.via

    def route_to(self, target: int) -> Route:
        """The path by which the latest search reached ``target``."""
        if self._work.distance[target] == np.inf:
            raise InputError(f"the search did not reach vertex {target}")
        return Route(*trace(self._graph, self._work.via, int(target)))

    def route(
        self, source: int, target: int, *, limit: float = np.inf, steering: Steering | None = None
    ) -> Route | None:
        """A cheapest path, or None if there is none within ``limit``."""
        distance = self.run(source, target, limit=limit, steering=steering)
        return self.route_to(target) if distance[target] < np.inf else None

    def new_steering(self, kinds: int = 2) -> Steering:
        """Steering that changes nothing yet: every edge is of kind 0, with factor 1 and no tolls."""
        network = self.network
        return Steering(np.zeros(network.edge_slots, np.uint8), np.ones(kinds), np.zeros(network.vertex_count))


def _vertices(network: Network, values: ArrayLike) -> np.ndarray:
    vertices = np.array(values, np.int64, ndmin=1)
    # Kernels do not check bounds. Seen as unsigned, a negative number is too large as well.
    if len(vertices) and vertices.view(np.uint64).max() >= network.vertex_count:
        raise InputError(f"vertex numbers run from 0 to {network.vertex_count - 1}")
    return vertices


def distance_table(
    network: Network, sources: np.ndarray, targets: np.ndarray | None = None, context: Context | None = None
) -> np.ndarray:
    """Shortest distances with a row for each source and a column for each target (default: the sources).

    The work is spread over the context's workers.
    """
    context = context or Context()
    network = network.expanded() if isinstance(network, PointCloud) else network
    mirrored = targets is None and not network.directed
    targets = sources if targets is None else targets
    if not len(sources) or not len(targets):
        return np.zeros((len(sources), len(targets)))
    if mirrored and isinstance(network, Raster) and dissection.pays(network, len(sources)):
        return dissection.dissected_table(network, _vertices(network, sources), context)
    order = _outermost_first(network, sources) if mirrored else np.arange(len(sources))
    per_task = max(1, min(_VERTICES_PER_TASK // network.vertex_count, len(sources) // (4 * context.workers)))
    tasks = [range(len(sources))[first : first + per_task] for first in range(0, len(sources), per_task)]
    network.flat()  # Built before the threads race to do it.
    job = (network, sources[order], targets[order] if mirrored else targets, mirrored)
    table = np.concatenate(context.map(_distance_rows, job, tasks, stage="Searching from each site"))
    if mirrored:
        rank = np.argsort(order)
        table = (table + table.T)[np.ix_(rank, rank)]
    return table


def _outermost_first(network: Network, sources: np.ndarray) -> np.ndarray:
    """An order in which the sources still to come huddle together, so that later searches stop early."""
    distance = Search(network).run(sources[0], sources)
    return np.argsort(-distance[sources], kind="stable")


def _distance_rows(job: tuple[Network, np.ndarray, np.ndarray, bool], rows: range) -> np.ndarray:
    network, sources, targets, upper_half_only = job
    search = Search(network)
    table = np.zeros((len(rows), len(targets)))
    for line, row in zip(table, rows, strict=True):
        first = row if upper_half_only else 0
        line[first:] = search.run(sources[row], targets[first:])[targets[first:]]
    return table
