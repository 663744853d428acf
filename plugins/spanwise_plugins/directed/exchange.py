"""The default: good first orders, then rounds that let arcs in and drop what they make needless."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spanwise import Context
from spanwise.kernels import kernel
from spanwise_plugins.common.growing import Subgraph, find_detour, insert, remove
from spanwise_plugins.directed.cover import Cover
from spanwise_plugins.directed.tuning import EXCHANGE

_ARCS_PER_CALL = 2048


class _Detours(NamedTuple):
    """For each kept arc, a linked list of the arcs whose detour takes it. An entry counts while its ``version`` is
    that of its user's latest detour."""

    first: np.ndarray  # by arc, as are the next two
    uses: np.ndarray
    latest: np.ndarray
    following: np.ndarray  # by entry, as are the next two
    user: np.ndarray
    version: np.ndarray
    filled: np.ndarray


def sparsest(cover: Cover, effort: float, context: Context) -> None:
    """Leave the cover with the fewest arcs found."""
    random, scores, everything = context.random(), cover.hub_scores(), np.arange(len(cover.edges))
    if not len(everything):
        return
    orders = [cover.hubs_first()]
    if np.ptp(cover.weights):
        padded = cover.weights + cover.weights.mean() / EXCHANGE.weight_floor_divisor
        orders.append(np.argsort(-(1 + scores) / padded**EXCHANGE.weight_power, kind="stable"))
    starts = []
    for order in orders:
        cover.clear()
        cover.complete(order)
        starts.append(cover.kept.copy())

    def badness(kept: np.ndarray) -> tuple[int, float]:
        return int(kept.sum()), float(cover.weights[kept].sum())

    best = min(starts, key=badness)
    uses, centrality = np.zeros(len(everything)), scores.argsort(kind="stable").argsort() / len(everything)
    rounds = int(effort * np.clip(EXCHANGE.arcs_tried // len(everything), *EXCHANGE.rounds))
    for turn in context.track(range(1 + rounds), "Exchanging arcs"):
        # Searches try arcs in the order they came in, so detours gather on the busiest and the rest fall idle.
        kept, fresh = np.flatnonzero(best), everything[:0]
        if turn:
            fresh = _newcomers(cover, best, uses, random)
        cover.clear()
        cover.keep(np.concatenate([kept[np.lexsort((-centrality[kept], -uses[kept]))], fresh]))
        detours = _call(_route, cover, _no_detours(len(everything)), everything[~cover.kept], context)
        idleness = (detours.uses[kept] + 1) * random.uniform(*EXCHANGE.drop_noise, len(kept))
        order = np.concatenate([kept[np.argsort(idleness)], fresh[np.argsort(detours.uses[fresh], kind="stable")]])
        detours = _call(_drop, cover, detours, order, context)
        if cover.size <= best.sum():
            best, uses = cover.kept.copy(), np.where(cover.kept, detours.uses, 0)
    cover.clear()
    cover.keep(np.flatnonzero(best))


def _newcomers(cover: Cover, kept: np.ndarray, uses: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Arcs that are likely to serve others: those that continue busy ones."""
    count, others = cover.network.vertex_count, np.flatnonzero(~kept)
    arriving, leaving = (np.bincount(ends[kept], minlength=count) for ends in (cover.heads, cover.tails))
    promise = (1.0 + arriving[cover.tails[others]]) * (1.0 + leaving[cover.heads[others]])
    keys = random.exponential(size=len(others)) / promise
    share = EXCHANGE.newcomers * random.uniform(*EXCHANGE.newcomer_noise)
    return others[np.argsort(keys)[: 1 + int(share * kept.sum())]]


def _no_detours(count: int) -> _Detours:
    following, user, version = (np.empty(4 * count, np.int32) for _ in range(3))
    return _Detours(
        np.full(count, -1),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        following,
        user,
        version,
        np.zeros(1, np.int64),
    )


def _call(step: Callable[..., int], cover: Cover, detours: _Detours, arcs: np.ndarray, context: Context) -> _Detours:
    """Run a kernel over some arcs in batches. It stops early when it needs more room for entries."""
    done = 0
    while done < len(arcs):
        context.report("Finding detours", done, len(arcs))
        batch = arcs[done : done + _ARCS_PER_CALL]
        handled = step(cover.subgraph, detours, batch)
        if handled < len(batch):
            grown = {name: np.tile(getattr(detours, name), 2) for name in ("following", "user", "version")}
            detours = detours._replace(**grown)
        done += handled
    return detours


@kernel(allocates=False)
def _route(subgraph: Subgraph, detours: _Detours, arcs: np.ndarray) -> int:
    for index, arc in enumerate(arcs):
        steps = find_detour(subgraph, arc)
        if steps < 0:  # Only a sum that rounds differently this time can have lost its detour.
            insert(subgraph, arc)
        elif not _record(subgraph, detours, arc, steps):
            return index
    return len(arcs)


@kernel(allocates=False)
def _drop(subgraph: Subgraph, detours: _Detours, arcs: np.ndarray) -> int:
    """Remove each arc if it, and every arc whose detour takes it, has another detour."""
    for index, arc in enumerate(arcs):
        remove(subgraph, arc)
        user, entry, is_needed, has_room = arc, detours.first[arc], False, True
        while user >= 0 and has_room and not is_needed:
            steps = find_detour(subgraph, user)
            is_needed = steps < 0
            has_room = is_needed or _record(subgraph, detours, user, steps)
            while entry >= 0 and detours.version[entry] != detours.latest[detours.user[entry]]:
                entry = detours.following[entry]
            user = detours.user[entry] if entry >= 0 else -1
            entry = detours.following[entry] if entry >= 0 else -1
        if is_needed or not has_room:
            insert(subgraph, arc)
            detours.latest[arc] += 1
        if not has_room:
            return index
    return len(arcs)


@kernel(allocates=False)
def _record(subgraph: Subgraph, detours: _Detours, user: int, steps: int) -> bool:
    if detours.filled[0] + steps > len(detours.user):
        return False
    detours.latest[user] += 1
    for arc in subgraph.path[:steps]:
        entry = detours.filled[0]
        detours.following[entry], detours.user[entry], detours.version[entry] = (
            detours.first[arc],
            user,
            detours.latest[user],
        )
        detours.first[arc] = entry
        detours.uses[arc] += 1
        detours.filled[0] += 1
    return True
