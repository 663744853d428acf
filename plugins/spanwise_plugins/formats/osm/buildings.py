"""The buildings of an OpenStreetMap file as sites."""

from __future__ import annotations

from collections import Counter
from itertools import groupby
from math import isnan
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import attrs
import numpy as np

from spanwise import InputError, Site, note, require
from spanwise_plugins.formats.osm import extract
from spanwise_plugins.formats.osm.profiles import Tags
from spanwise_plugins.formats.seams import LON_LAT

_FLATS = "building:flats"
_KEYS = ("building", "name", "addr:street", "addr:housenumber", "addr:postcode", "addr:city", "building:levels")
_HEADINGS = {"name": "building_name"}  # A site's own name is its id.


@attrs.frozen
class OsmBuildingReader:
    """The buildings of an OpenStreetMap file, with their flats as demand."""

    name: ClassVar[str] = "osm-buildings"
    extensions: ClassVar[tuple[str, ...]] = extract.EXTENSIONS

    layer: str | None = None  # The kinds of building to take, between commas.

    recognises = staticmethod(extract.recognises)

    def read_sites(self, path: Path) -> list[Site]:
        buildings = self._chosen(_buildings(extract.Extract(path)))
        keys = [key for key in _KEYS if any(key in tags for _, tags, _ in buildings)]
        return [
            Site(
                name=name,
                shape=shape,
                crs=LON_LAT,
                demand=demand,
                attributes={_HEADINGS.get(key, key): tags.get(key) for key in keys},
            )
            for (name, tags, shape), demand in zip(buildings, _demands(buildings), strict=True)
        ]

    def _chosen(self, buildings: list[_Building]) -> list[_Building]:
        if not buildings:
            raise InputError("it has no buildings with outlines to take as sites")
        if self.layer in (None, "buildings"):
            return buildings
        kinds = {kind.strip() for kind in self.layer.split(",")}
        if chosen := [each for each in buildings if each.tags["building"] in kinds]:
            note("buildings of other kinds", len(buildings) - len(chosen))
            return chosen
        usual = ",".join(kind for kind, _ in Counter(each.tags["building"] for each in buildings).most_common(5))
        raise InputError(f"no building is of the kind {self.layer!r}: the commonest are `sites_layer={usual!r}`")


class _Building(NamedTuple):
    name: str
    tags: Tags
    shape: Any


def _buildings(source: extract.Extract) -> list[_Building]:
    shapely = require("shapely", "Reading buildings")
    if points := sum(node.tags["building"] not in ("no", "entrance") for node in source.nodes("building")):
        note("ignored", f"{points:,} buildings that are mapped only as points are no sites", warn=True)
    relations = [
        (relation.id, _tags(relation), [(each.ref, each.role) for each in relation.members if each.type == "w"])
        for relation in source.relations("building")
        if relation.tags.get("type") == "multipolygon" and relation.tags["building"] != "no"
    ]
    rings = {way.id: _line(source, way) for way in source.ways_among({ref for *_, own in relations for ref, _ in own})}
    outers = {ref for *_, members in relations for ref, role in members if role != "inner"}
    ways = [
        (f"way/{way.id}", tags, _line(source, way))
        for way in source.ways("building")
        if (tags := _tags(way))["building"] != "no" and way.id not in outers  # Or its relation is the same building.
    ]
    lines = shapely.from_wkb(np.array([line for *_, line in ways], object))
    is_ring = (shapely.get_num_points(lines) > 3) & shapely.is_closed(lines)
    points, ring = shapely.get_coordinates(lines[is_ring], return_index=True)
    if is_ring.any():
        lines[is_ring] = shapely.polygons(shapely.linearrings(points, indices=ring))
    found = [_Building(name, tags, shape) for (name, tags, _), shape in zip(ways, lines, strict=True)]
    for own, tags, members in relations:
        outline = shapely.union_all(shapely.from_wkb(np.array([rings.get(ref) for ref, _ in members], object)))
        is_whole = all(rings.get(ref) for ref, role in members if role != "inner")
        area = shapely.build_area(outline)
        found.append(_Building(f"relation/{own}", tags, area if is_whole and not area.is_empty else outline))
    dimensions = np.where(
        shapely.is_empty([each.shape for each in found]), -1, shapely.get_dimensions([each.shape for each in found])
    )
    if partial := int(((dimensions >= 0) & (dimensions < 2)).sum()):
        note("buildings with only part of an outline", partial)
    if lost := int((dimensions < 0).sum()):
        note("ignored", f"{lost:,} buildings have none of their nodes in the file, and are no sites", warn=True)
    return [each for each, dimension in zip(found, dimensions, strict=True) if dimension >= 0]


def _tags(building: Any) -> Tags:
    return {key: value for key, value in extract.tags_of(building).items() if key in _KEYS or key == _FLATS}


def _line(source: extract.Extract, way: Any) -> bytes | None:
    """As much of a way as the file has, as well-known binary."""
    if (line := source.line_of(way)) is not None:
        return line
    import shapely

    runs = [list(run) for is_lost, run in groupby(source.places_of(way), lambda place: isnan(place[0])) if not is_lost]
    parts = [shapely.LineString(run) if len(run) > 1 else shapely.Point(run[0]) for run in runs]
    return None if not parts else shapely.to_wkb(parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts))


def _demands(buildings: list[_Building]) -> list[float]:
    texts = [each.tags.get(_FLATS, "").strip() for each in buildings]
    flats = [float(text) if text.isdecimal() else None for text in texts]
    if unread := [
        (each.name, text) for each, text, count in zip(buildings, texts, flats, strict=True) if text and count is None
    ]:
        example = "{} has {!r:.40}".format(*unread[0])
        note("demand", f"{len(unread):,} buildings count 1, as their {_FLATS} is no whole number: {example}", warn=True)
    given = len(flats) - flats.count(None)
    note("demand", f"{_FLATS} for {given:,} of {len(flats):,} buildings, and 1 for the others")
    return [1.0 if count is None else count for count in flats]
