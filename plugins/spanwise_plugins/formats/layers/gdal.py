"""GeoPackages and Shapefiles, through GDAL."""

from __future__ import annotations

import codecs
import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spanwise import InputError, note, require, require_memory
from spanwise_plugins.formats.layers.shapes import Kinds, Layer, choose_layer, from_shapely

GEOPACKAGE, SHAPEFILE = b"SQLite format 3\0", b"\0\0\x27\x0a"
_DEFAULT_LANGUAGES = (0, 0x57)  # What a .dbf's header has when its writer did not say, or always says "ANSI".


def read_geopackage(path: Path, wanted: Kinds, layer: str | None, option: str) -> Layer:
    with reading_by_gdal(path) as pyogrio:
        kinds = {name: own for name, own in pyogrio.list_layers(path.resolve()) if own}
        name = choose_layer(kinds, wanted, layer, option)
        note("layer", name)
        if others := [other for other in kinds if other != name]:
            note("other layers", others)
        found = _read(path, layer=name)
    if found.crs is None or "Undefined Cartesian SRS" in found.crs:
        return found._replace(crs=None)
    return found._replace(crs_is_assumed="Undefined geographic SRS" in found.crs)


def read_shapefile(path: Path, wanted: Kinds, layer: str | None, option: str) -> Layer:
    with path.open("rb") as file:
        if 2 * int.from_bytes(file.read(28)[24:], "big") > path.stat().st_size:
            raise InputError("the Shapefile is cut short")
    if path.suffix.lower() != ".shp":
        raise InputError(f"this is a part of a Shapefile: name {path.with_suffix('.shp').name} instead")
    choose_layer({path.resolve().stem: wanted[0]}, wanted, layer, option)
    index, table, system, code_page = (_beside(path, ending) for ending in (".shx", ".dbf", ".prj", ".cpg"))
    if index is None:
        raise InputError(f"{path.stem}.shx is missing: a Shapefile needs its .shx, .dbf and .prj beside it")
    if table is None:
        note("fields", f"{path.stem}.dbf is missing, so it has no names, weights or other fields", warn=True)
    encoding = table and _encoding(table, code_page)
    with reading_by_gdal(path):
        found = _read(path, encoding=encoding)
    if found.crs is None:
        has_text = system is not None and bool(system.read_bytes().strip())
        note("crs", f"{path.stem}.prj {'cannot be understood' if has_text else 'is missing or empty'}", warn=has_text)
    return found


@contextmanager
def reading_by_gdal(path: Path) -> Iterator[Any]:
    pyogrio, shapely = (require(module, "Reading a GIS layer") for module in ("pyogrio", "shapely"))
    require_memory(10 * path.stat().st_size, "reading it")
    errors = pyogrio.errors
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of measures, which are dropped.
            yield pyogrio
    except (errors.DataSourceError, errors.DataLayerError, shapely.errors.ShapelyError, UnicodeError) as error:
        raise InputError(f"the layer cannot be read: {error}") from error


def _read(path: Path, **options: Any) -> Layer:
    import pyogrio.raw
    import shapely

    meta, ids, encoded, values = pyogrio.raw.read(path.resolve(), datetime_as_string=True, return_fids=True, **options)
    geometries, fields = shapely.from_wkb(encoded, on_invalid="ignore"), dict(zip(meta["fields"], values, strict=True))
    return Layer(from_shapely(geometries), len(encoded), fields, meta["crs"], geometries=geometries, ids=ids.tolist())


def _beside(path: Path, ending: str) -> Path | None:
    spellings = (path.resolve().with_suffix(own) for own in (ending, ending.upper()))
    return next((file for file in spellings if file.is_file()), None)


def _encoding(table: Path, code_page: Path | None) -> str | None:
    """That of a .dbf; None if its header has one, which GDAL then follows."""
    require_memory(4 * table.stat().st_size, f"reading {table.name}")
    content = table.read_bytes()
    count, start, width = struct.unpack_from("<IHH", content.ljust(12), 4)
    if start + count * width > len(content):
        raise InputError(f"{table.name} is cut short")
    if code_page is not None and (declared := _codec(code_page.read_text("utf-8-sig", errors="replace"))):
        note("encoding", declared)
        return declared
    if len(content) > 29 and content[29] not in _DEFAULT_LANGUAGES:
        return None
    headings = [content[at : at + 11].split(b"\0")[0] for at in range(32, start - 1, 32)]
    try:
        b" ".join([*headings, content[start:]]).decode()
    except UnicodeDecodeError:
        advice = f"if names look wrong, write its encoding in {table.stem}.cpg"
        note("encoding", f"its text is not UTF-8, so it is read as Windows-1252: {advice}", warn=True)
        return "CP1252"
    return "UTF-8"


def _codec(label: str) -> str | None:
    """A .cpg has a name, or a number in one of several styles."""
    label = label.strip().upper()
    if numbered := re.fullmatch(r"(?:ANSI|OEM|CP|ISO)?[ -]?(8859)?[-_]?(\d+)", label):
        label = f"ISO-8859-{numbered[2]}" if numbered[1] else f"CP{numbered[2]}"
    try:
        return "UTF-8" if codecs.lookup(label).name == "utf-8" else label
    except (LookupError, ValueError):
        return None
