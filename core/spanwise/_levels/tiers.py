"""A multi-level problem as strategies see it."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from spanwise._context.context import Context
from spanwise._engine.admission import check_reachable, check_traits
from spanwise._engine.answers import read_edges
from spanwise._engine.checking import judge
from spanwise._engine.solve import solve
from spanwise._model.guarantee import Guarantee
from spanwise._model.problem import Problem
from spanwise._model.result import Result
from spanwise._networks.pruning import prune
from spanwise._plugins.protocols import MergeOperator, Sparsifier
from spanwise._support.arrays import sorted_unique
from spanwise._support.errors import PluginError

NO_EDGES = np.zeros(0, np.int64)


@attrs.frozen
class Tier:
    """Adjacent levels that have the same sites and the same method, and so need one network."""

    levels: range
    problem: Problem
    sparsifier: Sparsifier
    cost: float  # of its highest level
    guarantee: Guarantee | None


class Tiers(Sequence[Tier]):
    """The tiers of a problem, lowest first, and the operations that strategies are made of.

    A *layer* is the edge numbers of one tier, which include those of all higher ones.
    """

    def __init__(
        self, problem: Problem, methods: Sequence[Sparsifier], costs: np.ndarray, merge: MergeOperator, context: Context
    ) -> None:
        self.level_costs, self.merge_operator, self.context = costs, merge, context
        self.network = problem.network
        site_levels = {site.level for site in problem.sites or ()}
        firsts = [1] + [
            level
            for level in range(2, len(costs) + 1)
            if level - 1 in site_levels or methods[level - 1] != methods[level - 2]
        ]
        self._tiers = [
            Tier(
                levels=range(first, stop),
                problem=problem.at_level(first),
                sparsifier=methods[first - 1],
                cost=float(costs[stop - 2]),
                guarantee=_after_merging(methods[first - 1 :], merge),
            )
            for first, stop in itertools.pairwise([*firsts, len(costs) + 1])
        ]
        self._alone: dict[int, np.ndarray] = {}
        for tier in self._tiers:
            check_traits(tier.problem, tier.sparsifier, context)
        check_reachable(problem, context)

    def __len__(self) -> int:
        return len(self._tiers)

    def __getitem__(self, index: int) -> Tier:  # type: ignore[override]
        return self._tiers[index]

    @functools.cached_property
    def must_solve(self) -> frozenset[int]:
        """The tiers whose network cannot be taken from a lower one: the lowest, and each where the method changes."""
        return frozenset(
            index for index in range(len(self)) if not index or self[index].sparsifier != self[index - 1].sparsifier
        )

    def alone(self, indices: Iterable[int]) -> list[np.ndarray]:
        """The networks of some tiers, each solved on its own: once only, and in parallel."""
        wanted = list(indices)
        missing = [index for index in wanted if index not in self._alone]
        if len(missing) == 1:
            tier = self[missing[0]]
            self._alone[missing[0]] = solve(tier.problem, tier.sparsifier, self.context).edges
        elif missing:
            job = (self._tiers, self.context.for_tasks(len(missing)))
            solved = self.context.map(_solve_tier, job, missing, stage="Solving each level")
            self._alone.update(zip(missing, solved, strict=True))
        return [self._alone[index] for index in wanted]

    def merge(self, index: int, higher: np.ndarray, lower: np.ndarray) -> np.ndarray:
        """A tier's layer, from the layer above it and edges that serve it."""
        operator = self.merge_operator
        answer = operator.merge(self[index].problem, higher, lower)
        try:
            merged = read_edges(self.network, answer)
        except ValueError as error:
            raise PluginError(f"the merge operator {operator.name} returned a malformed result: {error}") from error
        if not np.isin(higher, merged).all():
            raise PluginError(f"the merge operator {operator.name} dropped an edge of the higher level")
        return merged

    def trim(self, index: int, edges: np.ndarray) -> np.ndarray:
        """What a tier needs of a network that was made for a lower one: the shortest paths between its sites if its
        guarantee is about distances, and otherwise all but the dead ends."""
        tier = self[index]
        if tier.sparsifier.traits.all_vertices:
            return edges
        if tier.guarantee is None or tier.guarantee.distortion is None:
            return prune(self.network, edges, tier.problem.anchors)
        from spanwise.search import Search

        part = tier.problem.restricted(edges)
        search, asked, paths = Search(part.network), ~np.isnan(part.demand()), [NO_EDGES]
        for origin, row in zip(part.terminals, asked if part.network.directed else np.triu(asked), strict=True):
            search.run(origin, part.terminals[row])
            paths += [search.route_to(target).edges for target in part.terminals[row]]
        return edges[sorted_unique(np.concatenate(paths))]

    def cost(self, layers: Sequence[np.ndarray]) -> float:
        """Each edge's weight times the cost of its highest level."""
        steps = np.diff([tier.cost for tier in self], prepend=0)
        return float(sum(step * self.network.weights(layer).sum() for step, layer in zip(steps, layers, strict=True)))

    def holds(self, index: int, edges: np.ndarray) -> bool:
        """Whether some edges meet a tier's guarantee. False if it has none to go by."""
        tier = self[index]
        result = Result(problem=tier.problem, edges=edges, method=tier.sparsifier.name, guarantee=tier.guarantee)
        return tier.guarantee is not None and bool(judge(result, self.context.quiet()).passed)


def _solve_tier(job: tuple[list[Tier], Context], index: int) -> np.ndarray:
    tiers, context = job
    return solve(tiers[index].problem, tiers[index].sparsifier, context).edges


def _after_merging(methods: Sequence[Sparsifier], merge: MergeOperator) -> Guarantee | None:
    """What a level can still promise once the levels above it, of ``methods[1:]``, are merged in.

    A shape such as a tree survives only its own operator, and only below other levels of that shape.
    """
    guarantee, own_merge = methods[0].guarantee, methods[0].traits.merge
    if guarantee is None or own_merge == "union":
        return guarantee
    keeps_shape = merge.name != "union" and all(method.traits.merge == own_merge for method in methods)
    return guarantee if keeps_shape else Guarantee.connected()
