"""The vertices that a reduced network may use, and the distances between them."""

from __future__ import annotations

from collections.abc import Iterable

import attrs
import numpy as np

from spanwise import Context, Distortion, EdgeList, Network, Problem, collapse, prune
from spanwise.kernels import Graph, kernel, other_end
from spanwise.search import Route, Search, distance_table, tie_lengths
from spanwise.tolerances import IMPROVEMENT, TIE_BREAK
from spanwise_plugins.reduction.free_links import with_short_free_links
from spanwise_plugins.reduction.tuning import JUNCTIONS

Link = tuple[int, int]

_DECIMALS = round(-np.log10(IMPROVEMENT))


@attrs.frozen(eq=False)
class Closure:
    """*Nodes* are the terminals and then the candidate junctions. A link may join any two, at their distance."""

    problem: Problem
    vertices: np.ndarray
    lengths: np.ndarray
    paths: list[Link]  # links along which every pair has a shortest path, through the junctions

    @classmethod
    def of(cls, problem: Problem, context: Context, *, all_vertices: bool = False) -> Closure:
        """Junctions are where the busiest shortest paths fork, or on a small network any vertex."""
        network, terminals = problem.network, problem.terminals
        edges, traffic = shortest_paths(problem, context)
        chains = collapse(network, edges, terminals)
        if all_vertices or network.vertex_count <= JUNCTIONS.all_vertices_up_to:
            junctions = np.setdiff1d(np.arange(network.vertex_count), terminals)
        else:
            # A fork is worth as much as the traffic that turns off its main road.
            ends, flow = np.r_[chains.sources, chains.targets], np.tile(traffic[chains.edges[chains.starts[:-1]]], 2)
            order = np.lexsort((-flow, ends))
            is_minor = np.arange(len(ends)) - ends[order].searchsorted(ends[order]) >= 2
            worth = np.bincount(ends[order], flow[order] * is_minor, network.vertex_count)
            forks = np.setdiff1d(ends, terminals)
            most = min(JUNCTIONS.per_terminal * len(terminals), JUNCTIONS.most)
            junctions = forks[np.argsort(-worth[forks], kind="stable")[:most]]
        vertices = np.concatenate([terminals, junctions])
        if len(vertices) * network.edge_count <= JUNCTIONS.most_edges_searched:
            lengths = distance_table(network, vertices, context=context)
        else:
            part, numbers = network.subnetwork(edges, vertices)
            lengths = distance_table(part, numbers.searchsorted(vertices), context=context)
        node = {vertex: index for index, vertex in enumerate(vertices.tolist())}
        pairs = zip(chains.sources.tolist(), chains.targets.tolist(), strict=True)
        return cls(
            problem, vertices, lengths, [(node[a], node[b]) for a, b in pairs if a in node and b in node and a != b]
        )

    @property
    def directed(self) -> bool:
        return self.problem.network.directed

    @property
    def terminal_count(self) -> int:
        return len(self.problem.terminals)

    @property
    def direct(self) -> np.ndarray:
        """The distances between terminals."""
        return self.lengths[: self.terminal_count, : self.terminal_count]

    def limits(self, stretch: float) -> np.ndarray:
        return self.problem.limits(Distortion(stretch), self.direct)

    def importance(self) -> np.ndarray:
        return importance_of(self.problem, self.direct)

    def pairs(self, asked: np.ndarray) -> np.ndarray:
        """Rows of origin and destination where a table is true, nearest first, and once for both ways if undirected."""
        pairs = np.argwhere(asked if self.directed else np.triu(asked))
        return pairs[np.argsort(self.rounded(self.direct[tuple(pairs.T)]), kind="stable")]

    def rounded(self, lengths: np.ndarray) -> np.ndarray:
        return rounded(lengths, self.direct)

    def routes(self, links: Iterable[Link], context: Context) -> list[Route]:
        pairs = np.array(sorted(links), np.int64).reshape(-1, 2)
        network, is_free = self.problem.network, self.lengths[tuple(pairs.T)] == 0

        def measure(offered: np.ndarray) -> np.ndarray:
            routes = shortest_routes(network, self.vertices[offered], context)
            return np.array([tie_lengths(network, route.edges).sum() for route in routes])

        if is_free.any() and not self.directed:
            pairs = with_short_free_links(network, self.vertices, pairs, is_free, measure)
            # A junction that its links have left is a dead end.
            pairs = pairs[prune(EdgeList(*pairs.T), np.arange(len(pairs)), np.arange(self.terminal_count))]
        return shortest_routes(network, self.vertices[pairs], context)


def place_count(problem: Problem) -> int:
    """The terminals, with the two sides of a zone as one."""
    return len({site.vertex for site in problem.sites or ()} or problem.terminals)


def importance_of(problem: Problem, distances: np.ndarray) -> np.ndarray:
    """Each ordered pair's weight, scaled so that the weighted sum of the terminals' ``distances`` is 1.

    Nothing that follows then depends on the unit of length.
    """
    weights = np.where(np.isfinite(distances), np.nan_to_num(problem.demand()), 0)
    return weights / ((weights * np.where(weights > 0, distances, 0)).sum() or 1.0)


def rounded(lengths: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """Lengths to sort by, as shares of the longest distance: equal ones tie however their sums were rounded."""
    return (lengths / (distances[np.isfinite(distances)].max() or 1.0)).round(_DECIMALS)


def shortest_routes(network: Network, pairs: np.ndarray, context: Context) -> list[Route]:
    """A shortest route for each row of two vertices."""
    search = Search(network)
    routes: list[Route] = []
    for tail in context.track(list(dict.fromkeys(pairs[:, 0].tolist())), "Routing links"):
        heads = pairs[pairs[:, 0] == tail, 1]
        search.run(tail, heads)
        routes += map(search.route_to, heads)
    return routes


def shortest_paths(problem: Problem, context: Context) -> tuple[np.ndarray, np.ndarray]:
    """The edges of a shortest path for every pair, and by edge number how many pairs take each."""
    network, terminals = problem.network, problem.terminals
    asked = ~np.isnan(problem.demand())
    search, traffic = Search(network), np.zeros(network.edge_slots, np.int32)
    steering = search.new_steering()
    steering.factor[1] = 1 - TIE_BREAK  # Tied paths share their way, and so make fewer forks.
    for origin in context.track(range(len(terminals)), "Finding shortest paths"):
        targets = terminals[asked[origin] & (network.directed | (np.arange(len(terminals)) > origin))]
        if len(targets):
            distance = search.run(terminals[origin], targets, steering=steering)
            _count_traffic(network.flat(), search.via, targets[np.isfinite(distance[targets])], traffic, steering.kind)
    return np.flatnonzero(traffic), traffic


@kernel(allocates=False)
def _count_traffic(
    graph: Graph, via: np.ndarray, targets: np.ndarray, traffic: np.ndarray, is_used: np.ndarray
) -> None:
    for target in targets:
        vertex = target
        while via[vertex] >= 0:
            traffic[via[vertex]] += 1
            is_used[via[vertex]] = 1
            vertex = other_end(graph, via[vertex], vertex)
