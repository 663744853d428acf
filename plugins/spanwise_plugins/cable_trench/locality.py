"""Renumbering a large job so that neighbours lie close in memory, which makes the search several times faster."""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np

from spanwise import EdgeList, PointCloud
from spanwise.kernels import Lengths
from spanwise_plugins.cable_trench.job import Job

_FITS_THE_CACHE = 30_000


def localised(job: Job) -> tuple[Job, Callable[[np.ndarray], np.ndarray]]:
    """The renumbered job, and the way from its edge numbers back to the given job's."""
    network, size = job.network, job.size
    if size <= _FITS_THE_CACHE or network.grid is not None:
        return job, np.asarray
    moved: EdgeList | PointCloud
    if isinstance(network, PointCloud):
        order = network.flat().point
        moved = PointCloud(network.coordinates(order), network.radius)
    else:
        from scipy.sparse import csgraph, csr_matrix

        ends = network.ends(network.edges())
        order = csgraph.reverse_cuthill_mckee(csr_matrix((np.ones(network.edge_count, bool), ends), shape=(size, size)))
        number = np.argsort(order)
        moved = EdgeList(number[ends[0]], number[ends[1]], network.weights(network.edges()), vertex_count=size)

    def restore(edges: np.ndarray) -> np.ndarray:
        if isinstance(moved, EdgeList):
            return edges
        sources, targets = (order[ends] for ends in moved.ends(edges))
        return np.minimum(sources, targets) * size + np.maximum(sources, targets)

    lengths = Lengths(job.lengths.cable_factor[order], job.lengths.trench_factor[order], job.lengths.trench)
    root = int((order == job.root).argmax())
    by_vertex = {"is_served": job.is_served[order], "demand": job.demand[order]}
    return attrs.evolve(job, network=moved, root=root, lengths=lengths, **by_vertex), restore
