"""Disjoint sets in one array of parents; a root is its own parent."""

from typing import Any

import numpy as np

from spanwise._support.errors import InputError
from spanwise.kernels.arguments import INTEGERS, require_array, whole_number
from spanwise.kernels.compiler import guarded, kernel


def _guard_find(find: Any, parent: np.ndarray, member: int) -> int:
    count = require_array("`parent`", parent, INTEGERS, written=True)
    member = ancestor = whole_number("member", member, count)
    for _ in range(count):
        child, ancestor = ancestor, parent.item(ancestor)
        if ancestor == child:
            return find(parent, member)
        if not 0 <= ancestor < count:
            break
    raise InputError(f"`parent` does not lead from {member} to a root, which is a member that is its own parent")


@guarded(_guard_find)
@kernel(allocates=False)
def find_set(parent: np.ndarray, member: int) -> int:
    """The root of a member's set. Unite two sets with ``parent[one_root] = other_root``.

    Parameters
    ----------
    parent : numpy.ndarray
        The parent of each member; a root is its own. Paths are shortened in place.
    member : int
        The member to look up.

    Returns
    -------
    int
        The root.

    Raises
    ------
    InputError
        If ``member`` is out of range, or its parents lead to no root. A call from a kernel is not checked.

    Examples
    --------
    >>> import numpy as np
    >>> from spanwise.kernels import find_set
    >>> parent = np.arange(4)
    >>> parent[find_set(parent, 3)] = find_set(parent, 1)
    >>> int(find_set(parent, 3))
    1
    """
    while parent[member] != member:
        parent[member] = parent[parent[member]]
        member = parent[member]
    return member
