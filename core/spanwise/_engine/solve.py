"""One method on one problem, with everything that is the same for all methods done here."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from spanwise._context.context import Context
from spanwise._engine.admission import check_reachable, check_traits
from spanwise._engine.answers import read_answer
from spanwise._exports.graph_tool import release_export
from spanwise._model.problem import Problem
from spanwise._model.result import Result
from spanwise._networks.point_cloud import PointCloud
from spanwise._plugins.options import values_of
from spanwise._plugins.protocols import Selection, Sparsifier
from spanwise._support.errors import PluginError, SpanwiseError


def solve(problem: Problem, sparsifier: Sparsifier, context: Context | None = None) -> Result:
    """Run a sparsifier on a problem without evaluating the result: how one method calls another."""
    context = context or Context()
    check_traits(problem, sparsifier, context)
    problem = as_taken_by(problem, sparsifier)
    check_reachable(
        problem if sparsifier.traits.pairs or sparsifier.traits.all_vertices else _all_pairs(problem), context
    )
    if _asks_nothing(problem, sparsifier):
        answer: Any = Selection()
    else:
        answer = sparsifier.sparsify(problem, context)
    if isinstance(answer, Result) and answer.network is problem.network:  # It came through here already.
        return answer
    try:
        selection = answer if isinstance(answer, Selection) else Selection(answer)
        edges, chains = read_answer(problem.network, selection)
    except (SpanwiseError, ValueError, TypeError, AttributeError) as error:
        raise PluginError(f"the sparsifier {sparsifier.name} returned a malformed result: {error}") from error
    finally:
        release_export(problem)
    return Result(
        problem=problem,
        edges=edges,
        chains=chains,
        method=sparsifier.name,
        parameters=values_of(sparsifier),
        seed=context.seed,
        guarantee=selection.guarantee or sparsifier.guarantee,
        details=dict(selection.details),
    )


def as_taken_by(problem: Problem, *sparsifiers: Sparsifier) -> Problem:
    """The problem with a point cloud expanded, unless all the methods can do without."""
    network = problem.network
    if not isinstance(network, PointCloud) or all(sparsifier.traits.points for sparsifier in sparsifiers):
        return problem
    if problem.pairs is None:  # Only the cloud can say what radius would do.
        check_reachable(problem, Context())
    return problem.remember("expanded", lambda: attrs.evolve(problem, network=network.expanded()))


def _all_pairs(problem: Problem) -> Problem:
    return problem if problem.pairs is None else attrs.evolve(problem, pairs=None)


def _asks_nothing(problem: Problem, sparsifier: Sparsifier) -> bool:
    if problem.sites is None or sparsifier.traits.all_vertices:
        return problem.network.vertex_count < 2
    if problem.root is not None and sparsifier.traits.needs_root:
        return bool(np.all(problem.terminals == problem.root))
    return len(problem.terminals) < 2
