"""Whatever a caller brings, as a network or a problem."""

from __future__ import annotations

import inspect
import os
from collections.abc import Mapping
from typing import Any, Literal

import attrs

from spanwise._model.problem import Problem
from spanwise._model.result import Result
from spanwise._plugins.options import parameters_of
from spanwise._plugins.registry import Registry
from spanwise._reading.examining import examine
from spanwise._reading.existing import carried_over, with_existing
from spanwise._reading.in_memory import network_of, refuse_options
from spanwise._reading.pairs import with_pairs, with_pairs_listed
from spanwise._reading.pieces import without_cut_off
from spanwise._reading.reading import read
from spanwise._reading.sites import Placing, with_root, with_terminals
from spanwise._reading.two_way import as_needed
from spanwise._support.errors import InputError
from spanwise._support.notes import note, recording


def as_problem(
    source: Any,
    terminals: Any = None,
    *,
    pairs: Any = None,
    root: Any = None,
    weight: Any = None,
    directed: bool | None = None,
    coordinates: Any = None,
    snap: float | None = None,
    snap_to: Literal["line", "vertex"] | None = None,
    leave_out: bool = False,
    existing: Any = None,
    existing_layer: str | None = None,
    existing_tolerance: float | None = None,
    sites_crs: str | None = None,
    sites_layer: str | None = None,
    column: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
    **reading: Any,
) -> Problem:
    """A problem from a network in any form and what is asked of it. It keeps its distances from run to run.

    Parameters
    ----------
    source : network
        A graph-tool or NetworkX graph, a SciPy sparse matrix, a 2D array of cell costs, a tuple ``(sources, targets,
        weights)``, the path of a file, a `Network`, a `Problem`, or a `Result` for its problem.
    terminals : sites, optional
        Vertex names, `Site` objects, a mapping of vertex names to levels, or paths of tables or layers. Without them
        every vertex is a terminal.
    pairs : path or iterable, optional
        The trips that matter, as a table or as rows of ``(origin, destination[, weight[, stretch]])``.
    root : name or Site, optional
        The site or vertex that everything is joined to; or its place, as ``"x,y"`` or ``"lon,lat"``.
    weight : str, optional
        The attribute, property or column of weights. One that is named must exist.
    directed : bool, optional
        Whether edges are arcs; by default as the source says.
    coordinates : str or array_like, optional
        Where the vertices are: an attribute, a row for each, or a file.
    snap : float, optional
        How far a site may move to reach the network. Within that, it prefers the main piece to a nearer one.
    snap_to : {"line", "vertex"}, optional
        Whether a site goes to the nearest place along an edge, which is cut there, or to the nearest vertex. By
        default the former for layers of lines and streets, and the latter for graphs.
    existing : path, GeoDataFrame or shapely lines, optional
        Lines that are built already, or a table of such edges: they keep their weight as a distance, and cost nothing.
    existing_layer : str, optional
        Their layer, if the file has several.
    existing_tolerance : float, optional
        How far such a line may lie from the street that it follows, in the network's unit of length; by default 10 m.
    leave_out : bool
        Whether to go on without the sites and pairs that are out of reach or cut off, and list them.
    sites_crs : str, optional
        The reference system of sites that are given as ``x, y``.
    sites_layer : str, optional
        Their layer, in a file that has several.
    column : mapping, optional
        The heading of the column for some roles in any table or layer, such as ``{"x": "east", "demand": "trips"}``.
    registry : Registry, optional
        Where readers are looked up.
    **reading
        ``format``, and the options of a file's reader. With ``radius`` or ``neighbours``, an array is read as rows of
        points.

    Returns
    -------
    Problem
        The network with its sites placed.

    Raises
    ------
    InputError
        If anything cannot be read or placed.

    Examples
    --------
    >>> import numpy as np, spanwise
    >>> spanwise.as_problem(np.ones((2, 5)), [(0, 0), (0, 4)]).distances()[0].tolist()
    [0.0, 4.0]
    """
    given = {"weight": weight, "directed": directed, "coordinates": coordinates, **reading}
    options = {name: value for name, value in given.items() if value is not None}
    if not isinstance(column, Mapping | None):  # A reader may have its own use for that name.
        options["column"], column = column, None
    is_file = isinstance(source, str | os.PathLike)
    if is_file and pairs is not None:
        options["own_demand"] = False
    with recording(column) as notes:
        problem = _problem(source, options, snap, registry)
        problem = as_needed(problem) if is_file else problem
        if is_file and problem.pairs is not None and terminals is not None and pairs is None:
            note("demand", "the input's own demand is not used with `terminals=`: name it with `pairs=`", warn=True)
        # A result is made of its network's edges, which therefore stay whole.
        snap_to, left_out = "vertex" if isinstance(source, Result) else snap_to, frozenset[str]()
        placing = Placing(
            snap=snap, snap_to=snap_to, crs=sites_crs, layer=sites_layer, leave_out=leave_out, registry=registry
        )
        whole = problem
        if terminals is not None:
            problem, left_out = with_terminals(problem, terminals, placing)
        if pairs is not None:
            problem = with_pairs(problem, pairs, left_out, registry)
        if root is not None:
            # Else its name could be taken for a vertex's.
            if isinstance(root, str) and root in left_out and all(site.name != root for site in problem.sites or ()):
                raise InputError(f"the root: site {str(root)!r} is out of reach: move it, or choose another `root=`")
            problem = with_root(problem, root, placing)
        if existing is None:
            if existing_layer is not None or existing_tolerance is not None:
                raise InputError("`existing_layer` and `existing_tolerance` need lines: add `existing=`")
            problem = carried_over(problem, whole)
        else:
            may_cut = (snap_to or problem.network.snap_to) == "line"
            problem = with_existing(
                problem,
                existing,
                layer=existing_layer,
                tolerance=existing_tolerance,
                may_cut=may_cut,
                registry=registry,
            )
        if leave_out:
            problem = without_cut_off(problem)
            if (listed := with_pairs_listed(problem)) is not problem:
                problem = without_cut_off(listed)
    return attrs.evolve(problem, reading=(*problem.reading, *notes)) if notes else problem


def _problem(source: Any, options: dict[str, Any], snap: float | None, registry: Registry | None) -> Problem:
    if isinstance(source, str | os.PathLike):
        return read(source, registry=registry, snap=snap, **options)
    if isinstance(source, Problem | Result):
        refuse_options(options, source.network, "a network that is already built")
        return source.problem if isinstance(source, Result) else source
    network = network_of(source, options)
    note("format", f"{type(source).__name__} in memory")
    examine(network)
    return Problem(network)


def problem_options(registry: Registry) -> set[str]:
    """The names of all that `as_problem` takes besides a source and its terminals."""
    of_readers = {name for reader in registry.names("reader") for name in parameters_of(registry.get("reader", reader))}
    own = inspect.signature(as_problem).parameters.values()
    return of_readers | {"format"} | {each.name for each in own if each.kind is each.KEYWORD_ONLY} - {"registry"}
