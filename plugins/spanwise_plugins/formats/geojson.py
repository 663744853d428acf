"""Links as GeoJSON."""

from __future__ import annotations

import json
import logging
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from spanwise import Network, Result, reproject
from spanwise_plugins.formats.features import link_columns, link_lines, need_coordinates, split_lines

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
        points, starts = link_lines(result)
        if result.network.crs is None:
            logger.warning("the input has no CRS, so %s holds its coordinates as they are", path.name)
        else:
            points = reproject(points, result.network.crs, _LON_LAT)
        columns = link_columns(result)
        features = [
            {
                "type": "Feature",
                "properties": dict(zip(columns, row, strict=True)),
                "geometry": {"type": "LineString", "coordinates": line},
            }
            for line, *row in zip(split_lines(points.tolist(), starts), *columns.values(), strict=True)
        ]
        text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
        path.write_text(text + "\n", encoding="utf-8")
