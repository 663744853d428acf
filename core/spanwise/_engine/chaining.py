"""Using one method's result as the next one's input."""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np

from spanwise._model.guarantee import Distortion, Guarantee
from spanwise._model.problem import Problem
from spanwise._model.result import Result
from spanwise._support.arrays import frozen


def solve_within(earlier: Result, problem: Problem, solver: Callable[[Problem], Result]) -> Result:
    """Solve a problem of the first network on the edges that ``earlier`` kept, in the first one's numbers."""
    part = problem.restricted(earlier.edges)
    later = solver(part)
    numbers = np.zeros(part.network.vertex_count, np.int64)
    for here, there in zip(part.network.ends(part.network.edges()), problem.network.ends(earlier.edges), strict=True):
        numbers[here] = there
    chains, levels = later.chains, later.levels
    held = (earlier.level(1) if earlier.levels else earlier).guarantee if _covers(earlier, problem) else None
    if levels is not None:
        levels = levels._replace(guarantees=tuple(compose(held, own) for own in levels.guarantees))
    stages = earlier.parameters.get("stages") or [{"method": earlier.method, **earlier.parameters}]
    return attrs.evolve(
        later,
        problem=problem,
        edges=frozen(earlier.edges[later.edges]),
        chains=chains._replace(
            edges=earlier.edges[chains.edges], heads=numbers[chains.heads], sources=numbers[chains.sources]
        ),
        levels=levels,
        method=f"{earlier.method} then {later.method}",
        parameters={**later.parameters, "stages": [*stages, {"method": later.method, **later.parameters}]},
        guarantee=compose(held, later.guarantee) if levels is None else levels.guarantee,
    )


def compose(first: Guarantee | None, second: Guarantee | None) -> Guarantee | None:
    """What still holds against the first input when one method runs on another's result."""
    if first is None or second is None:
        return None
    inner, outer = first.distortion, second.distortion
    if inner is not None and outer is not None and inner.function is outer.function is None:
        both = Distortion(inner.stretch * outer.stretch, inner.additive * outer.stretch + outer.additive)
        everywhere = all(part.parameters.get("all_vertices") for part in (first, second))
        return Guarantee.within(both, all_vertices=everywhere)
    if inner == Distortion() and outer is None:  # The first changed no distance.
        return second
    # A promise about shape owes nothing to the input. Any other does, and leaves only connectivity.
    return second if second.evaluator in ("connectivity", "tree", "k-connectivity") else Guarantee.connected()


def _covers(earlier: Result, problem: Problem) -> bool:
    """Whether the earlier guarantee speaks of every pair that is asked for now, at one common limit."""
    before = earlier.problem
    if any(pairs is not None and not np.isnan(pairs.stretches).all() for pairs in (before.pairs, problem.pairs)):
        return False
    if earlier.guarantee is not None and earlier.guarantee.parameters.get("all_vertices"):
        return True
    if before.pairs is not None:
        return before.pairs is problem.pairs
    return bool(np.isin(problem.terminals, before.terminals).all())
