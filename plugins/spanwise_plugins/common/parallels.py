"""Making a graph simple."""

import numpy as np


def lightest_of_parallels(
    tails: np.ndarray, heads: np.ndarray, weights: np.ndarray, *, directed: bool, lengths: np.ndarray | None = None
) -> np.ndarray:
    """The position of the lightest edge between each two distinct vertices, in the order of their ends."""
    if not directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    keys = tails * (int(heads.max(initial=0)) + 1) + heads
    order = np.lexsort((weights, keys) if lengths is None else (lengths, weights, keys))
    return order[(np.diff(keys[order], prepend=-1) != 0) & (tails != heads)[order]]
