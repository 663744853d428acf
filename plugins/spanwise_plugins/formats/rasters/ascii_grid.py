"""ESRI ASCII grids. Unlike GDAL, this needs no extra, keeps every digit, and refuses a word that is no number."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

import numpy as np

from spanwise import InputError, note
from spanwise.tables import read_text
from spanwise_plugins.formats.grid_header import GridHeader, parse_floats
from spanwise_plugins.formats.rasters.gdal_band import Band, crs_text, opened

_HEADER_LENGTH = 1024
_NODATA_WORD = re.compile(r"nodata_value[ \t]+([a-z*][^\s,]*|-nan|-inf\w*)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r",(?<=\d,)(?=\d)")
_WINDOWS_NAN = re.compile(r"-?1\.#(QNAN|SNAN|IND|INF)0*")
_DEFAULT_NODATA = -9999.0


def read_ascii_grid(path: Path, with_crs: bool) -> Band:
    header = GridHeader.parse(path, _in_plain_numbers(read_text(path).rstrip("\x1a")))
    grid, values = header.grid, parse_floats(path, header.body, header.lines)
    if len(values) != grid.height * grid.width:
        raise InputError(
            f"the header promises {grid.height} rows of {grid.width} values, but the file holds "
            f"{len(values):,} values: it is cut short or the header is wrong"
        )
    nodata = header.fields.get("nodata_value")
    if nodata is None and (values == _DEFAULT_NODATA).any():
        nodata = _DEFAULT_NODATA
        note("nodata", "the header has no NODATA_value, so the format's default of -9999 marks barriers", warn=True)
    elif nodata is not None and (nodata % 1 or 2**32 < abs(nodata) < 1e39):  # GDAL takes such a grid for float32.
        with np.errstate(over="ignore"):
            values[values.astype(np.float32) == np.float32(nodata)] = np.nan
    crs, unit = _crs_beside(path) if with_crs else (None, 1.0)
    transform = [unit * each for each in grid.transform]
    return Band(values.reshape(grid.height, grid.width), transform, crs, [] if nodata is None else [nodata])


def _in_plain_numbers(text: str) -> str:
    declared = _NODATA_WORD.search(text, 0, _HEADER_LENGTH)
    for word in {"null", "NULL", declared[1] if declared else "null"}:
        if word in text:
            text = re.sub(rf"(?<!\S){re.escape(word)}(?!\S)", "nan", text)
    if "#" in text:
        text = _WINDOWS_NAN.sub("nan", text)
    if not _DECIMAL_COMMA.search(text) or re.search(r",\d+[,.]\d", text):  # Such a comma is refused as no number.
        return text
    if re.search(r",(\d\d?|\d{4,})(?!\d)|(?<!\d)(0|\d{4}),\d|\d{4},\d", text):
        note("numbers", "a comma is the decimal mark")
    else:
        note("numbers", "a comma is read as the decimal mark: if it parts thousands, remove it", warn=True)
    return _DECIMAL_COMMA.sub(".", text)


def _crs_beside(path: Path) -> tuple[str | None, float]:
    """The system of the .prj file, and how many of its units one of the header's is."""
    plain = path.with_name(re.sub(r"\.(gz|xz|bz2)$", "", path.name))
    sidecar = next(filter(Path.is_file, map(plain.with_suffix, (".prj", ".PRJ"))), None)
    if sidecar is None or not (text := read_text(sidecar).strip()):
        return None, 1.0
    note("crs", f"from {sidecar.name}")
    if not re.match(r"projection\s", text, re.IGNORECASE):
        return text, 1.0
    # GDAL reads ArcInfo's keywords only beside a grid, and then turns seconds of arc to degrees.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cell.prj").write_text(text + "\n", encoding="utf-8")
        Path(folder, "cell.asc").write_text("ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1\n")
        with opened(str(Path(folder, "cell.asc")), "projection file of ArcInfo", ["AAIGrid"]) as file:
            if file.crs and (file.crs.is_projected or file.crs.is_geographic):
                return crs_text(file.crs), file.transform.a
    note("crs", f"{sidecar.name} names no known system, and is not used: name one with `crs=`", warn=True)
    return None, 1.0
