"""Building each level with the others in mind."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from spanwise import tolerances
from spanwise._engine.solve import solve
from spanwise._levels.link_tiers import LinkTiers
from spanwise._levels.rounding import Composite
from spanwise._levels.tiers import NO_EDGES, Tiers
from spanwise._networks.chains import collapse
from spanwise._networks.pruning import prune
from spanwise._plugins.protocols import Plan
from spanwise._plugins.traits import MergeTraits, traits_of
from spanwise._support.errors import InputError

Layers = list[np.ndarray]


@attrs.frozen
class RefineTuning:
    """The numbers that steer refine.

    Attributes
    ----------
    most_rounds
        How often every tier is solved again, unless a round gains nothing.
    most_tiers_rebuilt
        Below a tier that changed, this many are solved again and the rest only merged.
    most_reweighted_edges
        The largest network that is copied to show a method prices as weights.
    demotion_work
        What may be spent on moving a tier's links down, in checks times terminals times edges.
    work_per_check
        What any check costs in those units, however small its network.
    """

    most_rounds: int = 3
    most_tiers_rebuilt: int = 4
    most_reweighted_edges: int = 2_000_000
    demotion_work: int = 30_000_000
    work_per_check: int = 30_000


_TUNING = RefineTuning()


@attrs.frozen
class Refine:
    """Builds each level knowing that the higher ones are paid for, then improves across levels.

    It starts from the result of composite and keeps only changes that lower the cost, so it is never worse.
    """

    name: ClassVar[str] = "refine"
    takes_links: ClassVar[bool] = True

    def plan(self, tiers: Tiers) -> Plan:
        composite = Composite().plan(tiers)
        best = list(composite.layers)
        if len(tiers) > 1 and not tiers._has_logical_links:  # Prices on edges say nothing of logical links.
            search = _Search(tiers)
            best = min(best, search.top_down(), key=tiers._rank)
            for _ in range(_TUNING.most_rounds):
                before = tiers.cost(best)
                for index in tiers.context.track(range(len(tiers))[::-1], "Improving across levels"):
                    best = min(best, *search.variations(best, index), key=tiers._rank)
                if tiers.cost(best) >= before * (1 - tolerances.IMPROVEMENT):
                    break
        if len(tiers) > 1 and (isinstance(tiers, LinkTiers) or not tiers._has_logical_links):
            best = min(_demote(tiers, best), best, key=tiers._rank)
        return Plan(best, {**composite.details, "composite_cost": tiers.cost(composite.layers)})


class _Search:
    def __init__(self, tiers: Tiers) -> None:
        self._tiers = tiers
        self._solved: dict[tuple[int, bytes, bytes], np.ndarray | None] = {}

    def top_down(self) -> Layers:
        """Each tier from the top, with the edges of those above it free."""
        tiers, layers = self._tiers, [NO_EDGES]
        for index in reversed(range(len(tiers))):
            (alone,) = tiers.alone([index])
            edges = self._solve(index, layers[0], []) if len(layers[0]) else None
            layers.insert(0, tiers.merge(index, layers[0], alone if edges is None else edges))
        return layers[:-1]

    def variations(self, layers: Layers, index: int) -> list[Layers]:
        """Solve one tier again, where an edge that a lower tier has anyway costs only the step up. The lower tiers
        then either keep their edges or are solved again too."""
        return [self._rebuilt(layers, index, count) for count in (1, _TUNING.most_tiers_rebuilt)]

    def _rebuilt(self, layers: Layers, first: int, count: int) -> Layers:
        tiers, rebuilt = self._tiers, [*layers, NO_EDGES]
        for index in range(first, -1, -1):
            edges = self._solve(index, rebuilt[index + 1], layers[:index]) if first - index < count else None
            rebuilt[index] = tiers.merge(index, rebuilt[index + 1], layers[index] if edges is None else edges)
        return rebuilt[:-1]

    def _solve(self, index: int, paid: np.ndarray, lower: Layers) -> np.ndarray | None:
        tiers = self._tiers
        edges = np.union1d(paid, lower[0] if lower else NO_EDGES)
        shares = np.ones(len(edges))
        for tier, layer in zip(tiers, lower, strict=False):
            shares[edges.searchsorted(layer)] = 1 - tier.cost / tiers[index].cost
        shares[edges.searchsorted(paid)] = 0
        key = (index, edges.tobytes(), shares.tobytes())
        if key not in self._solved:
            self._solved[key] = self._solve_priced(index, edges, shares)
        return self._solved[key]

    def _solve_priced(self, index: int, edges: np.ndarray, shares: np.ndarray) -> np.ndarray | None:
        """None if the method cannot be told about prices, or then misses its guarantee."""
        tiers = self._tiers
        tier, context, network = tiers[index], tiers.context.quiet(), tiers.network
        problem, traits = tier.problem.priced(edges, shares * tier.problem.shares(edges)), tier.sparsifier.traits
        if traits.prices:
            found = solve(problem, tier.sparsifier, context)
            is_sure = found.guarantee == tiers._promise(index)
            return found.edges if is_sure or tiers.holds(index, found.edges) else None
        # Any other method can be shown prices as weights, unless it has another use for the true ones.
        needs_weights = tier.guarantee is None or tier.guarantee.distortion or traits.own_objective
        if needs_weights or traits.unit_weights or network.edge_count > _TUNING.most_reweighted_edges:
            return None
        every_edge = network.edges()
        copy, _ = network.subnetwork(every_edge, np.arange(network.vertex_count))
        reweighted = attrs.evolve(
            tier.problem, network=copy.replace(weights=problem.costs(every_edge)), prices=None, existing=None
        )
        try:
            kept = every_edge[solve(reweighted, tier.sparsifier, context).edges]
        except InputError:  # It took the true weights, but not these.
            return None
        return kept if tiers.holds(index, kept) else None


def _demote(tiers: Tiers, layers: Layers) -> Layers:
    """From the top, move each link down a tier if the guarantee's own evaluator finds that its tier can do without."""
    if traits_of(tiers.merge_operator, MergeTraits).keeps_edges is False:  # It has dropped what can go.
        return layers
    layers, network = [*layers, NO_EDGES], tiers.network
    for index in reversed(range(len(tiers))):
        tier, higher = tiers[index], layers[index + 1]
        if tier.sparsifier.traits.all_vertices:
            continue
        chains = collapse(network, layers[index], tier.problem.anchors, np.isin(layers[index], higher))
        heaviest_first = (chains.route(link).edges for link in np.argsort(-chains.weights(network), kind="stable"))
        own = [link for link in heaviest_first if link[0] not in higher]
        work_per_link = len(tier.problem.terminals) * len(layers[index]) + _TUNING.work_per_check
        for link in tiers.context.track(own[: _TUNING.demotion_work // work_per_link], "Lowering links"):
            without = np.setdiff1d(layers[index], link, assume_unique=True)
            if len(without) < len(layers[index]):
                without = np.union1d(higher, prune(network, without, tier.problem.anchors))
                if tiers.holds(index, without):
                    layers[index] = without
    return layers[:-1]
