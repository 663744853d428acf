"""The shortest way round each edge that a result dropped.

SciPy's search fills an array of all vertices for every source, which is quadratic here. This one is the
evaluator's own: it shares no code with the searches whose work it judges.
"""

from __future__ import annotations

import heapq
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from spanwise import Context, Result
from spanwise.kernels import kernel
from spanwise_evaluators.distances import ratios

_EDGES_PER_TASK = 16_384
_MOST_MEASURED_IN_FULL = 100_000
_SAMPLE = 1024
_SAMPLED_PER_TASK = 128


class Detours(NamedTuple):
    """``lengths`` has NaN for an edge that is proved to be neither the worst nor over the limit."""

    lengths: np.ndarray
    mean: float | None  # The mean stretch as a sample has it, if any length may be missing.


def edge_detours(result: Result, edges: np.ndarray, limit: float, context: Context) -> Detours:
    """For each edge: its weight if it was kept, and otherwise the distance between its ends in the result.

    Among many edges, one is searched only until it has a way round that is within the stretch ``limit`` and no worse
    than some other edge's best.
    """
    network = result.network
    if result.has_logical_links:  # A path cannot leave one midway, so an edge inside one needs a way round too.
        links = result.chains
        tails, heads, kept_weights = links.sources, links.targets, links.weights(network)
        whole = links.edges[:0]
    else:
        whole = result.edges
        (tails, heads), kept_weights = network.ends(whole), network.weights(whole)
    if not network.directed:
        tails, heads, kept_weights = np.r_[tails, heads], np.r_[heads, tails], np.r_[kept_weights, kept_weights]
    starts, order = _grouped(tails, network.vertex_count)
    forward = backward = (starts, heads[order].astype(np.int32), kept_weights[order])
    if network.directed:
        starts, order = _grouped(heads, network.vertex_count)
        backward = (starts, tails[order].astype(np.int32), kept_weights[order])
    (sources, targets), weights = network.ends(edges), network.weights(edges)

    def measure(chosen: np.ndarray, enough: float, per_task: int) -> np.ndarray:
        parts = [chosen[first : first + per_task] for first in range(0, len(chosen), per_task)]
        tasks = [(sources[part], targets[part], enough * weights[part]) for part in parts]
        return np.concatenate([[], *context.map(_measure, (forward, backward), tasks, stage="Checking each edge")])

    is_kept = np.zeros(network.edge_slots, bool)
    is_kept[whole] = True
    dropped = np.flatnonzero(~is_kept[edges])
    dropped = dropped[_grouped(sources[dropped], network.vertex_count)[1]]
    lengths = weights.copy()
    if len(dropped) <= _MOST_MEASURED_IN_FULL:
        lengths[dropped] = measure(dropped, np.nan, _EDGES_PER_TASK)
        return Detours(lengths, None)
    sample = dropped[np.sort(np.random.default_rng(0).choice(len(dropped), _SAMPLE, replace=False))]
    sampled = measure(sample, np.nan, _SAMPLED_PER_TASK)
    stretches = np.maximum(ratios(sampled, weights[sample]), 1)
    enough = min(limit, stretches[np.isfinite(stretches)].max(initial=1))
    lengths[dropped] = measure(dropped, enough, _EDGES_PER_TASK)
    lengths[sample] = sampled
    mean = np.inf if np.isinf(ratios(lengths, weights)).any() else stretches.mean()
    return Detours(lengths, 1 + (mean - 1) * len(dropped) / len(edges))


def _grouped(vertices: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each vertex's run starts, and the order that sorts the vertices: SciPy does it in linear time."""
    size = len(vertices)
    matrix = csr_matrix((np.ones(size, bool), (vertices, np.arange(size))), shape=(count, max(size, 1)))
    return matrix.indptr, matrix.indices


def _measure(graphs: Any, task: tuple[np.ndarray, np.ndarray, np.ndarray]) -> np.ndarray:
    return _distances(*graphs, *task)


@kernel
def _distances(forward: Any, backward: Any, sources: np.ndarray, targets: np.ndarray, enough: np.ndarray) -> np.ndarray:
    """Searches from both ends, and gives NaN once a path is short ``enough``. The forward search is resumed while the
    source stays the same, so the sources must be sorted."""
    count = len(forward[0]) - 1
    ahead, behind = np.empty(count), np.empty(count)
    ahead_of, behind_of = np.full(count, -1), np.full(count, -1)  # Which search a label belongs to.
    lengths = np.full(len(sources), np.nan)
    front, front_work = [(0.0, 0)], 0
    for pair in range(len(sources)):
        source, target = sources[pair], targets[pair]
        if pair == 0 or source != sources[pair - 1]:
            front, front_work, back_work = [(0.0, source)], 0, 0
            ahead[source], ahead_of[source] = 0.0, source
        best = ahead[target] if ahead_of[target] == source else np.inf
        if _is_within(backward, target, ahead, ahead_of, source, enough[pair]):
            continue
        back = [(0.0, target)]
        behind[target], behind_of[target] = 0.0, pair
        while front and back and front[0][0] + back[0][0] < best and not best <= enough[pair]:
            if front_work <= back_work:
                best, arcs = _expand(forward, front, ahead, ahead_of, source, behind, behind_of, pair, best)
                front_work += arcs
            else:
                best, arcs = _expand(backward, back, behind, behind_of, pair, ahead, ahead_of, source, best)
                back_work += arcs
        lengths[pair] = np.nan if best <= enough[pair] else best
    return lengths


@kernel(allocates=False)
def _is_within(backward: Any, target: int, labels: np.ndarray, owners: np.ndarray, owner: int, enough: float) -> bool:
    """Whether one arc more takes the forward search to the target soon enough. That is usual, and needs no queue."""
    starts, tails, weights = backward
    for slot in range(starts[target], starts[target + 1]):
        if owners[tails[slot]] == owner and labels[tails[slot]] + weights[slot] <= enough:
            return True
    return False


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
