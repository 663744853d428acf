"""Several results of one problem."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

import attrs

from spanwise._compose.pipeline import split_choice
from spanwise._context.context import Context, Progress
from spanwise._engine.admission import check_traits
from spanwise._engine.api import known_evaluators, resolve, take_reader_options
from spanwise._engine.checking import assess
from spanwise._engine.solve import as_taken_by, solve
from spanwise._model.comparison import Comparison
from spanwise._model.problem import MOST_TABLE_TERMINALS, Problem
from spanwise._model.result import Result
from spanwise._plugins.options import parameters_of
from spanwise._plugins.protocols import Evaluator, Sparsifier
from spanwise._plugins.registry import Registry
from spanwise._reading.inputs import as_problem
from spanwise._support.errors import GuaranteeError, InputError

_MOST_PAIRS_MEASURED = MOST_TABLE_TERMINALS**2 // 50


def compare(
    source: Any, methods: Iterable[Any] | Mapping[str, Any], terminals: Any = None, **options: Any
) -> Comparison:
    """Run several methods on one problem, and measure them alike.

    Each method is a name, ``(name, parameters)`` or a sparsifier; a mapping gives them labels. ``options`` are those of
    `sparsify`. A method's parameter among them, such as ``stretch``, goes to every named method that takes it. A failed
    guarantee shows in the table, and is not raised.
    """
    labelled = dict(methods) if isinstance(methods, Mapping) else _labelled(list(methods))
    return _run_all(source, labelled, terminals, None, **options)


def sweep(
    source: Any, method: Any, parameter: str, values: Iterable[Any], terminals: Any = None, **options: Any
) -> Comparison:
    """Run one method for each value of one parameter: the curve of size against quality. See `compare`."""
    settings = list(dict.fromkeys(values))
    methods = {f"{parameter} {value}": (method, {parameter: value}) for value in settings}
    return _run_all(source, methods, terminals, parameter, **options)


def _run_all(
    source: Any,
    methods: dict[str, Any],
    terminals: Any,
    varied: str | None,
    *,
    check: bool = True,
    evaluate: Iterable[str | Evaluator] = (),
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    registry: Registry | None = None,
    **options: Any,
) -> Comparison:
    if not methods:
        raise InputError("there is nothing to compare: give at least one method or value")
    context = Context(seed=seed, workers=workers, executor=executor, progress=progress, registry=registry)
    choices = [split_choice(choice) for choice in methods.values()]
    reading = take_reader_options(options, [method for method, _ in choices], context)
    reading |= {name: options.pop(name) for name in ("pairs", "root") if name in options}
    sparsifiers = _build(choices, options, context)
    asked = known_evaluators(evaluate, context)
    problem = as_taken_by(as_problem(source, terminals, registry=registry, **reading), *sparsifiers)
    for sparsifier in sparsifiers:
        check_traits(problem, sparsifier, context)
    usual = [name for sparsifier in sparsifiers for name in sparsifier.traits.evaluators]
    if (
        problem.sites
        and len(problem.terminals) ** 2 <= _MOST_PAIRS_MEASURED
        and not any(each.traits.points for each in sparsifiers)
    ):
        problem.distances(context)  # Once, rather than by each task.
        usual = ["stretch", "steiner-cost", *usual]
    job = (problem, context.for_tasks(len(sparsifiers)), check, usual, asked)
    parts = context.map(_run_one, job, sparsifiers, stage="Running each method")
    results = [Result(problem=problem, **part) for part in parts]
    return Comparison(dict(zip(methods, results, strict=True)), varied)


def _build(choices: list[tuple[Any, Mapping[str, Any]]], shared: dict[str, Any], context: Context) -> list[Sparsifier]:
    sparsifiers, unused = [], set(shared)
    for method, own in choices:
        plugin = context.registry.get("sparsifier", method) if isinstance(method, str) else method
        taken = {
            name: shared[name] for name in (parameters_of(plugin) if isinstance(plugin, type) else ()) if name in shared
        }
        unused -= taken.keys()
        sparsifiers.append(resolve("sparsifier", plugin, {**taken, **own}, context))
    if unused:
        raise InputError(f"none of these methods has the parameter {min(unused)!r}")
    return sparsifiers


def _run_one(job: tuple[Problem, Context, bool, list[str], list[Any]], sparsifier: Sparsifier) -> dict[str, Any]:
    """The fields of a result but for its problem, which need not travel back from a worker."""
    problem, context, check, usual, asked = job
    try:
        result = assess(solve(problem, sparsifier, context), context, check=check, usual=usual, asked=asked)
    except GuaranteeError as error:
        if error.result is None:
            raise
        result = error.result
    return {
        field.name.lstrip("_"): getattr(result, field.name) for field in attrs.fields(Result) if field.name != "problem"
    }


def _labelled(choices: list[Any]) -> dict[str, Any]:
    labelled: dict[str, Any] = {}
    for choice in choices:
        method, own = split_choice(choice)
        label = ",".join([getattr(method, "name", str(method)), *(f"{name}={value}" for name, value in own.items())])
        labelled[label if label not in labelled else f"{label} ({len(labelled) + 1})"] = choice
    return labelled
