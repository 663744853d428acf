"""Proving a tree the lightest."""

from __future__ import annotations

import time

import numpy as np

from spanwise import Context
from spanwise_plugins.common.forests import spanning_forest
from spanwise_plugins.common.precision import Precision
from spanwise_plugins.steiner.cut_model import solve_by_cuts
from spanwise_plugins.steiner.dual_ascent import ascend, useful_arcs
from spanwise_plugins.steiner.instance import Instance
from spanwise_plugins.steiner.multistart import best_tree
from spanwise_plugins.steiner.reductions import Reduced, reduce
from spanwise_plugins.steiner.subset_program import is_affordable, solve_by_subsets
from spanwise_plugins.steiner.tuning import EXACT


def solve_exactly(instance: Instance, deadline: float, context: Context) -> tuple[np.ndarray, float]:
    """The best tree found and a lower bound, which is its weight unless the deadline came first.

    Rounds of heuristics and dual ascent strip the instance to what a lighter tree than the best so far could use.
    What remains goes to a dynamic program or to HiGHS.
    """
    reduced, random = Reduced(instance, np.arange(len(instance.weights)), 0.0), context.random()
    best, best_cost, bound = np.zeros(0, np.int64), np.inf, 0.0
    precision = Precision()

    def offer(tree: np.ndarray) -> None:
        nonlocal best, best_cost, precision
        if (cost := float(instance.weights[reduced.expand(tree)].sum())) < best_cost:
            best, best_cost = reduced.expand(tree), cost
            precision = Precision.of(instance.weights, cost)

    def ceiling() -> float:
        """The most that the rest of a lighter tree can weigh."""
        return best_cost - precision.least_gain(best_cost) - reduced.fixed_weight

    while len((rest := reduced.instance).terminals) > 1:
        offer(best_tree(rest, context))
        useful, ascents = np.ones(len(rest.weights), bool), []
        for root in context.track(random.permutation(rest.terminals)[: EXACT.roots_per_round].tolist(), "Bounding"):
            ascents.append(ascend(rest, root, EXACT.ascent_steps))
            bound = max(bound, ascents[-1].bound + reduced.fixed_weight)
            useful &= useful_arcs(rest, ascents[-1], ceiling()).reshape(2, -1).any(axis=0)
            if time.monotonic() > deadline:
                return best, precision.tightened(bound, best_cost)
        label = spanning_forest(rest.size, rest.tails[useful], rest.heads[useful])[1]
        if np.ptp(label[rest.terminals]):
            return best, best_cost
        if useful.mean() > EXACT.stalled_share:
            break
        reduced = reduced.keeping(np.flatnonzero(useful))
        reduced = reduced.then(reduce(reduced.instance))
    else:
        offer(np.zeros(0, np.int64))
        return best, best_cost

    if is_affordable(rest):
        tree, rest_bound = solve_by_subsets(rest, deadline, context)
    else:
        strongest = max(ascents, key=lambda ascent: ascent.bound)
        arcs = useful_arcs(rest, strongest, ceiling()) & np.tile(useful, 2)
        tree, rest_bound = solve_by_cuts(rest, strongest, arcs, ceiling(), precision, deadline, context)
    if tree is not None:
        offer(tree)
    return best, precision.tightened(max(bound, rest_bound + reduced.fixed_weight), best_cost)
