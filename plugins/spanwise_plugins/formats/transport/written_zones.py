"""The zones and trips of a result, for writing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise import Problem
from spanwise_plugins.formats.transport.model import ZONE


class Zones(NamedTuple):
    """``node`` has each vertex's own number, or for the arriving side of a zone, the zone's. The rest are by node."""

    node: np.ndarray
    of_input: dict[int, str]
    of_sites: dict[int, str]
    closed: set[int]


def zones_of(problem: Problem) -> Zones:
    """The input's zones, and the sites that are none: trips need zones at their ends."""
    network = problem.network
    node = network.sides_joined(np.arange(network.vertex_count))
    closed = set(node[network.arrivals].tolist()) if network.directed and network.arrivals is not None else set()
    labels = network.vertex_attributes.get(ZONE, ())
    of_input = {int(node[vertex]): str(zone) for vertex, zone in enumerate(labels) if zone is not None}
    sites = dict.fromkeys(site.vertex for site in problem.sites or ())
    return Zones(node, of_input, {at: problem.describe(at) for at in sites if at not in of_input}, closed)


def trips_of(problem: Problem, zones: Zones) -> list[tuple[int, int, float]]:
    """The demand between nodes, with repeated pairs added up."""
    if problem.pairs is None:
        return []
    origins, destinations = (zones.node[problem.terminals[ends]] for ends in problem.pairs[:2])
    keys, pair = np.unique(origins * len(zones.node) + destinations, return_inverse=True)
    ends = (column.tolist() for column in np.divmod(keys, len(zones.node)))
    return [trip for trip in zip(*ends, np.bincount(pair, problem.pairs.weights).tolist(), strict=True) if trip[2]]
