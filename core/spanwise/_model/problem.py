"""A network and what is asked of it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import attrs
import numpy as np

from spanwise._exports.graph_tool import export_problem
from spanwise._model.guarantee import Distortion
from spanwise._networks.network import Network
from spanwise._support.arrays import frozen
from spanwise._support.errors import InputError
from spanwise._support.memory import require_memory

if TYPE_CHECKING:
    from spanwise._context.context import Context

Value = TypeVar("Value")
MOST_TABLE_TERMINALS = 10_000
_MEMORY_PER_PAIR = 48


@attrs.frozen
class Site:
    """A named place, given as a vertex name, as ``xy`` in the network's coordinates, or as ``lon_lat``.

    A higher ``level`` is more important.
    """

    vertex: Hashable | None = None
    name: str | None = attrs.field(default=None, kw_only=True)
    xy: tuple[float, ...] | None = attrs.field(default=None, kw_only=True)
    lon_lat: tuple[float, float] | None = attrs.field(default=None, kw_only=True)
    crs: str | None = attrs.field(default=None, kw_only=True)  # Of ``xy``, if not the network's.
    level: int = attrs.field(default=1, kw_only=True)


class Terminal(NamedTuple):
    """A site placed on the network, by vertex number."""

    vertex: int
    name: str
    level: int = 1
    moved: float = 0.0  # How far the site is from that vertex, if it had to move.


class Pairs(NamedTuple):
    """The trips that matter, as positions in `Problem.terminals`. A stretch of NaN means the method's own."""

    origins: np.ndarray
    destinations: np.ndarray
    weights: np.ndarray
    stretches: np.ndarray


class Prices(NamedTuple):
    """Edges that cost only a share of their weight to keep, as others pay for them. Their length is unchanged."""

    edges: np.ndarray  # in rising order
    shares: np.ndarray  # from 0 to 1


