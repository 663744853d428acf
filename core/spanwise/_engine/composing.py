"""What still holds against the first input when one method runs on another's result."""

from __future__ import annotations

import attrs
import numpy as np

from spanwise import tolerances
from spanwise._context.context import Context
from spanwise._engine.checking import traits_of_guarantee
from spanwise._model.guarantee import Distortion, Guarantee
from spanwise._model.problem import Problem
from spanwise._model.result import Result
from spanwise._plugins.registry import Registry
from spanwise._support.arrays import frozen


def compose(first: Guarantee | None, second: Guarantee | None, registry: Registry) -> Guarantee | None:
    """The guarantee of two stages."""
    if first is None or second is None:
        return None
    inner, outer = first.distortion, second.distortion
    if inner is not None and outer is not None and inner.function is outer.function is None:
        both = Distortion(inner.stretch * outer.stretch, inner.additive * outer.stretch + outer.additive)
        everywhere = all(part.parameters.get("all_vertices") for part in (first, second))
        return Guarantee.within(both, all_vertices=everywhere)
    if inner == Distortion() or traits_of_guarantee(second, registry).intrinsic:  # The one changed no distance.
        return second
    return Guarantee.connected()


def guarantee_for(earlier: Result, problem: Problem) -> Guarantee | None:
    """An earlier result's guarantee, if it speaks of every pair that is now asked for at the common limit."""
    guarantee, before = (earlier.level(1) if earlier.levels else earlier).guarantee, earlier.problem
    if guarantee is None or guarantee.parameters.get("all_vertices") or before is problem:
        return guarantee
    if before.pairs is None:
        served = before.anchors if guarantee.distortion is None else before.terminals
        return guarantee if np.isin(problem.terminals, served).all() else None
    if problem.pairs is None:
        return None
    return guarantee if _common_pairs(problem) <= _common_pairs(before) else None


def with_slack_left(part: Problem, problem: Problem, context: Context) -> tuple[Problem, bool]:
    """A part of a problem, with each pair's own stretch cut to what the part has not used up; and whether every pair
    has any left."""
    pairs = problem.pairs
    if pairs is None or np.isnan(pairs.stretches).all():
        return part, True
    before, after = (each.distances(context)[pairs.origins, pairs.destinations] for each in (problem, part))
    with np.errstate(invalid="ignore"):
        left = pairs.stretches * np.where(after > 0, before / after, 1)
    tightened = pairs._replace(stretches=frozen(np.maximum(left, 1)))
    return attrs.evolve(part, pairs=tightened), not (left * (1 + tolerances.CHECK) < 1).any()


def _common_pairs(problem: Problem) -> set[tuple[int, ...]]:
    """The listed pairs that have no stretch of their own, by vertex."""
    assert problem.pairs is not None
    ends = problem.terminals[np.column_stack(problem.pairs[:2])[np.isnan(problem.pairs.stretches)]]
    return set(map(tuple, (ends if problem.network.directed else np.sort(ends, axis=1)).tolist()))
