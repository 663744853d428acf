"""Regions of a raster, each contracted to one of its cells: its *hub*."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spanwise._support.errors import InputError


class Contraction(NamedTuple):
    """Arcs of a hub, and of a cell one move from a region, follow no pattern, so they are listed."""

    hub: np.ndarray  # By cell: the vertex that stands for it.
    first: np.ndarray  # By vertex, and one more: where its listed arcs begin.
    head: np.ndarray
    weight: np.ndarray
    edge: np.ndarray


def choose_hubs(regions: ArrayLike, surface: np.ndarray) -> np.ndarray:
    """By cell: its region's cell that is nearest to the middle of that, or else itself.

    Stored results name hubs, and are rebuilt from their regions, so this choice must not change.
    """
    numbers = np.ma.filled(np.asanyarray(regions), 0)
    if numbers.shape != surface.shape or numbers.dtype.kind not in "biu":
        raise InputError(
            f"`regions` must be whole numbers in the shape of the costs, {surface.shape}; "
            f"these have shape {numbers.shape} and type {numbers.dtype}"
        )
    hub, cells = np.arange(surface.size, dtype=np.int32), np.flatnonzero((numbers > 0) & ~np.isnan(surface))
    if not len(cells):
        return hub
    _, owner, sizes = np.unique(numbers.ravel()[cells], return_inverse=True, return_counts=True)
    offsets = sum(
        (axis - (np.bincount(owner, axis) // sizes)[owner]) ** 2 for axis in np.divmod(cells, surface.shape[1])
    )
    hub[cells] = cells[np.lexsort((offsets, owner))[sizes.cumsum() - sizes]][owner]
    return hub


def region_numbers(hub: np.ndarray) -> np.ndarray:
    """By cell: 1 more than its hub if it is in a region of several cells, or else 0."""
    numbers, others = np.zeros(len(hub), np.int32), np.flatnonzero(hub != np.arange(len(hub), dtype=hub.dtype))
    numbers[others] = numbers[hub[others]] = hub[others] + 1
    return numbers


def with_more(numbers: np.ndarray, regions: Sequence[np.ndarray]) -> np.ndarray:
    """Number the cells of further regions, each a list of cells. Regions that share a cell get one number."""
    known, ranks = np.unique(numbers[numbers > 0], return_inverse=True)
    numbers, overlaps = numbers.copy(), [np.zeros((2, 0), np.int64)]
    numbers[numbers > 0] = ranks + 1
    for number, cells in enumerate(regions, len(known) + 1):
        others = np.unique(numbers[cells][numbers[cells] > 0])
        overlaps.append(np.array([others, np.full(len(others), number)]))
        numbers[cells] = number
    united = 1 + pieces_of(len(known) + len(regions) + 1, *np.hstack(overlaps))
    united[0] = 0
    return united[numbers]


def pieces_of(count: int, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """A label for each of ``count`` things, shared by those that some pairs join."""
    from scipy.sparse import coo_matrix, csgraph

    return csgraph.connected_components(coo_matrix((np.ones(len(sources)), (sources, targets)), (count, count)))[1]
