"""The two integer programs of section 2 of Li et al., over every possible logical link."""

from __future__ import annotations

import math

import numpy as np

from spanwise import Context, EdgeList, InputError, Problem, Selection, Terminal
from spanwise_plugins.common.deadlines import deadline_after
from spanwise_plugins.common.milp import Model, proof, refuse_if_large
from spanwise_plugins.reduction.closure import Closure, Link
from spanwise_plugins.reduction.min_length import Goal, least_error
from spanwise_plugins.reduction.min_size import fewest_links
from spanwise_plugins.spanners.flow_model import Demand, FlowModel


def exact_min_size(problem: Problem, stretch: float, time_limit: float | None, context: Context) -> Selection:
    deadline = deadline_after(time_limit)
    closure, links = _every_link(problem, context)
    network = EdgeList(
        links[:, 0],
        links[:, 1],
        closure.lengths[tuple(links.T)],
        vertex_count=len(closure.vertices),
        directed=closure.directed,
    )
    logical = Problem(network, tuple(Terminal(node, "") for node in range(closure.terminal_count)))
    limits = closure.limits(stretch)
    start = np.flatnonzero(_among(links, fewest_links(closure, limits, 1.0, context)[0]))
    model = FlowModel([Demand(logical, limits, 1.0)], context, costs=np.ones(len(links)))
    (kept,), bound = model.solve([start], deadline)
    return Selection(
        routes=closure.routes(map(tuple, links[kept]), context), details=proof(len(kept), math.ceil(bound - 1e-6))
    )


def exact_min_length(problem: Problem, goal: Goal, time_limit: float | None, context: Context) -> Selection:
    """With an error to meet it minimises the links, and otherwise the error."""
    deadline = deadline_after(time_limit)
    closure, links = _every_link(problem, context)
    counts_links = goal.max_error is not None
    model = Model(closure.terminal_count if counts_links else 1.0, context)
    kept = model.variables(np.full(len(links), 1.0 * counts_links), integer=True)
    of_arc = np.tile(np.arange(len(links)), 1 if closure.directed else 2)
    arcs = links if closure.directed else np.r_[links, links[:, ::-1]]
    pairs = closure.pairs(np.isfinite(closure.limits(1.0)))
    weights = closure.importance()[tuple(pairs.T)] * (1 if closure.directed else 2)
    lengths = np.outer(weights, closure.lengths[tuple(arcs.T)])
    flows, nodes = model.variables(lengths * (not counts_links)), np.arange(len(closure.vertices))
    for (origin, destination), flow in zip(pairs, flows, strict=True):
        supply = 1.0 * (nodes == origin) - (nodes == destination)
        model.constrain(len(nodes), (arcs.T, flow, [[1], [-1]]), lower=supply, upper=supply)
        model.constrain(len(links), (of_arc, flow, 1), (np.arange(len(links)), kept, -1), upper=0)
    if goal.max_links is not None:
        model.constrain(1, (0, kept, 1), upper=goal.max_links)
    if goal.max_error is not None:  # Scaled up, so that the solver's tolerance is within the check's.
        model.constrain(1, (0, flows, 1e4 * lengths), upper=1e4 * (1 + goal.max_error))

    try:
        start, details = least_error(closure, goal, 1.0, context)
    except InputError:  # The budget may yet be possible.
        start, details = None, {}
    solution = model.solve(deadline, None if start is None else (kept, _among(links, start)))
    if solution.values is not None:
        start = list(map(tuple, links[solution.values[kept] > 0.5].tolist()))
    if start is None:
        verdict = "exists" if solution.finished else "was found in time"
        raise InputError(f"no network of {goal.max_links:,} links {verdict} for these pairs and limits: allow more")
    found = {"optimal": solution.finished, "curve": details.get("curve", [])}
    bound = max(solution.bound, 0.0)
    found |= {"lower_bound": math.ceil(bound - 1e-6)} if counts_links else {"error_lower_bound": max(bound - 1, 0.0)}
    return Selection(routes=closure.routes(start, context), details=found)


def _every_link(problem: Problem, context: Context) -> tuple[Closure, np.ndarray]:
    terminals = len(problem.terminals)
    pair_count = (
        terminals * (terminals - 1) / (2 - problem.network.directed)
        if problem.pairs is None
        else len(problem.pairs.origins)
    )
    refuse_if_large(pair_count * problem.network.vertex_count**2, "the default algorithm")
    closure = Closure.of(problem, context, all_vertices=True)
    possible = np.isfinite(closure.lengths) & ~np.eye(len(closure.vertices), dtype=bool)
    return closure, np.argwhere(possible if closure.directed else np.triu(possible))


def _among(links: np.ndarray, chosen: list[Link]) -> np.ndarray:
    wanted = set(chosen)
    return np.array([tuple(link) in wanted for link in links.tolist()], bool)
