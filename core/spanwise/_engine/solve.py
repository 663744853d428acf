"""One method on one problem, with everything that is the same for all methods done here."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from spanwise._context.context import Context
from spanwise._engine.admission import admit
from spanwise._engine.answers import read_answer
from spanwise._engine.posing import posed, with_edges
from spanwise._exports.graph_tool import release_export
from spanwise._model.guarantee import Guarantee
from spanwise._model.problem import Problem
from spanwise._model.result import Result
from spanwise._plugins.arrangement import Arrangement
from spanwise._plugins.choices import resolve
from spanwise._plugins.options import values_of
from spanwise._plugins.protocols import Selection, Sparsifier
from spanwise._support.errors import PluginError, SpanwiseError


def solve(problem: Problem, sparsifier: Sparsifier, context: Context | None = None) -> Result:
    """Run a sparsifier on a problem without evaluating the result: how one method calls another.

    Parameters
    ----------
    problem : Problem
        What to solve.
    sparsifier : Sparsifier
        The method, in any spelling that `sparsify` takes for a single one.
    context : Context, optional
        The seed and workers. A plugin should pass on its own.

    Returns
    -------
    Result
        The answer, valid in form, with the guarantee that it claims but has not been checked against.

    Raises
    ------
    InputError
        If the method does not take this problem, or sites cannot reach each other.
    PluginError
        If the answer is malformed.
    """
    context = context or Context()
    method = resolve("sparsifier", sparsifier, context.registry)
    admit(problem, method, context)
    problem = with_edges(posed(problem, method), method)
    if isinstance(method, Arrangement):  # Its parts come through here, and it says itself what they add up to.
        return method.sparsify(problem, context)  # type: ignore[attr-defined]
    declared = method.guarantee
    answer = Selection() if _asks_nothing(problem, method) else method.sparsify(problem, context)
    try:
        result = read_answer(problem, answer)
        if not isinstance(declared, Guarantee | None):
            raise ValueError(f"its guarantee is {declared!r:.60}, not a Guarantee")
    except (SpanwiseError, ValueError, TypeError, AttributeError, IndexError) as error:
        raise PluginError(f"the sparsifier {method.name} returned a malformed result: {error}") from error
    finally:
        release_export(problem)
    return attrs.evolve(
        result, method=method.name, parameters=values_of(method), seed=context.seed, **_claims(result, answer, declared)
    )


def _claims(result: Result, answer: Any, declared: Guarantee | None) -> dict[str, Any]:
    """A `Selection` may replace the declared guarantee. A `Result` is another method's, whose own counts only where
    this one declares none."""
    if not isinstance(answer, Result):
        return {"guarantee": result.guarantee or declared}
    guarantee, levels = declared or result.guarantee, result.levels
    if levels is not None and guarantee != levels.guarantee:  # Nothing would check what its levels claim.
        levels = levels._replace(guarantees=(None,) * len(levels.costs))
    return {"guarantee": guarantee, "levels": levels}


def _asks_nothing(problem: Problem, method: Sparsifier) -> bool:
    if problem.sites is None or method.traits.all_vertices:
        return problem.network.vertex_count < 2
    if problem.root is not None and method.traits.needs_root:
        return bool(np.all(problem.terminals == problem.root))
    if problem.pairs is not None and method.traits.pairs:
        return bool(np.all(problem.pairs.origins == problem.pairs.destinations))
    return len(problem.terminals) < 2
