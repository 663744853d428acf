"""The streets of an OpenStreetMap file as a network."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

import attrs
import numpy as np

from spanwise import EdgeList, InputError, ground_lengths, note, option
from spanwise_plugins.formats.options import directed_option, weight_option
from spanwise_plugins.formats.osm import extract, speeds
from spanwise_plugins.formats.osm.profiles import PROFILES, SIDES, Profile, is_unknown_oneway
from spanwise_plugins.formats.osm.ways import Ways, read_ways
from spanwise_plugins.formats.seams import LON_LAT

# Beside a network of over ten kilometres, a piece of under one is a scrap that clipping or a gate has cut off.
_LONGEST_SCRAP, _SHORTEST_NETWORK = 1_000.0, 10_000.0


class _Segments(NamedTuple):
    """The steps from each node of a way to the next."""

    way: np.ndarray  # Positions in `Ways`.
    ends: np.ndarray  # Rows of two node ids.
    starts: np.ndarray  # The position of the first in `Ways.places`.
    metres: np.ndarray

    def where(self, chosen: np.ndarray) -> _Segments:
        return _Segments(*(column[chosen] for column in self))


@attrs.frozen
class OsmReader:
    """The streets of an OpenStreetMap file. The weight is their length in metres, or the time in seconds."""

    name: ClassVar[str] = "osm"
    extensions: ClassVar[tuple[str, ...]] = extract.EXTENSIONS

    profile: Literal["drive", "cycle", "walk", "all"] = option(
        "drive", help="The ways of an OpenStreetMap file to use; drive and cycle are directed."
    )
    weight: str | None = weight_option()
    directed: bool | None = directed_option()
    without: str | None = option(None, help="Leave out OpenStreetMap ways with these tags: tunnel=yes,bridge.")
    keep_scraps: bool = option(False, help="Keep the short pieces that an OpenStreetMap extract leaves unconnected.")

    recognises = staticmethod(extract.recognises)

    def read(self, path: Path) -> EdgeList:
        profile, is_timed = PROFILES[self.profile], self._is_timed()
        directed = profile.is_directed if self.directed is None else self.directed
        tags = (tag.partition("=") for tag in (self.without or "").split(",") if tag.strip())
        note("profile", self.profile)
        source = extract.Extract(path)
        ways = read_ways(source, profile, directed, [(key.strip(), value.strip()) for key, _, value in tags])
        if directed and (restrictions := sum(1 for _ in source.relations("restriction"))):
            note("ignored", f"{restrictions:,} turn restrictions")
        del source  # It holds the place of every node of the file.
        segments = _parted_at(ways.barriers, _segments(ways))
        segments = segments if self.keep_scraps else _without_scraps(segments)
        _note_doubts(ways, directed)

        names, firsts, ends = np.unique(segments.ends, return_index=True, return_inverse=True)
        sides = np.array([profile.directions(tags) if directed else (True, False) for tags in ways.tags])
        kinds, ends = ways.kinds[segments.way], ends.reshape(-1, 2)
        street, side = np.nonzero(sides[kinds])
        weights, way = segments.metres[street], segments.way[street]
        if is_timed:
            weights = weights / _metres_a_second(ways, profile, segments)[kinds[street], side]
        note("weights", "seconds" if is_timed else "metres")
        return EdgeList(
            ends[street, side],
            ends[street, 1 - side],
            weights,
            directed=directed,
            vertex_names=names,
            edge_names=ways.ids[way],
            coordinates=ways.places[segments.starts[firsts // 2] + firsts % 2],
            crs=LON_LAT,
            lengths=None if is_timed else "ground",
            edge_attributes={key: column[way] for key, column in ways.columns.items()},
            snap_to="line",
            frontage=np.array(list(map(_has_frontage, ways.tags)))[kinds[street]],
            streets=street if directed else None,
        )

    def _is_timed(self) -> bool:
        if self.weight not in (None, "length", "time", "travel_time"):
            raise InputError(f"its weights are `weight='length'` or `weight='time'`, not {self.weight!r}")
        is_timed = self.weight not in (None, "length")
        if is_timed and self.profile == "all":
            raise InputError(
                "times need a mode of travel: use `profile='drive'`, `profile='cycle'` or `profile='walk'`"
            )
        return is_timed


def _segments(ways: Ways) -> _Segments:
    way, is_known = np.repeat(np.arange(len(ways.ids)), ways.sizes), ~np.isnan(ways.places[:, 0])
    is_step = (way[:-1] == way[1:]) & (ways.nodes[:-1] != ways.nodes[1:])
    starts = np.flatnonzero(is_step & is_known[:-1] & is_known[1:])
    if not len(starts):
        raise InputError("it has no street with two nodes in a row: export the ways together with their nodes")
    if clipped := len(np.unique(way[~is_known])):
        note("clipped ways", f"{clipped:,} ways have nodes that the file lacks, and are broken off there", warn=True)
    metres = ground_lengths(np.nan_to_num(ways.places), LON_LAT)[starts]
    return _Segments(way[starts], np.column_stack([ways.nodes[starts], ways.nodes[starts + 1]]), starts, metres)


def _parted_at(barriers: np.ndarray, segments: _Segments) -> _Segments:
    """Each side of a barrier gets a vertex of its own. The first keeps the node's id."""
    ends = segments.ends.flatten()
    at_barrier = np.flatnonzero(np.isin(ends, barriers))
    others = np.delete(at_barrier, np.unique(ends[at_barrier], return_index=True)[1])
    if len(others):
        note("barriers that part a street", len(np.unique(ends[others])))
        ends[others] = max(ends.max(), 0) + 1 + np.arange(len(others))
    return segments._replace(ends=ends.reshape(-1, 2))


