"""File formats."""

from spanwise import Reader, SiteReader, Writer, hookimpl
from spanwise_plugins.formats.dimacs import DimacsReader
from spanwise_plugins.formats.edge_table import EdgeTableReader
from spanwise_plugins.formats.geojson import GeoJsonWriter
from spanwise_plugins.formats.graphml import GraphmlReader, GraphmlWriter
from spanwise_plugins.formats.gt_binary import GtReader, GtWriter
from spanwise_plugins.formats.layer_readers import LineLayerReader, PointLayerReader
from spanwise_plugins.formats.layer_writers import GeoPackageWriter, ShapefileWriter
from spanwise_plugins.formats.link_table import CsvWriter
from spanwise_plugins.formats.map_image import MapWriter
from spanwise_plugins.formats.matrix_market import MatrixMarketReader
from spanwise_plugins.formats.page import PageWriter
from spanwise_plugins.formats.points import PointTableReader, SwcReader, SwcWriter
from spanwise_plugins.formats.rasters import RASTER_READERS
from spanwise_plugins.formats.simccs.candidates import CandidateReader, CandidateWriter
from spanwise_plugins.formats.simccs.dataset import SimccsReader
from spanwise_plugins.formats.simccs.sites import SimccsSiteReader
from spanwise_plugins.formats.stp import StpReader


@hookimpl
def spanwise_readers() -> list[type[Reader]]:
    return [
        *RASTER_READERS, SimccsReader, CandidateReader, PointTableReader, SwcReader,
        EdgeTableReader, DimacsReader, StpReader, MatrixMarketReader, GraphmlReader, GtReader, LineLayerReader,
    ]  # fmt: skip


@hookimpl
def spanwise_site_readers() -> list[type[SiteReader]]:
    return [PointLayerReader, SimccsSiteReader]


@hookimpl
def spanwise_writers() -> list[type[Writer]]:
    return [
        CsvWriter, GeoJsonWriter, GeoPackageWriter, ShapefileWriter, GraphmlWriter, GtWriter, SwcWriter,
        CandidateWriter, MapWriter, PageWriter,
    ]  # fmt: skip
