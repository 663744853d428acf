"""Trees that serve only some vertices: attaching each branch by its cheapest route, given the cables it carries."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise import Context
from spanwise.kernels import Arcs, Cloud, Graph, Lengths, Rooted, heap_pop, heap_push, kernel, list_arcs, new_arcs
from spanwise.tolerances import IMPROVEMENT
from spanwise_plugins.cable_trench.job import Job
from spanwise_plugins.cable_trench.tuning import SEARCH


class _Growth(NamedTuple):
    tree: Rooted  # holds only the vertices that carry a cable
    load: np.ndarray
    direct: np.ndarray  # the shortest cable length from the root
    lengths: Lengths
    cable: float  # the price of a strand
    trench: float
    price: np.ndarray  # of the search, by vertex; infinite between searches
    back: Rooted  # the search's own tree, rooted at the branch
    reached: np.ndarray


class Brancher:
    """Use one for each thread."""

    def __init__(self, job: Job, direct: np.ndarray, context: Context) -> None:
        self._job, self._context, self._graph = job, context, job.network.flat()
        self._arcs, size = new_arcs(self._graph), job.size
        self._growth = _Growth(
            _empty_tree(size), np.zeros(size, np.int64), direct, job.lengths, job.strands.price, job.trench,
            np.full(size, np.inf), _empty_tree(size), np.empty(size, np.int64),
        )  # fmt: skip

    def build(self, terminals: np.ndarray, expected_load: float) -> Rooted:
        """Attach terminals in order, each routed as if it carried ``expected_load`` usual demands, and whatever its own
        has beyond one."""
        counts, _, usual = self._job.strands
        growth = self._growth._replace(tree=_empty_tree(self._job.size), load=np.zeros(self._job.size, np.int64))
        growth.load[self._job.root] = 1
        for terminal in self._context.track(terminals.tolist(), "Attaching sites"):
            if not growth.load[terminal]:
                load = expected_load * usual + max(counts[terminal] - usual, 0.0)
                _attach(self._graph, self._arcs, growth, terminal, load, np.inf)
            _add_load(growth, terminal, counts[terminal])
        return growth.tree

    def improve(self, tree: Rooted, random: np.random.Generator) -> Rooted:
        """Take each branch off at a terminal or fork, and attach it where it costs least, until none moves."""
        job = self._job
        growth = self._growth._replace(tree=tree, load=job.loads(tree))
        tree.parent[growth.load == 0] = -1
        for _ in range(SEARCH.most_branch_passes):
            children = np.bincount(tree.parent[tree.parent >= 0], minlength=job.size)
            keys = np.flatnonzero((job.is_served | (children > 1)) & (tree.parent >= 0))
            branches = self._context.track(random.permutation(keys).tolist(), "Moving branches")
            if not sum(_move_branch(self._graph, self._arcs, growth, key) for key in branches):
                break
        return tree


def _empty_tree(size: int) -> Rooted:
    return Rooted(np.full(size, -1), np.full(size, -1), np.zeros(size), np.zeros(size), np.zeros(size))


@kernel(allocates=False)
def _add_load(growth: _Growth, vertex: int, load: int) -> None:
    while vertex >= 0:
        growth.load[vertex] += load
        vertex = growth.tree.parent[vertex]


@kernel
def _move_branch(graph: Graph | Cloud, arcs: Arcs, growth: _Growth, key: int) -> bool:
    tree, load = growth.tree, growth.load[key]
    if not load:
        return False
    former = tree.parent[key]
    _add_load(growth, former, -load)
    saved, vertex = growth.cable * load * _depth(growth, key, -1), key
    while vertex == key or not growth.load[vertex]:
        saved += growth.trench * tree.trench[vertex] * growth.lengths.trench_factor[vertex]
        vertex = tree.parent[vertex]
    moved = _attach(graph, arcs, growth, key, float(load), saved * (1 - IMPROVEMENT))
    _add_load(growth, tree.parent[key], load)
    while former >= 0 and not growth.load[former]:
        tree.parent[former], former = -1, tree.parent[former]
    return moved


@kernel
def _attach(graph: Graph | Cloud, arcs: Arcs, growth: _Growth, branch: int, load: float, budget: float) -> bool:
    """Join a vertex to the tree by the cheapest route, if one is under the budget. The search is an A* one: whatever
    the route, its cables cannot be shorter than the direct way to the root."""
    tree, back, lengths, price = growth.tree, growth.back, growth.lengths, growth.price
    per_cable = growth.cable * load
    keys, waiting = np.empty(1024), np.empty(1024, np.int32)
    price[branch], growth.reached[0], reached, best = 0.0, branch, 1, -1
    size = heap_push(keys, waiting, 0, per_cable * growth.direct[branch], branch)
    while size and keys[0] < budget:
        key, tail, size = heap_pop(keys, waiting, size)
        if key > price[tail] + per_cable * growth.direct[tail]:
            continue
        if tail != branch and growth.load[tail]:
            depth = _depth(growth, tail, branch)
            if depth < np.inf and price[tail] + per_cable * depth < budget:
                budget, best = price[tail] + per_cable * depth, tail
            continue
        count = list_arcs(graph, tail, arcs)
        while size + count > len(keys):
            keys, waiting = np.concatenate((keys, keys)), np.concatenate((waiting, waiting))
        for index in range(count):
            head, weight = arcs.head[index], arcs.weight[index]
            dug = lengths.trench[arcs.edge[index]] if len(lengths.trench) else weight
            offer = (
                price[tail]
                + growth.trench * dug * lengths.trench_factor[tail]
                + per_cable * weight * lengths.cable_factor[tail]
            )
            if offer < price[head] and offer + per_cable * growth.direct[head] < budget:
                if price[head] == np.inf:
                    growth.reached[reached] = head
                    reached += 1
                price[head], back.parent[head], back.edge[head] = offer, tail, arcs.edge[index]
                back.weight[head], back.trench[head] = weight, dug
                size = heap_push(keys, waiting, size, offer + per_cable * growth.direct[head], head)
    for vertex in growth.reached[:reached]:
        price[vertex] = np.inf
    vertex = best
    while best >= 0 and vertex != branch:
        child = back.parent[vertex]
        tree.parent[child], tree.edge[child] = vertex, back.edge[vertex]
        tree.weight[child], tree.trench[child] = back.weight[vertex], back.trench[vertex]
        vertex = child
    return best >= 0


@kernel(allocates=False)
def _depth(growth: _Growth, vertex: int, barred: int) -> float:
    """The cable length from the root; infinite if the way leads through ``barred``."""
    depth = 0.0
    while growth.tree.parent[vertex] >= 0:
        if vertex == barred:
            return np.inf
        depth += growth.tree.weight[vertex] * growth.lengths.cable_factor[vertex]
        vertex = growth.tree.parent[vertex]
    return depth
