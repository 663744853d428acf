"""Schedules of annealing moves."""

from __future__ import annotations

import time
from collections.abc import Sequence

import numpy as np

from spanwise import Context
from spanwise.kernels import Cloud, Rooted, new_arcs
from spanwise.tolerances import IMPROVEMENT
from spanwise_plugins.cable_trench.job import Job, copy_of, lay_out
from spanwise_plugins.cable_trench.moves import Candidates, State, choose_candidates, sweep
from spanwise_plugins.cable_trench.slides import slide_forks
from spanwise_plugins.cable_trench.tuning import ANNEALING

_VERTICES_PER_BATCH = 4096


class Annealer:
    """Improves trees that span all that the root reaches. Temperatures are in mean trench costs of an edge."""

    def __init__(self, job: Job, random: np.random.Generator, deadline: float, context: Context) -> None:
        self._job, self._random, self._deadline, self._context = job, random, deadline, context
        self._graph = job.network.flat()
        self._arcs = new_arcs(self._graph)
        self._tries = min(ANNEALING.tries, 1 + ANNEALING.many_vertices // job.size)
        self._slides = min(ANNEALING.slides, 1 + ANNEALING.many_vertices // job.size) if job.is_served.all() else 0

    def anneal(self, tree: Rooted, temperatures: Sequence[float], trench_share: float = 1.0) -> Rooted:
        """For each temperature, look at every edge for candidates and try those. A price of trench other than the true
        one shakes the tree where temperature cannot: it makes or unmakes whole trunks."""
        job, tree = self._job, copy_of(tree)
        # Neighbours in space follow each other, so that the cycles they walk stay in the cache.
        vertices = self._graph.point if isinstance(self._graph, Cloud) else np.arange(job.size)
        batches = np.array_split(vertices[tree.parent[vertices] >= 0], 1 + job.size // _VERTICES_PER_BATCH)
        for temperature in temperatures:
            state, _, edge_cost = self._state(tree, trench_share)
            for _ in range(self._slides):
                slide_forks(self._graph, self._arcs, state, temperature * edge_cost, self._random)
            state, place, edge_cost = self._state(tree, trench_share)
            for batch in self._context.track(batches, "Moving subtrees"):
                if time.monotonic() < self._deadline:
                    candidates = choose_candidates(self._graph, self._arcs, state, place, batch, job.strands.usual)
                    self._try(state, candidates, temperature, edge_cost)
        return tree

    def recombine(self, trees: list[Rooted]) -> Rooted:
        """Anneal the best of some trees with just the edges that they have."""
        job = self._job
        best = min(trees, key=job.cost)
        # Those that all share are offered too: a move may take one out, and a later one must be able to put it back.
        edges = np.unique(np.concatenate([tree.edge[tree.parent >= 0] for tree in trees]))
        sources, targets = job.network.ends(edges)
        candidates = Candidates(
            np.r_[sources, targets], np.r_[targets, sources], np.tile(edges, 2), np.tile(job.network.weights(edges), 2)
        )
        tree = copy_of(best)
        state, _, edge_cost = self._state(tree, 1.0)
        for temperature in self._context.track(ANNEALING.recombining, "Recombining"):
            if time.monotonic() < self._deadline:
                self._try(state, candidates, temperature, edge_cost)
        return min(best, tree, key=job.cost)

    def _state(self, tree: Rooted, trench_share: float) -> tuple[State, np.ndarray, float]:
        job = self._job
        place, sizes = lay_out(tree, job.lengths.cable_factor, job.root)
        state = State(tree, sizes, job.loads(tree), job.lengths, job.strands.price, job.trench * trench_share)
        return state, place, state.trench * (tree.trench * job.lengths.trench_factor)[state.load > 0].mean()

    def _try(self, state: State, candidates: Candidates, temperature: float, edge_cost: float) -> None:
        count = len(candidates.vertex)
        for _ in range(self._tries if count else 0):
            picks = self._random.permutation(max(count, ANNEALING.fewest_moves)) % count
            sweep(
                state, candidates, picks, edge_cost * (self._random.exponential(temperature, len(picks)) - IMPROVEMENT)
            )
