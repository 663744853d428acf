"""What reading any transport model involves: direction, zones and the demand beside it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from spanwise import EdgeList, Problem, Terminal, as_problem, note, option

ZONE = "centroid_of"  # The vertex attribute by which core finds the zones that pairs name.
TIME_NAMES = ("free_flow_time", "time", "fftt", "vdf_fftt", "ftime")


def own_demand_option() -> Any:
    return option(None, help="Use the demand beside a TNTP or GMNS network as pairs.  [default: if given the folder]")


def through_zones_option() -> Any:
    return option(None, help="Let routes pass through the zones of a TNTP or GMNS network.  [default: as it says]")


def street_numbers(network: EdgeList) -> np.ndarray:
    """A number for each arc, shared with one opposite arc of the same weight."""
    edges, seen, numbers = network.edges(), Counter[tuple[int, int, float]](), dict[tuple[Any, ...], int]()
    streets = []
    for arc in zip(*(column.tolist() for column in (*network.ends(edges), network.weights(edges))), strict=True):
        seen[arc] += 1
        streets.append(numbers.setdefault((min(arc[:2]), max(arc[:2]), arc[2], seen[arc]), len(numbers)))
    return np.array(streets, np.int64)


def with_zones_as_sites(
    arcs: EdgeList, zones: Mapping[int, str], closed: Collection[int], *, directed: bool, may_open: bool = False
) -> Problem:
    """A problem on some arcs, whose sites are the ``zones``, and in which no route passes a vertex that is ``closed``.

    A method for undirected networks is refused if any are, unless it ``may_open`` them with a warning.
    """
    vertices = np.arange(arcs.vertex_count)
    network, arrivals = arcs, dict[int, int]()
    if zones:
        labels = [zones.get(vertex) for vertex in vertices.tolist()]
        network = arcs.replace(vertex_attributes={**arcs.vertex_attributes, ZONE: labels})
    if not directed:
        network = network.subnetwork(np.sort(np.unique(street_numbers(arcs), return_index=True)[1]), vertices)[0]
        network = network.replace(directed=False, vertex_names=arcs.arguments()["vertex_names"])
        if closed:
            note("zones", "with `directed=False` every link is two-way, and routes may pass through zones", warn=True)
    elif closed:
        network = network.with_zones(sorted(closed)).replace(streets=street_numbers(arcs) if may_open else None)
        arrivals = {vertex: arcs.vertex_count + index for index, vertex in enumerate(sorted(closed))}
    else:
        network = network.replace(streets=street_numbers(arcs))
    linked = set(np.concatenate(arcs.ends(arcs.edges())).tolist())
    if unlinked := [zone for vertex, zone in zones.items() if vertex not in linked]:
        note("zones without links", unlinked)
    sites = [Terminal(vertex, zone, arrival=arrivals.get(vertex)) for vertex, zone in zones.items() if vertex in linked]
    return Problem(network, tuple(sites) or None)


def with_demand(problem: Problem, demand: Path | None, is_wanted: bool | None, is_folder: bool) -> Problem:
    """A folder is a whole model, with its demand; a file of links is only the network."""
    if demand is None:
        if is_wanted:
            note("demand", "there is no demand beside it, so all pairs count alike: name it with `pairs=`", warn=True)
        return problem
    if is_wanted or (is_wanted is None and is_folder):
        note("demand", f"{demand.name}, so only pairs with trips matter")
        return as_problem(problem, pairs=demand)
    if is_wanted is None:
        note("demand", f"{demand.name} is not used, so all pairs count alike: add `own_demand=True`", warn=True)
    return attrs.evolve(problem, files=(*problem.files, demand))
