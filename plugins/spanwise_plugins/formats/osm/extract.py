"""The objects of an OpenStreetMap file, through osmium."""

from __future__ import annotations

import functools
import math
import mmap
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from spanwise import InputError, note, require
from spanwise.tables import read_bytes

_HISTORY_EXTENSIONS = (".osh", ".osh.pbf", ".osc")
EXTENSIONS = (".osm", ".pbf", *_HISTORY_EXTENSIONS)  # The last are claimed in order to say why they will not do.

_PBF = re.compile(rb"\0\0..\n\tOSMHeader", re.DOTALL)
_XML = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?.*?\?>\s*|<!--.*?-->\s*)?(<!--.*?-->\s*)?<osm(Change)?[\s>]", re.DOTALL)
_DELETION = re.compile(rb"""action\s*=\s*["']delete["']""")
_OBJECT = re.compile(rb"""<(node|way|relation)\b[^<>]*?\sid\s*=\s*["'](-?\d+)""")
_LOCATED_REFERENCE = re.compile(rb"<nd [^<>]*lat=")
_FAILED_QUERY = re.compile(rb"<remark>\s*(runtime error[^<]{0,200})")
_NOT_ONE_MAP = (
    "it holds changes or history, not one state of the map: make that with osmium's apply-changes or time-filter"
)
_NOWHERE = (math.nan, math.nan)


def recognises(head: bytes) -> bool:
    return bool(_PBF.match(head) or _XML.match(head))


def tags_of(each: Any) -> dict[str, str]:
    """Stops short of the C++ exception that ends osmium's iterator, which takes longer than all the tags."""
    return dict(islice(each.tags, len(each.tags)))


class Extract:
    """Each kind of object is read in a pass of its own, so their order in the file does not matter."""

    def __init__(self, path: Path) -> None:
        self._osmium = osmium = require("osmium", "Reading OpenStreetMap")
        self._deleted: dict[str, set[int]] = {"node": set(), "way": set(), "relation": set()}
        with path.open("rb") as file:
            is_plain = recognises(file.read(8192))
            content: Any = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if is_plain else read_bytes(path)
        if not recognises(content[:8192]):
            raise InputError("it is not OpenStreetMap's PBF or XML")
        encoding = "pbf" if _PBF.match(content) else "osm"
        # osmium would take some relative names for addresses, or for standard input.
        self._file = (
            osmium.io.File(str(path.resolve()), encoding) if is_plain else osmium.io.FileBuffer(content, encoding)
        )
        self._content = None if is_plain else content  # A FileBuffer only borrows it.
        with _complaints():
            header = osmium.FileProcessor(self._file).header
        if header.has_multiple_object_versions or ".osh" in path.suffixes[-2:]:
            raise InputError(_NOT_ONE_MAP)
        features = (header.get(f"pbf_optional_feature_{index}") for index in range(8))
        self._ways_have_places = "LocationsOnWays" in features
        if encoding == "osm":
            self._scan_xml(content)
        self._places = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._places.ignore_errors()

    def nodes(self, key: str) -> Iterator[Any]:
        """The nodes that have a key. Go through them once before `ways`: that stores where all nodes are."""
        return self._objects("node", self._places, self._osmium.filter.KeyFilter(key))

    def ways(self, key: str) -> Iterator[Any]:
        return self._ways(self._osmium.filter.KeyFilter(key))

    def ways_among(self, ids: Collection[int]) -> Iterator[Any]:
        if ids:  # osmium's filter takes no negative ids.
            filters = [self._osmium.filter.IdFilter(ids)] if min(ids) > 0 else []
            yield from (way for way in self._ways(*filters) if way.id in ids)

    def relations(self, key: str) -> Iterator[Any]:
        return _once_each(self._objects("relation", self._osmium.filter.KeyFilter(key)))

    def line_of(self, way: Any) -> bytes | None:
        """A way as well-known binary, with a point for each node; or None if that takes `places_of`."""
        if self._deleted["node"]:
            return None
        try:
            return bytes.fromhex(self._wkb.create_linestring(way, self._osmium.geom.ALL))
        except (self._osmium.InvalidLocationError, RuntimeError):
            return None

    def places_of(self, way: Any) -> list[tuple[float, float]]:
        """The longitude and latitude of each node of a way, NaN for one that the file lacks."""
        return [self._place(node) for node in way.nodes]

    def _place(self, node: Any) -> tuple[float, float]:
        if node.ref in self._deleted["node"]:
            return _NOWHERE
        if node.location.valid():
            return node.lon, node.lat
        return self._new_places.get(node.ref, _NOWHERE) if node.ref < 0 else _NOWHERE

    @functools.cached_property
    def _wkb(self) -> Any:
        return self._osmium.geom.WKBFactory()

    @functools.cached_property
    def _new_places(self) -> dict[int, tuple[float, float]]:
        """Editors give negative ids to what is not uploaded yet, and osmium stores no places for those."""
        return {
            node.id: (node.lon, node.lat) for node in self._objects("node") if node.id < 0 and node.location.valid()
        }

    def _ways(self, *filters: Any) -> Iterator[Any]:
        return _once_each(self._objects("way", *filters, *([] if self._ways_have_places else [self._places])))

    def _objects(self, kind: str, *handlers: Any) -> Iterator[Any]:
        """Each is valid only until the next is asked for."""
        deleted = self._deleted[kind]
        objects = self._osmium.FileProcessor(self._file, getattr(self._osmium.osm, kind.upper()))
        for handler in handlers:
            objects.with_filter(handler)
        with _complaints():
            yield from (each for each in objects if each.visible and not (deleted and each.id in deleted))

    def _scan_xml(self, content: Any) -> None:
        """Find what JOSM and Overpass add to the format, which osmium passes over."""
        if failure := _FAILED_QUERY.search(content):
            raise InputError(f"the query that made it did not finish ({failure[1].decode(errors='replace').strip()})")
        self._ways_have_places = _LOCATED_REFERENCE.search(content) is not None
        for deletion in _DELETION.finditer(content):
            if found := _OBJECT.match(content, content.rfind(b"<", 0, deletion.start())):
                self._deleted[found[1].decode()].add(int(found[2]))
        if count := sum(map(len, self._deleted.values())):
            note("objects marked as deleted", count)


@contextmanager
def _complaints() -> Iterator[None]:
    try:
        yield
    except (
        RuntimeError,
        ValueError,
        IndexError,
        require("osmium", "Reading OpenStreetMap").InvalidLocationError,
    ) as error:
        raise InputError(f"the file is damaged or cut short: {error}") from error


def _once_each(objects: Iterator[Any]) -> Iterator[Any]:
    """Extracts that were put end to end repeat what they share."""
    versions: dict[int, int] = {}
    for each in objects:
        if (own := each.id) not in versions:
            versions[own] = each.version
            yield each
        elif versions[own] != each.version:
            raise InputError(f"id {own} comes in several versions, so {_NOT_ONE_MAP}")
