"""The kilometres of each link in each class of a raster."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import Context, Evaluation, InputError, Problem, Result, ground_lengths, reproject
from spanwise_plugins.formats.seams import frame_of, short_way, world_width
from spanwise_plugins.routes.class_map import ClassMap, open_classes
from spanwise_plugins.routes.geometry import counted, stretches, to_cells

_LONGEST_PIECE = 100.0  # In metres. What is straight on one map is straight on any other for so long.
_PIECES_AT_ONCE = 1 << 14
_MOST_CLASSES = 500
_MOST_IN_SUMMARY = 8
_NO_CLASS = "none"


@attrs.frozen
class LandCover:
    """Totals the kilometres in each class, in a result that was given land cover."""

    name: ClassVar[str] = "land-cover"
    finishes: ClassVar[str] = "land_cover"

    def check_finish(self, problem: Problem, path: Path) -> None:
        if problem.network.crs is None or not problem.network.has_coordinates:
            raise InputError("kilometres by land cover need an input with coordinates and a CRS: name it with `crs=`")
        with open_classes(path):
            pass

    def finish(self, result: Result, path: Path) -> tuple[Any, ...]:
        """The names of the classes; and edges, positions among those names, and kilometres."""
        if (metres := result.edge_metres) is None:
            raise InputError("kilometres by land cover need an input that is on the globe: name its CRS with `crs=`")
        if not len(metres):
            return (), result.edges, result.edges, metres
        # A straight line stands for several edges, and the first of its stretch takes all.
        split = result.by_edge() if result.straight is None else attrs.evolve(result, chains=stretches(result))
        firsts = split.chains.starts[:-1]
        lengths = np.add.reduceat(metres[result.edges.searchsorted(split.chains.edges)], firsts)
        with open_classes(path) as classes:
            lines, codes, found = _by_class(split, lengths, classes)
            if np.isnan(codes).all():
                raise InputError("no link lies on any of its classes: see that it covers the map, and its CRS is right")
            present, kinds = np.unique(codes, return_inverse=True)
            if len(present) > _MOST_CLASSES:
                raise InputError(f"the links cross {len(present):,} of its values, too many for classes: group them")
        keys, rows = np.unique(lines * len(present) + kinds, return_inverse=True)
        names = tuple(_NO_CLASS if np.isnan(code) else str(int(code)) for code in present)
        edges = split.chains.edges[firsts[keys // len(present)]]
        return names, edges, keys % len(present), np.bincount(rows, found) / 1000

    def evaluate(self, result: Result, context: Context) -> Evaluation | None:
        if (cover := result.land_cover) is None:
            return None
        own = np.isin(cover.edges, result.edges)
        sums = np.bincount(cover.kinds[own], cover.kilometres[own], len(cover.classes))
        totals = dict(zip(cover.classes, sums.tolist(), strict=True))
        longest = sorted(totals.keys() - {_NO_CLASS}, key=lambda name: (-totals[name], name))
        parts = [f"{name}: {totals[name]:,.3f}" for name in longest[:_MOST_IN_SUMMARY]]
        parts += [f"and {len(longest) - _MOST_IN_SUMMARY:,} more"] * (len(longest) > _MOST_IN_SUMMARY)
        missing = f"; {totals[_NO_CLASS]:,.3f} km on nodata or off its map" if _NO_CLASS in totals else ""
        summary = f"km in class {', '.join(parts)}{missing}" if totals else "no links"
        return Evaluation(summary, {f"km_{name}": total for name, total in totals.items()})


def _by_class(split: Result, metres: np.ndarray, classes: ClassMap) -> list[np.ndarray]:
    """Links, the classes that they cross (NaN for none), and for how many of their ``metres``."""
    links, starts, stops = _short_pieces(split)
    crs = split.network.crs
    assert crs is not None
    shares = _metres_between(starts, stops, crs)
    totals = np.bincount(links, shares, len(metres))
    shares *= np.divide(metres, totals, out=np.zeros(len(metres)), where=totals > 0)[links]
    parts = []
    for first in range(0, len(links), _PIECES_AT_ONCE):
        batch = slice(first, first + _PIECES_AT_ONCE)
        begins, ends = (reproject(points[batch], crs, classes.crs) for points in (starts, stops))
        pieces, places, portions = _cut_by_cells(begins, ends, classes)
        owners, codes = links[batch][pieces], classes.at(places)
        changes = (np.diff(owners) != 0) | (np.diff(np.nan_to_num(codes, nan=0.5)) != 0)
        runs = np.flatnonzero(np.r_[True, changes])
        parts.append((owners[runs], codes[runs], np.add.reduceat(portions * shares[batch][pieces], runs)))
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _metres_between(starts: np.ndarray, stops: np.ndarray, crs: str) -> np.ndarray:
    return ground_lengths(np.stack([starts, stops], axis=1).reshape(-1, 2), crs, "ground")[::2]


def _short_pieces(split: Result) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The link, start and stop of each."""
    lines, network = split.lines(), split.network
    assert network.crs is not None
    points, (links, place) = np.concatenate(lines)[:, :2], counted(np.array(list(map(len, lines))))
    heads = np.flatnonzero(place)
    starts = points[heads - 1]
    spans = short_way(points[heads] - starts, frame_of(network).width)
    counts = 1 + (_metres_between(starts, starts + spans, network.crs) // _LONGEST_PIECE).astype(np.int64)
    counts = np.minimum(counts, _PIECES_AT_ONCE)
    segment, place = counted(counts)
    begins, ends = (starts[segment] + spans[segment] * (at / counts[segment])[:, None] for at in (place, place + 1))
    return links[heads][segment], begins, ends


def _cut_by_cells(starts: np.ndarray, stops: np.ndarray, classes: ClassMap) -> tuple[np.ndarray, ...]:
    """For each part of some segments that lies in one cell: its segment, its middle in cells, and its share."""
    across, skew, *_ = classes.transform
    turn = None if skew else world_width(classes.crs)
    with np.errstate(invalid="ignore"):
        stops = starts + short_way(stops - starts, turn)
        # Rounded, so that a line along the side of a cell keeps to one cell.
        starts, stops = (to_cells(classes.transform, points).round(7) for points in (starts, stops))
    is_nowhere = ~np.isfinite(starts + stops).all(axis=1)
    starts[is_nowhere] = stops[is_nowhere] = -1
    spans, every = stops - starts, np.arange(len(starts))
    if turn:
        starts[:, 0] %= turn / abs(across)
    segments, shares = [every, every], [np.zeros(len(starts)), np.ones(len(starts))]
    for axis, size in enumerate(classes.size):
        low, high = np.sort([starts[:, axis], starts[:, axis] + spans[:, axis]], axis=0).clip(-size, 2 * size)
        segment, place = counted(np.maximum(np.ceil(high) - np.floor(low) - 1, 0).astype(np.int64))
        segments.append(segment)
        shares.append((np.floor(low)[segment] + 1 + place - starts[segment, axis]) / spans[segment, axis])
    segment, share = np.concatenate(segments), np.concatenate(shares)
    order = np.lexsort([share, segment])
    segment, share = segment[order], share[order]
    parts = np.flatnonzero(np.diff(share) > 1e-9)  # From one segment to the next the share falls; at a corner it stays.
    segment, portions = segment[parts], np.diff(share)[parts]
    middles = starts[segment] + spans[segment] * (share[parts] + portions / 2)[:, None]
    if turn:
        middles[:, 0] %= turn / abs(across)
    return segment, middles, portions / np.bincount(segment, portions)[segment]
