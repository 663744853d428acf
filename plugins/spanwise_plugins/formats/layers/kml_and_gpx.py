"""KML and GPX. Of GDAL's two readers for KML, one drops ExtendedData and the other is not in every build."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from spanwise import InputError, note
from spanwise_plugins.formats.layers.shapes import Kinds, Layer, as_fields, choose_layer, from_mappings
from spanwise_plugins.formats.seams import LON_LAT

_ROOT = re.compile(r"<(\w+:)?(kml|gpx)[\s>]")
_NUMBER_TYPES = dict.fromkeys(("int", "uint", "short", "ushort"), int) | {"float": float, "double": float}
_GPX_LAYERS = {"wpt": "waypoints", "rte": "routes", "trk": "tracks"}


class _Feature(NamedTuple):
    layers: tuple[str, ...]  # The folders that it is in.
    fields: dict[str, Any]
    parts: list[tuple[str, Any]]  # The kind and the coordinates of each.


def recognises(head: bytes) -> bool:
    encoding = "utf-16" if head.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    text = head[:8192].decode(encoding, errors="replace").lstrip()
    return text.startswith("<") and "<graphml" not in text and _ROOT.search(text) is not None


def read(content: bytes, wanted: Kinds, layer: str | None, option: str) -> Layer:
    """All the features, unless a folder of a KML file or one of GPX's three layers is named."""
    root = _parse(content)
    features = list(_gpx(root) if root.tag == "gpx" else _kml(root))
    if layer is not None:
        kinds: dict[str, set[str]] = {}
        for feature in features:
            for name in feature.layers:
                kinds.setdefault(name, set()).update(own for own, _ in feature.parts)
        note(
            "layer", choose_layer({name: ", ".join(sorted(own)) for name, own in kinds.items()}, wanted, layer, option)
        )
        features = [feature for feature in features if layer in feature.layers]
    geometries = [
        {"type": "GeometryCollection", "geometries": [{"type": own, "coordinates": at} for own, at in feature.parts]}
        for feature in features
    ]
    return Layer(
        from_mappings(geometries),
        len(features),
        as_fields([each.fields for each in features]),
        LON_LAT,
        geometries=geometries,
        is_merged=layer is None,
    )


def _parse(content: bytes) -> Element:
    """Tags lose their prefixes, which many files use without declaring them."""

    def refuse(*_: Any) -> None:
        raise InputError("it has a DOCTYPE, which could declare XML entities: remove it")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.CharacterDataHandler = refuse, builder.data
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    try:
        parser.Parse(content.lstrip(), True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"this is not a whole KML or GPX file ({error})") from None
    return builder.close()


def _kml(root: Element) -> Iterator[_Feature]:
    if links := list(root.iter("NetworkLink")):
        note("left out", f"network links are not followed, and it has {len(links):,}: save their content", warn=True)
    types = {field.get("name"): field.get("type", "") for field in root.iter("SimpleField")}
    waiting: list[tuple[Element, tuple[str, ...]]] = [(root, ())]
    while waiting:
        element, folders = waiting.pop()
        if element.tag != "Placemark":
            name = _text(element.find("name"))
            waiting += [(child, (*folders, name) if name else folders) for child in reversed(element)]
            continue
        fields: dict[str, Any] = {tag: text for tag in ("name", "description") if (text := _text(element.find(tag)))}
        for data in element.iter():
            if data.tag in ("Data", "SimpleData") and (key := data.get("name")) and key not in fields:
                text = _text(data.find("value") if data.tag == "Data" else data)
                fields[key] = _typed(text, types.get(key, ""))
        yield _Feature(folders, fields, list(_kml_parts(element)))


def _kml_parts(placemark: Element) -> Iterator[tuple[str, Any]]:
    for shape in placemark.iter():
        if shape.tag == "Track":
            yield "LineString", [(point.text or "").split() for point in shape.iter("coord")]
        elif shape.tag in ("Point", "LineString", "Polygon"):
            texts = (re.sub(r"\s*,\s*", ",", own.text or "") for own in shape.iter("coordinates"))
            rings = [[point.rstrip(",").split(",") for point in text.split()] for text in texts]
            if rings and rings[0]:
                yield shape.tag, {"Point": rings[0][0], "LineString": rings[0], "Polygon": rings}[shape.tag]


def _gpx(root: Element) -> Iterator[_Feature]:
    def place(point: Element) -> list[str | None]:
        return [point.get("lon"), point.get("lat"), _text(point.find("ele"))]

    for element in (element for element in root if element.tag in _GPX_LAYERS):
        leaves = [*element, *element.iterfind("extensions//*")]
        fields = {
            leaf.tag: _typed(text, "double" * (leaf.tag == "ele")) for leaf in leaves[::-1] if (text := _text(leaf))
        }
        parts: list[tuple[str, Any]] = [("Point", place(element))]
        if element.tag != "wpt":
            runs = [element.findall("rtept"), *(segment.findall("trkpt") for segment in element.iter("trkseg"))]
            parts = [("LineString", list(map(place, run))) for run in runs if run]
        yield _Feature((_GPX_LAYERS[element.tag],), dict(reversed(fields.items())), parts)


def _text(element: Element | None) -> str | None:
    return None if element is None else (element.text or "").strip() or None


def _typed(text: str | None, declared: str) -> Any:
    with suppress(KeyError, ValueError):
        return text and _NUMBER_TYPES[declared](text)
    return text
