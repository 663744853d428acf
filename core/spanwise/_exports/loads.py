"""What each link carries: the demand beyond it in a rooted tree, or the trips over it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise._support.arrays import frozen, renumbered

if TYPE_CHECKING:
    from spanwise._model.result import Result


def link_loads(result: Result) -> np.ndarray | None:
    """See `Result.link_loads`. Trips begin and end only where links do, so a load holds all along its link."""
    problem, chains = result.problem, result.chains
    if problem.pairs is None and problem.root is None:
        return None
    from spanwise._exports.assignment import assigned

    count = len(chains.sources)
    vertices, ends = renumbered(np.concatenate([chains.sources, chains.targets, problem.anchors]))
    sources, targets, anchors = np.split(ends, [count, 2 * count])
    links = EdgeList(
        sources,
        targets,
        chains.weights(result.network),
        vertex_count=len(vertices),
        directed=result.network.directed and problem.pairs is not None,
    )
    if (pairs := problem.pairs) is not None:
        return frozen(assigned(links, anchors[pairs.origins], anchors[pairs.destinations], pairs.weights))
    if count != len(vertices) - len(np.unique(links.components())):  # With a cycle, nothing is simply beyond a link.
        return None
    terminals, root = anchors[:-1], anchors[-1]
    return frozen(assigned(links, np.full(len(terminals), root), terminals, problem.site_demands()))


def edge_loads(result: Result) -> np.ndarray | None:
    """For each kept edge, the loads of all the links that take it."""
    if (loads := result.link_loads) is None:
        return None
    chains = result.chains
    along = np.repeat(loads, np.diff(chains.starts))
    return frozen(np.bincount(result.edges.searchsorted(chains.edges), along, len(result.edges)), np.float64)
