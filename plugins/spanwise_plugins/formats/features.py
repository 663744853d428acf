"""A result as columns and lines, which every tabular and GIS format writes."""

from __future__ import annotations

from typing import Any

import numpy as np

from spanwise import InputError, Network, Result


def need_coordinates(network: Network) -> None:
    if not network.has_coordinates:
        raise InputError("the vertices of this network have no coordinates, so write a .csv instead")


def link_columns(result: Result) -> dict[str, list[Any]]:
    """One row for each link."""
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
    return columns


def link_lines(result: Result) -> tuple[np.ndarray, np.ndarray]:
    """The points of all routes end to end, and where each route starts among them (and the last one ends)."""
    chains = result.chains
    vertices = np.insert(chains.heads, chains.starts[:-1], chains.sources)
    return result.network.coordinates(vertices), chains.starts + np.arange(len(chains.starts))


def split_lines(points: Any, starts: np.ndarray) -> list[Any]:
    """The points of each route on their own."""
    return [points[start:stop] for start, stop in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True)]


def site_columns(result: Result) -> tuple[dict[str, list[Any]], np.ndarray]:
    """One row for each site, and its point."""
    sites = list(dict.fromkeys(result.problem.sites or ()))
    vertices = np.array([site.vertex for site in sites], np.int64)
    columns = {
        "name": [site.name for site in sites],
        "vertex": _cells(result.network.vertex_names(vertices)),
        "level": [site.level for site in sites],
    }
    return columns, result.network.coordinates(vertices)


def _has_named_sites(result: Result) -> bool:
    sites = result.problem.sites or ()
    own_names = result.network.vertex_names(np.array([site.vertex for site in sites], np.int64))
    return any(site.name != str(name) for site, name in zip(sites, own_names, strict=True))


def _cells(names: list[Any]) -> list[Any]:
    """Names as all integers or all text, which every format can hold."""
    fits = all(type(name) is int and abs(name) < 2**63 for name in names)
    return names if fits else list(map(str, names))
