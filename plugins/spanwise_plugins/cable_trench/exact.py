"""The integer program of Vasko et al., with a flow for each terminal in place of their single one.

It has the same solutions, and a far stronger bound.
"""

from __future__ import annotations

import numpy as np

from spanwise import Context, Selection, prune
from spanwise_plugins.cable_trench.job import Job
from spanwise_plugins.cable_trench.search import searched_tree
from spanwise_plugins.common.forests import forest_of
from spanwise_plugins.common.milp import Model, proof, refuse_if_large
from spanwise_plugins.common.precision import Precision


def exact_tree(job: Job, deadline: float, context: Context) -> Selection:
    network, lengths, ends = job.network, job.lengths, np.flatnonzero(job.is_served)
    refuse_if_large(2.0 * network.edge_count * len(ends), "the default algorithm with a time limit")
    start = searched_tree(job, np.inf, context)
    best, cost = job.edges(start), job.cost(start)

    edges = np.tile(network.edges(), 2)
    tails, heads = np.concatenate(network.ends(network.edges())), np.concatenate(network.ends(network.edges())[::-1])
    usable = (tails != heads) & (heads != job.root)
    edges, tails, heads = edges[usable], tails[usable], heads[usable]
    weights = network.weights(edges)
    trench_costs = (
        job.trench * (lengths.trench[edges] if len(lengths.trench) else weights) * lengths.trench_factor[heads]
    )
    cable_costs = job.cable * weights * lengths.cable_factor[heads]

    sinks = ends[ends != job.root]
    precision = Precision.of(np.r_[trench_costs, np.outer(np.unique(job.demand[sinks]), cable_costs).ravel()], cost)
    model, vertices = Model(cost, context, precision, cost), np.arange(job.size)
    dug = model.variables(trench_costs, integer=True)
    model.constrain(job.size, (heads, dug, 1), upper=1)
    flows = []
    for end in context.track(sinks.tolist(), "Building the model"):
        flows.append(model.variables(job.demand[end] * cable_costs))
        supply = 1.0 * (vertices == job.root) - (vertices == end)
        model.constrain(job.size, (tails, flows[-1], 1), (heads, flows[-1], -1), lower=supply, upper=supply)
        model.at_most(flows[-1], dug)
    solution = model.solve(deadline, (dug, np.isin(edges, best) & (start.edge[heads] == edges)))
    if solution.values is not None:
        routes = solution.values[flows].round()
        used = routes.any(axis=0)
        found = trench_costs @ used + cable_costs @ (job.demand[sinks] @ routes)
        if found < cost:  # Cables may also run in rings, apart from the tree.
            best, cost = prune(network, forest_of(network, edges[used]), ends), float(found)
    return Selection(best, details=proof(cost, precision.tightened(solution.bound, cost)))
