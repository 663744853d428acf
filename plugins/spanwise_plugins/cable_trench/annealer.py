"""Schedules of annealing moves."""

from __future__ import annotations

import time

import numpy as np

from spanwise import Context
from spanwise.kernels import Cloud, Rooted, new_arcs
from spanwise.tolerances import IMPROVEMENT
from spanwise_plugins.cable_trench.job import Job, copy_of, lay_out
from spanwise_plugins.cable_trench.moves import Candidates, State, choose_candidates, sweep
from spanwise_plugins.cable_trench.slides import slide_forks

_VERTICES_PER_BATCH = 4096
_TRIES_PER_HEAT, _SLIDES_PER_HEAT = 2, 8
_FEWEST_MOVES = 3000
_RECOMBINING = (0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0)


class Annealer:
    """Improves trees that span all that the root reaches. A *heat* is a temperature in mean trench costs of an edge."""

    def __init__(self, job: Job, random: np.random.Generator, deadline: float, context: Context) -> None:
        self._job, self._random, self._deadline, self._context = job, random, deadline, context
        self._graph = job.network.flat()
        self._arcs = new_arcs(self._graph)
        self._tries = min(_TRIES_PER_HEAT, 1 + 200_000 // job.size)
        self._slides = min(_SLIDES_PER_HEAT, 1 + 200_000 // job.size) if job.demand.all() else 0

    def anneal(self, tree: Rooted, heats: list[float], trench_share: float = 1.0) -> Rooted:
        """For each heat, look at every edge for candidates and try those. A price of trench other than the true one
        shakes the tree where heat cannot: it makes or unmakes whole trunks."""
        job, tree = self._job, copy_of(tree)
        # Neighbours in space follow each other, so that the cycles they walk stay in the cache.
        vertices = self._graph.point if isinstance(self._graph, Cloud) else np.arange(job.size)
        batches = np.array_split(vertices[tree.parent[vertices] >= 0], 1 + job.size // _VERTICES_PER_BATCH)
        for heat in heats:
            state, _, edge_cost = self._state(tree, trench_share)
            for _ in range(self._slides):
                slide_forks(self._graph, self._arcs, state, heat * edge_cost, self._random)
            state, place, edge_cost = self._state(tree, trench_share)
            for batch in self._context.track(batches, "Moving subtrees"):
                if time.monotonic() < self._deadline:
                    candidates = choose_candidates(self._graph, self._arcs, state, place, batch)
                    self._try(state, candidates, heat, edge_cost)
        return tree

    def recombine(self, trees: list[Rooted]) -> Rooted:
        """Anneal the best of some trees with just the edges on which they differ."""
        job = self._job
        best = min(trees, key=job.cost)
        edges, counts = np.unique(np.concatenate([tree.edge[tree.parent >= 0] for tree in trees]), return_counts=True)
        edges = edges[counts < len(trees)]
        sources, targets = job.network.ends(edges)
        candidates = Candidates(
            np.r_[sources, targets], np.r_[targets, sources], np.tile(edges, 2), np.tile(job.network.weights(edges), 2)
        )
        tree = copy_of(best)
        state, _, edge_cost = self._state(tree, 1.0)
        for heat in self._context.track(_RECOMBINING, "Recombining"):
            if time.monotonic() < self._deadline:
                self._try(state, candidates, heat, edge_cost)
        return min(best, tree, key=job.cost)

    def _state(self, tree: Rooted, trench_share: float) -> tuple[State, np.ndarray, float]:
        job = self._job
        place, sizes = lay_out(tree, job.lengths.cable_factor, job.root)
        state = State(tree, sizes, job.loads(tree), job.lengths, job.cable, job.trench * trench_share)
        return state, place, state.trench * (tree.trench * job.lengths.trench_factor)[state.load > 0].mean()

    def _try(self, state: State, candidates: Candidates, heat: float, edge_cost: float) -> None:
        count = len(candidates.vertex)
        for _ in range(self._tries if count else 0):
            picks = self._random.permutation(max(count, _FEWEST_MOVES)) % count
            sweep(state, candidates, picks, edge_cost * (self._random.exponential(heat, len(picks)) - IMPROVEMENT))
