"""File formats."""

from spanwise import Reader, Writer, hookimpl
from spanwise_plugins.formats.dimacs import DimacsReader
from spanwise_plugins.formats.edge_table import EdgeTableReader
from spanwise_plugins.formats.geojson import GeoJsonWriter
from spanwise_plugins.formats.geopackage import GeoPackageWriter
from spanwise_plugins.formats.link_table import CsvWriter
from spanwise_plugins.formats.map_image import MapWriter
from spanwise_plugins.formats.page import PageWriter
from spanwise_plugins.formats.points import PointTableReader, SwcReader, SwcWriter
from spanwise_plugins.formats.rasters import AsciiGridReader, GeoTiffReader, NumpyReader
from spanwise_plugins.formats.simccs import SimccsReader
from spanwise_plugins.formats.stp import StpReader


@hookimpl
def spanwise_readers() -> list[type[Reader]]:
    return [
        AsciiGridReader,
        EdgeTableReader,
        GeoTiffReader,
        NumpyReader,
        SimccsReader,
        StpReader,
        DimacsReader,
        PointTableReader,
        SwcReader,
    ]


@hookimpl
def spanwise_writers() -> list[type[Writer]]:
    return [CsvWriter, GeoJsonWriter, GeoPackageWriter, MapWriter, SwcWriter, PageWriter]
