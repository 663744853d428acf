"""Sites with a shape as regions of a raster."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from spanwise._model.problem import Prices, Problem
from spanwise._model.sites import Site
from spanwise._networks.grid import Grid
from spanwise._networks.raster import Raster
from spanwise._reading.locating import Locator, Spot
from spanwise._support.arrays import frozen, sorted_unique
from spanwise._support.crs import is_geographic, reproject
from spanwise._support.errors import InputError
from spanwise._support.extras import require
from spanwise._support.figures import rounded_up
from spanwise._support.notes import note

_MOST_NAMED = 5
_MOST_POINTS = 200  # Of an outline, from which the way to the nearest passable cell is measured.
_SLACK = 1e-6  # In cells: by so much a shape that was made from the same grid may overhang it.
_FARTHEST = 1e7  # In cells. GDAL counts them in 32 bits.
_LEAVING_OUT = "or go on without it with `leave_out=True`"


def is_region(site: Site) -> bool:
    return site.shape is not None and getattr(site.shape, "geom_type", "Point") != "Point"


def as_regions(locator: Locator, sites: Sequence[Site]) -> tuple[Raster, list[Spot | InputError]]:
    """The raster with these sites as further regions, and the hub of each or why it has none."""
    raster = locator.network
    assert isinstance(raster, Raster)
    rasterio = require("rasterio", "Taking shapes as regions of a raster")
    outcomes: list[Spot | InputError] = []
    owned, remarks = [], dict[str, list[str]]()
    with rasterio.Env(), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        for index, site in enumerate(sites):
            try:
                cells, moved, own_remarks = _cells_of(site, raster, locator)
            except InputError as error:
                outcomes.append(error)
                continue
            owned.append(cells)
            outcomes.append(Spot(int(cells[0]), moved, None))
            for remark in own_remarks:
                remarks.setdefault(remark, []).append(site.name or f"shape {index + 1}")
    if owned:
        note("regions", f"{len(owned):,}, with {sum(map(len, owned)):,} cells in all, inside which travel is free")
    for remark, names in remarks.items():
        note(f"regions {remark}", names)
    raster = raster._with_regions(owned)
    return raster, [
        spot._replace(vertex=int(raster.hubs(spot.vertex))) if isinstance(spot, Spot) else spot for spot in outcomes
    ]


def on_hubs(problem: Problem, raster: Raster) -> Problem:
    """The same question on its raster with more regions."""
    sites = problem.sites and tuple(site._replace(vertex=int(raster.hubs(site.vertex))) for site in problem.sites)
    root = None if problem.root is None else int(raster.hubs(problem.root))
    prices = problem.prices and Prices(*(part[raster.has_edges(problem.prices.edges)] for part in problem.prices))
    existing = None if problem.existing is None else problem.existing[raster.has_edges(problem.existing)]
    moved = attrs.evolve(problem, network=raster, sites=sites, root=root, pairs=None, prices=prices, existing=existing)
    if (pairs := problem.pairs) is None:
        return moved
    order = np.argsort(moved.terminals)
    position = order[moved.terminals[order].searchsorted(raster.hubs(problem.terminals))]
    origins, destinations = frozen(position[pairs.origins]), frozen(position[pairs.destinations])
    return attrs.evolve(moved, pairs=pairs._replace(origins=origins, destinations=destinations))


def note_sharing(problem: Problem) -> None:
    """Say which sites have become one, and whether some regions are no site's."""
    raster = problem.network
    assert isinstance(raster, Raster)
    hubs, names = set(raster._region_hubs().tolist()), dict[int, dict[str, None]]()
    for site in problem.sites or ():
        if site.vertex in hubs:
            names.setdefault(site.vertex, {})[site.name] = None
    if shared := [" / ".join(own) for own in names.values() if len(own) > 1]:
        listed = ", ".join(map(repr, shared[:_MOST_NAMED])) + " and more" * (len(shared) > _MOST_NAMED)
        note("sites that share a region", shared)
        note("regions", f"sites that overlap count as one, at the highest of their levels: {listed}", warn=True)
    if unused := len(hubs - {*names, problem.root}):
        note("regions without a site", f"{unused:,}, inside which travel is free as well")


