"""Nested networks for sites of several levels."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np

from spanwise._context.context import Context, Progress
from spanwise._engine.answers import read_edges
from spanwise._engine.api import known_evaluators, resolve, take_reader_options
from spanwise._engine.checking import assess
from spanwise._engine.solve import as_taken_by
from spanwise._levels.costs import LevelCost, level_costs
from spanwise._levels.rounding import Rounding
from spanwise._levels.tiers import Tiers
from spanwise._model.problem import Problem
from spanwise._model.result import Levels, Result
from spanwise._plugins.options import values_of
from spanwise._plugins.protocols import Evaluator, MergeOperator, Sparsifier, Strategy
from spanwise._plugins.registry import Registry
from spanwise._reading.inputs import as_problem
from spanwise._support.arrays import frozen
from spanwise._support.errors import InputError, PluginError

_MOST_LEVELS = 200


def sparsify_levels(
    source: Any,
    method: Any = "gss",
    terminals: Any = None,
    *,
    strategy: str | Strategy | None = None,
    rounding: Iterable[int] | None = None,
    level_cost: LevelCost = "linear",
    merge: str | MergeOperator | None = None,
    pairs: Any = None,
    root: Any = None,
    weight: Any = None,
    directed: bool | None = None,
    coordinates: Any = None,
    check: bool = True,
    evaluate: Iterable[str | Evaluator] = (),
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    registry: Registry | None = None,
    **parameters: Any,
) -> Result:
    """One network for each level of the sites, each inside the one below, at the least total cost.

    Level ``i`` serves the sites of level ``i`` and higher; give ``terminals`` as a mapping of vertices to levels, as
    `Site` objects or as a table. An edge costs its weight times ``level_cost`` of its highest level: ``"linear"``,
    ``"constant"``, ``"exponential"``, a number for each level, or a function.

    ``strategy`` defaults to ``"refine"``; ``rounding`` instead names the levels to solve. ``merge`` defaults to the
    method's own operator. ``method`` may be a mapping from a level to the method for it and those above.
    The rest is as for `sparsify`.
    """
    context = Context(seed=seed, workers=workers, executor=executor, progress=progress, registry=registry)
    by_level = method if isinstance(method, Mapping) else {1: method}
    reading = take_reader_options(parameters, by_level.values(), context)
    methods = {level: for_levels(choice, parameters, context) for level, choice in by_level.items()}
    chosen, asked = choose_strategy(strategy, rounding, context), known_evaluators(evaluate, context)
    options = {"weight": weight, "directed": directed, "coordinates": coordinates, "registry": registry}
    problem = as_problem(source, terminals, pairs=pairs, root=root, **options, **reading)
    return assess(solve_levels(problem, methods, chosen, level_cost, merge, context), context, check=check, asked=asked)


def for_levels(choice: Any, parameters: Mapping[str, Any], context: Context) -> Sparsifier:
    """A sparsifier from a name, class or instance, with the defaults that it has for levels."""
    plugin = context.registry.get("sparsifier", choice) if isinstance(choice, str) else choice
    defaults = getattr(getattr(plugin, "traits", None), "level_defaults", {}) if isinstance(plugin, type) else {}
    return resolve("sparsifier", plugin, {**defaults, **parameters}, context)


def choose_strategy(strategy: str | Strategy | None, rounding: Iterable[int] | None, context: Context) -> Strategy:
    if rounding is None:
        return resolve("strategy", strategy or "refine", {}, context)
    if strategy is not None:
        raise InputError("a rounding set is a strategy of its own: give one or the other")
    return Rounding(tuple(rounding))


def solve_levels(
    problem: Problem,
    methods: Mapping[int, Sparsifier],
    strategy: Strategy,
    level_cost: LevelCost,
    merge: str | MergeOperator | None,
    context: Context,
) -> Result:
    """The multi-level result, not yet evaluated."""
    top = top_level(problem, methods)
    by_level = [methods[max(given for given in methods if given <= level)] for level in range(1, top + 1)]
    problem = as_taken_by(problem, *by_level)
    merges = {method.traits.merge for method in by_level}
    operator = resolve("merge_operator", merge or (merges.pop() if len(merges) == 1 else "union"), {}, context)
    tiers = Tiers(problem, by_level, level_costs(level_cost, top), operator, context)
    plan = strategy.plan(tiers)
    layers = _read_layers(tiers, plan, strategy)

    edge_levels = np.zeros(len(layers[0]), np.int64)
    for tier, layer in zip(tiers, layers, strict=True):
        edge_levels[layers[0].searchsorted(layer)] = tier.levels[-1]
    guarantees = tuple(tier.guarantee for tier in tiers for _ in tier.levels)
    levels = Levels(frozen(edge_levels), tuple(tiers.level_costs.tolist()), guarantees)
    parameters = {level: {"method": method.name, **values_of(method)} for level, method in sorted(methods.items())}
    return Result(
        problem=problem,
        edges=layers[0],
        levels=levels,
        method=" / ".join(dict.fromkeys(method.name for method in by_level)),
        parameters={
            **(values_of(by_level[0]) if len(methods) == 1 else {"levels": parameters}),
            "strategy": strategy.name,
            "merge": operator.name,
        },
        seed=context.seed,
        guarantee=levels.guarantee,
        details={"strategy": strategy.name, **plan.details},
    )


def top_level(problem: Problem, methods: Mapping[int, Sparsifier]) -> int:
    """The highest level of the sites, once it is sure that the methods fit the levels."""
    if problem.sites is None:
        raise InputError("levels need sites: give --terminals a table with a level column")
    top = max((site.level for site in problem.sites), default=1)
    if top > _MOST_LEVELS:
        raise InputError(f"the highest level is {top:,}, and the limit is {_MOST_LEVELS}: number the levels from 1")
    if 1 not in methods or not set(methods) <= set(range(1, top + 1)):
        raise InputError(f"methods are needed for level 1 and allowed up to level {top}, not for {list(methods)}")
    return top


def _read_layers(tiers: Tiers, plan: Any, strategy: Strategy) -> list[np.ndarray]:
    try:
        layers = [read_edges(tiers.network, layer) for layer in plan.layers]
        if len(layers) != len(tiers) or not all(np.isin(up, down).all() for down, up in itertools.pairwise(layers)):
            raise ValueError("it needs one layer for each tier, each inside the one before")
    except (ValueError, TypeError, AttributeError) as error:
        raise PluginError(f"the strategy {strategy.name} returned a malformed plan: {error}") from error
    return layers