def _without_scraps(segments: _Segments) -> _Segments:
    """They would catch the sites that are nearest to them, and cut those off."""
    network = EdgeList.from_names(segments.ends[:, 0], segments.ends[:, 1])
    piece = network.components()[network.ends(network.edges())[0]]
    metres = np.bincount(piece, segments.metres)
    is_scrap = (metres < _LONGEST_SCRAP) & (metres.max() > _SHORTEST_NETWORK)
    if not is_scrap.any():
        return segments
    note(
        "scraps",
        f"{is_scrap.sum():,} short pieces that join nothing else, {metres[is_scrap].sum():,.0f} m in all, are left out "
        "with their nodes: to keep them, add `keep_scraps=True`",
        warn=True,
    )
    return segments.where(~is_scrap[piece])


def _metres_by_kind(ways: Ways, segments: _Segments) -> np.ndarray:
    return np.bincount(ways.kinds[segments.way], segments.metres, len(ways.tags))


def _has_frontage(tags: Mapping[str, str]) -> bool:
    is_motorway = tags.get("highway", "").startswith("motorway")
    return not is_motorway and tags.get("tunnel") != "yes" and tags.get("bridge", "no") == "no"


def _note_doubts(ways: Ways, directed: bool) -> None:
    if directed and (unknown := sorted({tags["oneway"] for tags in ways.tags if is_unknown_oneway(tags)})):
        note("one-way streets", f"oneway={unknown[0]!r:.40} has no known meaning, and is not used", warn=True)


def _metres_a_second(ways: Ways, profile: Profile, segments: _Segments) -> np.ndarray:
    """For each kind of way, along it and against it."""
    if profile.speed:
        note("speeds", f"{profile.speed:g} km/h")
    else:
        metres = _metres_by_kind(ways, segments)
        assumed = metres[[not all(speeds.limit(tags, side) for side in SIDES) for tags in ways.tags]].sum()
        share = assumed / (metres.sum() or 1)
        note("speeds", f"the limit; by road class on the {share:.0%} of the length that has no usable maxspeed")
    return np.array([[speeds.speed(profile, tags, side) for side in SIDES] for tags in ways.tags]) / 3.6
