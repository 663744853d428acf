"""Choosing the straight lines of a result, and measuring them."""

from __future__ import annotations

import numpy as np

from spanwise import Chains, EdgeList, Raster, Result, ground_lengths
from spanwise_plugins.formats.seams import world_width
from spanwise_plugins.routes.geometry import counted, stretches, to_cells, to_map
from spanwise_plugins.routes.line_kernels import NO_MORE, Ground, Routes, choose_bends, cut_by_cells

_SCALE_SAMPLES = 1024, 33  # Rows and columns at which the map's scale is taken. It only steers the choice of lines.
_LONGEST_MOVE = 2


def straighten(result: Result) -> tuple[np.ndarray, np.ndarray, np.ndarray | None, np.ndarray]:
    """The edges; the part of each in the weight and the metres of its line; and the vertices that no line passes."""
    raster, chains = result.network, stretches(result)
    assert isinstance(raster, Raster)
    weights, metres = raster.weights(chains.edges), raster.metres(chains.edges)
    if not len(weights):
        return result.edges, weights, metres, result.edges
    turn = _columns_in_a_turn(raster)
    routes, starts, steps = _routes(raster, chains, weights, result.problem.shares(chains.edges) == 0, turn)
    # Writers take every segment the short way round the globe.
    ground = Ground(raster.surface(), _metric(raster), max(turn / 2 - 0.5, _LONGEST_MOVE + 1))
    kept = choose_bends(ground, routes, starts)
    bends = np.flatnonzero(kept)
    firsts, lasts = bends[:-1], bends[1:]
    is_new = ~np.isin(lasts, starts) & (routes.turns[lasts] != routes.turns[firsts + 1])
    firsts, lasts = firsts[is_new], lasts[is_new]
    if len(firsts):
        costs, lengths = _measured(raster, ground, routes, firsts, lasts)
        line, place = counted(lasts - firsts)
        points = firsts[line] + place + 1
        before = np.bincount(line, weights[steps[points]])
        fits = (costs <= NO_MORE * before)[line]  # The scale that chose them was interpolated.
        kept[points[~fits]] = True
        line, replaced = line[fits], steps[points[fits]]
        weights[replaced] *= np.divide(costs, before, out=np.ones(len(costs)), where=costs < before)[line]
        if metres is not None:
            metres[replaced] = (lengths / (lasts - firsts))[line]
    order = np.argsort(chains.edges)
    return result.edges, weights[order], None if metres is None else metres[order], np.sort(chains.heads[steps[~kept]])


def _columns_in_a_turn(raster: Raster) -> float:
    width, (across, *_) = world_width(raster.crs), raster.grid.transform
    return width / abs(across) if width and across else np.inf


def _routes(
    raster: Raster, chains: Chains, weights: np.ndarray, is_fixed: np.ndarray, turn: float
) -> tuple[Routes, np.ndarray, np.ndarray]:
    """The routes between the points that must stay, where each starts, and the step that leads to each point."""
    width, ends = raster.grid.width, np.array(raster.shapes(chains.edges))
    ends = np.floor(to_cells(raster.grid.transform, ends)).astype(np.int64)
    is_backward = raster.ends(chains.edges)[1] != chains.heads
    ends[is_backward] = ends[is_backward, ::-1]
    tails, moves = ends[:, 0], ends[:, 1] - ends[:, 0]
    crosses_seam = np.abs(moves[:, 0]) > _LONGEST_MOVE
    moves[crosses_seam, 0] -= width * np.sign(moves[crosses_seam, 0])
    if not abs(turn - width) < 0.5:  # A map that has a meridian twice: the step between the two is like no other.
        is_fixed = is_fixed | crosses_seam
    begins = np.r_[True, is_fixed[1:] | is_fixed[:-1] | (tails[1:] != ends[:-1, 1]).any(axis=1)]
    begins[chains.starts[:-1]] = True
    firsts = np.flatnonzero(begins)
    starts = np.r_[firsts + np.arange(len(firsts)), len(moves) + len(firsts)]
    route, _ = counted(np.diff(starts))
    walked = np.insert(moves, firsts, 0, axis=0).cumsum(axis=0)
    columns, rows = (walked + (tails[firsts] - walked[starts[:-1]])[route]).T.copy()
    spent = np.concatenate([np.r_[0.0, own.cumsum()] for own in np.split(weights, firsts[1:])])
    turns = np.insert(np.r_[False, (moves[1:] != moves[:-1]).any(axis=1)], firsts, False).cumsum()
    return Routes(rows, columns, spent, turns), starts, np.insert(np.arange(len(moves)), firsts, -1)


def _metric(raster: Raster) -> np.ndarray:
    """See `Ground`. An even map has two by two places, and any other more."""
    grid = raster.grid
    if raster.lengths == "map":
        a, b, _, d, e, _ = grid.transform
        return np.tile([b * b + e * e, 2 * (a * b + d * e), a * a + d * d], (2, 2, 1))
    sizes = zip((grid.height, grid.width), _SCALE_SAMPLES, strict=True)
    rows, columns = (np.linspace(0.5, size - 0.5, min(size + 2, most)) for size, most in sizes)
    places = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2)
    down, across, both = (
        (2 * _lengths(raster, places - reach, places + reach)) ** 2 for reach in np.array([(0, 1), (1, 0), (1, 1)]) / 4
    )
    return np.column_stack([down, both - down - across, across]).reshape(len(rows), len(columns), 3)


def _ends_on_map(raster: Raster, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    return to_map(raster.grid.transform, np.stack([starts, stops], axis=1).reshape(-1, 2))


def _lengths(raster: Raster, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """As the raster measures its own steps; NaN off the globe."""
    lengths = ground_lengths(_ends_on_map(raster, starts, stops), raster.crs, raster.lengths)[::2]
    return np.where(np.isfinite(lengths), lengths, np.nan)


def _measured(
    raster: Raster, ground: Ground, routes: Routes, firsts: np.ndarray, lasts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The cost and the metres of some lines, cell by cell."""
    places = np.column_stack([routes.columns, routes.rows])
    origins, spans = places[firsts] + 0.5, places[lasts] - places[firsts]
    counts, pieces = cut_by_cells(ground, routes, firsts, lasts, int(np.abs(spans).sum()) + len(spans))
    line, place = counted(counts)
    entered, left = np.where(place, np.roll(pieces[:, 0], 1), 0), pieces[:, 0]
    starts, stops = (origins[line] + share[:, None] * spans[line] for share in (entered, left))
    if raster.lengths == "map":  # Differences of coordinates far from the origin would lose digits.
        a, b, _, d, e, _ = raster.grid.transform
        lengths = np.hypot(*to_map((a, b, 0, d, e, 0), spans).T)[line] * (left - entered)
    else:
        lengths = _lengths(raster, starts, stops)
    ends = np.arange(2 * len(line))
    apart = EdgeList(
        ends[::2], ends[1::2], coordinates=_ends_on_map(raster, starts, stops), crs=raster.crs, lengths=raster.lengths
    )
    metres = apart.metres(apart.edges())
    return np.bincount(line, lengths * pieces[:, 1]), np.bincount(line, lengths if metres is None else metres)
