"""Links as GeoJSON."""

from __future__ import annotations

import json
import logging
import math
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from spanwise import Network, Result, reproject
from spanwise_plugins.formats.geometry import need_coordinates

logger = logging.getLogger("spanwise")
_LON_LAT = "EPSG:4326"  # The only system that RFC 7946 allows.


@attrs.frozen
class GeoJsonWriter:
    """A line for each link, in longitude and latitude."""

    name: ClassVar[str] = "geojson"
    extensions: ClassVar[tuple[str, ...]] = (".geojson",)

    def check(self, network: Network) -> None:
        need_coordinates(network)
        reproject(np.zeros((1, 2)), network.crs or _LON_LAT, _LON_LAT)

    def write(self, result: Result, path: Path) -> None:
        lines, crs = result.lines(), result.network.crs
        if crs is None:
            logger.warning("the input has no CRS, so %s holds its coordinates as they are", path.name)
        elif lines:
            lines = np.split(reproject(np.concatenate(lines), crs, _LON_LAT), np.cumsum(list(map(len, lines)))[:-1])
        columns = result.columns()
        features = [
            {
                "type": "Feature",
                "properties": dict(zip(columns, map(_property, row), strict=True)),
                "geometry": {"type": "LineString", "coordinates": line.tolist()},
            }
            for line, *row in zip(lines, *columns.values(), strict=True)
        ]
        text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
        path.write_text(text + "\n", encoding="utf-8")


def _property(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
