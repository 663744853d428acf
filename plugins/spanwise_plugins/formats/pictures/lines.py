"""Lines for Matplotlib, which spends far more on each path than on each point."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

_MOST_APART = 10_000
_LINES_PER_PATH = 500
_WIDTH_STEP = 0.05


def line_collection(lines: list[np.ndarray], widths: float | np.ndarray, **style: Any) -> LineCollection:
    """Where the lines are many, those of about one width share a path."""
    if len(lines) <= _MOST_APART:
        return LineCollection(lines, linewidths=widths, **style)
    steps, gap = np.broadcast_to(np.round(widths / _WIDTH_STEP), len(lines)), np.full((1, 2), np.nan)
    paths, path_widths = [], []
    for step in np.unique(steps):
        alike = np.flatnonzero(steps == step).tolist()
        for first in range(0, len(alike), _LINES_PER_PATH):
            own = alike[first : first + _LINES_PER_PATH]
            paths.append(np.concatenate([part for index in own for part in (lines[index][:, :2], gap)]))
            path_widths.append(step * _WIDTH_STEP)
    return LineCollection(paths, linewidths=path_widths, **style)
