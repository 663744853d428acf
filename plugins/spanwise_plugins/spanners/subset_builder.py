"""Building a subset spanner pair by pair."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np

from spanwise import Context, Problem
from spanwise.kernels import Steering
from spanwise.search import Search
from spanwise.tolerances import ROUNDING
from spanwise_plugins.common.draft import Draft
from spanwise_plugins.spanners.tuning import BUILDING

_PAIRS_PER_SCAN = 4096


class SubsetBuilder:
    """A draft, the pairs that it must serve, nearest first, and a search to route them with."""

    def __init__(
        self, problem: Problem, distances: np.ndarray, limits: np.ndarray, *, nearsighted: bool = False
    ) -> None:
        self.problem = problem
        self.terminals, self.distances, self.limits = problem.terminals, distances, limits
        asked = np.isfinite(limits)
        self.importance = _importance(distances, asked)
        self._new_draft = functools.partial(Draft, problem, limits, self.importance, nearsighted=nearsighted)
        self.draft = self._new_draft()
        self.search = Search(problem.network)
        origins, destinations = np.nonzero(asked if problem.network.directed else np.triu(asked))
        order = np.argsort(distances[origins, destinations], kind="stable")
        self.pairs = self._origins, self._destinations = origins[order], destinations[order]
        self._was_routed = np.zeros(limits.shape, bool)

    def start_from(self, edges: np.ndarray) -> None:
        """Keep these edges and no others, but for those that are paid for."""
        self.draft = self._new_draft()
        self.draft.add_edges(edges)
        self.draft.tidy(list(self.draft.at))
        self.draft.commit()

    def nearby(self) -> SubsetBuilder:
        """A builder with the same edges that minds only near pairs and those that needed a route, or this one if there
        are few terminals. The other pairs nearly always follow, and a change then costs far less to judge."""
        if len(self.terminals) <= BUILDING.few_terminals:
            return self
        asked, near = np.isfinite(self.limits), BUILDING.near_terminals
        reach = np.partition(np.where(asked, self.distances, np.inf), near, axis=1)[:, [near]]
        return self._minding((self.distances < reach) | self._was_routed)

    def build(self, context: Context, *, skip: bool) -> None:
        """Algorithm 1 of Yaw et al., with or without passing over the pairs that are served already."""
        if skip and len(self.terminals) > BUILDING.few_terminals and not self.draft.removable():
            # Nearly all routes go to the first pairs, which need not know of the later ones.
            first = np.zeros(self.limits.shape, bool)
            first[tuple(ends[: BUILDING.near_terminals * len(first) // 2] for ends in self.pairs)] = True
            near = self._minding(first)
            near._route_pairs(context, skip=True)
            self.start_from(near.draft.edges())
            self._was_routed |= near._was_routed
        self._route_pairs(context, skip=skip)

    def _minding(self, pairs: np.ndarray) -> SubsetBuilder:
        limits = np.where(pairs | pairs.T, self.limits, np.inf)
        builder = SubsetBuilder(self.problem, self.distances, limits, nearsighted=True)
        builder.start_from(self.draft.edges())
        return builder

    def _route_pairs(self, context: Context, *, skip: bool) -> None:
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
        self._was_routed[ends] = True
        # The cheapest path costs at most `distance` at this discount, and so at most `limit` without it.
        discount = distance / limit if limit > 0 else 1.0
        bolder = () if self.problem.existing is None else BUILDING.existing_discounts
        if any(self.try_serving(pair, self.draft.steering(share * discount, tolls=False)) for share in bolder):
            return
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
    importance = np.where(
        asked, BUILDING.neighbour_decay ** np.minimum((rank + rank.T) / 2, BUILDING.farthest_rank), 0.0
    )
    return importance / ((importance[asked] * distances[asked]).sum() or 1.0)
