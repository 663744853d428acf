"""The two integer programs of section 2 of Li et al., over every possible logical link."""

from __future__ import annotations

from typing import Any

import numpy as np

from spanwise import Context, EdgeList, InputError, Problem, Selection, Terminal
from spanwise.tolerances import CHECK, ROUNDING
from spanwise_plugins.common.deadlines import deadline_after
from spanwise_plugins.common.milp import Model, proof, refuse_if_large
from spanwise_plugins.common.precision import Precision
from spanwise_plugins.reduction.closure import Closure, Link
from spanwise_plugins.reduction.design import Design
from spanwise_plugins.reduction.goals import Goal
from spanwise_plugins.reduction.min_length import least_error
from spanwise_plugins.reduction.min_size import fewest_links
from spanwise_plugins.spanners.flow_model import Demand, FlowModel

_ERROR_SCALE = 1e4  # On the row that limits the error, so that the solver's tolerance is within the check's.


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
    return Selection(routes=closure.routes(map(tuple, links[kept]), context), details=proof(len(kept), bound))


def exact_min_length(problem: Problem, goal: Goal, time_limit: float | None, context: Context) -> Selection:
    """With an error to meet it minimises the links, and otherwise the error."""
    deadline = deadline_after(time_limit)
    closure, links = _every_link(problem, context)
    try:
        start, details = least_error(closure, goal, 1.0, context)
    except InputError:  # The budget may yet be possible.
        start, details = None, {}
    model = _MinLengthModel(closure, links, goal, start, context)
    best, bound = model.solve(deadline)
    if best is None:
        verdict = "exists" if bound == np.inf else "was found in time"
        raise InputError(f"no network of {goal.max_links:,} links {verdict} for these pairs and limits: allow more")
    found = model.proof(best, bound) | {"curve": details.get("curve", [])}
    return Selection(routes=closure.routes(best, context), details=found)


class _MinLengthModel:
    """A unit of flow for each pair, over kept links. Lengths are weighted so that the input's distances sum to 1."""

    def __init__(
        self, closure: Closure, links: np.ndarray, goal: Goal, start: list[Link] | None, context: Context
    ) -> None:
        self._closure, self._links, self._goal, self._start = closure, links, goal, start
        self._counts_links = goal.max_error is not None
        of_arc = np.tile(np.arange(len(links)), 1 if closure.directed else 2)
        arcs = links if closure.directed else np.r_[links, links[:, ::-1]]
        pairs = closure.pairs(np.isfinite(closure.limits(1.0)))
        weights = closure.importance()[tuple(pairs.T)] * (1 if closure.directed else 2)
        lengths = np.outer(weights, closure.lengths[tuple(arcs.T)])
        self._pairs, self._weights = pairs, weights
        self._shortest = float(weights @ closure.direct[tuple(pairs.T)] > 0)  # 0 if every distance is
        longest = np.inf if goal.max_error is None else self._shortest * (1 + goal.max_error)

        self._precision = Precision(step=1.0) if self._counts_links else Precision()
        typical_cost = closure.terminal_count if self._counts_links else 1.0
        self._model = model = Model(typical_cost, context, self._precision, self._cost(start))
        self._kept = kept = model.variables(np.full(len(links), 1.0 * self._counts_links), integer=True)
        usable = lengths <= longest * (1 + CHECK)  # The others could be too long for HiGHS to take.
        flows, nodes = model.variables(lengths * (not self._counts_links), usable), np.arange(len(closure.vertices))
        for (origin, destination), flow in zip(pairs, flows, strict=True):
            supply = 1.0 * (nodes == origin) - (nodes == destination)
            model.constrain(len(nodes), (arcs.T, flow, [[1], [-1]]), lower=supply, upper=supply)
            model.constrain(len(links), (of_arc, flow, 1), (np.arange(len(links)), kept, -1), upper=0)
        if goal.max_links is not None:
            model.constrain(1, (0, kept, 1), upper=goal.max_links)
        if 0 < longest < np.inf:
            model.constrain(1, (0, flows[usable], _ERROR_SCALE * lengths[usable] / longest), upper=_ERROR_SCALE)

    def solve(self, deadline: float) -> tuple[list[Link] | None, float]:
        """The best links found, if any, and a lower bound on the cost of all."""
        best, bound, links, kept = self._start, 0.0, self._links, self._kept
        while True:
            solution = self._model.solve(deadline, None if best is None else (kept, _among(links, best)))
            bound = max(bound, solution.bound)
            if solution.values is None:
                return best, bound
            is_kept = solution.values[kept] > 0.5
            found: list[Link] = list(map(tuple, links[is_kept].tolist()))
            if self._goal.max_error is None or self._error(found) <= self._goal.max_error + CHECK / 2:
                return found if self._cost(found) <= self._cost(best) * (1 + ROUNDING) else best, bound
            # The solver's tolerance let through an error that is a hair too large: ask for one other link.
            self._model.constrain(1, (0, kept[~is_kept], 1), lower=1)

    def proof(self, links: list[Link], bound: float) -> dict[str, Any]:
        cost = self._cost(links)
        tightened = self._precision.tightened(bound, cost)
        if self._counts_links:
            return {"optimal": tightened == cost, "lower_bound": int(tightened)}
        return {"optimal": tightened == cost, "error_lower_bound": max(min(bound, cost) - self._shortest, 0.0)}

    def _cost(self, links: list[Link] | None) -> float:
        if links is None:
            return np.inf
        return len(links) if self._counts_links else self._shortest + self._error(links)

    def _error(self, links: list[Link]) -> float:
        closure, pairs = self._closure, tuple(self._pairs.T)
        longer = Design(closure, closure.limits(1.0), links).table.distances[pairs] - closure.direct[pairs]
        return max(float(self._weights @ longer), 0.0)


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
