"""The table of distances between sites."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise._networks.streets import arrivals_of
from spanwise._support.errors import InputError

if TYPE_CHECKING:
    from spanwise._model.problem import Problem
    from spanwise._model.result import Result

_MOST_SITES = 5000  # Their pairs are more rows than any spreadsheet holds, and a gigabyte of text.


def check_distances(problem: Problem) -> None:
    count = problem._place_count() if problem.sites is None else len(problem.sites)
    if count > _MOST_SITES:
        raise InputError(
            f"a table of distances has a row for each pair of sites, and takes up to {_MOST_SITES:,} sites, not "
            f"{count:,}: name fewer with `terminals=`"
        )


def distance_columns(result: Result) -> dict[str, list[Any]]:
    """See `Result.distances`."""
    from spanwise.search import distance_table

    problem, links, network = result.problem, result.chains, result.network
    check_distances(problem)
    terminals = problem.terminals
    if problem.sites is None:
        arrivals = arrivals_of(network) if network.directed else {}
        places = terminals if network.arrivals is None else terminals[~network.arrivals]
        sites = [(vertex, arrivals.get(vertex, vertex), problem.describe(vertex)) for vertex in places.tolist()]
    else:
        sites = list(
            dict.fromkeys(
                (site.vertex, site.vertex if site.arrival is None else site.arrival, site.name)
                for site in problem.sites
            )
        )
    position = {vertex: index for index, vertex in enumerate(terminals.tolist())}
    rows, columns = (np.array([position[site[side]] for site in sites], np.int64) for side in (0, 1))
    names = np.array([site[2] for site in sites], object)
    vertices, ends = np.unique(np.concatenate([links.sources, links.targets, terminals]), return_inverse=True)
    sources, targets, places = np.split(ends, [len(links.sources), 2 * len(links.sources)])
    linked = EdgeList(sources, targets, links.weights(network), vertex_count=len(vertices), directed=network.directed)
    others = ~np.eye(len(rows), dtype=bool)
    origins, destinations = np.nonzero(others if network.directed else np.triu(others))
    shortest, kept = (
        table[rows[origins], columns[destinations]] for table in (problem.distances(), distance_table(linked, places))
    )
    is_same_place = rows[origins] == rows[destinations]  # Two sites in one zone need no round trip.
    shortest[is_same_place] = kept[is_same_place] = 0
    with np.errstate(divide="ignore", invalid="ignore"):
        stretch = np.where(kept <= shortest, 1.0, kept / shortest)
    return {
        "origin": names[origins].tolist(),
        "destination": names[destinations].tolist(),
        "shortest": shortest.tolist(),
        "distance": kept.tolist(),
        "stretch": np.where(np.isinf(shortest), None, stretch).tolist(),  # type: ignore[call-overload]
    }
