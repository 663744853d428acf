"""The features of a GeoPackage, Shapefile, GeoJSON, KML or GPX file, which may be in a ZIP archive."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from spanwise import InputError, note
from spanwise.tables import read_bytes, read_text
from spanwise_plugins.formats.layers import archives, gdal, kml_and_gpx
from spanwise_plugins.formats.layers.shapes import KINDS, Kinds, Layer, as_fields, bad_coordinates, from_mappings
from spanwise_plugins.formats.seams import LON_LAT

EXTENSIONS = (".gpkg", ".geojson", ".json", ".shp", ".zip", ".kml", ".kmz", ".gpx")
_MOST_NAMED = 5
_ASSUMED = "none is named, so longitude and latitude"


def is_layer(head: bytes) -> bool:
    return (
        head.startswith((gdal.GEOPACKAGE, gdal.SHAPEFILE))
        or re.match(rb'\s*\{.*"Feature(Collection)?"', head, re.DOTALL) is not None
        or kml_and_gpx.recognises(head)
        or archives.recognises(head)
    )


def read_layer(path: Path, wanted: Kinds, layer: str | None, option: str) -> Layer:
    """The shapes of some of `KINDS`, from the layer that is named or else the one that `choose_layer` finds.

    ``option`` is what the user names a layer with. Whatever is left out is noted.
    """
    if _head(path).startswith(archives.ZIP):
        with archives.unpacked(path, wanted, layer, option) as (member, inner_layer):
            found = _read_file(member, wanted, inner_layer, option)
    else:
        found = _read_file(path, wanted, layer, option)
    if found.is_merged and "Point" in wanted and found.shapes.are(("Point",)).any():
        wanted = tuple(kind for kind in wanted if kind != "LineString")  # The tracks that lead to the waypoints.
    shapes = found.shapes.where(found.shapes.are(wanted))
    if not len(shapes.kind):
        others = " and ".join(KINDS[other] for other in np.unique(found.shapes.kind))
        raise InputError(f"it has no {' or '.join(wanted)} features" + f", only {others} features" * bool(others))
    for point in np.flatnonzero(~np.isfinite(shapes.points[:, :2]).all(axis=1))[:1]:
        raise bad_coordinates(shapes.feature[shapes.owner[point]])
    _note_left_out(found, wanted)
    return found._replace(shapes=shapes)


def note_crs(layer: Layer) -> None:
    if layer.crs is not None:
        note("crs", _ASSUMED if layer.crs_is_assumed else layer.crs.split('"')[1] if '"' in layer.crs else layer.crs)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(100)


def _read_file(path: Path, wanted: Kinds, layer: str | None, option: str) -> Layer:
    # GDAL is given only what is surely one of these two: other formats that it opens can name addresses to fetch.
    if _head(path).startswith(gdal.GEOPACKAGE):
        return gdal.read_geopackage(path, wanted, layer, option)
    if _head(path).startswith(gdal.SHAPEFILE):
        return gdal.read_shapefile(path, wanted, layer, option)
    if kml_and_gpx.recognises(content := read_bytes(path)):
        return kml_and_gpx.read(content, wanted, layer, option)
    del content
    return _read_geojson(path)


def _read_geojson(path: Path) -> Layer:
    text = read_text(path)
    try:
        document = json.loads(text)
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        properties = [dict(feature.get("properties") or {}) for feature in features]
        crs, link = _declared_crs(document.get("crs"))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"this is not a whole GeoPackage, Shapefile, GeoJSON, KML or GPX file ({error})") from None
    shapes = from_mappings(geometries := [feature.get("geometry") for feature in features])
    ids = [feature.get("id") for feature in features]
    is_assumed = crs is None and link is None
    return Layer(
        shapes, len(features), as_fields(properties), LON_LAT if is_assumed else crs, is_assumed, link
    )._replace(geometries=geometries, ids=ids if all(isinstance(own, str | int) for own in ids) else None)


def _declared_crs(member: Any) -> tuple[str | None, str | None]:
    """The system that a ``crs`` member from before RFC 7946 names, or else what it points to."""
    if not member:
        return None, None
    details = member.get("properties", {})
    name = details.get("name") or details.get("urn") or ("code" in details and f"EPSG:{details['code']}")
    if not name:
        return None, str(details.get("href", member))[:100]
    if name.endswith(("CRS84", ":4326")):
        return LON_LAT, None
    return re.sub(r"^urn:ogc:def:crs:EPSG:[\d.]*:", "EPSG:", name), None


def _note_left_out(layer: Layer, wanted: Kinds) -> None:
    shapes = layer.shapes
    empty = np.flatnonzero(np.bincount(shapes.feature, minlength=layer.feature_count) == 0)
    groups = {"with an empty or unusable geometry": empty} | {
        f"with a {other} geometry, not a {' or '.join(wanted)}": np.unique(shapes.feature[shapes.kind == index])
        for index, other in enumerate(KINDS)
        if other not in wanted
    }
    names = next((values for heading, values in layer.fields.items() if heading.casefold() == "name"), None)
    for cause, features in groups.items():
        if count := len(features):
            listed = ", ".join(
                f"{at + 1}" + (f" ({str(names[at])[:40]!r})" if names is not None and names[at] else "")
                for at in features[:_MOST_NAMED]
            )
            more, plural = f" and {count - _MOST_NAMED:,} more" * (count > _MOST_NAMED), "s" * (count > 1)
            partly = " (any other parts are kept)" * bool(np.isin(features, shapes.feature[shapes.are(wanted)]).any())
            note(
                "left out",
                f"left out {count:,} feature{plural} {cause}{partly}: number{plural} {listed}{more}",
                warn=True,
            )
