"""Using one method's result as the next one's input."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from spanwise._context.context import Context
from spanwise._engine.checking import hold_to_promise
from spanwise._engine.composing import compose, guarantee_for, with_slack_left
from spanwise._engine.posing import posed
from spanwise._engine.solve import solve
from spanwise._exports.reporting import NARROWER_PROOF
from spanwise._model.guarantee import Guarantee
from spanwise._model.problem import Problem
from spanwise._model.result import Result
from spanwise._networks.streets import two_way
from spanwise._plugins.protocols import Sparsifier
from spanwise._support.arrays import frozen
from spanwise._support.errors import GuaranteeError


def solve_within(earlier: Result, problem: Problem, method: Sparsifier, context: Context) -> Result:
    """Solve a problem of the first network on the edges that ``earlier`` kept, in the first one's numbers."""
    problem = posed(problem, method)
    if earlier.network.directed and not problem.network.directed:  # Only connection carries over to two-way streets.
        edges, claim = (
            np.unique(two_way(earlier.network)[1][earlier.edges]),
            earlier.guarantee and Guarantee.connected(),
        )
        earlier = attrs.evolve(earlier, edges=edges, chains=None, levels=None, guarantee=claim)
    part, has_slack = with_slack_left(problem.restricted(earlier.edges), problem, context)
    try:
        later = solve(part, method, context)
        hold_to_promise(later, context)
    except GuaranteeError as error:
        if error.result is not None and error.result.network is part.network:
            error.result = labelled_after(earlier, _lifted(error.result, problem, earlier.edges))
        raise
    held = guarantee_for(earlier, problem) if has_slack else None
    levels, guarantee = later.levels, compose(held, later.guarantee, context.registry)
    if levels is not None and later.guarantee == levels.guarantee:
        levels = levels._replace(guarantees=tuple(compose(held, own, context.registry) for own in levels.guarantees))
        guarantee = levels.guarantee
    is_whole = len(earlier.edges) == problem.network.edge_count
    return attrs.evolve(
        labelled_after(earlier, _lifted(later, problem, earlier.edges)),
        levels=levels,
        guarantee=guarantee,
        details=later.details if is_whole else _without_proof(later.details),
    )


def labelled_after(earlier: Result, later: Result) -> Result:
    """The later result, with a record of all the stages that led to it."""
    stages = [
        stage
        for result in (earlier, later)
        for stage in result.parameters.get("stages") or [{"method": result.method, **result.parameters}]
    ]
    parameters = {**later.parameters, "stages": stages}
    return attrs.evolve(later, method=f"{earlier.method} then {later.method}", parameters=parameters)


def _lifted(result: Result, problem: Problem, edges: np.ndarray) -> Result:
    """A result on some edges of a problem, as one on the whole."""
    part, chains = result.network, result._chains
    if chains is not None:
        numbers = np.zeros(part.vertex_count, np.int64)
        for here, there in zip(part.ends(part.edges()), problem.network.ends(edges), strict=True):
            numbers[here] = there
        chains = chains._replace(
            edges=edges[chains.edges], heads=numbers[chains.heads], sources=numbers[chains.sources]
        )
    return attrs.evolve(result, problem=problem, edges=frozen(edges[result.edges]), chains=chains)


def _without_proof(details: Mapping[str, Any]) -> Mapping[str, Any]:
    """A bound on the networks inside an earlier result says nothing of the others."""
    unproved = {"optimal": False, "gap": 1.0} | {name: 0.0 for name in details if str(name).endswith("lower_bound")}
    narrower = {name: details[name] for name in unproved if name in details}
    if not narrower or NARROWER_PROOF in details:
        return details
    return {**details, **{name: unproved[name] for name in narrower}, NARROWER_PROOF: narrower}
