"""Whether a result is a tree."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from spanwise import Context, Evaluation, Result, Terminal
from spanwise_evaluators.connectivity import Connectivity
from spanwise_evaluators.distances import kept_problem


@attrs.frozen
class Tree:
    """Checks that the edges connect the terminals without a cycle, and that every leaf is a terminal or the root."""

    name: ClassVar[str] = "tree"

    def evaluate(self, result: Result, context: Context) -> Evaluation:
        problem = result.problem
        if problem.root is not None and problem.sites is not None:
            result = attrs.evolve(
                result, problem=attrs.evolve(problem, sites=(Terminal(problem.root, "the root"), *problem.sites))
            )
        kept = kept_problem(result)
        network = kept.network
        parts = len(np.unique(network.components()))
        if parts > 1 and not (connected := Connectivity().evaluate(result, context)).passed:
            return connected
        cycles = network.edge_count - network.vertex_count + parts
        degree = np.bincount(np.concatenate(network.ends(network.edges())), minlength=network.vertex_count)
        degree[kept.anchors] = 0
        strays = np.flatnonzero(degree == 1)
        if cycles:
            summary = f"the edges close {cycles:,} cycles"
        elif len(strays):
            summary = f"the leaf {kept.describe(strays[0])} is not a terminal"
        else:
            summary = "connected, without cycles or stray leaves"
        return Evaluation(summary, {"cycles": cycles, "stray_leaves": len(strays)}, not cycles and not len(strays))
