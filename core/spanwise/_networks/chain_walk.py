"""The kernels behind `collapse` and `prune`. They work on the *ends* of edges: edge ``i`` has ``2i`` and ``2i + 1``."""

import numpy as np

from spanwise.kernels import kernel


def walk_chains(
    end_vertex: np.ndarray,
    ends_by_vertex: np.ndarray,
    degree: np.ndarray,
    is_stop: np.ndarray,
    end_kind: np.ndarray,
    directed: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """The end by which each edge is entered, chain after chain, and where each chain starts in that list."""
    onward = np.full(len(end_vertex), -1)
    first = np.cumsum(degree) - degree

    def ends_at(count: int) -> np.ndarray:
        ends = ends_by_vertex[first[(degree == count) & ~is_stop, None] + np.arange(count)]
        return ends[(end_kind[ends] == end_kind[ends[:, :1]]).all(axis=1)]

    def join(one: np.ndarray, other: np.ndarray) -> None:
        onward[one], onward[other] = other, one

    two = ends_at(2)
    join(*(two[(two & 1).sum(axis=1) == 1] if directed else two).T)
    if directed:
        # Sorted by neighbour, then out before in, a two-way street reads: to a, from a, to b, from b.
        four = ends_at(4)
        four = np.take_along_axis(four, np.argsort(2 * end_vertex[four ^ 1] + (four & 1), axis=1), axis=1)
        beyond = end_vertex[four ^ 1]
        paired = (beyond[:, 0] == beyond[:, 1]) & (beyond[:, 2] == beyond[:, 3])
        street = four[paired & ((four & 1) == (0, 1, 0, 1)).all(axis=1)]
        join(street[:, 0], street[:, 3])
        join(street[:, 1], street[:, 2])

    edge_count = len(end_vertex) // 2
    open_ends = np.flatnonzero(onward < 0)
    # Chains start at open ends; what is left after those are rings, which may start anywhere.
    beginnings = np.r_[open_ends[open_ends & 1 == 0] if directed else open_ends, 2 * np.arange(edge_count)]
    starts, entered = np.zeros(edge_count + 1, np.int64), np.empty(edge_count, np.int64)
    chain_count = _follow(beginnings, onward, np.zeros(edge_count, np.bool_), starts, entered)
    return starts[: chain_count + 1], entered


@kernel(allocates=False)
def _follow(
    beginnings: np.ndarray, onward: np.ndarray, walked: np.ndarray, starts: np.ndarray, entered: np.ndarray
) -> int:
    chains = steps = 0
    for beginning in beginnings:
        end = beginning
        while end >= 0 and not walked[end >> 1]:
            walked[end >> 1] = True
            entered[steps] = end
            steps += 1
            end = onward[end ^ 1]
        if steps > starts[chains]:
            chains += 1
            starts[chains] = steps
    return chains


@kernel
def strip_leaves(end_vertex: np.ndarray, degree: np.ndarray, is_stop: np.ndarray, kept: np.ndarray) -> None:
    end_sum = np.zeros(len(degree), np.int64)  # At a leaf, this is its one remaining end.
    for end, vertex in enumerate(end_vertex):
        end_sum[vertex] += end
    for start in range(len(degree)):
        vertex = start
        while degree[vertex] == 1 and not is_stop[vertex]:
            far_end = end_sum[vertex] ^ 1
            kept[far_end >> 1], degree[vertex] = False, 0
            vertex = end_vertex[far_end]
            degree[vertex] -= 1
            end_sum[vertex] -= far_end
