"""Whatever a caller brings, as a network or a problem."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from spanwise._model.problem import Problem
from spanwise._networks.edge_list import EdgeList
from spanwise._networks.network import Network
from spanwise._networks.point_cloud import PointCloud
from spanwise._networks.raster import Raster
from spanwise._plugins.registry import Registry
from spanwise._reading import graph_tool, networkx, scipy
from spanwise._reading.reading import read
from spanwise._reading.sites import place_pairs, place_root, place_sites
from spanwise._support.errors import InputError


def as_problem(
    source: Any,
    terminals: Any = None,
    *,
    pairs: Any = None,
    root: Any = None,
    weight: Any = None,
    directed: bool | None = None,
    coordinates: Any = None,
    snap: float | None = None,
    sites_crs: str | None = None,
    sites_layer: str | None = None,
    registry: Registry | None = None,
    **reading: Any,
) -> Problem:
    """A problem from a network in any form and what is asked of it.

    ``source`` is a graph-tool or NetworkX graph, a SciPy sparse matrix, a 2D array of cell costs, a tuple
    ``(sources, targets, weights)``, the path of a file, a `Network` or a `Problem`.

    ``terminals`` are vertex names, `Site` objects, a mapping of vertex names to levels, or paths of tables.
    Without them every vertex is a terminal. ``pairs`` is the path of a table or rows of
    ``(origin, destination[, weight[, stretch]])``. ``weight`` and ``coordinates`` name an attribute, property
    or column; a named one that is missing is an error. ``reading`` are the options of a file's reader; with
    ``radius`` or ``neighbours`` among them, an array is read as rows of points. ``snap`` is how far a site may move to
    reach the network, ``sites_crs`` the system of sites given as ``x, y``, and ``sites_layer`` their layer in a file.
    """
    given = {"weight": weight, "directed": directed, "coordinates": coordinates, **reading}
    options = {name: value for name, value in given.items() if value is not None}
    if isinstance(source, str | os.PathLike):
        problem = read(source, registry=registry, snap=snap, **options)
    elif isinstance(source, Problem):
        _refuse(options, source.network, "a network that is already built")
        problem = source
    else:
        problem = Problem(_network(source, options))

    network = problem.network
    if terminals is not None:
        sites, files = place_sites(network, terminals, snap, sites_crs, sites_layer, registry)
        problem = attrs.evolve(problem, sites=sites, pairs=None, files=problem.files + files)
    if pairs is not None:
        sites, table = place_pairs(network, problem.sites or (), pairs)
        files = (Path(pairs),) if isinstance(pairs, str | os.PathLike) else ()
        problem = attrs.evolve(problem, sites=sites, pairs=table, files=problem.files + files)
    if root is not None:
        problem = attrs.evolve(problem, root=place_root(network, problem.sites or (), root))
    return problem


def _network(source: Any, options: dict[str, Any]) -> Network:
    for library, adapter in (("graph_tool", graph_tool), ("networkx", networkx)):
        if _is_instance(source, library, "Graph"):
            own = {name: options.pop(name) for name in ("weight", "directed", "coordinates") if name in options}
            _refuse(options, graph := adapter.to_network(source, **own), "a graph in memory")
            return graph
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        network: Network = scipy.to_network(source, options.pop("directed", None), options.pop("coordinates", None))
    elif isinstance(source, tuple) and len(source) in (2, 3):
        network = _from_columns(source, options.pop("directed", False), options.pop("coordinates", None))
    elif isinstance(source, np.ndarray) and "neighbours" in options and source.shape[1:] in ((2,), (3,)):
        network = PointCloud(source, 0).nearest(options.pop("neighbours"))
    elif isinstance(source, np.ndarray) and "radius" in options:
        network = PointCloud(source, options.pop("radius"))
    elif isinstance(source, np.ndarray):
        network = Raster(
            source, **{name: options.pop(name) for name in ("crs", "nodata", "neighbours") if name in options}
        )
    elif isinstance(source, Network):
        network = source
    else:
        raise InputError(
            f"cannot make a network of a {type(source).__name__}: give a graph-tool or NetworkX graph, a SciPy "
            "sparse matrix, a 2D array of costs, a tuple (sources, targets, weights) or a file's path"
        )
    _refuse(options, network, f"a {type(source).__name__}")
    return network


def _from_columns(columns: tuple[Any, ...], directed: bool, coordinates: Any) -> EdgeList:
    if coordinates is not None:  # Its rows are by vertex number, so the ends are numbers too.
        return EdgeList(*columns, directed=directed, coordinates=coordinates)
    return EdgeList.from_names(*columns, directed=directed)


def _refuse(options: dict[str, Any], network: Network, what: str) -> None:
    for name, value in options.items():
        if name != "directed" or value != network.directed:
            raise InputError(f"{name}= does not apply to {what}")


def _is_instance(value: Any, module: str, name: str) -> bool:
    """`isinstance` that imports nothing: a caller who holds such an object has imported its library."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
