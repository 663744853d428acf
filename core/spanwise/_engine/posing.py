"""A problem in the form that its methods take."""

from __future__ import annotations

from contextlib import AbstractContextManager

import attrs
import numpy as np

from spanwise._model.problem import Pairs, Problem
from spanwise._model.sites import Terminal
from spanwise._networks.point_cloud import PointCloud
from spanwise._plugins.arrangement import plain_methods
from spanwise._plugins.protocols import Sparsifier
from spanwise._reading.two_way import streets_two_way, with_two_way_streets
from spanwise._support.arrays import frozen
from spanwise._support.keys import Key

_EXPANDED = Key[Problem]("with explicit edges, without prices", ignores_prices=True)
_ROOTED = Key[Problem]("with the root as a terminal")
_TWO_WAY = Key[Problem]("with two-way streets")
_ALL_PAIRS = Key[Problem]("with all pairs")


def with_edges(problem: Problem, *methods: Sparsifier) -> Problem:
    """With a point cloud expanded, unless all the methods can do without."""
    cloud = problem.network
    if not isinstance(cloud, PointCloud) or all(method.traits.points for method in methods):
        return problem
    expanded = problem.remember(_EXPANDED, lambda: attrs.evolve(problem, network=cloud.expanded(), prices=None))
    if problem.prices is None:
        return expanded
    return expanded.priced(cloud.edges().searchsorted(problem.prices.edges), problem.prices.shares)


def posed(problem: Problem, *methods: Sparsifier) -> Problem:
    """With the direction and the terminals that some methods need."""
    if problem.network.streets is not None and (reason := _why_two_way(*methods)):
        return _with_root(problem.remember(_TWO_WAY, lambda: with_two_way_streets(problem, reason)), *methods)
    return _with_root(problem, *methods)


def reading_for(*methods: Sparsifier) -> AbstractContextManager[None]:
    """A scope in which streets are read as some methods need them."""
    return streets_two_way(_why_two_way(*methods))


def _why_two_way(*methods: Sparsifier) -> str | None:
    plain = plain_methods(*methods)
    undirected = [method.name for method in plain if not method.traits.directed]
    if undirected and all(method.traits.undirected for method in plain):
        return f"{undirected[0]} works on undirected networks"
    return None


def _with_root(problem: Problem, *methods: Sparsifier) -> Problem:
    """With the root as a terminal of every level, unless all the methods have their own use for it."""
    if problem.root is None or not problem.sites or all(own.traits.needs_root for own in plain_methods(*methods)):
        return problem
    return problem.remember(_ROOTED, lambda: _rooted(problem))


def with_all_pairs(problem: Problem) -> Problem:
    if problem.pairs is None:
        return problem
    return problem.remember(_ALL_PAIRS, lambda: attrs.evolve(problem, pairs=None))


def ignores_pairs(method: Sparsifier) -> bool:
    """Whether a method joins all the terminals, whichever pairs of them are listed."""
    return not all(own.traits.pairs or own.traits.all_vertices for own in plain_methods(method))


def _rooted(problem: Problem) -> Problem:
    assert problem.root is not None and problem.sites
    root, sites, pairs = problem.root, problem.sites, problem.pairs
    top = max(site.level for site in sites)
    if root not in problem.terminals:
        sites += (Terminal(root, problem.describe(root), top, demand=0.0),)
    elif not any(site.vertex == root and site.level == top for site in sites):
        sites = tuple(site._replace(level=top) if site.vertex == root else site for site in sites)
    if pairs is not None:  # The root is paired with every terminal, at a weight that changes no mean.
        place, count = int(np.argmax(problem.anchors == root)), len(problem.terminals)
        others = np.setdiff1d(np.arange(count), [place, *pairs.destinations[pairs.origins == place]])
        departing = [site.vertex for site in sites if site.arrival is not None]
        others = others[~np.isin(problem.terminals[others], departing)]
        if not problem.network.directed:
            others = np.setdiff1d(others, pairs.origins[pairs.destinations == place])
        if len(others):
            added = (np.full(len(others), place), others, np.zeros(len(others)), np.full(len(others), np.nan))
            pairs = Pairs(*(frozen(np.concatenate(columns)) for columns in zip(pairs, added, strict=True)))
    is_unchanged = sites is problem.sites and pairs is problem.pairs
    return problem if is_unchanged else attrs.evolve(problem, sites=sites, pairs=pairs)
