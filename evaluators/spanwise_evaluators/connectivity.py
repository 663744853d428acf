"""Whether the sites can still reach each other."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from spanwise import Context, Evaluation, Result
from spanwise_evaluators.distances import kept_distances, kept_problem, terminal_distances, to_matrix


@attrs.frozen
class Connectivity:
    """Checks that every pair of terminals with a path in the input has one in the result."""

    name: ClassVar[str] = "connectivity"

    def evaluate(self, result: Result, context: Context) -> Evaluation:
        problem = result.problem
        pair = _broken_pair(result, context)
        if pair is None:
            return Evaluation("all pairs are connected", {"connected": True}, True)
        names = [problem.describe(problem.terminals[end]) for end in pair]
        return Evaluation(f"no path from {names[0]} to {names[1]}", {"connected": False, "pair": names}, False)


def _broken_pair(result: Result, context: Context) -> tuple[int, int] | None:
    from scipy.sparse.csgraph import connected_components

    problem, kept = result.problem, kept_problem(result)
    if len(problem.terminals) < 2:
        return None
    if problem.network.directed or problem.pairs is not None:
        asked = ~np.isnan(problem.demand()) & np.isfinite(terminal_distances(problem, context))
        broken = np.argwhere(asked & np.isinf(kept_distances(result, context)))
        return tuple(broken[0]) if len(broken) else None
    after = connected_components(to_matrix(kept.network), directed=False)[1][kept.terminals]
    if (after == after[0]).all():
        return None
    _, firsts, part = np.unique(problem.network.components()[problem.terminals], return_index=True, return_inverse=True)
    strays = np.flatnonzero(after != after[firsts[part]])
    return (firsts[part[strays[0]]], strays[0]) if len(strays) else None
