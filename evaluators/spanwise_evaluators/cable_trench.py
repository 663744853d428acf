"""What a cable-trench tree costs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from spanwise import (
    Context,
    EdgeList,
    Evaluation,
    EvaluatorTraits,
    Key,
    Network,
    PointCloud,
    Problem,
    Result,
    option,
    trench_lengths,
)
from spanwise.tables import for_people
from spanwise_evaluators.distances import to_matrix

if TYPE_CHECKING:
    from spanwise.kernels import Lengths

_MOST_SCIPY_EDGES = 1_000_000
_LEAST_LENGTHS = Key[dict[tuple[Any, ...], tuple[float, float]]]("by options", ignores_prices=True)
_USUAL = {"cable": 1.0, "trench": 1.0, "trench_weight": None, "murray": True}


@attrs.frozen
class CableTrenchCost:
    """Cable cost, trench cost, and the gap to the simple lower bound (Vasko et al., 2016).

    Each site has as many cables as its demand. The bound pays for shortest cables and for the lightest tree, as if one
    tree could be both. Parameters that are not given are those of the method that made the result.
    """

    name: ClassVar[str] = "cable-trench"
    traits: ClassVar[EvaluatorTraits] = EvaluatorTraits(rank=30, columns={"cost": "cable_trench_cost"}, quality="cost")

    cable: float | None = option(None, at_least=0, help="The cost of a unit length of cable.")
    trench: float | None = option(None, at_least=0, help="The cost of a unit length of trench.")
    trench_weight: str | None = option(None, help="The attribute that holds the trench lengths.")
    murray: bool | None = option(None, help="Whether lengths follow Murray's law where vertices have radii.")

    def evaluate(self, result: Result, context: Context) -> Evaluation | None:
        from scipy.sparse.csgraph import dijkstra

        problem, network, edges = result.problem, result.network, result.edges
        if problem.root is None or network.directed:
            return None
        given = {name: value for name, value in attrs.asdict(self).items() if value is not None}
        cable, trench, *options = ({**_USUAL, **result.parameters, **given}[name] for name in _USUAL)
        lengths = trench_lengths(network, options[0], options[1], problem.existing)
        depth, parent = dijkstra(_cable_matrix(network, edges, lengths), indices=problem.root, return_predecessors=True)
        sources, targets = network.ends(edges)
        farther = np.where(parent[sources] == targets, sources, targets)
        cable_cost = cable * _cable_length(problem, depth) if cable else 0.0
        trench_cost = trench * float(_trench(network, edges, lengths) @ lengths.trench_factor[farther])
        known = problem.remember(_LEAST_LENGTHS, dict)
        if tuple(options) not in known:
            known[tuple(options)] = _least_lengths(problem, lengths)
        shortest, lightest = known[tuple(options)]
        cost, bound = cable_cost + trench_cost, cable * shortest + trench * lightest
        gap = 0.0 if cost <= bound else cost / bound - 1 if bound else np.inf
        return Evaluation(
            f"{for_people(cost)}: cable {for_people(cable_cost)} and trench {for_people(trench_cost)}, "
            f"{gap:.2%} above the lower bound",
            {"cost": cost, "cable_cost": cable_cost, "trench_cost": trench_cost, "lower_bound": bound, "gap": gap},
        )


def _cable_length(problem: Problem, depth: np.ndarray) -> float:
    """Infinite if any site is out of reach, even one without demand."""
    paths = depth[problem.terminals]
    return float((paths * problem.site_demands()).sum()) if np.isfinite(paths).all() else np.inf


def _trench(network: Network, edges: np.ndarray, lengths: Lengths) -> np.ndarray:
    return lengths.trench[edges] if len(lengths.trench) else network.weights(edges)


def _cable_matrix(network: Network, edges: np.ndarray, lengths: Lengths) -> Any:
    matrix = to_matrix(EdgeList(*network.ends(edges), network.weights(edges), vertex_count=network.vertex_count))
    matrix.data *= lengths.cable_factor[matrix.indices]
    return matrix


def _least_lengths(problem: Problem, lengths: Lengths) -> tuple[float, float]:
    """Lower bounds on the total length of cable and of trench."""
    from scipy.sparse import csgraph

    network = problem.network
    if network.edge_count > _MOST_SCIPY_EDGES or isinstance(network, PointCloud):
        return _least_lengths_without_listing_edges(problem, lengths)
    edges, anchors = network.edges(), np.unique(problem.anchors)
    shortest = _cable_length(problem, csgraph.dijkstra(_cable_matrix(network, edges, lengths), indices=problem.root))
    sources, targets = network.ends(edges)
    dug = _trench(network, edges, lengths) * np.minimum(lengths.trench_factor[sources], lengths.trench_factor[targets])
    matrix = to_matrix(EdgeList(sources, targets, dug, vertex_count=network.vertex_count))
    # The spanning tree of the terminals' distances, from their Voronoi regions. No tree weighs less than half of it.
    distance, _, base = csgraph.dijkstra(matrix, indices=anchors, min_only=True, return_predecessors=True)
    inside = np.isfinite(distance[sources])
    bridges = (distance[sources] + dug + distance[targets])[inside]
    between = to_matrix(
        EdgeList(base[sources[inside]], base[targets[inside]], bridges, vertex_count=network.vertex_count)
    )
    between.data += 1e-300  # SciPy takes a zero for a missing edge.
    spanning = float(csgraph.minimum_spanning_tree(between).sum())
    if len(anchors) == network.vertex_count:
        return shortest, spanning
    return shortest, max(spanning / 2, csgraph.dijkstra(matrix, indices=problem.root)[anchors].max())


def _least_lengths_without_listing_edges(problem: Problem, lengths: Lengths) -> tuple[float, float]:
    from spanwise.kernels import Rooted, TreeGrower

    size = problem.network.vertex_count

    def grow(by: Lengths, cable: float, trench: float) -> Rooted:
        grower = TreeGrower(problem.network.flat(), by, problem.root or 0, cable, trench)
        for steps in np.array_split(np.zeros(size, np.int64), 1 + size // 16_384):
            grower.grow(steps)
        return grower.tree

    depth, plain = grow(lengths, 1, 0).depth, lengths._replace(trench_factor=np.ones(size))
    shortest, least_factor = _cable_length(problem, depth), lengths.trench_factor.min()
    if len(np.unique(problem.anchors)) < size:
        farthest = 0.0 if len(lengths.trench) else depth[problem.terminals].max(initial=0) / lengths.cable_factor.max()
        return shortest, float(farthest * least_factor)
    # Edge for edge in sorted order, no tree is lighter than this one, and heavy edges do best with small factors.
    dug = np.sort(np.delete(grow(plain, 0, 1).trench, problem.root or 0))
    return shortest, float(dug @ np.sort(np.delete(lengths.trench_factor, problem.root or 0))[::-1])
