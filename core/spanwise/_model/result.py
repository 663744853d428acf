"""What a method returns, and what was measured of it."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs
import numpy as np

from spanwise._exports import reporting
from spanwise._exports.features import link_columns, link_lines
from spanwise._exports.geopandas import to_frame
from spanwise._exports.graph_tool import edge_property, view_of
from spanwise._exports.networkx import to_graph
from spanwise._exports.notebook import notebook_html
from spanwise._exports.scipy import to_matrix
from spanwise._exports.writing import Outputs
from spanwise._model.guarantee import Guarantee
from spanwise._model.problem import Problem
from spanwise._networks.chains import Chains, collapse
from spanwise._networks.network import Network
from spanwise._support.errors import InputError

if TYPE_CHECKING:
    from spanwise._plugins.registry import Registry


@attrs.frozen
class Link:
    """A connection between two vertices, with the route it takes. All in the input's own names."""

    source: Hashable
    target: Hashable
    weight: float
    vertices: tuple[Hashable, ...] = attrs.field(repr=False)
    edges: tuple[Hashable, ...] = attrs.field(repr=False)
    level: int | None = None  # The highest that it serves, in a multi-level result.


@attrs.frozen
class Evaluation:
    """An evaluator's findings: one line for people, figures for programs, and a verdict if it had a limit."""

    summary: str
    figures: Mapping[str, Any] = attrs.field(factory=dict)
    passed: bool | None = attrs.field(default=None, converter=attrs.converters.optional(bool))


class Levels(NamedTuple):
    """What makes a result multi-level."""

    of_edges: np.ndarray  # the highest level that each kept edge serves
    costs: tuple[float, ...]  # from level 1 up, as are the guarantees
    guarantees: tuple[Guarantee | None, ...]

    @property
    def guarantee(self) -> Guarantee | None:
        """The guarantees of all levels as one."""
        if not any(self.guarantees):
            return None
        if all(guarantee == self.guarantees[0] for guarantee in self.guarantees):
            return Guarantee(f"on each level, {self.guarantees[0]}", "levels")
        parts = [f"on level {level}, {guarantee}" for level, guarantee in enumerate(self.guarantees, 1) if guarantee]
        return Guarantee("; ".join(parts), "levels")


