"""The trees with one or two inner vertices that have the least total distance."""

from __future__ import annotations

import numpy as np

from spanwise import Context


def star_links(distances: np.ndarray, stars: int, context: Context) -> list[tuple[int, int]]:
    count = len(distances)
    if stars == 1:
        hub = int(distances.sum(axis=1).argmin())
        return [(hub, leaf) for leaf in range(count) if leaf != hub]
    # For two hubs, the best split gives the first those leaves that it is most nearer to. A leaf's link lies on
    # count - 1 paths, and the link between the hubs on one for each two leaves on opposite sides.
    sizes, best = np.arange(1, count), (np.inf, 0, 0, np.zeros(0, np.int64))
    for first in context.track(range(count - 1), "Trying pairs of hubs"):
        seconds = np.arange(first + 1, count)
        extra = distances[first] - distances[seconds]
        keys = extra.copy()
        keys[:, first], keys[np.arange(len(seconds)), seconds] = -np.inf, np.inf
        order = keys.argsort(axis=1)
        legs = distances[seconds].sum(axis=1)[:, None] + np.take_along_axis(extra, order, axis=1).cumsum(axis=1)[:, :-1]
        totals = (count - 1) * legs + sizes * (count - sizes) * distances[first, seconds, None]
        row, last = divmod(int(totals.argmin()), count - 1)
        if totals[row, last] < best[0]:
            best = (totals[row, last], first, int(seconds[row]), order[row, : last + 1])
    _, first, second, near_first = best
    leaves = (leaf for leaf in range(count) if leaf not in (first, second))
    return [(first, second), *((first if leaf in near_first else second, leaf) for leaf in leaves)]
