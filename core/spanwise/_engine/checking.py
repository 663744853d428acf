"""Measuring a result and holding it to its guarantee."""

from __future__ import annotations

from collections.abc import Iterable

import attrs

from spanwise._context.context import Context
from spanwise._model.result import Evaluation, Result
from spanwise._plugins.protocols import Evaluator
from spanwise._support.errors import GuaranteeError, PluginError


def assess(
    result: Result,
    context: Context,
    *,
    check: bool,
    usual: Iterable[str] = (),
    asked: Iterable[str | Evaluator] = (),
) -> Result:
    """The result with its evaluations: size and those ``asked`` for; with ``check`` also the guarantee's and
    the method's ``usual`` ones. Raises `GuaranteeError` if the guarantee does not hold."""
    registry, guarantee = context.registry, result.guarantee if check else None
    available = registry.names("evaluator")
    found: dict[str, Evaluation | None] = {}

    def measure(evaluator: str | Evaluator) -> None:
        if not isinstance(evaluator, str):
            taken = guarantee is not None and evaluator.name == guarantee.evaluator
            found[evaluator.name + " (asked)" * taken] = run_evaluator(evaluator, result, context)
        elif evaluator not in found:
            found[evaluator] = run_evaluator(registry.create("evaluator", evaluator), result, context)

    for always in ("size", "level-cost"):
        if always in available:
            measure(always)
    verdict = None
    if guarantee is not None:
        verdict = found[guarantee.evaluator] = judge(result, context)
    for evaluator in [*(name for name in usual if check and name in available), *asked]:
        measure(evaluator)

    evaluations = {name: evaluation for name, evaluation in found.items() if evaluation is not None}
    result = attrs.evolve(
        result, chains=result.chains, evaluations=evaluations, verified=verdict.passed if verdict else None
    )
    if verdict is not None and not verdict.passed:
        raise GuaranteeError(f"{result.method} promised that {guarantee}, but: {verdict.summary}", result)
    return result


def judge(result: Result, context: Context) -> Evaluation:
    """The verdict on the guarantee that a result claims."""
    assert result.guarantee is not None
    evaluator = context.registry.create("evaluator", result.guarantee.evaluator, **result.guarantee.parameters)
    verdict = run_evaluator(evaluator, result, context)
    if verdict is None or verdict.passed is None:
        raise PluginError(f"the evaluator {evaluator.name} gave no verdict on the guarantee of {result.method}")
    return verdict


def run_evaluator(evaluator: Evaluator, result: Result, context: Context) -> Evaluation | None:
    """Call an evaluator and make sure of what it returns."""
    evaluation = evaluator.evaluate(result, context)
    if evaluation is not None and not isinstance(evaluation, Evaluation):
        raise PluginError(f"the evaluator {evaluator.name} returned {evaluation!r:.60}, not an Evaluation")
    return evaluation
