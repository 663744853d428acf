"""Methods in a chain, each working on what the one before kept."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

import attrs

from spanwise._context.context import Context
from spanwise._engine.api import resolve
from spanwise._engine.chaining import compose, solve_within
from spanwise._engine.solve import solve
from spanwise._levels.costs import LevelCost
from spanwise._levels.engine import choose_strategy, for_levels, solve_levels
from spanwise._model.guarantee import Guarantee
from spanwise._model.problem import Problem
from spanwise._model.result import Result
from spanwise._plugins.protocols import MergeOperator, Sparsifier, Strategy, Traits
from spanwise._plugins.registry import Registry
from spanwise._support.errors import InputError


def split_choice(choice: Any) -> tuple[Any, Mapping[str, Any]]:
    """A method and its parameters, from a method alone or from ``(method, parameters)``."""
    return choice if isinstance(choice, tuple) and len(choice) == 2 else (choice, {})


@attrs.frozen(init=False)
class ByLevel:
    """The last stage of a `Pipeline`, solved level by level. The arguments are those of `sparsify_levels`, and a
    method may be given as ``(name, parameters)``."""

    name: ClassVar[str] = "levels"

    methods: Mapping[int, Sparsifier]
    strategy: Strategy
    level_cost: LevelCost
    merge: MergeOperator | None

    def __init__(
        self,
        method: Any,
        *,
        strategy: str | Strategy | None = None,
        rounding: Iterable[int] | None = None,
        level_cost: LevelCost = "linear",
        merge: str | MergeOperator | None = None,
        registry: Registry | None = None,
    ) -> None:
        context, by_level = Context(registry=registry), method if isinstance(method, Mapping) else {1: method}
        methods = {level: for_levels(*split_choice(choice), context) for level, choice in by_level.items()}
        operator = None if merge is None else resolve("merge_operator", merge, {}, context)
        self.__attrs_init__(methods, choose_strategy(strategy, rounding, context), level_cost, operator)

    def solve(self, problem: Problem, context: Context) -> Result:
        return solve_levels(problem, self.methods, self.strategy, self.level_cost, self.merge, context)


@attrs.frozen(init=False)
class Pipeline:
    """Stages that each shrink what the one before kept. It is itself a sparsifier.

    A stage is a method's name, ``(name, parameters)``, a sparsifier, or at the end `ByLevel`. Routes lead back to the
    first input, and the guarantee is what the stages' own add up to against that input.
    """

    name: ClassVar[str] = "pipeline"

    stages: tuple[Any, ...]

    def __init__(self, *stages: Any, registry: Registry | None = None) -> None:
        context = Context(registry=registry)
        if not stages or any(isinstance(stage, ByLevel) for stage in stages[:-1]):
            raise InputError("a pipeline needs at least one stage, and only the last may have levels")
        built = (
            stage if isinstance(stage, ByLevel) else resolve("sparsifier", *split_choice(stage), context)
            for stage in stages
        )
        self.__attrs_init__(tuple(built))

    @property
    def methods(self) -> list[Sparsifier]:
        """The sparsifiers of all stages and levels."""
        return [
            method
            for stage in self.stages
            for method in (stage.methods.values() if isinstance(stage, ByLevel) else [stage])
        ]

    @property
    def traits(self) -> Traits:
        each, last = [method.traits for method in self.methods], self.methods[-1].traits
        combined: dict[str, Any] = {
            **{name: all(getattr(own, name) for own in each) for name in _NEEDED_OF_ALL},
            **{name: any(getattr(own, name) for own in each) for name in _NEEDED_BY_ANY},
        }
        evaluators = () if isinstance(self.stages[-1], ByLevel) else last.evaluators
        return Traits(points=each[0].points, merge=last.merge, evaluators=evaluators, **combined)

    @property
    def guarantee(self) -> Guarantee | None:
        """With levels, each has its own, which only the result tells."""
        if isinstance(self.stages[-1], ByLevel):
            return None
        return functools.reduce(compose, (stage.guarantee for stage in self.stages))

    def sparsify(self, problem: Problem, context: Context) -> Result:
        solvers = [
            functools.partial(stage.solve, context=context)
            if isinstance(stage, ByLevel)
            else functools.partial(solve, sparsifier=stage, context=context)
            for stage in self.stages
        ]
        result = solvers[0](problem)
        sizes = [len(result.edges)]
        for solver in solvers[1:]:
            result = solve_within(result, result.problem, solver)
            sizes.append(len(result.edges))
        return attrs.evolve(result, details={**result.details, "edges_after_each_stage": sizes})


_NEEDED_OF_ALL = ("directed", "undirected", "all_vertices", "pairs", "pair_stretches")
_NEEDED_BY_ANY = ("needs_coordinates", "needs_root", "unit_weights")
