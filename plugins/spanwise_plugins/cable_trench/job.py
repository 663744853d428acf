"""A cable-trench problem as arrays, and what a tree of it costs."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from spanwise import Context, InputError, Network, Problem, trench_lengths
from spanwise.kernels import Lengths, Rooted, TreeGrower, kernel

_VERTICES_PER_CALL = 16_384


@attrs.frozen(eq=False)
class Job:
    network: Network
    root: int
    demand: np.ndarray  # by vertex: 1 where a cable ends
    lengths: Lengths
    cable: float
    trench: float

    @classmethod
    def of(cls, problem: Problem, cable: float, trench: float, trench_weight: str | None, murray: bool) -> Job:
        network, root = problem.network, problem.root or 0
        labels = network.components()
        if len(stranded := problem.terminals[labels[problem.terminals] != labels[root]]):
            raise InputError(
                f"{len(stranded):,} of the vertices, such as {problem.describe(stranded[0])}, are cut off from the "
                f"root ({network.why_cut_off()}); or name those to be served with `terminals=`"
            )
        demand = np.zeros(network.vertex_count, np.int64)
        demand[problem.anchors] = 1
        return cls(network, root, demand, trench_lengths(network, trench_weight, murray), cable, trench)

    @property
    def size(self) -> int:
        return len(self.demand)

    def grow(self, cable: float, trench: float, context: Context, ranks: Sequence[int] | np.ndarray = ()) -> Rooted:
        """MOD_PRIM at any two prices, which first takes the vertices of the given ranks instead of the cheapest."""
        grower, steps = (
            TreeGrower(self.network.flat(), self.lengths, self.root, cable, trench),
            np.zeros(self.size, np.int64),
        )
        steps[1 : 1 + len(ranks)] = ranks[: self.size - 1]
        for part in context.track(np.array_split(steps, 1 + self.size // _VERTICES_PER_CALL), "Growing a tree"):
            grower.grow(part)
        return grower.tree

    def loads(self, tree: Rooted) -> np.ndarray:
        """How many cables reach each vertex."""
        return subtree_sums(tree.parent, self.demand)

    def cost(self, tree: Rooted) -> float:
        load = self.loads(tree) * (tree.parent >= 0)
        cables = (load * tree.weight * self.lengths.cable_factor).sum()
        return float(self.cable * cables + self.trench * (tree.trench * self.lengths.trench_factor)[load > 0].sum())

    def edges(self, tree: Rooted) -> np.ndarray:
        """The edges that carry a cable."""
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
