"""A shortest-path tree for each origin, and trials of changing several arcs at once.

A trial repairs only the subtrees that hang from its arcs, nearest origins first, and gives up as soon as it has cost
too much. Most trials fail, so most see only a few origins.
"""

from typing import NamedTuple

import numpy as np

from spanwise.kernels import heap_pop, heap_push, kernel

LOGGED, VISIT, STEPS = range(3)
_SAME = 1 + 2e-14  # Sums of the same lengths in another order differ by less.
_RINGS = (0.0, 0.2, 0.5, np.inf)  # The origins are taken by their distance, as a share of the mean.


class Trees(NamedTuple):
    """Arc ``a`` has the ends ``2a`` (its tail) and ``2a + 1``. The first nodes are the destinations."""

    end_node: np.ndarray
    next_end: np.ndarray  # the next end of the same kind at the same node, or -1
    first_out: np.ndarray  # by node
    first_in: np.ndarray  # by node
    length: np.ndarray  # by arc
    distance: np.ndarray  # by node and origin
    via: np.ndarray  # by node and origin: the last arc of the path
    limit: np.ndarray  # by destination and origin
    importance: np.ndarray  # by destination and origin
    counters: np.ndarray  # entries in the log; repairs begun; work done
    logged_in: np.ndarray  # by node: the repair that last logged it
    is_waiting: np.ndarray  # by node: an orphan that has no new path yet
    orphans: np.ndarray
    nearness: np.ndarray  # by origin
    is_affected: np.ndarray  # by origin
    log_cell: np.ndarray  # rows of node, origin and former via
    log_distance: np.ndarray
    heap_key: np.ndarray
    heap_node: np.ndarray


@kernel(allocates=False)
def grow(trees: Trees, arcs: np.ndarray, origins: np.ndarray) -> None:
    """Attach the first arcs, and search from the node of each origin."""
    _attach(trees, arcs)
    for origin, node in enumerate(origins):
        trees.counters[LOGGED] = 0
        trees.counters[VISIT] += 1
        trees.distance[node, origin] = 0.0
        _spread(trees, origin, heap_push(trees.heap_key, trees.heap_node, 0, 0.0, node))


@kernel(allocates=False)
def attempt(trees: Trees, removed: np.ndarray, added: np.ndarray, allowed: float, hopeless: float) -> float:
    """Swap some arcs for others if the error grows by less than ``allowed``, and return that growth either way.

    It stops counting once past ``hopeless``, which is no less than ``allowed``. A broken limit counts as infinite.
    """
    _detach(trees, removed)
    _attach(trees, added)
    trees.counters[LOGGED] = 0
    mean, growth, inner = _find_affected(trees, removed, added), 0.0, -1.0
    for share in _RINGS:
        outer = share * mean
        for origin in range(len(trees.nearness)):
            if trees.is_affected[origin] and inner < trees.nearness[origin] <= outer and growth <= hopeless:
                growth += _repair(trees, origin, removed, added)
        inner = outer
    if not growth < allowed:
        for entry in range(trees.counters[LOGGED]):
            node, origin = trees.log_cell[entry, 0], trees.log_cell[entry, 1]
            trees.distance[node, origin], trees.via[node, origin] = trees.log_distance[entry], trees.log_cell[entry, 2]
        _detach(trees, added)
        _attach(trees, removed)
    return growth


@kernel(allocates=False)
def mark_turns(trees: Trees, arriving: np.ndarray, leaving: np.ndarray, is_taken: np.ndarray) -> None:
    """Mark each arc into a node and arc out of it that follow one another on the path of some pair."""
    for column, arc in enumerate(leaving):
        head = trees.end_node[2 * arc + 1]
        before, after = trees.via[trees.end_node[2 * arc]], trees.via[head]
        for row, other in enumerate(arriving):
            for origin in range(len(before)):
                if before[origin] == other and after[origin] == arc and _leads_to_pair(trees, origin, head):
                    is_taken[row, column] = True
                    break


@kernel(allocates=False)
def _leads_to_pair(trees: Trees, origin: int, top: int) -> bool:
    """Whether a subtree holds a destination of its origin."""
    trees.orphans[0], count = top, 1
    while count:
        count -= 1
        node = trees.orphans[count]
        if node < len(trees.limit) and trees.limit[node, origin] < np.inf:
            return True
        end = trees.first_out[node]
        while end >= 0:
            if trees.via[trees.end_node[end ^ 1], origin] == end >> 1:
                trees.orphans[count] = trees.end_node[end ^ 1]
                count += 1
            end = trees.next_end[end]
    return False


@kernel(allocates=False)
def _find_affected(trees: Trees, removed: np.ndarray, added: np.ndarray) -> float:
    """Mark the origins whose trees change, measure how near each is, and return a positive mean of that."""
    is_affected, nearness = trees.is_affected, trees.nearness
    is_affected[:] = False
    nearness[:] = np.inf
    for arc in removed:
        via, to_tail = trees.via[trees.end_node[2 * arc + 1]], trees.distance[trees.end_node[2 * arc]]
        for origin in range(len(via)):
            is_affected[origin] |= via[origin] == arc
            nearness[origin] = min(nearness[origin], to_tail[origin])
    for arc in added:
        to_tail, to_head = trees.distance[trees.end_node[2 * arc]], trees.distance[trees.end_node[2 * arc + 1]]
        length = trees.length[arc]
        for origin in range(len(to_tail)):
            is_affected[origin] |= (to_tail[origin] + length) * _SAME < to_head[origin]
            nearness[origin] = min(nearness[origin], to_tail[origin])
    total, count = 0.0, 0
    for distance in nearness:
        if distance < np.inf:
            total, count = total + distance, count + 1
    return total / count if total > 0 else 1.0


