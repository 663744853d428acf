"""Covering arcs with stars. A star is a tree into a root and a tree out of it whose depths add up to the stretch, so
it gives a detour to every arc from the first tree to the second. The spanner is the union of the stars."""

from __future__ import annotations

import heapq
from typing import Any, NamedTuple

import numpy as np

from spanwise import Context, InputError
from spanwise.kernels import Adjacency, kernel
from spanwise_plugins.directed.cover import Cover
from spanwise_plugins.directed.tuning import STARS


class _Half(NamedTuple):
    """One tree of the latest star. By vertex, but for ``members``, which lists them root first."""

    graph: Adjacency
    depth: np.ndarray  # -1 outside
    via: np.ndarray
    price: np.ndarray  # the arcs on its path that are not kept yet
    degree: np.ndarray  # the uncovered arcs that it would help to cover
    members: np.ndarray


class _Stars:
    def __init__(self, cover: Cover, refine: bool) -> None:
        network, count = cover.network, cover.network.vertex_count

        def half(reverse: bool) -> _Half:
            return _Half(network.flat(reverse), np.full(count, -1), *(np.zeros(count, np.int64) for _ in range(4)))

        self._cover, self._inward, self._outward = cover, half(True), half(False)
        self._peeling_rounds = STARS.peeling_rounds if refine else 0
        self._uncovered = np.ones(len(cover.edges), np.bool_)
        self._covered, self._bought = np.empty(len(cover.edges) + 1, np.int64), np.empty(2 * count, np.int64)
        self._counts, self._stretch = (0, 0), int(min(cover.stretch, 2 * count))
        depths = sorted({self._stretch // 2, (self._stretch + 1) // 2})  # An odd stretch splits in two ways.
        self.choices = [(root, depth) for root in range(count) for depth in depths]

    def density(self, root: int, in_depth: int) -> float:
        """Build a star, and return the arcs that it newly covers for each that it adds."""
        cover = self._cover
        self._counts = _build(
            self._inward, self._outward, root, in_depth, self._stretch - in_depth, cover.tails, cover.heads, cover.kept,
            self._uncovered, self._peeling_rounds, self._covered, self._bought,
        )  # fmt: skip
        return self._counts[0] / max(self._counts[1], STARS.free_price)

    def take_latest(self) -> None:
        covered, bought = self._covered[: self._counts[0]], self._bought[: self._counts[1]]
        self._uncovered[covered] = self._uncovered[bought] = False
        self._cover.keep(bought)


def choose_stars(cover: Cover, selection: str, refine: bool, context: Context) -> dict[str, Any]:
    """Take stars for as long as one covers more arcs than it adds."""
    if len(cover.weights) and np.ptp(cover.weights):
        raise InputError(
            "stars needs equal weights, because a star's depth must suit every arc that it covers: add "
            "`unweighted=True`, or choose another algorithm"
        )
    stars, taken, random = _Stars(cover, refine), 0, context.random()
    if selection == "uniform":
        keys = random.random(len(stars.choices))
    else:
        keys = -np.array([stars.density(*choice) for choice in context.track(stars.choices, "Scoring stars")])
    if selection == "biased":  # Drawing without replacement, in proportion to density.
        keys = random.exponential(size=len(keys)) / (STARS.least_density - keys)
    queue = sorted(zip(keys.tolist(), stars.choices, strict=True))
    while queue:
        context.report("Choosing stars", len(stars.choices) - len(queue), len(stars.choices))
        choice = heapq.heappop(queue)[1]
        density = stars.density(*choice)
        if density <= 1:
            continue
        if selection != "greedy" or not queue or density >= -STARS.near_enough * queue[0][0]:
            stars.take_latest()
            taken += 1
        if selection == "greedy":  # The same root may yet give another star.
            heapq.heappush(queue, (-density, choice))
    return {"stars": taken, "star_arcs": cover.size}


@kernel(allocates=False)
def _build(
    inward: _Half,
    outward: _Half,
    root: int,
    in_depth: int,
    out_depth: int,
    tails: np.ndarray,
    heads: np.ndarray,
    kept: np.ndarray,
    uncovered: np.ndarray,
    peeling_rounds: int,
    covered: np.ndarray,
    bought: np.ndarray,
) -> tuple[int, int]:
    """List the arcs that a star newly covers and those that it adds, and return the lengths of the two lists."""
    senders, receivers = _spread(inward, root, in_depth, kept), _spread(outward, root, out_depth, kept)
    graph, count = outward.graph, 0
    for tail in inward.members[:senders]:
        for slot in range(graph.first[tail], graph.stop[tail]):
            covered[count] = graph.edge[slot]
            count += uncovered[graph.edge[slot]] & (outward.depth[graph.head[slot]] >= 0)
    count = _densest(inward, outward, tails, heads, covered, count, peeling_rounds)
    purchases = 0
    for half, ends, size in ((inward, tails, senders), (outward, heads, receivers)):
        for arc in covered[:count]:
            half.degree[ends[arc]] = 1
        for vertex in half.members[1:size][::-1]:
            if half.degree[vertex] or not peeling_rounds:
                arc = half.via[vertex]
                half.degree[half.graph.end_sum[arc] - vertex], bought[purchases] = 1, arc
                purchases += not kept[arc]
        for vertex in half.members[:size]:
            half.depth[vertex], half.degree[vertex] = -1, 0
    return count, purchases


@kernel(allocates=False)
def _spread(half: _Half, root: int, depth: int, kept: np.ndarray) -> int:
    """A breadth-first tree in which each vertex has the shortest path with the fewest new arcs."""
    half.members[0], half.depth[root], half.price[root] = root, 0, 0
    graph, done, count = half.graph, 0, 1
    while done < count and half.depth[half.members[done]] < depth:
        tail = half.members[done]
        for slot in range(graph.first[tail], graph.stop[tail]):
            head, price = graph.head[slot], half.price[tail] + (not kept[graph.edge[slot]])
            if half.depth[head] < 0:
                half.members[count], half.depth[head], half.price[head] = head, half.depth[tail] + 1, price + 1
                count += 1
            if half.depth[head] > half.depth[tail] and price < half.price[head]:
                half.via[head], half.price[head] = graph.edge[slot], price
        done += 1
    return count


@kernel(allocates=False)
def _densest(
    inward: _Half, outward: _Half, tails: np.ndarray, heads: np.ndarray, arcs: np.ndarray, count: int, rounds: int
) -> int:
    """The star refinement: as if each vertex had its own link to the root at its path's price, shed the vertices that
    cover less for their price than the star as a whole, which can only raise its density. Moves the arcs that are
    still covered to the front, and returns their number."""
    for _ in range(rounds):
        price = 0
        for arc in arcs[:count]:
            for half, vertex in ((inward, tails[arc]), (outward, heads[arc])):
                price += half.price[vertex] * (half.degree[vertex] == 0)
                half.degree[vertex] += 1
        density, staying = count / max(price, 1), 0
        for index in range(count):
            tail, head = tails[arcs[index]], heads[arcs[index]]
            if (
                inward.degree[tail] >= density * inward.price[tail]
                and outward.degree[head] >= density * outward.price[head]
            ):
                arcs[staying], arcs[index] = arcs[index], arcs[staying]
                staying += 1
        for arc in arcs[:count]:
            inward.degree[tails[arc]] = outward.degree[heads[arc]] = 0
        if staying in (0, count):
            break
        count = staying
    return count
