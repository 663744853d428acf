"""A result as columns and lines, which is what tables and GIS formats hold."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from spanwise._exports.reuse import existing_links

if TYPE_CHECKING:
    from spanwise._model.result import Result

_NOT_COLUMNS = ("geometry", "route")


def link_columns(result: Result) -> dict[str, list[Any]]:
    """See `Result.columns`."""
    network, chains, problem = result.network, result.chains, result.problem
    columns = {
        "source": _cells(network.vertex_names(chains.sources)),
        "target": _cells(network.vertex_names(chains.targets)),
        "weight": chains.weights(network).tolist(),
    }
    if (levels := result.link_levels) is not None:
        columns["level"] = levels.tolist()
    if _has_named_sites(result):
        columns["source_site"] = [problem.site_name(vertex) for vertex in chains.sources.tolist()]
        columns["target_site"] = [problem.site_name(vertex) for vertex in chains.targets.tolist()]
    loads = result.link_loads
    reserved = ["load"] * (loads is not None) + ["existing"] * (problem.existing is not None)
    if network.streets is not None:  # A link is one arc, and under these headings would read back as two.
        reserved += ["directed", "reverse_cost"]
    is_by_edge = len(chains.edges) == len(chains.sources)
    for name, column in network.edge_attributes.items():
        if name in _NOT_COLUMNS or not (is_by_edge or column.dtype.kind in "OU"):
            continue
        values = column[chains.edges].tolist()
        while name.casefold() in map(str.casefold, [*columns, *reserved]):
            name = f"input_{name}"
        columns[name] = (
            values if is_by_edge else [_listed(values[start:stop]) for start, stop in itertools.pairwise(chains.starts)]
        )
    if "length_m" not in map(str.casefold, columns) and (metres := network.metres(chains.edges)) is not None:
        columns["length_m"] = np.add.reduceat(metres, chains.starts[:-1]).tolist()
    if loads is not None:
        columns["load"] = loads.tolist()
    if problem.existing is not None:
        columns["existing"] = existing_links(result).astype(int).tolist()
    return columns


def link_lines(result: Result) -> list[np.ndarray]:
    """See `Result.lines`."""
    network, chains = result.network, result.chains
    if not network.has_shapes:
        points = network.coordinates(np.insert(chains.heads, chains.starts[:-1], chains.sources))
        return [
            points[start:stop]
            for start, stop in itertools.pairwise((chains.starts + np.arange(len(chains.starts))).tolist())
        ]
    is_forward = network.ends(chains.edges)[1] == chains.heads
    steps = [
        shape if forward else shape[::-1]
        for shape, forward in zip(network.shapes(chains.edges), is_forward, strict=True)
    ]
    return [
        np.concatenate([steps[start], *(step[1:] for step in steps[start + 1 : stop])])
        for start, stop in itertools.pairwise(chains.starts)
    ]


def _listed(values: list[Any]) -> str | None:
    return "; ".join(dict.fromkeys(str(value) for value in values if value not in (None, ""))) or None


def _has_named_sites(result: Result) -> bool:
    sites = result.problem.sites or ()
    own_names = result.network.vertex_names(np.array([site.vertex for site in sites], np.int64))
    return any(site.name != str(name) for site, name in zip(sites, own_names, strict=True))


def _cells(names: list[Any]) -> list[Any]:
    """Names as all integers or all text, which every format can hold."""
    return names if all(type(name) is int and abs(name) < 2**63 for name in names) else list(map(str, names))
