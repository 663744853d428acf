"""Telling lines that meet from those that pass over each other."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from spanwise import note
from spanwise_plugins.formats.graphs.attributed import as_floats
from spanwise_plugins.formats.layers.ruler import Ruler, located
from spanwise_plugins.formats.layers.shapes import Shapes
from spanwise_plugins.formats.one_way import NO, heading_like, spellings

LEVEL_COLUMNS = {"bridge": ("bridge", "isbridge"), "tunnel": ("tunnel", "istunnel"), "layer": ("layer",)}

_CLEARANCE = 2.0  # Metres. Nothing passes under less, so a smaller difference in height is noise.
_HIGH_GROUND = 50.0  # Where all else is higher than this, a line at a height of 0 has none.
_MOST_LAYERS = 9  # Larger numbers name the layers of a drawing.
_AT_GRADE = ("", *NO, "building_passage", "covered")
_OF_OPENSTREETMAP = ("osm_id", "osmid", "osm_type", "@id")


class Levels(NamedTuple):
    of_lines: np.ndarray  # 0 on the ground.
    has_height: np.ndarray  # By line.
    clearance: float  # In the units of z.
    ends_always_join: bool  # In OpenStreetMap, a way that ends on a vertex of another shares that node.

    def heights(self, points: np.ndarray, lines: np.ndarray) -> np.ndarray:
        return np.where(self.has_height[lines], points[:, 2], np.nan)


def storeys_by_field(fields: Mapping[str, Any], chosen: Mapping[str, str], features: np.ndarray) -> np.ndarray:
    """-1 for each of some features that is a tunnel, 1 for a bridge, and otherwise 0."""
    level = np.zeros(len(features))
    for role, storey in (("tunnel", -1), ("bridge", 1)):
        if role in chosen:
            words, rows = spellings(fields[chosen[role]])
            level[~np.isin(words, _AT_GRADE)[rows[features]]] = storey
    return level


def levels_of(shapes: Shapes, fields: Mapping[str, Any], chosen: Mapping[str, str], ruler: Ruler) -> Levels:
    level = storeys_by_field(fields, chosen, shapes.feature)
    if "layer" in chosen:
        words, rows = spellings(fields[chosen["layer"]])
        numbers = np.nan_to_num(as_floats(words))[rows[shapes.feature]]
        if np.abs(numbers).max() <= _MOST_LAYERS:
            level = np.where(numbers != 0, numbers, level)
        else:
            note("levels", f"{chosen['layer']!r} has numbers beyond {_MOST_LAYERS}, so it is not taken for levels")
    heights = np.abs(np.nan_to_num(shapes.points[:, 2]))
    is_raised = np.maximum.reduceat(heights, shapes.offsets[:-1]) > 0
    zero_is_height = is_raised.any() and heights[heights > 0].min() * ruler.height_unit <= _HIGH_GROUND
    is_osm = any(heading_like(fields, name) for name in _OF_OPENSTREETMAP)
    return Levels(level, is_raised | zero_is_height, _CLEARANCE / ruler.height_unit, is_osm)


def storeys(
    place: np.ndarray,
    at: np.ndarray,
    neighbours: np.ndarray,
    points: np.ndarray,
    line: np.ndarray,
    levels: Levels,
    ruler: Ruler,
) -> np.ndarray:
    """A label for each of the points ``at``, shared by those in one ``place`` that meet.

    ``neighbours`` has the points before and after each on its line, or -1.
    """
    group, heights, level = place.copy(), levels.heights(points[at], line[at]), levels.of_lines[line[at]]
    if levels.has_height.any():
        order = np.lexsort((heights, place))  # Points without a height come last, and so would join the top.
        order = order[~np.isnan(heights[order])]
        is_new = np.diff(place[order], prepend=-1) != 0
        rises = np.cumsum(~is_new & (np.diff(heights[order], prepend=0) > levels.clearance))
        is_above = rises > np.maximum.accumulate(np.where(is_new, rises, 0))
        group[order[is_above]] = len(points) + rises[is_above]
    sample = np.zeros(group.max() + 1)
    sample[group] = level
    mixed = np.flatnonzero(np.bincount(group, level != sample[group])[group] > 0)
    if len(mixed):
        mixed, fresh = mixed[np.argsort(group[mixed], kind="stable")], int(group.max()) + 1
        here = points[at[mixed]]
        arms = [ruler.steps(here, points[side]) * ruler.scale_at(here) @ (1, 1j) for side in neighbours[mixed].T]
        rows = np.where(neighbours[mixed] >= 0, np.column_stack(arms), 0).tolist()
        members = list(zip(mixed.tolist(), level[mixed].tolist(), rows, strict=True))
        bounds = np.flatnonzero(np.diff(group[mixed], prepend=-1, append=-1)).tolist()
        for start, stop in itertools.pairwise(bounds):
            labels = _meeting(members[start:stop], levels.ends_always_join)
            for member, own, _ in members[start:stop]:
                group[member] = fresh + labels[own]
            fresh += len(labels)
    _note_parted(place, group, points[at])
    return group


def _meeting(members: list[tuple[int, float, list[complex]]], ends_always_join: bool) -> dict[float, int]:
    """A label for each level at one place. A bridge or tunnel that goes no further joins the nearest level."""
    arms: dict[float, list[complex]] = {}
    for _, level, own in members:
        arms.setdefault(level, []).extend(filter(None, own))
    if ends_always_join and not all(all(own) for _, _, own in members):
        return dict.fromkeys(arms, 0)
    passes = {level for _, level, own in members if all(own)} | {
        level for level, own in arms.items() if any((one * other.conjugate()).real <= 0 for one in own for other in own)
    }
    labels = {level: index for index, level in enumerate(arms)}
    for level in arms.keys() - passes - {0}:
        _, _, nearest = min((abs(other - level), other in passes, other) for other in arms if other != level)
        labels = {own: labels[nearest] if label == labels[level] else label for own, label in labels.items()}
    return labels


def _note_parted(place: np.ndarray, group: np.ndarray, points: np.ndarray) -> None:
    sample = np.zeros(place.max() + 1, np.int64)
    sample[place] = group
    if len(parted := np.flatnonzero(group != sample[place])):
        count = len(np.unique(place[parted]))
        note(
            "levels",
            f"lines on different levels are not joined at {count:,} places, as at {located(points[parted[0]])}",
        )
