"""Subset spanners from spanners of the metric closure."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from spanwise import Context, EdgeList, Guarantee, InputError, Problem, Sparsifier, Traits, option, solve


@attrs.frozen
class MetricClosure:
    """Spans the table of distances between sites, then routes the pairs it keeps (Ahmed et al., 2019).

    This is their Algorithm 3. The inner method runs on the complete graph of the sites, and its stretch
    carries over. Takes one full search for each site, and the inner method's time.
    """

    name: ClassVar[str] = "metric-closure"
    traits: ClassVar[Traits] = Traits(directed=True, evaluators=("steiner-cost",))

    stretch: float = option(1.5, at_least=1, help="Longest path allowed, as a multiple of the shortest.")
    inner: str = option("greedy", help="The registered spanner to run on the closure.")

    @property
    def guarantee(self) -> Guarantee:
        return Guarantee.within(self.stretch)

    def sparsify(self, problem: Problem, context: Context) -> np.ndarray:
        from spanwise_plugins.common.corridors import shared_shortest_paths

        inner = self._inner_method(context)
        network, terminals = problem.network, problem.terminals
        distances = problem.distances(context)
        joined = np.isfinite(distances) & ~np.eye(len(terminals), dtype=bool)
        origins, destinations = np.nonzero(joined if network.directed else np.triu(joined))
        closure = EdgeList(
            origins,
            destinations,
            distances[origins, destinations],
            directed=network.directed,
            vertex_names=network.vertex_names(terminals),
            coordinates=network.coordinates(terminals) if network.has_coordinates else None,
            crs=network.crs,
        )
        kept = solve(Problem(closure), inner, context).edges
        return shared_shortest_paths(network, terminals[origins[kept]], terminals[destinations[kept]], context)

    def _inner_method(self, context: Context) -> Sparsifier:
        method = context.registry.get("sparsifier", self.inner)
        takes_stretch = attrs.has(method) and "stretch" in attrs.fields_dict(method)
        inner = context.registry.create(
            "sparsifier", self.inner, **({"stretch": self.stretch} if takes_stretch else {})
        )
        promised = inner.guarantee and inner.guarantee.distortion
        if promised is None or promised.stretch > self.stretch or promised.additive or promised.function:
            raise InputError(
                f"the inner method must promise a stretch of {self.stretch:g}, which {self.inner} does not: "
                "choose a spanner such as greedy"
            )
        return inner
