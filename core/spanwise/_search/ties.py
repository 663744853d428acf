"""What settles a tie between equally cheap routes: their length on the ground."""

from __future__ import annotations

import weakref

import numpy as np
from numpy.typing import ArrayLike

from spanwise._networks.network import Network
from spanwise._networks.raster import Raster
from spanwise._support.arrays import segments_of
from spanwise._support.errors import InputError
from spanwise._support.ground import lengths_between, measure_for
from spanwise.kernels import Steering, Workspace
from spanwise.kernels.arguments import SoleUse, require_record, whole_numbers
from spanwise.kernels.ties import edge_length, gather, half_lengths_by_edge, shorten

_MEASURED: weakref.WeakKeyDictionary[Network, np.ndarray] = weakref.WeakKeyDictionary()


def tie_lengths(network: Network, edges: ArrayLike) -> np.ndarray:
    """The lengths by which `Search` chooses among equally cheap routes.

    Parameters
    ----------
    network : Network
        The network that the edges belong to.
    edges : array_like of int
        Their numbers.

    Returns
    -------
    numpy.ndarray
        The length of each on the ground, along its shape; 1 if the network has no coordinates.

    Raises
    ------
    InputError
        If an edge is out of range.

    Examples
    --------
    >>> import spanwise
    >>> from spanwise.search import tie_lengths
    >>> tie_lengths(spanwise.EdgeList([0], [1], [0.0], coordinates=[(0, 0), (3, 4)]), [0]).tolist()
    [5.0]
    """
    require_record("network", network, Network)
    edges = whole_numbers("edges", edges, network.edge_slots)
    if isinstance(network, Raster):
        graph = network.flat()
        return edge_length(graph, half_lengths_by_edge(graph), edges).astype(np.float64)
    if not network.has_coordinates or not len(edges):
        return np.ones(len(edges))
    if not network.has_shapes:
        return _between(network, *map(network.coordinates, network.ends(edges)))
    starts, ends, owner = segments_of([shape[:, :2] for shape in network.shapes(edges)])
    return np.bincount(owner, _between(network, starts, ends), len(edges))


def _between(network: Network, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    if network.crs is not None:
        try:
            lengths = lengths_between(starts, ends, network.crs, network.lengths or measure_for(network.crs))
        except InputError:  # The weights are sound, so a doubtful CRS must not stop a search.
            lengths = np.full(1, np.nan)
        if np.isfinite(lengths).all():
            return lengths
    return np.linalg.norm(ends - starts, axis=1)


class TieSettler:
    """Rewrites the ``via`` of a workspace after a search, at the cost of the cheapest paths that it looks at."""

    def __init__(self, network: Network, reverse: bool, work: Workspace) -> None:
        self._network, self._distance = network, work.distance
        self._graph, self._backward = network.flat(reverse), network.flat(not reverse)
        count = network.vertex_count
        self._ground = work._replace(distance=np.empty(count))
        self._state, self._gathered = np.zeros(count, np.uint8), np.empty(count, np.int32)

    def settle(self, ends: np.ndarray, steering: Steering | None) -> None:
        """Make the paths to some vertices the shortest of the cheapest."""
        distance, state = self._distance, self._state
        with SoleUse(state, "Search"):
            if count := gather(self._backward, distance, self._ground.via, steering, ends, state, self._gathered):
                gathered = self._gathered[:count]
                try:
                    shorten(
                        self._graph, self._lengths(), distance, steering, self._ground, state, gathered, len(ends) == 1
                    )
                finally:
                    state[gathered] = 0

    def _lengths(self) -> np.ndarray:
        """By edge, measured at a network's first tie. A lattice has its own."""
        network = self._network
        if isinstance(network, Raster):
            return half_lengths_by_edge(network.flat())
        if network not in _MEASURED:
            _MEASURED[network] = tie_lengths(network, np.arange(network.edge_slots))
        return _MEASURED[network]
