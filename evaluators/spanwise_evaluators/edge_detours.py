"""The shortest way round each edge that a result dropped.

SciPy's search fills an array of all vertices for every source, which is quadratic here. This one is the
evaluator's own: it shares no code with the searches whose work it judges.
"""

from __future__ import annotations

import heapq
from typing import Any

import numpy as np

from spanwise import Context, EdgeList, Result
from spanwise.kernels import kernel
from spanwise_evaluators.distances import to_matrix

_EDGES_PER_TASK = 16_384


def edge_detours(result: Result, edges: np.ndarray, context: Context) -> np.ndarray:
    """For each edge: its weight if it was kept, and otherwise the distance between its ends in the result."""
    network = result.network
    kept = EdgeList(
        *network.ends(result.edges),
        network.weights(result.edges),
        vertex_count=network.vertex_count,
        directed=network.directed,
    )
    forward = to_matrix(kept)
    backward = forward.T.tocsr() if network.directed else forward
    lengths = network.weights(edges).copy()
    is_kept = np.zeros(network.edge_slots, bool)
    is_kept[result.edges] = True
    dropped = np.flatnonzero(~is_kept[edges])
    dropped = dropped[np.argsort(network.ends(edges[dropped])[0], kind="stable")]
    tasks = [
        network.ends(edges[dropped[first : first + _EDGES_PER_TASK]])
        for first in range(0, len(dropped), _EDGES_PER_TASK)
    ]
    if tasks:
        graphs = tuple((matrix.indptr, matrix.indices, matrix.data) for matrix in (forward, backward))
        lengths[dropped] = np.concatenate(context.map(_measure, graphs, tasks, stage="Checking each edge"))
    return lengths


def _measure(graphs: Any, ends: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    return _distances(*graphs, *ends)


@kernel
def _distances(forward: Any, backward: Any, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Searches from both ends. The forward search is resumed while the source stays the same."""
    count = len(forward[0]) - 1
    ahead, behind = np.empty(count), np.empty(count)
    ahead_of, behind_of = np.full(count, -1), np.full(count, -1)  # Which search a label belongs to.
    lengths = np.empty(len(sources))
    front, front_work = [(0.0, 0)], 0
    for pair in range(len(sources)):
        source, target = sources[pair], targets[pair]
        if pair == 0 or source != sources[pair - 1]:
            front, front_work, back_work = [(0.0, source)], 0, 0
            ahead[source], ahead_of[source] = 0.0, source
        back = [(0.0, target)]
        behind[target], behind_of[target] = 0.0, pair
        best = ahead[target] if ahead_of[target] == source else np.inf
        while front and back and front[0][0] + back[0][0] < best:
            if front_work <= back_work:
                best, arcs = _expand(forward, front, ahead, ahead_of, source, behind, behind_of, pair, best)
                front_work += arcs
            else:
                best, arcs = _expand(backward, back, behind, behind_of, pair, ahead, ahead_of, source, best)
                back_work += arcs
        lengths[pair] = best
    return lengths


@kernel
def _expand(
    graph: Any,
    queue: list[tuple[float, Any]],
    labels: np.ndarray,
    owners: np.ndarray,
    owner: int,
    far_labels: np.ndarray,
    far_owners: np.ndarray,
    far_owner: int,
    best: float,
) -> tuple[float, int]:
    """Settle the next vertex of one side. Returns the best meeting so far and the work done."""
    starts, heads, weights = graph
    distance, tail = heapq.heappop(queue)
    if distance > labels[tail]:
        return best, 1
    for slot in range(starts[tail], starts[tail + 1]):
        head, offer = np.int64(heads[slot]), distance + weights[slot]
        if far_owners[head] == far_owner:
            best = min(best, offer + far_labels[head])
        if owners[head] != owner or offer < labels[head]:
            labels[head], owners[head] = offer, owner
            heapq.heappush(queue, (offer, head))
    return best, 1 + starts[tail + 1] - starts[tail]
