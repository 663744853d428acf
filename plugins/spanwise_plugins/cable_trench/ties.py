"""Among equally cheap cable-trench trees, a short one."""

from __future__ import annotations

import numpy as np

from spanwise import Context, PointCloud, Problem, prune
from spanwise.search import Search, tie_lengths
from spanwise.tolerances import IMPROVEMENT
from spanwise_plugins.cable_trench.job import Job
from spanwise_plugins.common.forests import forest_of
from spanwise_plugins.common.ties import cheapest_first, shortened, shortened_where_free


def short_tree(problem: Problem, job: Job, edges: np.ndarray, context: Context) -> np.ndarray:
    """The edges of a tree that costs no more than a given one."""
    network, lengths = job.network, job.lengths
    # A cloud's weights are its lengths; with trench lengths or radii, routes of equal weight are not equally cheap.
    if isinstance(network, PointCloud) or len(lengths.trench) or np.ptp(lengths.cable_factor):
        return edges
    if job.cable and not job.trench:
        search = Search(network)
        search.run(job.root)
        via = search.via[search.reached].astype(np.int64)
        return shortened_where_free(problem, prune(network, via[via >= 0], problem.anchors), context)
    if not job.cable and job.is_served.all() and network.has_coordinates:
        offered = network.edges()
        lightest = forest_of(network, offered[cheapest_first(network, offered, network.weights(offered))])
        is_shorter = tie_lengths(network, lightest).sum() < tie_lengths(network, edges).sum() * (1 - IMPROVEMENT)
        return lightest if is_shorter else edges
    return shortened(problem, edges, context)
