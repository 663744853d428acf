"""The calls that most programs need."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from spanwise._context.context import Context, Progress
from spanwise._engine.chaining import solve_within
from spanwise._engine.checking import assess, run_evaluator
from spanwise._engine.solve import solve
from spanwise._model.result import Evaluation, Result
from spanwise._plugins.options import construct, parameters_of
from spanwise._plugins.protocols import Evaluator
from spanwise._plugins.registry import Kind, Registry, validate_plugin
from spanwise._reading.inputs import as_problem
from spanwise._support.errors import InputError


def sparsify(
    source: Any,
    method: Any = "gss",
    terminals: Any = None,
    *,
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
    """Shrink a network to the links that matter between its terminals, and check the guarantee.

    ``source`` to ``coordinates`` are as for `as_problem`; a `Result` as the source is shrunk further.
    ``method`` is a registered name or a sparsifier, and ``parameters`` are its own, such as ``stretch``, or
    those of a reader, such as ``radius``.
    ``evaluate`` adds evaluators to the method's usual ones. The rest make the `Context`.

    Raises `InputError` for what cannot be used, and `GuaranteeError` if the check fails.
    """
    context = Context(seed=seed, workers=workers, executor=executor, progress=progress, registry=registry)
    reading = take_reader_options(parameters, [method], context)
    sparsifier = resolve("sparsifier", method, parameters, context)
    asked = known_evaluators(evaluate, context)
    problem = as_problem(
        source.problem if isinstance(source, Result) else source,
        terminals,
        pairs=pairs,
        root=root,
        weight=weight,
        directed=directed,
        coordinates=coordinates,
        registry=registry,
        **reading,
    )
    if isinstance(source, Result):
        result = solve_within(source, problem, functools.partial(solve, sparsifier=sparsifier, context=context))
    else:
        result = solve(problem, sparsifier, context)
    return assess(result, context, check=check, usual=sparsifier.traits.evaluators, asked=asked)


def evaluate(
    result: Result, evaluator: str | Evaluator, *, registry: Registry | None = None, **parameters: Any
) -> Evaluation | None:
    """Measure a result with one evaluator; None if it finds nothing to measure."""
    context = Context(seed=result.seed, registry=registry)
    return run_evaluator(resolve("evaluator", evaluator, parameters, context), result, context)


def resolve(kind: Kind, choice: Any, parameters: Mapping[str, Any], context: Context) -> Any:
    """A plugin instance from a name, a class or an instance."""
    if isinstance(choice, str):
        return context.registry.create(kind, choice, **parameters)
    if isinstance(choice, type):
        validate_plugin(kind, choice)
        return construct(choice, parameters)
    validate_plugin(kind, type(choice), choice)
    if parameters:
        raise InputError(f"{choice.name} is already built, so give {', '.join(parameters)} to its constructor")
    return choice


def take_reader_options(parameters: dict[str, Any], methods: Iterable[Any], context: Context) -> dict[str, Any]:
    """Move out of ``parameters`` those that belong to a reader and to none of the methods."""
    registry = context.registry
    classes = (registry.get("sparsifier", method) if isinstance(method, str) else method for method in methods)
    own = {name for plugin in classes for name in parameters_of(plugin if isinstance(plugin, type) else type(plugin))}
    taken = reading_options(registry) - own
    return {name: parameters.pop(name) for name in list(parameters) if name in taken}


def reading_options(registry: Registry) -> set[str]:
    """The names of all options that say how to read an input and place its sites."""
    of_readers = {name for reader in registry.names("reader") for name in parameters_of(registry.get("reader", reader))}
    return of_readers | {"format", "snap", "sites_crs", "sites_layer"}


def known_evaluators(choices: Iterable[str | Evaluator], context: Context) -> list[str | Evaluator]:
    """The choices as a list, with a misspelt name caught before the work rather than after it."""
    listed: list[str | Evaluator] = [choices] if isinstance(choices, str) else list(choices)
    for choice in listed:
        resolve("evaluator", choice, {}, context)
    return listed
