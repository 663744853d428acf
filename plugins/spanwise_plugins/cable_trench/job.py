"""A cable-trench problem as arrays, and what a tree of it costs."""

from __future__ import annotations

import functools
import sys
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from spanwise import Context, InputError, Network, Problem, trench_lengths
from spanwise.kernels import Lengths, Rooted, TreeGrower, kernel

_VERTICES_PER_CALL = 16_384
_MOST_STRANDS = 2.0**60
_WIDEST_RATIO = 1e12  # Of a demand to the usual one, as far as growing a tree is concerned.


class Strands(NamedTuple):
    """Demands as whole numbers, at least 1 wherever the tree must go. Searches add and take away loads millions of
    times, which then never drift, and are 0 exactly where no trench is needed."""

    counts: np.ndarray  # by vertex
    price: float  # of a unit length of one
    usual: float  # the count of a site of the usual demand


@attrs.frozen(eq=False, slots=False)
class Job:
    network: Network
    root: int
    is_served: np.ndarray  # by vertex: whether the tree must reach it, even with no demand
    demand: np.ndarray  # by vertex: the cables that end there
    lengths: Lengths
    cable: float
    trench: float
    serves_homes: bool  # whether sites have demands other than 1, or lie along lines

    @classmethod
    def of(cls, problem: Problem, cable: float, trench: float, trench_weight: str | None, murray: bool) -> Job:
        network, root = problem.network, problem.root or 0
        labels = network.components()
        if len(stranded := problem.terminals[labels[problem.terminals] != labels[root]]):
            raise InputError(
                f"{len(stranded):,} of the vertices, such as {problem.describe(stranded[0])}, are cut off from the "
                f"root ({network.why_cut_off()}); or name those to be served with `terminals=`"
            )
        is_served, demand = np.zeros(network.vertex_count, bool), np.zeros(network.vertex_count)
        demands = problem.site_demands()
        is_served[problem.anchors], demand[problem.terminals], demand[root] = True, demands, 0.0
        lengths = trench_lengths(network, trench_weight, murray, problem.existing)
        serves_homes = network.portions is not None or bool((demands != 1).any())
        return cls(network, root, is_served, demand, lengths, cable if demand.any() else 0.0, trench, serves_homes)

    @property
    def size(self) -> int:
        return len(self.demand)

    @functools.cached_property
    def usual_demand(self) -> float:
        """The mean where there is any."""
        return float(self.demand[self.demand > 0].mean()) if self.demand.any() else 1.0

    @functools.cached_property
    def strands(self) -> Strands:
        own, total = self.demand[self.is_served], float(self.demand.sum())
        is_whole = np.count_nonzero(own) == len(own) - 1 and not (own % 1).any() and total < _MOST_STRANDS
        unit = 1.0 if is_whole else max(total / _MOST_STRANDS, sys.float_info.min) if total else 1.0
        counts = np.maximum((self.demand / unit).round().astype(np.int64), self.is_served)
        return Strands(counts, self.cable * unit, self.usual_demand / unit)

    def grow(self, cable: float, trench: float, context: Context, ranks: Sequence[int] | np.ndarray = ()) -> Rooted:
        """MOD_PRIM at any two prices, which first takes the vertices of the given ranks instead of the cheapest.

        Where demands differ, it is the better of two trees. One gives every vertex the usual demand. The other goes by
        the cost for each of a vertex's own cables, which share its trench.
        """
        cable *= self.usual_demand
        even = self._grow(self.lengths, cable, trench, context, ranks)
        if not (cable and trench and np.ptp(self.demand[self.demand > 0])):
            return even
        shares = np.where(self.demand > 0, self.demand / self.usual_demand, 1.0).clip(min=1 / _WIDEST_RATIO)
        shared = self.lengths._replace(trench_factor=self.lengths.trench_factor / shares)
        return min(even, self._grow(shared, cable, trench, context, ranks), key=self.cost)

    def _grow(
        self, lengths: Lengths, cable: float, trench: float, context: Context, ranks: Sequence[int] | np.ndarray
    ) -> Rooted:
        grower, steps = (
            TreeGrower(self.network.flat(), lengths, self.root, cable, trench),
            np.zeros(self.size, np.int64),
        )
        steps[1 : 1 + len(ranks)] = ranks[: self.size - 1]
        for part in context.track(np.array_split(steps, 1 + self.size // _VERTICES_PER_CALL), "Growing a tree"):
            grower.grow(part)
        return grower.tree

    def loads(self, tree: Rooted) -> np.ndarray:
        """How many strands reach each vertex."""
        return subtree_sums(tree.parent, self.strands.counts)

    def cost(self, tree: Rooted) -> float:
        is_dug = (self.loads(tree) > 0) & (tree.parent >= 0)
        cables = (subtree_sums(tree.parent, self.demand) * is_dug * tree.weight * self.lengths.cable_factor).sum()
        return float(self.cable * cables + self.trench * (tree.trench * self.lengths.trench_factor)[is_dug].sum())

    def edges(self, tree: Rooted) -> np.ndarray:
        """The edges on the way to a site."""
        return tree.edge[(self.loads(tree) > 0) & (tree.parent >= 0)]


def copy_of(tree: Rooted) -> Rooted:
    return Rooted(*(array.copy() for array in tree))


@kernel
def subtree_sums(parent: np.ndarray, values: np.ndarray) -> np.ndarray:
    sums, children = values.copy(), np.zeros(len(parent), np.int64)
    for above in parent:
        if above >= 0:
            children[above] += 1
    for leaf in range(len(parent)):
        vertex = leaf
        while children[vertex] == 0 and parent[vertex] >= 0:
            children[vertex] = -1
            sums[parent[vertex]] += sums[vertex]
            vertex = parent[vertex]
            children[vertex] -= 1
    return sums


@kernel
def lay_out(tree: Rooted, cable_factor: np.ndarray, root: int) -> tuple[np.ndarray, np.ndarray]:
    """Bring the depths up to date. Returns each vertex's place in preorder and the size of its subtree, so that ``u``
    lies under ``v`` if ``0 <= place[u] - place[v] < size[v]``. Outside the tree the place is -1."""
    size = subtree_sums(tree.parent, np.ones(len(tree.parent), np.int64))
    place, next_free = np.full(len(size), -1), np.empty(len(size), np.int64)
    waiting = np.empty(len(size), np.int64)
    place[root], next_free[root], tree.depth[root] = 0, 1, 0.0
    for start in range(len(size)):
        vertex, count = start, 0
        while place[vertex] < 0 and tree.parent[vertex] >= 0:
            waiting[count], vertex = vertex, tree.parent[vertex]
            count += 1
        for vertex in waiting[:count][::-1]:
            above = tree.parent[vertex]
            place[vertex], next_free[vertex] = next_free[above], next_free[above] + 1
            next_free[above] += size[vertex]
            tree.depth[vertex] = tree.depth[above] + tree.weight[vertex] * cable_factor[vertex]
    return place, size
