"""What it costs to connect some of the sites."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from spanwise import Context, Evaluation, EvaluatorTraits, InputError, Result, option
from spanwise_evaluators.distances import kept_distances, terminal_distances


@attrs.frozen
class SteinerCost:
    """The cost of connecting random subsets of the sites, against that in the input (Yaw et al., 2019).

    A subset's cost is that of the minimum spanning tree of its metric closure. It is measured on undirected
    networks whose sites all ask to be connected.
    """

    name: ClassVar[str] = "steiner-cost"
    traits: ClassVar[EvaluatorTraits] = EvaluatorTraits(
        measures="comparisons", rank=50, columns={"overhead": "steiner_overhead"}, quality="overhead"
    )

    subsets: int = option(30, at_least=1, help="How many subsets to draw.")
    smallest: int = option(10, at_least=2, help="The fewest sites in a subset.")
    largest: int = option(30, at_least=2, help="The most sites in a subset.")

    def __attrs_post_init__(self) -> None:
        if self.smallest > self.largest:
            raise InputError(f"smallest ({self.smallest}) must not exceed largest ({self.largest})")

    def evaluate(self, result: Result, context: Context) -> Evaluation | None:
        problem, random = result.problem, context.random()
        if not problem.sites or problem.pairs is not None or problem.network.directed or len(problem.terminals) < 2:
            return None
        count = len(problem.terminals)
        sizes = random.integers(min(self.smallest, count), min(self.largest, count) + 1, self.subsets)
        subsets = [random.choice(count, size, replace=False) for size in sizes]
        before, after = (
            float(np.mean([_tree_weight(table[np.ix_(subset, subset)]) for subset in subsets]))
            for table in (terminal_distances(problem, context), kept_distances(result, context))
        )
        overhead = 0.0 if after == before else after / before - 1 if before else np.inf
        return Evaluation(
            f"{overhead:z.1%} above the input's, over {self.subsets} random subsets of sites",
            {"overhead": overhead, "mean_cost": after, "input_mean_cost": before, "subsets": self.subsets},
        )


def _tree_weight(table: np.ndarray) -> float:
    """Prim's algorithm. SciPy's would take a distance of 0 for a missing edge."""
    outside, gap, total = np.arange(1, len(table)), table[0, 1:], 0.0
    while len(outside):
        nearest = gap.argmin()
        total += gap[nearest]
        others = outside != outside[nearest]
        outside, gap = outside[others], np.minimum(gap, table[outside[nearest], outside])[others]
    return total
