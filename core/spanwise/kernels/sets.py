"""Disjoint sets in one array of parents; a root is its own parent."""

import numpy as np

from spanwise.kernels.compiler import kernel


@kernel(allocates=False)
def find_set(parent: np.ndarray, member: int) -> int:
    """The root of a member's set. Unite two sets with ``parent[one_root] = other_root``."""
    while parent[member] != member:
        parent[member] = parent[parent[member]]
        member = parent[member]
    return member
