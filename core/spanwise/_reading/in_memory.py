"""Graphs and arrays in memory as networks."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise._networks.network import Network
from spanwise._networks.point_cloud import PointCloud
from spanwise._networks.raster import Raster
from spanwise._reading import graph_tool, networkx, scipy
from spanwise._support.errors import InputError


def network_of(source: Any, options: dict[str, Any]) -> Network:
    for library, adapter in (("graph_tool", graph_tool), ("networkx", networkx)):
        if _is_instance(source, library, "Graph"):
            own = {name: options.pop(name) for name in ("weight", "directed", "coordinates") if name in options}
            refuse_options(options, graph := adapter.to_network(source, **own), "a graph in memory")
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
    refuse_options(options, network, f"a {type(source).__name__}")
    return network


def _from_columns(columns: tuple[Any, ...], directed: bool, coordinates: Any) -> EdgeList:
    if coordinates is not None:  # Its rows are by vertex number, so the ends are numbers too.
        return EdgeList(*columns, directed=directed, coordinates=coordinates)
    return EdgeList.from_names(*columns, directed=directed)


def refuse_options(options: dict[str, Any], network: Network, what: str) -> None:
    for name, value in options.items():
        if name != "directed" or value != network.directed:
            raise InputError(f"`{name}=` does not apply to {what}")


def _is_instance(value: Any, module: str, name: str) -> bool:
    """`isinstance` that imports nothing: a caller who holds such an object has imported its library."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
