"""The heaviest edge on the path between any two vertices of a tree, in constant time.

Kruskal's algorithm, joining lists instead of sets, lays the vertices in a line with one tree edge between each two
neighbours. The heaviest edge between two places in the line is then the bottleneck of their path.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spanwise.kernels import find_set, kernel


class Bottlenecks(NamedTuple):
    place: np.ndarray  # by vertex
    heaviest: np.ndarray  # [k, i]: the greatest rank among the 2^k edges that follow place i
    weight: np.ndarray  # by rank


def bottlenecks(count: int, tails: np.ndarray, heads: np.ndarray, weights: np.ndarray) -> Bottlenecks:
    """Index a tree that spans the vertices ``range(count)``."""
    order = np.argsort(weights)
    place, heaviest = np.empty(count, np.int64), np.zeros((count.bit_length(), count), np.int32)
    _lay_out(tails[order], heads[order], place, heaviest)
    return Bottlenecks(place, heaviest, weights[order])


@kernel
def _lay_out(tails: np.ndarray, heads: np.ndarray, place: np.ndarray, heaviest: np.ndarray) -> None:
    count = len(place)
    first, last = np.arange(count), np.arange(count)
    following, rank_after = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for rank in range(len(tails)):
        left, right = find_set(first, tails[rank]), find_set(first, heads[rank])
        following[last[left]], rank_after[last[left]] = right, rank
        first[right], last[left] = left, last[right]
    vertex = find_set(first, 0)
    for index in range(count):
        place[vertex], heaviest[0, index] = index, rank_after[vertex]
        vertex = following[vertex]
    for power in range(1, len(heaviest)):
        half = 1 << (power - 1)
        for index in range(count - half):
            heaviest[power, index] = max(heaviest[power - 1, index], heaviest[power - 1, index + half])


@kernel(allocates=False, inline=True)
def heaviest_between(line: Bottlenecks, left: int, right: int) -> int:
    """The rank of the bottleneck between two places, where ``left < right``."""
    power = 0
    while 2 << power <= right - left:
        power += 1
    return max(line.heaviest[power, left], line.heaviest[power, right - (1 << power)])
