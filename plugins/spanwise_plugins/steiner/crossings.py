"""Heaps of the edges between regions, which merge as subtrees do."""

from typing import NamedTuple

import numpy as np

from spanwise.kernels import kernel


class Crossings(NamedTuple):
    """Boundary edges in skew heaps. Entry ``e`` is edge ``e // 2``, seen from the vertex ``end[e]``."""

    end: np.ndarray
    length: np.ndarray
    left: np.ndarray
    right: np.ndarray
    heap: np.ndarray  # by position: the top entry, or -1


@kernel(allocates=False)
def meld(crossings: Crossings, one: int, other: int) -> int:
    """Merge two skew heaps, given and returned by their top entries."""
    top = last = -1
    while one >= 0 or other >= 0:
        if one < 0 or (other >= 0 and crossings.length[other >> 1] < crossings.length[one >> 1]):
            one, other = other, one
        if last < 0:
            top = one
        else:
            crossings.left[last] = one
        if other < 0:
            break
        last, one = one, crossings.right[one]
        crossings.right[last] = crossings.left[last]
    return top
