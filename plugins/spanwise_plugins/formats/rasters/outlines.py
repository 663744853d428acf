"""The cells of patches and regions as polygons."""

from __future__ import annotations

import importlib.util
import warnings
from typing import Any

import numpy as np

from spanwise import Grid, Key, Problem, Raster, require

_OUTLINES = Key[dict[int, Any]]("the outlines of regions", ignores_prices=True)


def outlines_of(labels: np.ndarray, grid: Grid, longest_side: float | None = None) -> dict[int, Any]:
    """A MultiPolygon for each number above 0 in an array of int32. The ``longest_side`` is in cells."""
    if not labels.any():
        return {}
    shapely, features = (require(module, "Outlining regions") for module in ("shapely", "rasterio.features"))
    parts: dict[int, list[Any]] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of cells that are not on a map yet.
        for polygon, label in features.shapes(labels, labels > 0):
            shell, *holes = polygon["coordinates"]
            parts.setdefault(int(label), []).append(shapely.Polygon(shell, holes))
    shapes = np.array([shapely.MultiPolygon(parts[label]) for label in sorted(parts)], object)
    shapes = shapes if longest_side is None else shapely.segmentize(shapes, longest_side)
    a, b, c, d, e, f = grid.transform
    placed = shapely.transform(shapes, lambda points: points @ [[a, d], [b, e]] + (c, f))
    return dict(zip(sorted(parts), placed, strict=True))


def region_outlines(problem: Problem) -> dict[int, Any]:
    """By hub, the cells of each region as a MultiPolygon."""
    raster = problem.network
    if not (isinstance(raster, Raster) and raster.has_shapes):
        return {}

    def compute() -> dict[int, Any]:
        labels = raster.arguments()["regions"]
        return {label - 1: shape for label, shape in outlines_of(labels, raster.grid).items()}

    return problem.remember(_OUTLINES, compute)


def region_rings(problem: Problem) -> dict[int, list[np.ndarray]]:
    """The same to draw: shells run one way round and holes the other. Without the extra, hubs must do."""
    if not all(map(importlib.util.find_spec, ("shapely", "rasterio"))) or not (outlines := region_outlines(problem)):
        return {}
    import shapely

    return {
        hub: list(map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shapely.normalize(shape)))))
        for hub, shape in outlines.items()
    }
