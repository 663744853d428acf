"""Building each level with the others in mind."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from spanwise._engine.solve import solve
from spanwise._levels.rounding import Composite
from spanwise._levels.tiers import NO_EDGES, Tiers
from spanwise._networks.chains import collapse
from spanwise._networks.edge_list import EdgeList
from spanwise._networks.pruning import prune
from spanwise._plugins.protocols import Plan

Layers = list[np.ndarray]

_MOST_ROUNDS = 3
_MOST_TIERS_REBUILT = 4  # Below a tier that changed, this many are solved again and the rest only merged.
_MOST_REWEIGHTED_EDGES = 2_000_000
_DEMOTION_WORK = 30_000_000  # Checks, times terminals, times edges.


@attrs.frozen
class Refine:
    """Builds each level knowing that the higher ones are paid for, then improves across levels.

    It starts from the result of composite and keeps only changes that lower the cost, so it is never worse.
    """

    name: ClassVar[str] = "refine"

    def plan(self, tiers: Tiers) -> Plan:
        composite = Composite().plan(tiers)
        best = list(composite.layers)
        if len(tiers) > 1:
            search = _Search(tiers)
            best = min(best, search.top_down(), key=tiers.cost)
            for _ in range(_MOST_ROUNDS):
                before = tiers.cost(best)
                for index in tiers.context.track(range(len(tiers))[::-1], "Improving across levels"):
                    best = min(best, *search.variations(best, index), key=tiers.cost)
                if tiers.cost(best) >= before * (1 - 1e-9):
                    break
            best = _demote(tiers, best)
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
        return [self._rebuilt(layers, index, count) for count in (1, _MOST_TIERS_REBUILT)]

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
        """None if the method cannot be told about prices."""
        tiers = self._tiers
        tier, context, network = tiers[index], tiers.context.quiet(), tiers.network
        problem = tier.problem.priced(edges, shares)
        if tier.sparsifier.traits.prices:
            return solve(problem, tier.sparsifier, context).edges
        # Any other method can be shown prices as weights, unless its promise is about those weights.
        if tier.guarantee is None or tier.guarantee.distortion or network.edge_count > _MOST_REWEIGHTED_EDGES:
            return None
        every_edge, every_vertex = network.edges(), np.arange(network.vertex_count)
        reweighted = EdgeList(
            *network.ends(every_edge),
            problem.costs(every_edge),
            directed=network.directed,
            vertex_names=network.vertex_names(every_vertex),
            coordinates=network.coordinates(every_vertex) if network.has_coordinates else None,
            crs=network.crs,
        )
        found = every_edge[solve(attrs.evolve(tier.problem, network=reweighted), tier.sparsifier, context).edges]
        return found if tiers.holds(index, found) else None


def _demote(tiers: Tiers, layers: Layers) -> Layers:
    """From the top, move each link down a tier if the guarantee's own evaluator finds that its tier can do without."""
    layers, network = [*layers, NO_EDGES], tiers.network
    for index in reversed(range(len(tiers))):
        tier, higher = tiers[index], layers[index + 1]
        if tier.sparsifier.traits.all_vertices or tier.sparsifier.traits.merge != "union":
            continue
        chains = collapse(network, layers[index], tier.problem.anchors, np.isin(layers[index], higher))
        heaviest_first = (chains.route(link).edges for link in np.argsort(-chains.weights(network), kind="stable"))
        own = [link for link in heaviest_first if link[0] not in higher]
        affordable = _DEMOTION_WORK // (len(tier.problem.terminals) * len(layers[index]) + 30_000)
        for link in tiers.context.track(own[:affordable], "Lowering links"):
            without = np.setdiff1d(layers[index], link, assume_unique=True)
            if len(without) < len(layers[index]) and tiers.holds(index, without):
                layers[index] = np.union1d(higher, prune(network, without, tier.problem.anchors))
    return layers[:-1]
