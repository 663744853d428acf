"""A picture of a surface."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, colors, patches, transforms
from matplotlib.figure import Figure

from spanwise import is_geographic, save_figure
from spanwise.tables import for_people
from spanwise_plugins.surface.frame import crs_name
from spanwise_plugins.surface.overview import read_overview

_BARRIER = "#9aa5b1"
_MOST_SHADES = 12
_MAP_INCHES = 7


def draw(made: Path, path: Path) -> None:
    frame, costs = read_overview(made)
    corners = frame.places(np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * (frame.width, frame.height))
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    stretch = 1 / np.cos(np.radians((south + north) / 2)) if is_geographic(frame.crs) else 1.0
    aspect = np.clip(stretch * (north - south) / (east - west), 0.35, 1.25)
    height = 1 + max(_MAP_INCHES * aspect, 3.2)  # The key needs some too.
    figure = Figure(figsize=(_MAP_INCHES + 3.6, height))
    axes = figure.add_axes(
        (1.1 / figure.get_figwidth(), 0.5 / height, _MAP_INCHES / figure.get_figwidth(), 1 - 1 / height)
    )
    starts, labels = _shades(costs[~np.isnan(costs)])
    palette = colors.ListedColormap(colormaps["magma_r"](np.linspace(0.02, 0.9, len(starts))))
    shade: Any = np.ma.array(np.searchsorted(starts, costs, side="right") - 1, mask=np.isnan(costs))
    image = axes.imshow(
        shade,
        cmap=palette.with_extremes(bad=_BARRIER),
        vmin=-0.5,
        vmax=len(starts) - 0.5,
        extent=(0, frame.width, frame.height, 0),
        interpolation="nearest",
    )
    image.set_transform(transforms.Affine2D(np.reshape(frame.transform[:9], (3, 3))) + axes.transData)
    axes.set(xlim=(west, east), ylim=(south, north), aspect=stretch)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(axis="x", nbins=5)
    axes.set_title(f"{made.name}, {crs_name(frame.crs)}", parse_math=False)
    key = [patches.Patch(color=palette(at), label=label) for at, label in enumerate(labels)][::-1]
    key += [patches.Patch(color=_BARRIER, label="barrier")] * bool(shade.mask.any())
    figure.legend(handles=key, title="cost", loc="center right", frameon=False)
    save_figure(figure, path)


def _shades(costs: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Where each starts, and its label. They share the cells about equally, with more for the rare extremes."""
    starts = np.unique(costs) if len(costs) else np.zeros(1)
    if len(starts) > _MOST_SHADES:
        shares = [0, 0.005, *np.linspace(0.1, 0.9, _MOST_SHADES - 4), 0.97, 0.995]
        quantiles = np.quantile(costs, shares, method="lower")
        # Where most cells have one cost, the others must still be told from it.
        after_ties = starts[
            np.minimum(np.searchsorted(starts, quantiles[1:][np.diff(quantiles) == 0]) + 1, len(starts) - 1)
        ]
        starts = np.unique(np.r_[quantiles, after_ties])
    ends = [costs[costs < limit].max(initial=0) for limit in (*starts[1:], np.inf)]
    texts = ([for_people(float(f"{cost:.3g}")) for cost in pair] for pair in zip(starts, ends, strict=True))
    return starts, [" to ".join(dict.fromkeys(pair)) for pair in texts]
