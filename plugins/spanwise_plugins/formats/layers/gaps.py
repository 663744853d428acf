"""Lines that nearly meet, or that cross without a shared vertex."""

from __future__ import annotations

import functools
import heapq
import importlib.util
import math
from typing import Any, NamedTuple

import numpy as np

from spanwise import note
from spanwise_plugins.formats.layers.junctions import Noded
from spanwise_plugins.formats.layers.levels import Levels
from spanwise_plugins.formats.layers.ruler import Ruler, located

_NEAR_MISS = 5.0  # Metres from a dead end to another line.
_SUSPECT = 1.0  # Real dead ends hardly come this near.
_DETOUR = 2.0  # There is no gap where the way round is at most so many times as long.
_TOUCHING = 1e-6  # Metres: what rounding leaves of no distance at all.
_MOST_NAMED = 3
_MOST_CROSSED = 200_000  # Of more segments, a sample is searched for crossings.


class Gaps(NamedTuple):
    """Each from a vertex to a place along a segment, which is known by its first point."""

    vertex: np.ndarray
    segment: np.ndarray
    share: np.ndarray
    width: np.ndarray

    def where(self, rows: np.ndarray) -> Gaps:
        return Gaps(*(column[rows] for column in self))


class Joints(NamedTuple):
    """The edges that close gaps, each with the line whose end it carries on."""

    sources: np.ndarray
    targets: np.ndarray
    line: np.ndarray


NO_JOINTS = Joints(*np.zeros((3, 0), np.int64))


