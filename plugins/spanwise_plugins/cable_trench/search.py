"""The default search: which starts, how hot, and for how long."""

from __future__ import annotations

import time

import numpy as np

from spanwise import Context
from spanwise.kernels import Rooted
from spanwise_plugins.cable_trench.annealer import Annealer
from spanwise_plugins.cable_trench.branches import Brancher
from spanwise_plugins.cable_trench.job import Job, copy_of

_EDGES_LOOKED_AT, _MOST_ROUNDS = 10_000_000, 10  # The one sets the number of rounds, up to the other.
_SHAKING, _SETTLING = [2.0, 2.0], [1.0, 0.5, 0.2, 0.05]  # Heats.
_MANY_VERTICES = 200_000
_POOL_SIZE = 6
_RUNS = 2  # Side by side, unless a time limit sets all workers going.
_FEW_TERMINALS = 0.3  # Up to this share of the vertices, whole branches are routed.
_MOST_VERTICES_ANNEALED_IDLE = 3000


def searched_tree(job: Job, deadline: float, context: Context) -> Rooted:
    lengths, is_spanning = job.lengths, bool(job.demand.all())
    if not job.trench or (not job.cable and is_spanning and not np.ptp(lengths.trench_factor)):
        return job.grow(job.cable or 1.0 * (not job.trench), job.trench, context)
    # Most edges carry several cables, which MOD_PRIM does not reckon with: try it as if they did, and as if fewer.
    starts = context.map(_start, job, (1, 0.2, 0.03, 0.003), stage="Growing trees")
    best, direct = min(starts, key=job.cost), None
    if job.demand.mean() <= _FEW_TERMINALS or (not is_spanning and job.size <= _MOST_VERTICES_ANNEALED_IDLE):
        direct = job.grow(1.0, 0.0, context).depth
    runs, rounds = _RUNS if deadline == np.inf else context.workers, 0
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
    brancher, terminals = Brancher(job, direct, context), np.flatnonzero(job.demand)
    trees = [copy_of(start)]
    if job.size <= _MOST_VERTICES_ANNEALED_IDLE:
        trees.append(_anneal(job, job.grow(job.cable, job.trench, context), random, deadline, context))
    for attempt in range(int(np.clip(300_000 // job.size, 1, 12))):
        keys = direct[terminals] * random.uniform(0.5, 1, len(terminals)) * (-1) ** (attempt + run)
        if time.monotonic() < deadline:
            trees.append(brancher.build(terminals[np.argsort(keys)], 10 ** random.uniform(-0.5, 0.7)))
    return min((brancher.improve(tree, random) for tree in trees), key=job.cost)


def _anneal(job: Job, tree: Rooted, random: np.random.Generator, deadline: float, context: Context) -> Rooted:
    """Settle a tree, then in rounds shake it into variants and keep the best of their parts."""
    annealer = Annealer(job, random, deadline, context)
    rounds = int(np.clip(_EDGES_LOOKED_AT // (job.network.edge_count + 60 * job.size), 0, _MOST_ROUNDS))
    settling = _SETTLING if job.size < _MANY_VERTICES else _SETTLING[-2:]
    pool = [min(tree, annealer.anneal(annealer.anneal(tree, [1], 0.3), settling), key=job.cost)]
    best = pool[0]
    for _ in context.track(range(rounds), "Shaking the tree"):
        shaken = annealer.anneal(best, _SHAKING, 10 ** random.uniform(-0.7, 0.1))
        pool.append(annealer.anneal(shaken, settling))
        best = annealer.recombine([best, *pool[-_POOL_SIZE:]])
    return min(best, annealer.anneal(best, [0] * min(1 + rounds, 3)), key=job.cost)