def _cells_of(site: Site, raster: Raster, locator: Locator) -> tuple[np.ndarray, float, list[str]]:
    """The passable cells that a site owns, how far it moved to them, and what to say of it."""
    grid, is_barrier = raster.grid, lambda cells: np.isnan(raster.surface().ravel()[cells])
    shape = _on_map(site, raster)
    copies = [_in_cells(shape, grid, turn) for turn in ((0, 360, -360) if is_geographic(raster.crs) else (0,))]
    cells = sorted_unique(np.concatenate([_burnt(copy, grid, touched=_is_thin(shape)) for copy in copies]))
    remarks = ["partly off the map"] * _overhangs(copies[0], raster)
    if not len(cells):
        cells = np.concatenate([_burnt(copy, grid, touched=True) for copy in copies])
        cells = cells if is_barrier(cells).all() else cells[~is_barrier(cells)]
        gaps = np.linalg.norm(grid.centres(cells) - shape.representative_point().coords[0][:2], axis=1)
        cells = cells[np.argsort(gaps, kind="stable")[:1]]
        remarks.append("that cover no cell's centre, and own one cell")
    if len(passable := cells[~is_barrier(cells)]):
        return passable, 0.0, remarks + ["partly on nodata"] * (len(passable) < len(cells))
    cell, distance = _nearest_cell(shape, locator)
    if locator.snap is not None and distance <= locator.snap:
        return np.array([cell]), distance, ["moved to the nearest passable cell"]
    snapping = f"let it move with `snap={rounded_up(distance)}`, " if distance < np.inf else ""
    if len(cells):
        raise InputError(f"all its cells are nodata, which no route may enter: move it, {snapping}{_LEAVING_OUT}")
    cause = locator.off_map(np.array(site.shape.representative_point().coords[0][:2]), site.crs)
    is_near = any(np.abs(copy.bounds).max() < 3 * max(grid.height, grid.width) for copy in copies)
    raise InputError(f"{cause}; {snapping * is_near}{_LEAVING_OUT}")


def _is_thin(shape: Any) -> bool:
    import shapely

    return bool(shapely.get_dimensions(shape) < 2)


def _on_map(site: Site, raster: Raster) -> Any:
    import shapely

    shape, source, target = shapely.force_2d(site.shape), site.crs, raster.crs
    if source and target and source != target:
        shape = shapely.transform(shape, lambda points: reproject(points, source, target))
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise InputError(f"some of its points have no place on the map: check `sites_crs=`, {_LEAVING_OUT}")
    return shape


def _in_cells(shape: Any, grid: Grid, turn: float) -> Any:
    """A shape by column and row, after a ``turn`` round the globe: some maps run from 0 to 360, or past 180."""
    import shapely

    a, b, c, d, e, f = grid.transform
    inverse = np.linalg.inv([[a, d], [b, e]])
    return shapely.transform(shape, lambda points: (points - (c - turn, f)) @ inverse)


def _overhangs(shape: Any, raster: Raster) -> bool:
    left, top, right, bottom = shape.bounds
    width = raster.grid.width
    if is_geographic(raster.crs) and (right < 0 or left > width):
        turn = 360 / abs(raster.grid.transform[0]) * (1 if right < 0 else -1)
        left, right = left + turn, right + turn
    beside = 0 if raster._wraps else max(-left, right - width)
    return bool(max(beside, -top, bottom - raster.grid.height) > _SLACK)


def _burnt(shape: Any, grid: Grid, *, touched: bool) -> np.ndarray:
    """The cells whose centres a shape covers, or all that it has ``touched``. Only its own window is worked."""
    import shapely
    from rasterio import Affine, features

    size, bounds = (grid.width, grid.height), np.floor(shape.bounds)
    (left, top), (right, bottom) = (
        np.clip(ends, 0, size).astype(int).tolist() for ends in (bounds[:2], bounds[2:] + 1)
    )
    if left == right or top == bottom:
        return np.zeros(0, np.int64)
    if np.abs(bounds).max() > _FARTHEST:
        shape = shapely.clip_by_rect(shape, left - 1, top - 1, right + 1, bottom + 1)
        if shape.is_empty:
            return np.zeros(0, np.int64)
    window = features.rasterize(
        getattr(shape, "geoms", [shape]),
        (bottom - top, right - left),
        transform=Affine.translation(left, top),
        all_touched=touched,
        dtype="uint8",
    )
    rows, columns = np.nonzero(window)
    return (rows + top) * grid.width + columns + left


def _nearest_cell(shape: Any, locator: Locator) -> tuple[int, float]:
    import shapely

    points = shapely.get_coordinates(shapely.segmentize(shape, shape.length / _MOST_POINTS or 1))
    return locator.nearest_to_any(points[:: 1 + len(points) // (2 * _MOST_POINTS)])
