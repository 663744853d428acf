"""What is made of the routes across a raster: corridors, cost distances, straight lines and land cover."""

from spanwise import Evaluator, Writer, hookimpl
from spanwise_plugins.routes.geotiff import GeoTiffWriter
from spanwise_plugins.routes.land_cover import LandCover
from spanwise_plugins.routes.straightening import Straightening


@hookimpl
def spanwise_writers() -> list[type[Writer]]:
    return [GeoTiffWriter]


@hookimpl
def spanwise_evaluators() -> list[type[Evaluator]]:
    return [Straightening, LandCover]
