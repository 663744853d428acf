"""What straightening and land cover both need to know of places and lines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from spanwise import Chains, Result, collapse


def stretches(result: Result) -> Chains:
    """The kept edges, each once, joined up to every site, junction and end of a link."""
    chains = result.chains
    stops = np.concatenate([result.problem.anchors, chains.sources, chains.targets])
    return collapse(result.network, result.edges, stops)


def to_cells(transform: Sequence[float], points: np.ndarray) -> np.ndarray:
    """Rows of ``x, y`` as ``column, row``, in which the corners of cells are whole numbers."""
    a, b, c, d, e, f = transform[:6]
    return (points - (c, f)) @ np.linalg.inv([[a, d], [b, e]])


def to_map(transform: Sequence[float], places: np.ndarray) -> np.ndarray:
    a, b, c, d, e, f = transform[:6]
    return places @ np.array([[a, d], [b, e]]) + (c, f)


def counted(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For groups of some sizes laid end to end, the group of each member and its place in it."""
    groups = np.repeat(np.arange(len(sizes)), sizes)
    return groups, np.arange(len(groups)) - (np.cumsum(sizes) - sizes)[groups]
