"""Results as GeoDataFrames."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from spanwise._support.extras import require

if TYPE_CHECKING:
    from spanwise._model.result import Result


def to_frame(result: Result) -> Any:
    geopandas, shapely = (require(module, "Making a GeoDataFrame") for module in ("geopandas", "shapely"))
    lines = [shapely.LineString(line) for line in result.lines()]
    return geopandas.GeoDataFrame(result.columns(), geometry=lines, crs=result.network.crs)
