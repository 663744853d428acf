"""Results as NetworkX graphs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from spanwise._support.extras import require

if TYPE_CHECKING:
    from spanwise._model.result import Result


def to_graph(result: Result, links: bool) -> Any:
    """See `Result.to_networkx`."""
    networkx, network = require("networkx", "Making a NetworkX graph"), result.network
    origin, shown = network.origin, result if links else result.by_edge()
    ends = np.concatenate([result.problem.anchors, shown.chains.sources, shown.chains.targets])
    vertices = np.array(list(dict.fromkeys(ends.tolist())), np.int64)
    is_own = isinstance(origin, networkx.Graph)
    if is_own and not links:
        graph = origin.edge_subgraph(result.edge_names).copy()
        if graph.is_directed() and not network.directed:
            graph = _undirected(graph, networkx)
    else:
        graph = (networkx.MultiDiGraph if network.directed else networkx.MultiGraph)()
        graph.graph.update(origin.graph if is_own else {"crs": network.crs} if network.crs else {})
        columns = {name: values for name, values in shown.columns().items() if name not in ("source", "target")}
        for row, link in enumerate(shown.links):
            data = {name: values[row] for name, values in columns.items() if values[row] is not None}
            graph.add_edges_from([(link.source, link.target, data | ({"route": link.vertices} if links else {}))])
    columns = {name: column[vertices].tolist() for name, column in network.vertex_attributes.items()}
    if network.has_coordinates:
        columns |= dict(zip("xyz", network.coordinates(vertices).T.tolist(), strict=False))
    for row, name in enumerate(network.vertex_names(vertices)):
        own = {key: values[row] for key, values in columns.items() if values[row] is not None}
        graph.add_nodes_from([(name, origin.nodes[name] if is_own else own)])
    return graph


def _undirected(arcs: Any, networkx: Any) -> Any:
    """Unlike ``to_undirected``, this keeps both of two opposite arcs."""
    if not any(tail != head and arcs.has_edge(head, tail) for tail, head in arcs.edges()):
        return arcs.to_undirected(as_view=True).copy()
    graph = networkx.MultiGraph()
    graph.graph.update(arcs.graph)
    for tail, head, key, data in networkx.MultiDiGraph(arcs).edges(keys=True, data=True):
        graph.add_edges_from([(tail, head, None if graph.has_edge(tail, head, key) else key, data)])
    return graph
