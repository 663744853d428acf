"""Local search from many starts, with perturbation and recombination (after Pajor et al., 2018)."""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from spanwise import Context
from spanwise.kernels import Adjacency, new_workspace
from spanwise.tolerances import ROUNDING
from spanwise_plugins.steiner.construct import grow
from spanwise_plugins.steiner.exchange import exchange_paths
from spanwise_plugins.steiner.insertion import insert_vertices
from spanwise_plugins.steiner.instance import Instance
from spanwise_plugins.steiner.reductions import reduce
from spanwise_plugins.steiner.trees import Tree, span
from spanwise_plugins.steiner.tuning import MULTISTART


class Found(NamedTuple):
    cost: float
    edges: np.ndarray


class TreeSearch:
    """Builds and improves trees of one instance. Use one for each thread."""

    def __init__(self, instance: Instance, random: np.random.Generator, deadline: float = np.inf) -> None:
        self.instance, self._random, self._deadline = instance, random, deadline
        self._work = new_workspace(instance.graph, instance.weight_sample)

    def start(self, noise: float) -> Found:
        """A tree grown from a random terminal under noisy weights, and improved as the noise fades."""
        weights = self._noisy(noise)
        chosen = grow(self._graph(weights), self.instance.is_terminal, self._random.choice(self.instance.terminals))
        return self._settle(chosen, weights if noise else None)

    def perturb(self, found: Found, noise: float) -> Found:
        """A tree near a known one: it is improved under noisy weights, and then under the true ones."""
        return self._settle(self.instance.vertices_of(found.edges), self._noisy(noise))

    def recombine(self, parents: list[Found]) -> Found:
        """The best that a few searches find among the edges of some trees, which reduce to very few."""
        edges = np.flatnonzero(np.bincount(np.concatenate([parent.edges for parent in parents])))
        reduced = reduce(self.instance.part(edges))
        tree = np.zeros(0, np.int64)
        if len(reduced.instance.terminals) > 1:
            inner = TreeSearch(reduced.instance, self._random, self._deadline)
            tree = min((inner.start(noise) for noise in MULTISTART.recombining_noises), key=_cost).edges
        return self._settle(self.instance.vertices_of(edges[reduced.expand(tree)]))

    def _settle(self, chosen: np.ndarray, weights: np.ndarray | None = None) -> Found:
        if weights is not None:
            for blend in (weights, (weights + self.instance.weights) / 2):
                chosen = self._improve(self._graph(blend), chosen, passes=1).position >= 0
        tree = self._improve(self.instance.graph, chosen, passes=MULTISTART.most_passes)
        return Found(tree.cost, np.sort(tree.edges))

    def _improve(self, graph: Adjacency, chosen: np.ndarray, passes: int) -> Tree:
        is_terminal, root = self.instance.is_terminal, self._random.choice(self.instance.terminals)
        tree = span(graph, is_terminal, chosen, root)
        for _ in range(passes):
            before = tree.cost
            for is_exchange in (False, True):
                chosen = (
                    exchange_paths(graph, self._work, tree, is_terminal)
                    if is_exchange
                    else insert_vertices(graph, tree)
                )
                if (chosen != (tree.position >= 0)).any():
                    tree = min(span(graph, is_terminal, chosen, root), tree, key=_cost)
            if tree.cost >= before * (1 - ROUNDING) or time.monotonic() > self._deadline:
                break
        return tree

    def _noisy(self, noise: float) -> np.ndarray:
        """Weights scaled at random by edge or, so as to favour whole vertices, by their ends."""
        instance, random = self.instance, self._random
        if random.random() < 1 - MULTISTART.vertex_noise_share:
            return instance.weights * random.uniform(1 - noise, 1 + noise, len(instance.weights))
        factor = random.uniform(1 - noise, 1 + noise, instance.size)
        return instance.weights * (factor[instance.tails] + factor[instance.heads]) / 2

    def _graph(self, weights: np.ndarray) -> Adjacency:
        return self.instance.graph._replace(weight=weights[self.instance.graph.edge])


def best_tree(instance: Instance, context: Context, deadline: float = np.inf, bound: float = 0.0) -> np.ndarray:
    """The edges of the lightest tree found by the deadline, or with a fixed effort if there is none."""

    def is_proved(pool: list[Found]) -> bool:
        return pool[0].cost <= bound * (1 + ROUNDING)

    starts = int(np.clip(MULTISTART.edges_searched // len(instance.weights), *MULTISTART.starts))
    pool = _select(context.map(_first_start, (instance, context.seed, deadline), range(starts), stage="Growing trees"))
    if not is_proved(pool) and time.monotonic() < deadline:
        parents = pool[: MULTISTART.first_parents]
        pool = _select([*pool, TreeSearch(instance, context.random(), deadline).recombine(parents)])
    began, rounds = time.monotonic(), 0
    while (now := time.monotonic()) < deadline < np.inf and not is_proved(pool):
        context.report("Searching for lighter trees", int(100 * (now - began) / (deadline - began)), 100)
        rounds += 1
        tasks = [(pool, context.random(rounds, worker), deadline - now) for worker in range(context.workers)]
        evolved = context.quiet().map(_evolve, instance, tasks, stage="")
        pool = _select([found for trees in evolved for found in trees])
    return pool[0].edges


def _first_start(job: tuple[Instance, int, float], index: int) -> Found:
    instance, seed, deadline = job
    search = TreeSearch(instance, Context(seed=seed).random(0, index), deadline)
    return search.start(MULTISTART.start_noise if index else 0)


def _evolve(instance: Instance, task: tuple[list[Found], np.random.Generator, float]) -> list[Found]:
    """One worker's round: new trees, some of them recombined with the best and with others of the pool."""
    pool, random, seconds_left = task
    began = time.monotonic()
    search = TreeSearch(instance, random, began + seconds_left)
    while time.monotonic() < began + min(MULTISTART.seconds_per_round, seconds_left):
        noise = 10 ** random.uniform(*MULTISTART.log_noise)
        parent = pool[random.integers(len(pool))]
        child = search.start(noise) if random.random() < MULTISTART.fresh_share else search.perturb(parent, noise)
        pool = _select([*pool, child])
        if random.random() < MULTISTART.recombined_share:
            pool = _select([*pool, search.recombine([pool[0], pool[random.integers(len(pool))], child])])
    return pool


def _select(trees: list[Found]) -> list[Found]:
    """The lightest distinct trees. Of equally light ones the newest come first, so that the search can drift."""
    distinct = {found.edges.tobytes(): found for found in reversed(trees)}
    return sorted(distinct.values(), key=_cost)[: MULTISTART.pool_size]


def _cost(tree: Found | Tree) -> float:
    return tree.cost
