"""The features of a GeoPackage, Shapefile or GeoJSON file."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spanwise import InputError, require, require_memory
from spanwise.tables import read_text

EXTENSIONS = (".gpkg", ".geojson", ".json", ".shp")
_GEOPACKAGE, _SHAPEFILE = b"SQLite format 3\0", b"\0\0\x27\x0a"


class Layer(NamedTuple):
    """A feature of several parts has a shape for each."""

    shapes: list[np.ndarray]
    feature: np.ndarray  # by shape
    fields: dict[str, Any]  # by feature
    crs: str | None


def is_layer(head: bytes) -> bool:
    return (
        head.startswith((_GEOPACKAGE, _SHAPEFILE))
        or re.match(rb'\s*\{.*"Feature(Collection)?"', head, re.DOTALL) is not None
    )


def read_layer(path: Path, shape_type: str, layer: str | None, how_to_choose: str) -> Layer:
    """The layer that is named, or else the only one of ``Point`` or ``LineString`` shapes."""
    with path.open("rb") as file:
        head = file.read(100)
    # GDAL is given only what is surely one of these two: other formats that it opens can name addresses to fetch.
    is_binary = head.startswith((_GEOPACKAGE, _SHAPEFILE))
    if head.startswith(_SHAPEFILE) and 2 * int.from_bytes(head[24:28], "big") > path.stat().st_size:
        raise InputError("the Shapefile is cut short")
    geometries, fields, crs = (
        _read_with_gdal(path, shape_type, layer, how_to_choose) if is_binary else _read_geojson(path)
    )
    parts = [
        (shape, index) for index, geometry in enumerate(geometries) for shape in _parts(geometry, shape_type, index)
    ]
    if not parts:
        raise InputError(f"it has no {shape_type} features")
    return Layer([shape for shape, _ in parts], np.array([index for _, index in parts]), fields, crs)


def _parts(geometry: Any, shape_type: str, index: int) -> Iterator[np.ndarray]:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind not in (shape_type, f"Multi{shape_type}"):
        raise InputError(
            f"feature {index + 1} is {f'a {kind}' if kind else 'without a shape'}, not a {shape_type}: remove it"
        )
    try:
        for part in [geometry["coordinates"]] if kind == shape_type else geometry["coordinates"]:
            points = np.array([point[:2] for point in ([part] if shape_type == "Point" else part)], np.float64)
            if points.shape[1:] != (2,) or len(points) < 1 + (shape_type != "Point") or not np.isfinite(points).all():
                raise ValueError
            yield points
    except (LookupError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"feature {index + 1} has coordinates that make no {shape_type}: correct or remove it"
        ) from None


def _read_geojson(path: Path) -> tuple[list[Any], dict[str, Any], str | None]:
    text = read_text(path)
    try:
        document = json.loads(text)
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        properties = [dict(feature.get("properties") or {}) for feature in features]
        named = (document.get("crs") or {}).get("properties", {}).get("name", "CRS84")
        crs = (
            "EPSG:4326"
            if named.endswith(("CRS84", ":4326"))
            else re.sub(r"^urn:ogc:def:crs:EPSG:[\d.]*:", "EPSG:", named)
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"this is not a whole GeoPackage, Shapefile or GeoJSON file ({error})") from None
    names = dict.fromkeys(name for row in properties for name in row)
    return (
        [feature.get("geometry") for feature in features],
        {name: [row.get(name) for row in properties] for name in names},
        crs,
    )


def _read_with_gdal(
    path: Path, shape_type: str, layer: str | None, how_to_choose: str
) -> tuple[list[Any], dict[str, Any], str | None]:
    pyogrio, shapely = (require(module, "Reading a GIS layer") for module in ("pyogrio", "shapely"))
    require_memory(10 * path.stat().st_size, "reading it")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            layers = {name: kind for name, kind in pyogrio.list_layers(path.resolve()) if kind}
            fitting = [name for name, kind in layers.items() if shape_type in kind] or list(layers)
            if (layer is None and len(fitting) != 1) or (layer is not None and layer not in layers):
                listed = ", ".join(f"{name} ({kind})" for name, kind in layers.items())
                raise InputError(f"choose a layer of {shape_type} features {how_to_choose}: it has {listed or 'none'}")
            meta, _, encoded, values = pyogrio.raw.read(
                path.resolve(), layer=layer or fitting[0], datetime_as_string=True
            )
        shapes = shapely.from_wkb(encoded)
    except (
        pyogrio.errors.DataSourceError,
        pyogrio.errors.DataLayerError,
        shapely.errors.ShapelyError,
        UnicodeError,
    ) as error:
        raise InputError(f"the layer cannot be read: {error}") from error
    return (
        [getattr(shape, "__geo_interface__", None) for shape in shapes],
        dict(zip(meta["fields"], values, strict=True)),
        meta["crs"],
    )
