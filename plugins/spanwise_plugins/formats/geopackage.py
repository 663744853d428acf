"""Links and sites as a GeoPackage."""

from __future__ import annotations

import warnings
from contextlib import closing
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import Network, Result, require
from spanwise_plugins.formats.geometry import need_coordinates, site_columns


@attrs.frozen
class GeoPackageWriter:
    """The layers ``links`` and ``sites``, in the input's coordinate system."""

    name: ClassVar[str] = "geopackage"
    extensions: ClassVar[tuple[str, ...]] = (".gpkg",)

    def check(self, network: Network) -> None:
        need_coordinates(network)
        for module in ("pyogrio", "shapely"):
            require(module, "Writing a GeoPackage")

    def write(self, result: Result, path: Path) -> None:
        import sqlite3

        import shapely

        lines = np.array([shapely.LineString(line) for line in result.lines()], object)
        third_axis = " Z" * (result.network.coordinates(np.zeros(0, np.int64)).shape[1] == 3)
        _write_layer(path, "links", result.columns(), lines, "LineString" + third_axis, result.network.crs)
        if result.problem.sites:
            columns, places = site_columns(result)
            _write_layer(path, "sites", columns, shapely.points(places), "Point" + third_axis, result.network.crs)
        # GDAL stamps each layer with the time, which alone would make equal results differ.
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("UPDATE gpkg_contents SET last_change = '2000-01-01T00:00:00.000Z'")


def _write_layer(
    path: Path,
    layer: str,
    columns: dict[str, list[Any]],
    shapes: np.ndarray,
    shape_type: str,
    crs: str | None,
) -> None:
    import pyogrio.errors
    import pyogrio.raw
    import shapely

    arrays = list(map(_field, columns.values()))
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=".*crs.*not provided")
            pyogrio.raw.write(
                str(path), shapely.to_wkb(shapes), arrays, list(columns),
                layer=layer, driver="GPKG", geometry_type=shape_type, crs=crs,
            )  # fmt: skip
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)) from error


def _field(values: list[Any]) -> np.ndarray:
    if all(isinstance(value, int | float) for value in values) and (numbers := np.array(values)).dtype.kind in "bif":
        return numbers
    return np.array([None if value is None else str(value) for value in values], object)