@attrs.frozen(eq=False, repr=False, slots=False)
class Problem:
    """A network with its sites, and optionally the pairs of them that matter and a root.

    Make one with `spanwise.as_problem`. Without ``sites`` every vertex is a terminal, and vertices that the
    network does not connect ask nothing of each other. Without ``pairs`` all pairs of terminals matter.
    """

    network: Network
    sites: tuple[Terminal, ...] | None = None
    pairs: Pairs | None = attrs.field(default=None, kw_only=True)
    root: int | None = attrs.field(default=None, kw_only=True)
    prices: Prices | None = attrs.field(default=None, kw_only=True)
    files: tuple[Path, ...] = attrs.field(default=(), kw_only=True)  # What was read: never written over.
    _remembered: dict[Hashable, Any] = attrs.field(factory=dict, init=False)

    @property
    def terminals(self) -> np.ndarray:
        """The vertices that carry a site, each once, in the order given."""

        def compute() -> np.ndarray:
            if self.sites is None:
                return frozen(np.arange(self.network.vertex_count))
            return frozen(list(self._names_by_vertex()), np.int64)

        return self.remember("terminals", compute)

    @property
    def anchors(self) -> np.ndarray:
        """The terminals and the root: the vertices that no result may bypass or prune."""
        return self.terminals if self.root is None else np.append(self.terminals, self.root)

    def shares(self, edges: np.ndarray) -> np.ndarray:
        """The part of its weight that each edge costs to keep: 1, unless there are ``prices``."""
        if self.prices is None or not len(self.prices.edges):
            return np.ones(len(edges))
        at = self.prices.edges.searchsorted(edges).clip(max=len(self.prices.edges) - 1)
        return np.where(self.prices.edges[at] == edges, self.prices.shares[at], 1.0)

    def costs(self, edges: np.ndarray) -> np.ndarray:
        """What each edge costs to keep."""
        return self.network.weights(edges) * self.shares(edges)

    def priced(self, edges: np.ndarray, shares: np.ndarray) -> Problem:
        """The same problem, and all that it remembers, with some edges at a share of their cost."""
        order = np.argsort(edges)
        twin = attrs.evolve(self, prices=Prices(frozen(edges[order]), frozen(shares[order], np.float64)))
        object.__setattr__(twin, "_remembered", self._remembered)
        return twin

    def at_level(self, level: int) -> Problem:
        """The problem of the sites of this level and higher, and of the pairs between them."""
        return self if level <= 1 else self.remember(("level", level), lambda: self._from_level(level))

    def site_name(self, vertex: int) -> str | None:
        """The names of all sites on a vertex, or None if it has none."""
        names = self._names_by_vertex().get(vertex)
        return None if names is None else " / ".join(names)

    def describe(self, vertex: int) -> str:
        """What to call a vertex in a message: its site's name, or else its own."""
        return self.site_name(vertex) or str(self.network.vertex_names(np.array([vertex]))[0])

    def distances(self, context: Context | None = None) -> np.ndarray:
        """The shortest distance from each terminal to each other. Computed once."""
        from spanwise.search import distance_table

        self._check_table_size()
        return self.remember("distances", lambda: frozen(distance_table(self.network, self.terminals, context=context)))

    def demand(self) -> np.ndarray:
        """How much each pair of terminals counts, NaN where it was not asked for.

        Symmetric on an undirected network.
        """
        self._check_table_size()
        count = len(self.terminals)
        if self.pairs is None:
            table = np.ones((count, count))
        else:
            asked, table = np.zeros((count, count), bool), np.zeros((count, count))
            for cells in self._pair_cells(self.pairs):
                asked[cells] = True
                np.add.at(table, cells, self.pairs.weights)
            table[~asked] = np.nan
        np.fill_diagonal(table, np.nan)
        return table

    def limits(self, distortion: Distortion, distances: np.ndarray) -> np.ndarray:
        """The longest path that each pair may take, given its distance; infinite where nothing is asked.

        A pair's own stretch replaces ``distortion``.
        """
        allowed = distortion(distances)
        if self.pairs is None:
            np.fill_diagonal(allowed, np.inf)
            return allowed
        table = np.full_like(distances, np.inf)
        for cells in self._pair_cells(self.pairs):
            own = self.pairs.stretches * distances[cells]
            np.minimum.at(table, cells, np.where(np.isnan(own), allowed[cells], own))
        np.fill_diagonal(table, np.inf)
        return table

    def restricted(self, edges: np.ndarray) -> Problem:
        """The same question on some of the edges. Edge ``i`` of its network is ``edges[i]``."""
        network, vertices = self.network.subnetwork(edges, self.anchors)
        sites = self.sites and tuple(
            site._replace(vertex=int(vertices.searchsorted(site.vertex))) for site in self.sites
        )
        root = None if self.root is None else int(vertices.searchsorted(self.root))
        shares = self.shares(edges)
        prices = None if self.prices is None else Prices(np.flatnonzero(shares < 1), shares[shares < 1])
        return attrs.evolve(self, network=network, sites=sites, root=root, prices=prices)

    def to_graph_tool(self) -> Any:
        """A fresh ``graph_tool.Graph`` whose vertex indices are the network's vertex numbers.

        It has ``ep.weight``, ``ep.number`` and ``vp.terminal``. A sparsifier may answer with a boolean edge
        property of it, or with a ``GraphView`` of it.
        """
        return export_problem(self)

    def remember(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """The value stored under ``key``, computed on first use: how plugins share work on one problem."""
        if key not in self._remembered:
            self._remembered[key] = compute()
        return self._remembered[key]

    def _from_level(self, level: int) -> Problem:
        smaller = attrs.evolve(
            self, sites=tuple(site for site in self.sites or () if site.level >= level), pairs=None, prices=None
        )
        if self.pairs is None:
            return smaller
        position = {vertex: index for index, vertex in enumerate(smaller.terminals.tolist())}
        moved = np.array([position.get(vertex, -1) for vertex in self.terminals.tolist()], np.int64)
        pairs = self.pairs._replace(origins=moved[self.pairs.origins], destinations=moved[self.pairs.destinations])
        kept = (pairs.origins >= 0) & (pairs.destinations >= 0)
        return attrs.evolve(smaller, pairs=Pairs(*(column[kept] for column in pairs)))

    def _names_by_vertex(self) -> dict[int, dict[str, None]]:
        def compute() -> dict[int, dict[str, None]]:
            names: dict[int, dict[str, None]] = {}
            for site in self.sites or ():
                names.setdefault(site.vertex, {})[site.name] = None
            return names

        return self.remember("names", compute)

    def _pair_cells(self, pairs: Pairs) -> list[tuple[np.ndarray, np.ndarray]]:
        forward = (pairs.origins, pairs.destinations)
        return [forward] if self.network.directed else [forward, (pairs.destinations, pairs.origins)]

    def _check_table_size(self) -> None:
        count = self.network.vertex_count if self.sites is None else len(self.terminals)
        if count > MOST_TABLE_TERMINALS:
            cause = "no terminals were given, so all" if self.sites is None else "all"
            raise InputError(
                f"{cause} {count:,} vertices are terminals, and this needs a table of every pair of them, "
                f"which is limited to {MOST_TABLE_TERMINALS:,}: name fewer sites with --terminals, or use a "
                "method that spans all vertices"
            )
        require_memory(_MEMORY_PER_PAIR * count**2, f"the table of all pairs of {count:,} terminals")

    def __getstate__(self) -> dict[str, Any]:
        """Of all that is remembered, only the distances are worth a journey to another process."""
        return vars(self) | {
            "_remembered": {key: self._remembered[key] for key in ["distances"] if key in self._remembered}
        }

    def __repr__(self) -> str:
        asked = "all vertices" if self.sites is None else f"{len(self.terminals):,} terminals"
        return f"<Problem: {asked} on {self.network!r}>"