@kernel(allocates=False)
def _repair(trees: Trees, origin: int, removed: np.ndarray, added: np.ndarray) -> float:
    """Bring one tree up to date, and return the growth of its error."""
    first = trees.counters[LOGGED]
    trees.counters[VISIT] += 1
    count, size = _list_orphans(trees, origin, removed), 0
    for arc in added:
        offer, head = trees.distance[trees.end_node[2 * arc], origin] + trees.length[arc], trees.end_node[2 * arc + 1]
        if offer * _SAME < trees.distance[head, origin] and not trees.is_waiting[head]:
            _set(trees, origin, head, offer, arc)
            size = heap_push(trees.heap_key, trees.heap_node, size, offer, np.int64(head))
    # Parents come before their children, so most orphans get their last distance here and never enter the heap.
    for node in trees.orphans[:count]:
        best, best_arc, end = np.inf, -1, trees.first_in[node]
        while end >= 0:
            offer = trees.distance[trees.end_node[end ^ 1], origin] + trees.length[end >> 1]
            if offer < best:
                best, best_arc = offer, end >> 1
            end = trees.next_end[end]
        trees.distance[node, origin], trees.via[node, origin], trees.is_waiting[node] = best, best_arc, False
        size = _offer_onward(trees, origin, node, best, size)
    _spread(trees, origin, size)

    growth = 0.0
    trees.counters[STEPS] += 1 + trees.counters[LOGGED] - first
    for entry in range(first, trees.counters[LOGGED]):
        node = trees.log_cell[entry, 0]
        if node < len(trees.limit):
            if trees.distance[node, origin] > trees.limit[node, origin]:
                return np.inf
            if trees.importance[node, origin] > 0:
                growth += trees.importance[node, origin] * (trees.distance[node, origin] - trees.log_distance[entry])
    return growth


@kernel(allocates=False, inline=True)
def _list_orphans(trees: Trees, origin: int, removed: np.ndarray) -> int:
    """List the nodes that lose their path and take it from them. A subtree with as short a way in is spared."""
    count = 0
    for arc in removed:
        head = trees.end_node[2 * arc + 1]
        if trees.via[head, origin] == arc:
            distance, end = trees.distance[head, origin], trees.first_in[head]
            while end >= 0:
                before = trees.distance[trees.end_node[end ^ 1], origin]
                if before < distance and before + trees.length[end >> 1] <= distance * _SAME:
                    break  # Being strictly nearer, it is no descendant.
                end = trees.next_end[end]
            _set(trees, origin, head, distance, end >> 1)
            if end < 0:
                trees.orphans[count] = head
                count += 1
    done = 0
    while done < count:
        node = trees.orphans[done]
        _set(trees, origin, node, np.inf, -1)
        trees.is_waiting[node], end = True, trees.first_out[node]
        while end >= 0:
            if trees.via[trees.end_node[end ^ 1], origin] == end >> 1:
                trees.orphans[count] = trees.end_node[end ^ 1]
                count += 1
            end = trees.next_end[end]
        done += 1
    return count


@kernel(allocates=False, inline=True)
def _spread(trees: Trees, origin: int, size: int) -> None:
    while size:
        key, node, size = heap_pop(trees.heap_key, trees.heap_node, size)
        if key == trees.distance[node, origin]:
            size = _offer_onward(trees, origin, node, key, size)
        trees.counters[STEPS] += 1


@kernel(allocates=False, inline=True)
def _offer_onward(trees: Trees, origin: int, node: int, distance: float, size: int) -> int:
    end = trees.first_out[node]
    while end >= 0:
        head, offer = trees.end_node[end ^ 1], distance + trees.length[end >> 1]
        if not trees.is_waiting[head] and offer * _SAME < trees.distance[head, origin]:
            _set(trees, origin, head, offer, end >> 1)
            size = heap_push(trees.heap_key, trees.heap_node, size, offer, np.int64(head))
        end = trees.next_end[end]
    return size


@kernel(allocates=False, inline=True)
def _set(trees: Trees, origin: int, node: int, distance: float, via: int) -> None:
    if trees.logged_in[node] != trees.counters[VISIT]:
        entry = trees.counters[LOGGED]
        trees.logged_in[node], trees.counters[LOGGED] = trees.counters[VISIT], entry + 1
        trees.log_cell[entry, 0], trees.log_cell[entry, 1] = node, origin
        trees.log_cell[entry, 2], trees.log_distance[entry] = trees.via[node, origin], trees.distance[node, origin]
    trees.distance[node, origin], trees.via[node, origin] = distance, via


@kernel(allocates=False)
def _attach(trees: Trees, arcs: np.ndarray) -> None:
    for arc in arcs:
        for end in range(2 * arc, 2 * arc + 2):
            first, node = trees.first_in if end & 1 else trees.first_out, trees.end_node[end]
            trees.next_end[end], first[node] = first[node], end


@kernel(allocates=False)
def _detach(trees: Trees, arcs: np.ndarray) -> None:
    for arc in arcs:
        for end in range(2 * arc, 2 * arc + 2):
            first, node = trees.first_in if end & 1 else trees.first_out, trees.end_node[end]
            if first[node] == end:
                first[node] = trees.next_end[end]
            else:
                before = first[node]
                while trees.next_end[before] != end:
                    before = trees.next_end[before]
                trees.next_end[before] = trees.next_end[end]
