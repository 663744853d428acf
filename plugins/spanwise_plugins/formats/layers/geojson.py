"""Links as GeoJSON."""

from __future__ import annotations

import json
import logging
import math
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from spanwise import InputError, Network, Result, reproject
from spanwise_plugins.formats.geometry import need_coordinates
from spanwise_plugins.formats.seams import LON_LAT, Frame, are_degrees
from spanwise_plugins.formats.site_features import asks_for_drops, drop_columns, drop_lines

logger = logging.getLogger("spanwise")


@attrs.frozen
class GeoJsonWriter:
    """A line for each link, in longitude and latitude and cut at the antimeridian, as RFC 7946 asks.

    A file named like ``plan.drops.geojson`` holds the drops instead.
    """

    name: ClassVar[str] = "geojson"
    extensions: ClassVar[tuple[str, ...]] = (".geojson",)

    def check(self, network: Network) -> None:
        need_coordinates(network)
        reproject(np.zeros((1, 2)), network.crs or LON_LAT, LON_LAT)

    def write(self, result: Result, path: Path) -> None:
        if asks_for_drops(path):
            lines, columns = list(drop_lines(result.problem)), drop_columns(result)
        else:
            lines, columns = result.lines(), result.columns()
        crs, frame = result.network.crs, Frame()
        if crs is None:
            logger.warning("the input has no CRS, so %s holds its coordinates as they are", path.name)
        elif lines:
            points = reproject(np.concatenate(lines), crs, LON_LAT)
            if not np.isfinite(points).all():
                raise InputError(f"cannot write {path.name}: some links are off the globe, so check the input's CRS")
            lines = np.split(points, np.cumsum(list(map(len, lines)))[:-1])
            if are_degrees(points):  # Otherwise the CRS is wrong, which reading has warned of.
                frame = Frame(-180, 360)
        features = [
            {
                "type": "Feature",
                "properties": dict(zip(columns, map(_property, row), strict=True)),
                "geometry": _geometry(pieces),
            }
            for pieces, *row in zip(frame.cut(lines), *columns.values(), strict=True)
        ]
        text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
        path.write_text(text + "\n", encoding="utf-8")


def _geometry(pieces: list[np.ndarray]) -> dict[str, object]:
    if len(pieces) == 1:
        return {"type": "LineString", "coordinates": pieces[0].tolist()}
    return {"type": "MultiLineString", "coordinates": [piece.tolist() for piece in pieces]}


def _property(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
