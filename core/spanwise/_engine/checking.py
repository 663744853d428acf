"""Measuring a result and holding it to its guarantee."""

from __future__ import annotations

import logging
from collections.abc import Iterable

import attrs

from spanwise._context.context import Context
from spanwise._model.guarantee import Guarantee
from spanwise._model.problem import Problem
from spanwise._model.result import Evaluation, Result, amended
from spanwise._plugins.options import parameters_of, values_of
from spanwise._plugins.protocols import Evaluator
from spanwise._plugins.registry import Registry, evaluator_traits
from spanwise._plugins.traits import EvaluatorTraits, traits_of
from spanwise._support.errors import GuaranteeError, PluginError, UnknownPluginError

logger = logging.getLogger("spanwise")

_OCCASIONS = ("everything", "comparisons", "foreign networks")


def assess(result: Result, context: Context, *, usual: Iterable[str] = (), asked: Iterable[Evaluator] = ()) -> Result:
    """The result with the evaluations that all get and those ``asked`` for; if the context checks, also with the
    guarantee's and the ``usual`` ones. Raises `GuaranteeError` if the guarantee does not hold."""
    registry, result = context.registry, _worded(result, context.registry)
    guarantee, available = result.guarantee if context.check else None, registry.names("evaluator")
    found: dict[str, Evaluation | None] = {}

    def measure(names: Iterable[str]) -> None:
        for name in names:
            if name in available and name not in found:
                found[name] = run_evaluator(registry.create("evaluator", name), result, context)

    measure(measuring("everything", registry))
    verdict, taken = None, set()
    if guarantee is not None:
        verdict = found[guarantee.evaluator] = judge(result, context)
        taken.add(guarantee.evaluator)
    measure(usual if context.check else ())
    failed = []
    for evaluator in asked:
        name = evaluator.name
        if name not in found or not _is_default(evaluator, registry):
            name = _free_name(name, taken)
            found[name] = run_evaluator(evaluator, result, context)
        elif name in taken:  # Named again, with no limit of its own.
            continue
        taken.add(name)
        if (evaluation := found[name]) is None:
            logger.warning("the evaluator %s finds nothing to measure in this result", evaluator.name)
        elif evaluation.passed is False:
            failed.append(name)
    result = amended(
        result,
        evaluations={name: evaluation for name, evaluation in found.items() if evaluation is not None},
        verified=verdict.passed if verdict else None,
        failed_limits=tuple(failed),
    )
    if verdict is not None and not verdict.passed:
        raise _broken_promise(result, verdict)
    return result


def hold_to_promise(result: Result, context: Context) -> None:
    """Raise `GuaranteeError` if a step on the way to a result breaks its own promise, and the context checks."""
    if context.check and result.guarantee is not None and not (verdict := judge(result, context)).passed:
        failed = amended(result, evaluations={result.guarantee.evaluator: verdict}, verified=False)
        raise _broken_promise(_worded(failed, context.registry), verdict)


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


def measuring(occasion: str, registry: Registry) -> list[str]:
    """The evaluators that run unasked on an occasion of `EvaluatorTraits.measures`."""
    included = _OCCASIONS[: _OCCASIONS.index(occasion) + 1]
    return [name for name, traits in evaluator_traits(registry).items() if traits.measures in included]


def traits_of_guarantee(guarantee: Guarantee, registry: Registry) -> EvaluatorTraits:
    """What its evaluator declares. An unchecked run may lack that evaluator."""
    try:
        return traits_of(registry.get("evaluator", guarantee.evaluator), EvaluatorTraits)
    except UnknownPluginError:
        return EvaluatorTraits()


def _worded(result: Result, registry: Registry) -> Result:
    """With its guarantees in the words of their evaluators, which know best what they check on this problem."""
    guarantee, levels = _stated(result.guarantee, result.problem, registry), result.levels
    if levels is not None:
        each = (
            _stated(own, result.problem.at_level(level), registry) for level, own in enumerate(levels.guarantees, 1)
        )
        levels = levels._replace(guarantees=tuple(each))
        guarantee = levels.guarantee if guarantee == levels.guarantee else guarantee
    return amended(result, guarantee=guarantee, levels=levels)


def _stated(guarantee: Guarantee | None, problem: Problem, registry: Registry) -> Guarantee | None:
    if guarantee is None or guarantee.evaluator not in registry.names("evaluator"):
        return guarantee
    state = getattr(registry.create("evaluator", guarantee.evaluator, **guarantee.parameters), "states", None)
    return attrs.evolve(guarantee, statement=state(problem)) if callable(state) else guarantee


def _broken_promise(result: Result, verdict: Evaluation) -> GuaranteeError:
    return GuaranteeError(f"{result.method} promised that {result.guarantee}, but: {verdict.summary}", result)


def _is_default(evaluator: Evaluator, registry: Registry) -> bool:
    """Whether it is what its name alone would give."""
    if evaluator.name not in registry.names("evaluator"):
        return False
    plugin = registry.get("evaluator", evaluator.name)
    defaults = {name: parameter.default for name, parameter in parameters_of(plugin).items()}
    return type(evaluator) is plugin and all(
        value is defaults[name] or (isinstance(value, int | float | str) and value == defaults[name])
        for name, value in values_of(evaluator).items()
    )


def _free_name(name: str, taken: set[str]) -> str:
    names = [name, f"{name} (asked)", *(f"{name} (asked {number})" for number in range(2, len(taken) + 2))]
    return next(free for free in names if free not in taken)
