"""The kinds of plugin. Each is a frozen attrs class with a ``name``, whose fields are its parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import attrs
import numpy as np

from spanwise._networks.network import Network

if TYPE_CHECKING:
    from spanwise._context.context import Context
    from spanwise._levels.tiers import Tiers
    from spanwise._model.guarantee import Guarantee
    from spanwise._model.problem import Problem, Site
    from spanwise._model.result import Evaluation, Result
    from spanwise._networks.chains import Route


@attrs.frozen(kw_only=True)
class Traits:
    """What a sparsifier takes. Core refuses any other problem, with the reason, before the method sees it."""

    directed: bool = False  # It respects the direction of arcs.
    undirected: bool = True
    needs_coordinates: bool = False
    needs_root: bool = False
    unit_weights: bool = False  # It counts steps, so every weight must be 1.
    deterministic: bool = True  # Without a time limit, the same input and seed give the same result.
    points: bool = False  # It takes a `PointCloud` as it is; otherwise it is given the expanded edges.
    all_vertices: bool = False  # It serves every vertex, so it runs however few the terminals are.
    pairs: bool = False  # It honours a table of pairs; otherwise it serves all pairs of their ends.
    pair_stretches: bool = True  # With ``pairs``: it also honours the stretch of each.
    curve: bool = False  # Its details hold a ``curve``: rows of ``links``, ``error`` and any other figures.
    prices: bool = False  # It minimises `Problem.costs`, and so can build on edges that are paid for.
    merge: str = "union"  # The merge operator that preserves its guarantee.
    level_defaults: Mapping[str, Any] = attrs.field(factory=dict, hash=False)  # Parameters that suit levels better.
    evaluators: tuple[str, ...] = ()  # Reported with every checked run, beside size and the guarantee.


@attrs.frozen(eq=False)
class Selection:
    """A sparsifier's answer when edge numbers alone do not say it all.

    With ``routes`` the links are those routes, which may overlap, instead of the chains of ``edges``.
    ``details`` go into the report. ``guarantee`` replaces the declared one if only the run can tell it.
    """

    edges: Any = ()
    routes: Sequence[Route] | None = attrs.field(default=None, kw_only=True)
    details: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)
    guarantee: Guarantee | None = attrs.field(default=None, kw_only=True)


class Sparsifier(Protocol):
    """Chooses the edges to keep."""

    name: ClassVar[str]
    traits: ClassVar[Traits]

    @property
    def guarantee(self) -> Guarantee | None:
        """What every result will satisfy."""

    def sparsify(self, problem: Problem, context: Context) -> Any:
        """Return edge numbers, a mask over them, a filter of `Problem.to_graph_tool`, a `Selection`, or the `Result`
        of `spanwise.solve` on the same problem.

        Core has checked the traits, and that there are at least two terminals and the pairs have paths.
        """


class MergeOperator(Protocol):
    """Combines the networks of two levels."""

    name: ClassVar[str]

    def merge(self, problem: Problem, higher: np.ndarray, lower: np.ndarray) -> np.ndarray:
        """Edges that serve ``problem``, the lower level's, and include every edge of ``higher``."""


@attrs.frozen(eq=False)
class Plan:
    """A strategy's answer: the edge numbers of each tier from the lowest up, each including those of the next."""

    layers: Sequence[np.ndarray]
    details: Mapping[str, Any] = attrs.field(factory=dict)


class Strategy(Protocol):
    """Decides which levels to solve, and how to combine them."""

    name: ClassVar[str]

    def plan(self, tiers: Tiers) -> Plan:
        """Return nested networks, one for each tier."""


class Evaluator(Protocol):
    """Measures a result, and judges it if its parameters set a limit."""

    name: ClassVar[str]

    def evaluate(self, result: Result, context: Context) -> Evaluation | None:
        """Return the findings, or None if there is nothing to measure in this result."""


class Reader(Protocol):
    """Reads a network from a file. Its fields become options of the commands that take an input.

    The extension ``"/"`` claims folders.
    """

    name: ClassVar[str]
    extensions: ClassVar[tuple[str, ...]]

    @staticmethod
    def recognises(head: bytes) -> bool:
        """Whether a file's first few thousand bytes prove it to be of this format, whatever its extension."""

    def read(self, path: Path) -> Network | Problem:
        """Return the network, or a problem if the file names terminals."""


class SiteReader(Protocol):
    """Reads sites from a file that is not a plain table. A field ``layer`` is given the user's choice of layer."""

    name: ClassVar[str]
    extensions: ClassVar[tuple[str, ...]]

    @staticmethod
    def recognises(head: bytes) -> bool:
        """As for a `Reader`."""

    def read_sites(self, path: Path) -> list[Site]:
        """Return the sites, not yet placed on a network."""


class Writer(Protocol):
    """Writes a result to a file. With a method ``write_comparison(comparison, path)`` it writes those too."""

    name: ClassVar[str]
    extensions: ClassVar[tuple[str, ...]]

    def check(self, network: Network) -> None:
        """Raise now, before any work, if results on this network cannot be written."""

    def write(self, result: Result, path: Path) -> None:
        """Write to ``path``, in an empty scratch folder; core moves that folder's files into place."""