class Survey:
    """The segments of some lines, and what lies near the ends of their edges."""

    def __init__(self, noded: Noded, levels: Levels, ruler: Ruler) -> None:
        self._noded, self._levels, self._ruler = noded, levels, ruler
        points, line, vertex, places = noded
        self._segments = np.flatnonzero(np.diff(line) == 0)
        self._steps = ruler.steps(points[:-1], points[1:])
        lengths = np.hypot(*(self._steps * ruler.scale_at(points[:-1])).T)
        self._walked = np.r_[0, np.cumsum(np.where(np.diff(line) == 0, lengths, 0))]
        self._firsts, self._lasts = noded.spans()
        stops = np.r_[self._firsts, self._lasts]
        self._degree = np.bincount(vertex[stops], minlength=len(places))
        self._point_of = np.empty(len(places), np.int64)
        self._point_of[vertex[stops]] = stops
        self._has_geos = importlib.util.find_spec("shapely") is not None

    def closed(self, tolerance: float, looks_further: bool) -> tuple[Noded, Joints]:
        """The lines with a vertex wherever an end comes within a tolerance. Wider gaps are noted."""
        further = max(tolerance, _NEAR_MISS * looks_further)
        gaps = self._gaps(np.where(self._degree == 1, further, tolerance) + _TOUCHING)
        is_closed = gaps.width <= tolerance + _TOUCHING
        noded, joints = self._joined(gaps.where(is_closed), tolerance)
        labels = _pieces(noded, joints)
        if count := len(np.unique(gaps.vertex[is_closed])):
            note("gaps", f"{count:,} closed")
        if (sizes := np.bincount(labels)).size > 1:
            note("pieces", f"{len(sizes):,}, of which the largest has {sizes.max() / sizes.sum():.1%} of the vertices")
        self._note_misses(gaps.where(~np.isin(gaps.vertex, gaps.vertex[is_closed])), labels)
        if self._has_geos:
            self._note_crossings(tolerance)
        else:
            lacking = "without Shapely, an end is joined only to a vertex near it: pip install 'spanwise[geo]'"
            note("gaps", lacking, warn=len(sizes) > 1)
        return noded, joints

    @functools.cached_property
    def _tree(self) -> Any:
        import shapely

        starts = self._noded.points[self._segments, :2]
        return shapely.STRtree(shapely.linestrings(np.stack([starts, starts + self._steps[self._segments]], axis=1)))

    def _candidates(self, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Vertices, and segments that may be within their reach."""
        places, turn = self._noded.places, self._ruler.turn
        asked, margins = np.arange(len(places)), reach[:, None] / self._ruler.scale_at(places)
        if turn is not None and np.ptp(self._noded.points[:, 0]) > turn / 2:
            asked, margins = np.tile(asked, 3), np.tile(margins, (3, 1))
            places = np.concatenate([places + np.array([shift, 0]) for shift in (0, turn, -turn)])
        if self._has_geos:
            import shapely

            rows, found = self._tree.query(shapely.box(*(places - margins).T, *(places + margins).T))
        else:
            from scipy.spatial import cKDTree

            tree = cKDTree(self._noded.points[np.r_[self._segments, self._segments + 1], :2])
            near = tree.query_ball_point(places, margins.max(axis=1))
            rows = np.repeat(np.arange(len(near)), list(map(len, near)))
            found = np.concatenate(near).astype(np.int64) % len(self._segments)
        return asked[rows], self._segments[found]

    def _gaps(self, reach: np.ndarray) -> Gaps:
        """From each vertex to the nearest place on each edge within its reach, narrowest first."""
        points, _, vertex, places = self._noded
        asked, segment = self._candidates(reach)
        is_other = (vertex[segment] != asked) & (vertex[segment + 1] != asked)
        asked, segment = asked[is_other], segment[is_other]
        scale = self._ruler.scale_at(places[asked])
        offsets, steps = self._ruler.steps(points[segment], places[asked]) * scale, self._steps[segment] * scale
        share = ((offsets * steps).sum(axis=1) / (steps**2).sum(axis=1).clip(1e-300)).clip(0, 1)
        gaps = Gaps(asked, segment, share, np.hypot(*(offsets - share[:, None] * steps).T))
        gaps = gaps.where(gaps.width <= reach[asked])
        gaps = gaps.where(self._way_round(gaps) > _DETOUR * gaps.width + _TOUCHING)
        gaps = gaps.where(np.lexsort((gaps.segment, gaps.vertex, gaps.width)))
        gaps = gaps.where(self._are_level(gaps))
        pairs = gaps.vertex * len(self._firsts) + self._edge_of(gaps.segment)
        return gaps.where(np.sort(np.unique(pairs, return_index=True)[1]))

    def _edge_of(self, segments: np.ndarray) -> np.ndarray:
        return self._firsts.searchsorted(segments, "right") - 1

    def _way_round(self, gaps: Gaps) -> np.ndarray:
        """How far it is across each gap along the lines, if that is no great detour."""
        vertex, walked, edge = self._noded.vertex, self._walked, self._edge_of(gaps.segment)
        foot = walked[gaps.segment] + gaps.share * (walked[gaps.segment + 1] - walked[gaps.segment])
        stops = np.column_stack([self._firsts[edge], self._lasts[edge]])
        to_stops = np.where(vertex[stops] == gaps.vertex[:, None], 0, np.inf)
        limit, lengths = _DETOUR * gaps.width.max(initial=0) + _TOUCHING, walked[self._lasts] - walked[self._firsts]
        short: dict[int, list[tuple[int, float]]] = {}
        columns = (vertex[self._firsts], vertex[self._lasts], lengths)
        for one, other, length in zip(*(column[lengths <= limit].tolist() for column in columns), strict=True):
            short.setdefault(one, []).append((other, length))
            short.setdefault(other, []).append((one, length))
        rows = np.flatnonzero(np.isin(gaps.vertex, list(short)))
        reached = functools.lru_cache(maxsize=1)(lambda start: _within(short, start, limit))
        for row, start, ends in zip(rows, gaps.vertex[rows].tolist(), vertex[stops[rows]].tolist(), strict=True):
            to_stops[row] = [reached(start).get(end, np.inf) for end in ends]
        return (to_stops + np.abs(foot[:, None] - walked[stops])).min(axis=1)

    def _heights(self, segments: np.ndarray, shares: np.ndarray) -> np.ndarray:
        points = self._noded.points
        along = points[segments] + shares[:, None] * (points[segments + 1] - points[segments])
        return self._levels.heights(along, self._noded.line[segments])

    def _are_level(self, gaps: Gaps) -> np.ndarray:
        """The dead end of a bridge or tunnel may reach another level, unless its own carries on as near."""
        (points, line, _, _), levels, own = self._noded, self._levels, self._point_of[gaps.vertex]
        rise = np.abs(levels.heights(points[own], line[own]) - self._heights(gaps.segment, gaps.share))
        level, is_flush = levels.of_lines[line[own]], ~(rise > levels.clearance)
        is_same = is_flush & (level == levels.of_lines[line[gaps.segment]])
        carries_on = np.isin(gaps.vertex, gaps.vertex[is_same & (gaps.width <= _SUSPECT)])
        return is_same | (is_flush & (level != 0) & (self._degree[gaps.vertex] == 1) & ~carries_on)

    def _joined(self, gaps: Gaps, tolerance: float) -> tuple[Noded, Joints]:
        from spanwise_plugins.common.forests import spanning_forest

        if not len(gaps.vertex):
            return self._noded, NO_JOINTS
        (points, line, vertex, places), edge = self._noded, self._edge_of(gaps.segment)
        # An end that can reach a vertex goes there, and leaves no sliver of an edge.
        stops = vertex[np.array([self._firsts[edge], self._lasts[edge]])]
        away = np.array([self._ruler.between(places[gaps.vertex], places[own]) for own in stops])
        away[stops == gaps.vertex] = np.inf
        is_cut = away.min(axis=0) > np.minimum(tolerance, _DETOUR * gaps.width) + _TOUCHING
        targets = np.where(away[0] <= away[1], stops[0], stops[1])
        cuts = gaps.where(is_cut)
        positions, firsts, which = np.unique(
            cuts.segment + (cuts.share == 1) + 1j * (cuts.share % 1), return_index=True, return_inverse=True
        )
        before, share, cuts = positions.real.astype(np.int64), positions.imag, cuts.where(firsts)
        feet, is_between, is_new = points[before], share > 0, cuts.width > _TOUCHING
        inner = before[is_between]
        feet[is_between] += share[is_between, None] * np.c_[self._steps[inner], points[inner + 1, 2] - points[inner, 2]]
        is_new &= is_between | (vertex[before] < 0)
        numbers = np.where(is_new, len(places) + np.cumsum(is_new) - 1, cuts.vertex)
        numbers = np.where(is_between | (vertex[before] < 0), numbers, vertex[before])
        targets[is_cut], vertex = numbers[which], vertex.copy()
        vertex[before[~is_between]] = numbers[~is_between]
        noded = Noded(
            np.insert(points, inner + 1, feet[is_between], axis=0),
            np.insert(line, inner + 1, line[inner]),
            np.insert(vertex, inner + 1, numbers[is_between]),
            np.concatenate([places, feet[is_new, :2]]),
        )
        is_needed = spanning_forest(len(noded.places), gaps.vertex, targets)[0]
        return noded, Joints(gaps.vertex[is_needed], targets[is_needed], line[self._point_of[gaps.vertex[is_needed]]])

    def _note_misses(self, gaps: Gaps, labels: np.ndarray) -> None:
        """Only those that would join two pieces, or are too narrow to be meant."""
        across = self._noded.vertex[self._firsts[self._edge_of(gaps.segment)]]
        gaps = gaps.where((labels[gaps.vertex] != labels[across]) | (gaps.width <= _SUSPECT))
        gaps = gaps.where(np.sort(np.unique(gaps.vertex, return_index=True)[1]))
        if not len(gaps.vertex):
            return
        named = gaps.where(np.arange(min(_MOST_NAMED, len(gaps.vertex))))
        listed = ", ".join(
            f"{self._ruler.say(width)} at {located(place)}"
            for width, place in zip(named.width, self._noded.places[named.vertex], strict=True)
        )
        step = 10.0 ** (math.floor(math.log10(named.width[-1])) - 1)
        note(
            "near misses",
            f"{len(gaps.vertex):,} dead end{'s' * (len(gaps.vertex) > 1)} nearly reach{'es' * (len(gaps.vertex) == 1)} "
            f"another line, by {listed}: to join {'those' if len(named.vertex) > 1 else 'it'}, add "
            f"`tolerance={math.ceil(named.width[-1] / step) * step:.6g}`",
            warn=True,
        )

    def _note_crossings(self, tolerance: float) -> None:
        (points, line, vertex, _), levels = self._noded, self._levels
        sampling = 1 + len(self._segments) // _MOST_CROSSED
        rows, found = self._tree.query(self._tree.geometries[::sampling])
        one, other = self._segments[rows * sampling], self._segments[found]
        is_level = (one < other) & (levels.of_lines[line[one]] == levels.of_lines[line[other]])
        one, other = one[is_level], other[is_level]
        first, second = (self._steps[own] @ (1, 1j) for own in (one, other))
        apart = self._ruler.steps(points[one], points[other]) @ (1, 1j)
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.array([(apart.conj() * own).imag for own in (second, first)]) / (first.conj() * second).imag
            is_crossing = ((shares > 1e-9) & (shares < 1 - 1e-9)).all(axis=0)
        pairs, shares = np.array([one, other])[:, is_crossing], shares[:, is_crossing]
        lengths = self._walked[pairs + 1] - self._walked[pairs]
        is_joined = ((shares * lengths <= tolerance) & (vertex[pairs] >= 0)) | (
            ((1 - shares) * lengths <= tolerance) & (vertex[pairs + 1] >= 0)
        )
        rise = np.abs(self._heights(pairs[0], shares[0]) - self._heights(pairs[1], shares[1]))
        if len(loose := np.flatnonzero(~is_joined.any(axis=0) & ~(rise > levels.clearance))):
            segment, count = pairs[0, loose[0]], len(loose) * sampling
            note(
                "crossings",
                f"lines cross without a shared vertex at {'about ' * (sampling > 1)}{count:,} place{'s' * (count > 1)},"
                f" as at {located(points[segment, :2] + shares[0, loose[0]] * self._steps[segment])}, and are not "
                "joined there: if those are junctions, split the lines at them",
                warn=True,
            )


def _pieces(noded: Noded, joints: Joints) -> np.ndarray:
    from spanwise_plugins.common.forests import spanning_forest

    sources, targets = (noded.vertex[stops] for stops in noded.spans())
    roots = spanning_forest(len(noded.places), np.r_[sources, joints.sources], np.r_[targets, joints.targets])[1]
    return np.unique(roots, return_inverse=True)[1]


def _within(edges: dict[int, list[tuple[int, float]]], start: int, limit: float) -> dict[int, float]:
    """The distances to the few vertices that are near one."""
    found: dict[int, float] = {}
    queue = [(0.0, start)]
    while queue and queue[0][0] <= limit:
        distance, here = heapq.heappop(queue)
        if here not in found:
            found[here] = distance
            for there, length in edges[here]:
                heapq.heappush(queue, (distance + length, there))
    return found
