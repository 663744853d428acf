"""Which of GDAL's raster formats are read, and how to tell them without GDAL."""

from __future__ import annotations

import re
from contextlib import closing
from pathlib import Path

# Each driver with its extensions. These keep their cells in the file itself, or in one of the same name beside it.
# Those that follow a path or an address in the file (VRT, WMS, MRF, ERS, PCIDSK, PDS and more) must stay out.
_FORMATS = {
    "GTiff": "", "HFA": ".img", "netCDF": ".nc .nc4 .cdf", "HDF5": ".h5 .hdf5 .he5", "HDF5Image": "", "BAG": ".bag",
    "GRIB": ".grb .grb2 .grib .grib2", "GPKG": ".gpkg", "MBTiles": ".mbtiles", "JP2OpenJPEG": ".jp2 .j2k",
    "PNG": ".png", "JPEG": ".jpg .jpeg", "GIF": ".gif", "BMP": ".bmp", "WEBP": ".webp",
    "TGA": ".tga", "NITF": ".ntf", "ENVI": ".envi", "EHdr": ".bil .bip .bsq .flt", "AIG": ".adf", "RST": ".rst",
    "SAGA": ".sdat", "RRASTER": ".gri", "PCRaster": ".map", "GSAG": ".grd", "GSBG": "", "GS7BG": "", "NWT_GRD": "",
    "GRASSASCIIGrid": "", "AAIGrid": "", "ISG": ".isg", "GXF": ".gxf", "ZMap": ".zmap", "XYZ": "",
    "DTED": ".dt0 .dt1 .dt2", "SRTMHGT": ".hgt", "USGSDEM": ".dem", "BT": ".bt", "HF2": ".hf2", "Terragen": ".ter",
    "Leveller": "", "SIGDEM": ".sigdem", "LAN": ".lan .gis", "LCP": ".lcp", "GTX": ".gtx", "BYN": ".byn",
    "KRO": ".kro", "RMF": ".rsw .mtw",
}  # fmt: skip
DRIVERS = list(_FORMATS)
EXTENSIONS = tuple(" ".join(_FORMATS.values()).split())

_SIGNATURE = re.compile(
    rb"EHFA_HEADER_TAG|CDF[\1\2\5]|\x89HDF\r\n|GRIB...[\1\2]|\0\0\0\x0cjP  |\xff\x4f\xff\x51|\x89PNG|\xff\xd8\xff"
    rb"|GIF8[79]a|DSAA\s|DSBB|DSRB|NITF0|RUU CROSS SYSTEM",
    re.DOTALL,
)
_GRASS_HEADER = re.compile(rb"((north|south|east|west|rows|cols): *\S+\s+){6}", re.IGNORECASE)
_MOST_SQL_STEPS = 1_000_000  # A view can be made to run for ever.


def is_tiff(head: bytes) -> bool:
    return head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def has_signature(head: bytes) -> bool:
    return _SIGNATURE.match(head) is not None


def is_raster_in_disguise(path: Path, layer: str | None) -> bool:
    """Whether a file is a raster although its name and first bytes suggest another reader, or none."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(512)
    if head.startswith(b"SQLite format 3\0"):
        return is_raster_package(path, layer, ("POINT", "POLYGON"))
    if path.suffix.lower() in ("", ".dat", ".bin", ".raw"):
        return any(header.is_file() for header in (path.with_suffix(".hdr"), Path(f"{path}.hdr")))
    return _GRASS_HEADER.match(head) is not None


def is_raster_package(path: Path, layer: str | None, useless: tuple[str, ...] = ()) -> bool:
    """A GeoPackage is read as a raster if that is the layer asked for, or if any shapes in it are ``useless``."""
    import sqlite3

    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as package:
            package.set_progress_handler(lambda: 1, _MOST_SQL_STEPS)
            kinds = dict(package.execute("SELECT table_name, data_type FROM gpkg_contents"))
            rasters = [name for name, kind in kinds.items() if kind in ("tiles", "2d-gridded-coverage")]
            if layer in kinds or not rasters or "features" not in kinds.values():
                return layer in rasters if layer in kinds else bool(rasters)
            shapes = package.execute("SELECT upper(geometry_type_name) FROM gpkg_geometry_columns")
            return all(str(shape).endswith(useless) for (shape,) in shapes)
    except sqlite3.Error:
        return False
