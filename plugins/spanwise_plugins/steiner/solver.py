"""From a problem to a tree: which edges to look at, and which algorithm does what."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from spanwise import Context, Problem, Selection, prune
from spanwise.search import Search
from spanwise_plugins.common.deadlines import deadline_after
from spanwise_plugins.common.forests import forest_of
from spanwise_plugins.common.precision import Precision
from spanwise_plugins.common.ties import cheapest_first, shortened
from spanwise_plugins.steiner import construct
from spanwise_plugins.steiner.tuning import MULTISTART


def steiner_tree(problem: Problem, algorithm: str, time_limit: float | None, context: Context) -> Selection:
    tree = lightest_tree(problem, algorithm, time_limit, context)
    if len(problem.terminals) == problem.network.vertex_count:
        return tree
    return attrs.evolve(tree, edges=shortened(problem, tree.edges, context))


def lightest_tree(problem: Problem, algorithm: str, time_limit: float | None, context: Context) -> Selection:
    """By weight alone: its links may take any of their equally cheap routes."""
    network, terminals = problem.network, problem.terminals
    deadline = deadline_after(time_limit)
    if len(terminals) == network.vertex_count:
        edges = network.edges()
        return Selection(forest_of(network, edges[cheapest_first(network, edges, problem.costs(edges))]))
    if algorithm in construct.BY_NAME and problem.prices is None:
        return Selection(construct.BY_NAME[algorithm](network, terminals, context))
    return _reduce_and_solve(problem, algorithm, deadline, context)


def _reduce_and_solve(problem: Problem, algorithm: str, deadline: float, context: Context) -> Selection:
    from spanwise_plugins.common.milp import proof, refuse_if_large
    from spanwise_plugins.steiner.dual_ascent import affordable_bound
    from spanwise_plugins.steiner.exact import solve_exactly
    from spanwise_plugins.steiner.instance import Instance
    from spanwise_plugins.steiner.multistart import best_tree
    from spanwise_plugins.steiner.reductions import reduce
    from spanwise_plugins.steiner.subset_program import is_instant, solve_by_subsets

    network = problem.network
    if algorithm == "exact":
        refuse_if_large(2 * network.edge_count, "the default algorithm with a time limit")
    is_whole = algorithm == "exact" or network.grid is None or network.vertex_count <= MULTISTART.most_cells
    edges = network.edges() if is_whole else _corridor(problem, context)
    reduced = reduce(Instance.of(*network.ends(edges), problem.costs(edges), problem.terminals))
    instance = reduced.instance
    tree: Any
    bound: float | None = None
    if len(instance.terminals) < 2:
        tree, bound = np.zeros(0, np.int64), 0.0
    elif algorithm in construct.BY_NAME:
        tree = construct.BY_NAME[algorithm](instance.network(), instance.terminals, context)
    elif algorithm == "exact":
        tree, bound = solve_exactly(instance, deadline, context)
    elif is_instant(instance):
        tree, bound = solve_by_subsets(instance, np.inf, context)
    else:
        bound = affordable_bound(instance) if is_whole else None
        tree = best_tree(instance, context, deadline, bound or 0.0)
    # Contracted edges of no cost may be dead ends.
    kept = prune(network, edges[reduced.expand(tree)], problem.terminals)
    if bound is None or not is_whole:
        return Selection(kept)
    # The fixed edges are left out of the comparison, as their weight could drown the gap.
    rest, cost = float(instance.weights[tree].sum()), float(problem.costs(kept).sum())
    gap = rest - Precision.of(instance.weights, rest).tightened(bound, rest)
    return Selection(kept, details=proof(cost, cost - gap))


def _corridor(problem: Problem, context: Context) -> np.ndarray:
    """The edges among the cells nearest to a few first trees and to any discounted edges."""
    network = problem.network
    spine = construct.mehlhorn(network, problem.terminals, context)
    shifts = range(0, len(problem.terminals), len(problem.terminals) // MULTISTART.sketches + 1)
    for shift in context.track(shifts, "Sketching trees"):
        spine = np.union1d(spine, construct.shortest_path(network, np.roll(problem.terminals, shift), context))
    if problem.prices is not None:
        spine = np.union1d(spine, problem.prices.edges)
    distance = Search(network).run(np.concatenate(network.ends(spine)))
    radius = min(np.partition(distance, MULTISTART.most_cells)[MULTISTART.most_cells], np.finfo(float).max)
    return network.edges_among(np.flatnonzero(distance <= radius))
