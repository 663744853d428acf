"""How much longer paths have become."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import attrs
import numpy as np

from spanwise import Context, Distortion, Evaluation, EvaluatorTraits, InputError, Problem, Result, option, tolerances
from spanwise_evaluators import distances
from spanwise_evaluators.distances import engine_for, kept_distances, pairs_asked, terminal_distances


class _Paths(NamedTuple):
    """Pairs of vertices with their path's length before and after, and the most that it may be."""

    origins: np.ndarray
    destinations: np.ndarray
    before: np.ndarray
    after: np.ndarray
    limits: np.ndarray
    sampled_mean: float | None = None  # If there is one, ``after`` is NaN where it is proved to be of no concern.


@attrs.frozen
class Stretch:
    """The worst and mean ratio of a pair's distance in the result to that in the input.

    Over all vertices the pairs are the ends of the input's edges: no other pair can be worse than those.
    """

    name: ClassVar[str] = "stretch"
    traits: ClassVar[EvaluatorTraits] = EvaluatorTraits(
        measures="comparisons",
        rank=20,
        columns={"worst": "worst_stretch", "mean": "mean_stretch"},
        quality="mean",
        monotone=True,
    )

    stretch: float | None = option(None, at_least=1, help="Fail if a path is longer than this multiple.")
    additive: float = option(0.0, at_least=0, help="Allow a path this much length on top.")
    distortion: Callable[[float], float] | None = option(None, help="The limit as a function of the distance.")
    all_vertices: bool = option(False, help="Judge all pairs of vertices rather than of terminals.")

    def states(self, problem: Problem) -> str:
        bound = Distortion(self.stretch or 1.0, self.additive, self.distortion)
        if self.all_vertices:
            return f"every pair of vertices is within {bound}"
        has_own = problem.pairs is not None and not np.isnan(problem.pairs.stretches).all()
        return f"{pairs_asked(problem)} is within {'its own stretch, or else ' * has_own}{bound}"

    def evaluate(self, result: Result, context: Context) -> Evaluation:
        problem = result.problem
        bound = Distortion(self.stretch or 1.0, self.additive, self.distortion)
        is_multiple = not self.additive and self.distortion is None
        if self.all_vertices and not is_multiple:
            raise InputError("stretch over all vertices can only be judged against a plain multiple")
        by_edge = self.all_vertices or (problem.sites is None and is_multiple)
        paths = _edge_paths(result, self.stretch, context) if by_edge else _terminal_paths(result, bound, context)
        over = paths.after > paths.limits * (1 + tolerances.CHECK)
        passed = None if self.stretch is None and is_multiple else not over.any()
        if not len(over):
            return Evaluation("no pair to measure", {"worst": 1.0, "mean": 1.0, "pairs": 0}, passed)

        ratios = distances.ratios(paths.after, paths.before)
        worst = int(np.nanargmax(ratios))
        figures: dict[str, Any] = {
            "worst": ratios[worst],
            "worst_pair": [problem.describe(ends[worst]) for ends in paths[:2]],
            # An edge that is no shortest path itself may have a ratio under 1.
            "mean": paths.sampled_mean or np.maximum(ratios, 1).mean(),
            "pairs": len(ratios),
            "measured_by": "own search" if by_edge else engine_for(problem),
        }
        if paths.sampled_mean:
            figures["mean_is_sampled"] = True
        pair, about = " to ".join(figures["worst_pair"]), "about " * bool(paths.sampled_mean)
        summary = (
            f"worst {ratios[worst]:.4f} ({pair}), mean {about}{figures['mean']:.4f} "
            f"over {len(ratios):,} {'edges' if by_edge else 'pairs'}"
        )
        if passed is False:
            first = int(np.where(over, ratios, 0).argmax())
            figures["over_limit"] = int(over.sum())
            pair = " to ".join(problem.describe(ends[first]) for ends in paths[:2])
            summary += (
                f"; {over.sum():,} over the limit, such as {pair} at {paths.after[first]:.7g} "
                f"where {paths.limits[first]:.7g} is allowed"
            )
        return Evaluation(summary, figures, passed)


def _terminal_paths(result: Result, bound: Distortion, context: Context) -> _Paths:
    problem = result.problem
    asked = ~np.isnan(problem.demand())
    before, after = terminal_distances(problem, context), kept_distances(result, context)
    asked &= np.isfinite(before)
    pairs = np.nonzero(asked if problem.network.directed else np.triu(asked))
    origins, destinations = (problem.terminals[ends] for ends in pairs)
    return _Paths(origins, destinations, before[pairs], after[pairs], problem.limits(bound, before)[pairs])


def _edge_paths(result: Result, stretch: float | None, context: Context) -> _Paths:
    from spanwise_evaluators.edge_detours import edge_detours

    network = result.network
    edges = network.edges()
    edges = edges[np.not_equal(*network.ends(edges))]
    weights = network.weights(edges)
    lengths, mean = edge_detours(result, edges, stretch or np.inf, context)
    return _Paths(*network.ends(edges), weights, lengths, (stretch or 1.0) * weights, mean)
