"""The default search: starts, and runs that improve the best of them."""

from __future__ import annotations

import time

import numpy as np

from spanwise import Context
from spanwise.kernels import Rooted
from spanwise_plugins.cable_trench.annealer import Annealer
from spanwise_plugins.cable_trench.branches import Brancher
from spanwise_plugins.cable_trench.job import Job, copy_of
from spanwise_plugins.cable_trench.tuning import ANNEALING, SEARCH


def searched_tree(job: Job, deadline: float, context: Context) -> Rooted:
    lengths, is_spanning = job.lengths, bool(job.is_served.all())
    if not job.trench or (not job.cable and is_spanning and not np.ptp(lengths.trench_factor)):
        return job.grow(job.cable or 1.0 * (not job.trench), job.trench, context)
    starts = context.map(_start, job, SEARCH.trench_shares, stage="Growing trees")
    best, direct = min(starts, key=job.cost), None
    is_town = job.serves_homes and job.is_served.sum() > SEARCH.most_homes_routed
    if (job.is_served.mean() <= SEARCH.few_terminals and not is_town) or (
        not is_spanning and job.size <= SEARCH.small_size
    ):
        direct = job.grow(1.0, 0.0, context).depth
    runs, rounds = SEARCH.runs if deadline == np.inf else context.workers, 0
    while not rounds or time.monotonic() < deadline < np.inf:
        tasks = [(best, direct, rounds * runs + run, deadline - time.monotonic()) for run in range(runs)]
        found = context.map(_run, (job, context.for_tasks(runs)), tasks, stage="Improving the tree")
        if direct is None:
            found.append(Annealer(job, context.random(rounds, 0), deadline, context).recombine([best, *found]))
        best, rounds = min(best, *found, key=job.cost), rounds + 1
    return best


def _start(job: Job, trench_share: float) -> Rooted:
    return job.grow(job.cable, job.trench * trench_share, Context())


def _run(shared: tuple[Job, Context], task: tuple[Rooted, np.ndarray | None, int, float]) -> Rooted:
    (job, context), (start, direct, run, seconds) = shared, task
    random, deadline = context.random(run), time.monotonic() + seconds
    if direct is None:
        return _anneal(job, start, random, deadline, context)
    brancher, terminals = Brancher(job, direct, context), np.flatnonzero(job.is_served)
    trees = [copy_of(start)]
    if job.size <= SEARCH.small_size:
        trees.append(_anneal(job, job.grow(job.cable, job.trench, context), random, deadline, context))
    for attempt in range(int(np.clip(SEARCH.vertices_routed // job.size, *SEARCH.builds))):
        keys = direct[terminals] * random.uniform(*SEARCH.order_noise, len(terminals)) * (-1) ** (attempt + run)
        if time.monotonic() < deadline:
            trees.append(brancher.build(terminals[np.argsort(keys)], 10 ** random.uniform(*SEARCH.log_load)))
    return min((brancher.improve(tree, random) for tree in trees), key=job.cost)


def _anneal(job: Job, tree: Rooted, random: np.random.Generator, deadline: float, context: Context) -> Rooted:
    """Settle a tree, then in rounds shake it into variants and keep the best of their parts."""
    annealer = Annealer(job, random, deadline, context)
    work = job.network.edge_count + SEARCH.edges_per_vertex * job.size
    rounds = min(SEARCH.edges_looked_at // work, SEARCH.most_rounds)
    settling = ANNEALING.settling if job.size < ANNEALING.many_vertices else ANNEALING.quick_settling
    shaken = annealer.anneal(tree, ANNEALING.first_temperatures, ANNEALING.first_trench_share)
    pool = [min(tree, annealer.anneal(shaken, settling), key=job.cost)]
    best = pool[0]
    for _ in context.track(range(rounds), "Shaking the tree"):
        shaken = annealer.anneal(best, ANNEALING.shaking, 10 ** random.uniform(*ANNEALING.log_trench_share))
        pool.append(annealer.anneal(shaken, settling))
        best = annealer.recombine([best, *pool[-SEARCH.pool_size :]])
    return min(best, annealer.anneal(best, [0] * min(1 + rounds, ANNEALING.most_descents)), key=job.cost)
