"""Shortest distances from every terminal over a small graph, kept exact as links come and go.

Each terminal has a shortest-path tree. A new link is spread outward from where it helps; a lost link
orphans one subtree, which alone is searched again (after Ramalingam and Reps, 1996).
"""

from typing import NamedTuple

import numpy as np

from spanwise.kernels import heap_pop, heap_push, kernel

VIOLATIONS, DETOUR, STEPS = range(3)


class PairState(NamedTuple):
    """Link ``l`` has the ends ``2l`` (its tail) and ``2l + 1``. The first nodes are the terminals."""

    directed: bool
    end_node: np.ndarray
    next_end: np.ndarray  # the next end at the same node, or -1
    first_end: np.ndarray  # by node
    length: np.ndarray  # by link
    witness: np.ndarray  # by link: the terminal that last proved to need it
    distance: np.ndarray  # by node and source
    via: np.ndarray  # by node and source: the last link of the path
    limit: np.ndarray  # by target and source
    importance: np.ndarray  # by target and source
    horizon: np.ndarray  # by source: what is farther counts as out of reach
    totals: np.ndarray  # pairs over their limit; sum of importance times distance; work done
    orphans: np.ndarray
    is_orphan: np.ndarray
    new_distance: np.ndarray
    new_via: np.ndarray
    heap_key: np.ndarray
    heap_node: np.ndarray


@kernel(allocates=False)
def start(state: PairState) -> None:
    """Put each terminal at distance 0 from itself."""
    for source in range(len(state.limit)):
        _spread(state, source, source, 0.0, -1)


@kernel(allocates=False)
def add_link(state: PairState, link: int, tail: int, head: int, length: float) -> None:
    state.length[link] = length
    for end, node in ((2 * link, tail), (2 * link + 1, head)):
        state.end_node[end], state.next_end[end] = node, state.first_end[node]
        state.first_end[node] = end
    for source in range(len(state.limit)):
        at_tail, at_head = state.distance[tail, source], state.distance[head, source]
        if min(at_tail, at_head) + length > state.horizon[source]:
            continue
        if at_tail + length < at_head:
            _spread(state, source, head, at_tail + length, link)
        elif at_head + length < at_tail and not state.directed:
            _spread(state, source, tail, at_head + length, link)


@kernel(allocates=False)
def remove_link(state: PairState, link: int) -> None:
    for source in range(len(state.limit)):
        for node in state.orphans[: _search_without(state, source, link)]:
            _record(state, source, np.int64(node), state.new_distance[node], np.int64(state.new_via[node]))
    for end in (2 * link, 2 * link + 1):
        node = state.end_node[end]
        if state.first_end[node] == end:
            state.first_end[node] = state.next_end[end]
        else:
            before = state.first_end[node]
            while state.next_end[before] != end:
                before = state.next_end[before]
            state.next_end[before] = state.next_end[end]


@kernel(allocates=False)
def cost_of_removing(state: PairState, link: int) -> float:
    """How much the detour would grow without a link; infinite if a pair would go over its limit."""
    terminals, growth = len(state.limit), 0.0
    for offset in range(terminals):
        source = (state.witness[link] + offset) % terminals
        for node in state.orphans[: _search_without(state, source, link)]:
            if node < terminals and state.limit[node, source] < np.inf:
                if state.new_distance[node] > state.limit[node, source]:
                    state.witness[link] = source
                    return np.inf
                growth += state.importance[node, source] * (state.new_distance[node] - state.distance[node, source])
    return growth


@kernel(allocates=False, inline=True)
def _record(state: PairState, source: int, node: int, distance: float, via: int) -> None:
    """Set one distance and keep the totals. A pair over its limit counts as being at it, to stay finite."""
    if node < len(state.limit) and state.limit[node, source] < np.inf:
        limit, before = state.limit[node, source], state.distance[node, source]
        state.totals[VIOLATIONS] += int(distance > limit) - int(before > limit)
        state.totals[DETOUR] += state.importance[node, source] * (min(distance, limit) - min(before, limit))
    state.distance[node, source], state.via[node, source] = distance, via


@kernel(allocates=False)
def _spread(state: PairState, source: int, origin: int, distance: float, via: int) -> None:
    """Lower one node's distance from a source, and all that follow from it."""
    _record(state, source, origin, distance, via)
    horizon = state.horizon[source]
    size = heap_push(state.heap_key, state.heap_node, 0, distance, origin)
    while size:
        key, node, size = heap_pop(state.heap_key, state.heap_node, size)
        end = state.first_end[node] if key == state.distance[node, source] else -1
        while end >= 0:
            other, offer = np.int64(state.end_node[end ^ 1]), key + state.length[end >> 1]
            if offer <= horizon and offer < state.distance[other, source] and not (state.directed and end & 1):
                _record(state, source, other, offer, end >> 1)
                size = heap_push(state.heap_key, state.heap_node, size, offer, other)
            end = state.next_end[end]
        state.totals[STEPS] += 1


@kernel(allocates=False)
def _search_without(state: PairState, source: int, link: int) -> int:
    """List the nodes whose path takes a link, find their best paths without it, and return their number."""
    count = _list_orphans(state, source, link)
    size, horizon = 0, state.horizon[source]
    for node in state.orphans[:count]:
        best, best_link, end = np.inf, -1, state.first_end[node]
        while end >= 0:
            other = state.end_node[end ^ 1]
            if end >> 1 != link and not state.is_orphan[other] and (end & 1 or not state.directed):
                offer = state.distance[other, source] + state.length[end >> 1]
                if offer < best and offer <= horizon:
                    best, best_link = offer, end >> 1
            end = state.next_end[end]
        state.new_distance[node], state.new_via[node] = best, best_link
        if best < np.inf:
            size = heap_push(state.heap_key, state.heap_node, size, best, np.int64(node))
    while size:
        key, settled, size = heap_pop(state.heap_key, state.heap_node, size)
        end = state.first_end[settled] if key == state.new_distance[settled] else -1
        while end >= 0:
            other, offer = state.end_node[end ^ 1], key + state.length[end >> 1]
            is_open = state.is_orphan[other] and offer <= horizon and not (state.directed and end & 1)
            if is_open and offer < state.new_distance[other]:
                state.new_distance[other], state.new_via[other] = offer, end >> 1
                size = heap_push(state.heap_key, state.heap_node, size, offer, np.int64(other))
            end = state.next_end[end]
    for node in state.orphans[:count]:
        state.is_orphan[node] = False
    state.totals[STEPS] += 2 * count
    return count


@kernel(allocates=False, inline=True)
def _list_orphans(state: PairState, source: int, link: int) -> int:
    tail, head = state.end_node[2 * link], state.end_node[2 * link + 1]
    if state.via[tail, source] != link and state.via[head, source] != link:
        return 0
    state.orphans[0] = head if state.via[head, source] == link else tail
    state.is_orphan[state.orphans[0]] = True
    done, count = 0, 1
    while done < count:
        end = state.first_end[state.orphans[done]]
        while end >= 0:
            other = state.end_node[end ^ 1]
            if state.via[other, source] == end >> 1 and not state.is_orphan[other]:
                state.orphans[count], state.is_orphan[other] = other, True
                count += 1
            end = state.next_end[end]
        done += 1
    return count
