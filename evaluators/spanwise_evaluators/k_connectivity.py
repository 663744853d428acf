"""How many vertices must fail to part two sites."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from spanwise import Context, Evaluation, EvaluatorTraits, Problem, Result, option
from spanwise_evaluators.distances import to_matrix, views_of


@attrs.frozen
class KConnectivity:
    """Checks that every two terminals have k paths that share no other vertex. Parallel edges count as one.

    Fewer than k vertices cannot cover k hubs, so it is enough to test k terminals against all the others.
    """

    name: ClassVar[str] = "k-connectivity"
    traits: ClassVar[EvaluatorTraits] = EvaluatorTraits(columns={}, intrinsic=True, monotone=True)

    k: int = option(2, at_least=1, help="How many disjoint paths each pair needs.")

    def states(self, problem: Problem) -> str:
        return f"every pair of terminals has {self.k} vertex-disjoint paths"

    def evaluate(self, result: Result, context: Context) -> Evaluation:
        faults = (self._fault(result.problem, kept, context) for kept in views_of(result))
        return next(filter(None, faults), Evaluation(f"all pairs have {self.k} disjoint paths", {"k": self.k}, True))

    def _fault(self, problem: Problem, kept: Problem, context: Context) -> Evaluation | None:
        from scipy.sparse import csgraph, csr_matrix

        count, terminals = kept.network.vertex_count, kept.terminals.tolist()
        arcs, vertices = to_matrix(kept.network).tocoo(), np.arange(count)
        # A path arrives at node v and leaves from node v + count, and only one may pass between them.
        tails, heads = np.r_[arcs.row + count, vertices], np.r_[arcs.col, vertices + count]
        entries = (np.ones(len(tails), np.int32), (tails.astype(np.int32), heads.astype(np.int32)))
        capacity = csr_matrix(entries, shape=(2 * count, 2 * count))
        pairs = [(hub, other) for index, hub in enumerate(terminals[: self.k]) for other in terminals[index + 1 :]]
        pairs += [pair[::-1] for pair in pairs] * kept.network.directed
        if problem.network.directed and problem.network.arrivals is not None:  # No zone can be a hub for the others.
            pairs = [(terminals[one], terminals[other]) for one, other in np.argwhere(~np.isnan(problem.demand()))]
        for pair in context.track(pairs, "Counting paths"):
            paths = int(csgraph.maximum_flow(capacity, pair[0] + count, pair[1]).flow_value)
            if paths < self.k:
                names = [kept.describe(end) for end in pair]
                summary = f"only {paths} of {self.k} disjoint paths from {names[0]} to {names[1]}"
                return Evaluation(summary, {"k": self.k, "pair": names, "paths": paths}, False)
        return None