@attrs.frozen(eq=False, repr=False, kw_only=True, slots=False)
class Result:
    """The edges that a method kept, and the links they form.

    ``edges`` holds edge numbers of ``network``; `edge_names` gives the input's own. ``verified`` is the
    outcome of checking the guarantee, or None if there was no check.
    """

    problem: Problem
    edges: np.ndarray
    method: str
    parameters: Mapping[str, Any] = attrs.field(factory=dict)
    seed: int = 0
    guarantee: Guarantee | None = None
    details: Mapping[str, Any] = attrs.field(factory=dict)
    evaluations: Mapping[str, Evaluation] = attrs.field(factory=dict)
    verified: bool | None = None
    levels: Levels | None = None
    _chains: Chains | None = None

    @property
    def network(self) -> Network:
        return self.problem.network

    @property
    def weight(self) -> float:
        """The total weight of the kept edges."""
        return float(self.network.weights(self.edges).sum())

    @property
    def edge_names(self) -> list[Hashable]:
        """The kept edges as the input names them: a row, an index, or the tuple that NetworkX uses."""
        return self.network.edge_names(self.edges)

    @functools.cached_property
    def chains(self) -> Chains:
        """The links as arrays of vertex and edge numbers."""
        if self._chains is not None:
            return self._chains
        return collapse(
            self.network, self.edges, self.problem.anchors, None if self.levels is None else self.levels.of_edges
        )

    @property
    def link_levels(self) -> np.ndarray | None:
        """The highest level that each link serves, in a multi-level result."""
        if self.levels is None:
            return None
        return self.levels.of_edges[self.edges.searchsorted(self.chains.edges[self.chains.starts[:-1]])]

    @functools.cached_property
    def links(self) -> tuple[Link, ...]:
        """The connections that a planner sees: each runs from one terminal or junction to the next."""
        network, chains, levels = self.network, self.chains, self.link_levels
        heads, edges = network.vertex_names(chains.heads), network.edge_names(chains.edges)
        rows = zip(
            network.vertex_names(chains.sources),
            chains.weights(network).tolist(),
            itertools.pairwise(chains.starts.tolist()),
            [None] * len(chains.sources) if levels is None else levels.tolist(),
            strict=True,
        )
        return tuple(
            Link(source, heads[stop - 1], weight, (source, *heads[start:stop]), tuple(edges[start:stop]), level)
            for source, weight, (start, stop), level in rows
        )

    def level(self, level: int) -> Result:
        """One level of a multi-level result: the network of the sites of that level and higher."""
        if self.levels is None or not 1 <= level <= len(self.levels.costs):
            raise InputError(f"this result has no level {level}")
        guarantee = self.levels.guarantees[level - 1]
        return Result(
            problem=self.problem.at_level(level),
            edges=self.edges[self.levels.of_edges >= level],
            method=self.method,
            parameters=self.parameters,
            seed=self.seed,
            guarantee=guarantee,
            verified=True if self.verified and guarantee else None,
        )

    def by_edge(self) -> Result:
        """The same result with each kept edge as a link of its own."""
        sources, targets = self.network.ends(self.edges)
        return attrs.evolve(self, chains=Chains(np.arange(len(sources) + 1), self.edges, targets, sources))

    def columns(self) -> dict[str, list[Any]]:
        """The links as a table: ``source``, ``target``, ``weight``, any ``level`` and sites, and input attributes.

        A link of several edges lists the distinct values of a text attribute along it. Numbers are not combined, so
        they appear only where every link is one edge, as after `by_edge`.
        """
        return link_columns(self)

    def lines(self) -> list[np.ndarray]:
        """The points along each link, following the real shapes of its edges."""
        return link_lines(self)

    def summary_rows(self) -> dict[str, str]:
        """The findings, details and guarantee as text, by heading."""
        return reporting.summary_rows(self)

    def summary(self) -> str:
        """A few lines for people."""
        return reporting.summary(self)

    def report(self) -> dict[str, Any]:
        """Everything but the network itself, as plain data that JSON can hold."""
        return reporting.report(self)

    def write(
        self,
        *paths: str | Path,
        edges: str | Path | None = None,
        report: str | Path | None = None,
        curve: str | Path | None = None,
        registry: Registry | None = None,
    ) -> None:
        """Write the links to files, each in the format of its extension, and optionally the kept edges, the report
        and a method's curve. All are written whole, or none."""
        Outputs(paths, *([path] if path else [] for path in (edges, report, curve)), registry=registry).write(self)

    def to_graph_tool(self) -> Any:
        """A ``GraphView`` of the kept edges, their ends and the terminals.

        It is a view of the caller's own graph if one came in, and otherwise of `Problem.to_graph_tool`.
        """
        return view_of(self)

    def to_networkx(self, *, links: bool = False) -> Any:
        """The kept edges, or the links, as a NetworkX graph with the input's attributes. The edges of a NetworkX input
        come as a copy of that graph's class."""
        return to_graph(self, links)

    def to_scipy(self) -> Any:
        """The kept edges as a sparse matrix by vertex number, with the lightest of any parallel ones."""
        return to_matrix(self)

    def to_geopandas(self) -> Any:
        """The links as a ``GeoDataFrame`` of `columns` and `lines`. For the edges, call it on `by_edge`."""
        return to_frame(self)

    def edge_property(self, what: str = "kept") -> Any:
        """An edge property map of the caller's graph-tool graph: ``"kept"``; ``"link"``, the position in `links` of
        a link that uses the edge, or -1; or ``"level"``, the highest that it serves, or 0."""
        return edge_property(self, what)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Result of {self.method}: {len(self.chains.sources):,} links, {len(self.edges):,} edges>"

    def _repr_html_(self) -> str:
        return notebook_html(self, [self])
