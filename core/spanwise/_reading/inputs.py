"""Whatever a caller brings, as a network or a problem."""

from __future__ import annotations

import inspect
import os
import sys
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from spanwise._model.problem import Problem
from spanwise._model.result import Result
from spanwise._networks.edge_list import EdgeList
from spanwise._networks.network import Network
from spanwise._networks.point_cloud import PointCloud
from spanwise._networks.raster import Raster
from spanwise._plugins.options import parameters_of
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
    """A problem from a network in any form and what is asked of it. It keeps its distances from run to run.

    Parameters
    ----------
    source : network
        A graph-tool or NetworkX graph, a SciPy sparse matrix, a 2D array of cell costs, a tuple ``(sources, targets,
        weights)``, the path of a file, a `Network`, a `Problem`, or a `Result` for its problem.
    terminals : sites, optional
        Vertex names, `Site` objects, a mapping of vertex names to levels, or paths of tables or layers. Without them
        every vertex is a terminal.
    pairs : path or iterable, optional
        The trips that matter, as a table or as rows of ``(origin, destination[, weight[, stretch]])``.
    root : name or Site, optional
        The site or vertex that everything is joined to.
    weight : str, optional
        The attribute, property or column of weights. One that is named must exist.
    directed : bool, optional
        Whether edges are arcs; by default as the source says.
    coordinates : str or array_like, optional
        Where the vertices are: an attribute, a row for each, or a file.
    snap : float, optional
        How far a site may move to reach the network.
    sites_crs : str, optional
        The reference system of sites that are given as ``x, y``.
    sites_layer : str, optional
        Their layer, in a file that has several.
    registry : Registry, optional
        Where readers are looked up.
    **reading
        ``format``, and the options of a file's reader. With ``radius`` or ``neighbours``, an array is read as rows of
        points.

    Returns
    -------
    Problem
        The network with its sites placed.

    Raises
    ------
    InputError
        If anything cannot be read or placed.

    Examples
    --------
    >>> import numpy as np, spanwise
    >>> spanwise.as_problem(np.ones((2, 5)), [(0, 0), (0, 4)]).distances()[0].tolist()
    [0.0, 4.0]
    """
    given = {"weight": weight, "directed": directed, "coordinates": coordinates, **reading}
    options = {name: value for name, value in given.items() if value is not None}
    if isinstance(source, str | os.PathLike):
        problem = read(source, registry=registry, snap=snap, **options)
    elif isinstance(source, Problem | Result):
        _refuse(options, source.network, "a network that is already built")
        problem = source.problem if isinstance(source, Result) else source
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


def problem_options(registry: Registry) -> set[str]:
    """The names of all that `as_problem` takes besides a source and its terminals."""
    of_readers = {name for reader in registry.names("reader") for name in parameters_of(registry.get("reader", reader))}
    own = inspect.signature(as_problem).parameters.values()
    return of_readers | {"format"} | {each.name for each in own if each.kind is each.KEYWORD_ONLY} - {"registry"}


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
            raise InputError(f"`{name}=` does not apply to {what}")


def _is_instance(value: Any, module: str, name: str) -> bool:
    """`isinstance` that imports nothing: a caller who holds such an object has imported its library."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
