"""Layers inside ZIP archives, of which KMZ is one kind."""

from __future__ import annotations

import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from spanwise import InputError, note, require_memory
from spanwise_plugins.formats.layers.shapes import Kinds, choose_layer

ZIP = b"PK\x03\x04"
_LAYERS = (".shp", ".gpkg", ".geojson", ".kml", ".gpx")
_OF_A_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPE_TYPES = {1: "Point", 3: "LineString", 5: "Polygon", 8: "MultiPoint"}  # With Z or M, 10 or 20 more.
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, RuntimeError, UnicodeError)


def recognises(head: bytes) -> bool:
    """By the names of its first members, as workbooks and saved results are ZIP archives too."""
    entries = re.finditer(re.escape(ZIP) + rb".{22}(..)..", head, re.DOTALL) if head.startswith(ZIP) else ()
    names = (head[entry.end() :][: int.from_bytes(entry[1], "little")] for entry in entries)
    return any(name.decode("latin-1").lower().endswith(_LAYERS + _OF_A_SHAPEFILE) for name in names)


@contextmanager
def unpacked(path: Path, kinds_wanted: Kinds, layer: str | None, option: str) -> Iterator[tuple[Path, str | None]]:
    """The chosen member as a file of its own, and the layer that is still to be chosen inside it."""
    with tempfile.TemporaryDirectory(prefix="spanwise-") as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                members = {PurePosixPath(info.filename.replace("\\", "/")): info for info in archive.infolist()}
                members = {name: info for name, info in members.items() if not info.is_dir() and not _is_litter(name)}
                chosen, layer = _choose(archive, members, kinds_wanted, layer, option)
                endings = _OF_A_SHAPEFILE if chosen.suffix.lower() == ".shp" else (chosen.suffix.lower(),)
                # No folder of the archive's is made, so nothing can land outside this one.
                stem = re.sub(r"[^\w .-]", "_", chosen.stem)[:60]
                wanted = {
                    Path(folder, stem + name.suffix.lower()): info
                    for name, info in members.items()
                    for ending in endings
                    if str(name).lower() == str(chosen.with_suffix(ending)).lower()
                }
                require_memory(10 * sum(info.file_size for info in wanted.values()), "unpacking and reading it")
                for file, info in wanted.items():
                    with archive.open(info) as source, file.open("wb") as target:
                        shutil.copyfileobj(source, target)
        except _DAMAGED as error:
            raise InputError(f"the ZIP archive is damaged, cut short or locked ({error})") from None
        yield Path(folder, stem + chosen.suffix.lower()), layer


def _is_litter(name: PurePosixPath) -> bool:
    return "__MACOSX" in name.parts or name.name.startswith("._")


def _choose(
    archive: zipfile.ZipFile,
    members: dict[PurePosixPath, zipfile.ZipInfo],
    kinds_wanted: Kinds,
    layer: str | None,
    option: str,
) -> tuple[PurePosixPath, str | None]:
    files = [name for name in members if name.suffix.lower() in _LAYERS]
    if not files:
        listed = ", ".join(name.name for name in list(members)[:5]) or "nothing"
        raise InputError(f"the archive has no {', '.join(_LAYERS)} file, but {listed}: unpack it and name the file")
    stems = [name.stem for name in files]
    by_label = {name.stem if stems.count(name.stem) == 1 else str(name): name for name in files}
    if len(files) == 1 and files[0].suffix.lower() != ".shp":
        chosen = files[0]
    else:
        asked = next((label for label, name in by_label.items() if layer in (str(name), name.name)), layer)
        kinds = {label: _kind(archive, members[name]) for label, name in by_label.items()}
        chosen, layer = by_label[choose_layer(kinds, kinds_wanted, asked, option)], None
    note("member", str(chosen))
    if others := [label for label, name in by_label.items() if name != chosen]:
        note("other layers", others)
    return chosen, layer


def _kind(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> str:
    if not member.filename.lower().endswith(".shp"):
        return "Unknown"
    with archive.open(member) as file:
        code = int.from_bytes(file.read(36)[32:], "little")
    return _SHAPE_TYPES.get(code % 10, "Unknown") if code < 30 else "Polygon"
