"""A sparsifier, a merge operator and an evaluator. After ``pip install .`` every command knows them."""

from typing import Any, ClassVar

import attrs
import numpy as np

import spanwise


@attrs.frozen
class Hubs:
    """Joins every site by shortest paths to the few most central sites."""

    name: ClassVar[str] = "hubs"
    traits: ClassVar[spanwise.Traits] = spanwise.Traits(evaluators=("stretch",))

    hubs: int = spanwise.option(1, at_least=1, help="How many central sites there are.")

    @property
    def guarantee(self) -> spanwise.Guarantee:
        return spanwise.Guarantee.connected()

    def sparsify(self, problem: spanwise.Problem, context: spanwise.Context) -> Any:
        from graph_tool.topology import shortest_distance

        graph, sites = problem.to_graph_tool(), problem.terminals
        weight, kept = graph.ep.weight, graph.new_edge_property("bool")
        is_apart = np.isinf(distances := problem.distances(context))
        central_first = np.where(is_apart, 0, distances).sum(axis=1).argsort(kind="stable")
        for rank, hub in enumerate(central_first):
            if np.count_nonzero(~is_apart[hub, central_first[:rank]]) >= self.hubs:
                continue  # Each part of the network has hubs of its own.
            _, before = shortest_distance(graph, int(sites[hub]), weights=weight, pred_map=True)
            for vertex in sites.tolist():
                while before[vertex] != vertex:
                    kept[min(graph.edge(before[vertex], vertex, all_edges=True), key=weight.__getitem__)] = True
                    vertex = before[vertex]
        return kept


@attrs.frozen
class TidyUnion:
    """Keeps the edges of both levels, but for the lower one's dead ends."""

    name: ClassVar[str] = "tidy-union"

    def merge(self, problem: spanwise.Problem, higher: np.ndarray, lower: np.ndarray) -> np.ndarray:
        return np.union1d(higher, spanwise.prune(problem.network, np.union1d(higher, lower), problem.anchors))


@attrs.frozen
class LongestLink:
    """The weight of the heaviest link."""

    name: ClassVar[str] = "longest-link"

    def evaluate(self, result: spanwise.Result, context: spanwise.Context) -> spanwise.Evaluation:
        longest = max((link.weight for link in result.links), default=0.0)
        return spanwise.Evaluation(f"{longest:g}", {"weight": longest})


@spanwise.hookimpl
def spanwise_sparsifiers() -> list[type]:
    return [Hubs]


@spanwise.hookimpl
def spanwise_merge_operators() -> list[type]:
    return [TidyUnion]


@spanwise.hookimpl
def spanwise_evaluators() -> list[type]:
    return [LongestLink]
