"""How much the total distance has grown."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import Context, Evaluation, EvaluatorTraits, Problem, Result, option, tolerances
from spanwise_evaluators.distances import kept_distances, pairs_connected, place_count, ratios, terminal_distances


@attrs.frozen
class ApproximationError:
    """The weighted sum of the pairs' distances over the input's, less 1, and the arcs per terminal (Li et al., 2016).

    An undirected link counts as two arcs. A small mean can hide a long detour, so the worst pair is named too.
    """

    name: ClassVar[str] = "approximation-error"
    traits: ClassVar[EvaluatorTraits] = EvaluatorTraits(
        measures="foreign networks",
        rank=40,
        columns={"error": "error", "arc_density": "arc_density"},
        quality="error",
        monotone=False,
    )

    max_error: float | None = option(None, at_least=0, help="Fail if the error is above this fraction.")
    max_links: int | None = option(None, at_least=0, help="Fail if there are more links than this.")

    @property
    def _limits(self) -> str:
        links = "" if self.max_links is None else f" by at most {self.max_links:,} links"
        return links + (
            "" if self.max_error is None else f" with a total error of at most {100 * self.max_error:.12g}%"
        )

    def states(self, problem: Problem) -> str:
        return f"{pairs_connected(problem)} is connected{self._limits}"

    def evaluate(self, result: Result, context: Context) -> Evaluation:
        problem, links = result.problem, len(result.chains.sources)
        demand, before, after = problem.demand(), terminal_distances(problem, context), kept_distances(result, context)
        asked = ~np.isnan(demand) & np.isfinite(before)
        if np.isinf(after[asked]).any():
            error = np.inf
        else:
            total, shortest = float(demand[asked] @ after[asked]), float(demand[asked] @ before[asked])
            error = 0.0 if total <= shortest else total / shortest - 1 if shortest else np.inf
        density = links * (1 if problem.network.directed else 2) / max(place_count(problem), 1)
        passed = None
        if self.max_error is not None or self.max_links is not None:
            is_close = error < np.inf if self.max_error is None else error <= self.max_error + tolerances.CHECK
            passed = is_close and (self.max_links is None or links <= self.max_links)
        summary = f"{error:.3%} with {links:,} links, {density:.2f} arcs per terminal"
        figures: dict[str, Any] = {"error": error, "arc_density": density, "links": links}
        if asked.any():
            errors = np.maximum(ratios(after[asked], before[asked]) - 1, 0)
            worst = int(errors.argmax())
            ends = problem.terminals[np.argwhere(asked)[worst]].tolist()
            figures |= {"worst_error": float(errors[worst]), "worst_pair": list(map(problem.describe, ends))}
            if errors[worst] > tolerances.CHECK:
                summary += f"; worst pair {errors[worst]:.1%} ({' to '.join(figures['worst_pair'])})"
        if passed is False:
            summary += f", where pairs should be connected{self._limits}"
        return Evaluation(summary, figures, passed)
