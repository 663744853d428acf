"""Building a subset spanner pair by pair."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from spanwise import Context, Problem
from spanwise.kernels import Steering
from spanwise.search import Search
from spanwise_plugins.common.draft import Draft
from spanwise_plugins.common.rounding import ROUNDING

_PAIRS_PER_SCAN = 4096
# The chance that two sites are joined in the tree of a random half of all sites falls by about this factor
# with each site that is nearer to them than they are to each other.
_NEIGHBOUR_DECAY = 0.65


class SubsetBuilder:
    """A draft, the pairs that it must serve, nearest first, and a search to route them with."""

    def __init__(self, problem: Problem, distances: np.ndarray, limits: np.ndarray) -> None:
        self.terminals, self.distances, self.limits = problem.terminals, distances, limits
        asked = np.isfinite(limits)
        self.importance = _importance(distances, asked)
        self.draft = Draft(problem, limits, self.importance)
        self.search = Search(problem.network)
        origins, destinations = np.nonzero(asked if problem.network.directed else np.triu(asked))
        order = np.argsort(distances[origins, destinations], kind="stable")
        self.pairs = self._origins, self._destinations = origins[order], destinations[order]

    def build(self, context: Context, *, skip: bool) -> None:
        """Algorithm 1 of Yaw et al., with or without passing over the pairs that are served already."""
        total = len(self._origins)
        for pair in self.unserved() if skip else range(total):
            context.report("Routing pairs", pair, total)
            self.serve(pair)
            self.draft.commit()
        context.report("Routing pairs", total, total)

    def unserved(self) -> Iterator[int]:
        """Each pair that is over its limit when its turn comes."""
        table, turn = self.draft.table, 0
        while table.violations and turn < len(self._origins):
            ahead = slice(turn, turn + _PAIRS_PER_SCAN)
            over = table.is_over(self._origins[ahead], self._destinations[ahead])
            first = int(over.argmax())
            if over[first]:
                yield turn + first
            turn += first + 1 if over[first] else _PAIRS_PER_SCAN

    def serve(self, pair: int) -> None:
        """Add a path within the pair's limit, drawn to kept edges as strongly as is sure to be safe."""
        ends = self._origins[pair], self._destinations[pair]
        distance, limit = self.distances[ends], self.limits[ends]
        # The cheapest path costs at most `distance` at this discount, and so at most `limit` without it.
        discount = distance / limit if limit > 0 else 1.0
        # That fails only where `distance` is 0, or out of reach on a pruned network.
        if not self.try_serving(pair, self.draft.steering(discount, tolls=False)):
            self.draft.add(self.search.route(*self.terminals[list(ends)]))  # type: ignore[arg-type]

    def try_serving(self, pair: int, steering: Steering) -> bool:
        """Add the cheapest path at some prices, if its true length is within the pair's limit."""
        ends = self._origins[pair], self._destinations[pair]
        route = self.search.route(self.terminals[ends[0]], self.terminals[ends[1]], steering=steering)
        if route is None or self.draft.network.weights(route.edges).sum() > self.limits[ends] * (1 + ROUNDING):
            return False
        self.draft.add(route)
        return True


def _importance(distances: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """Weights under which the sum of distances stands in for the Steiner cost of a random subset of sites.

    Scaled so that the shortest distances sum to 1.
    """
    rank = np.argsort(np.argsort(np.where(asked, distances, np.inf), axis=1, kind="stable"), axis=1)
    importance = np.where(asked, _NEIGHBOUR_DECAY ** np.minimum((rank + rank.T) / 2, 500), 0.0)
    return importance / ((importance[asked] * distances[asked]).sum() or 1.0)
