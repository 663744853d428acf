"""GraphML, as OSMnx, NetworkX and graph-tool write it."""

from __future__ import annotations

import html
import re
from pathlib import Path
from typing import Any, ClassVar
from xml.parsers import expat

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Network, Result, note
from spanwise.tables import read_bytes
from spanwise_plugins.formats.graphs.attributed import AttributedReader, as_floats, graph_columns, value_type

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TYPE_NAMES = {int: "long", float: "double", str: "string"}
_WHOLE_TYPES, _FLOAT_TYPES = ("short", "int", "integer", "long"), ("float", "double")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


@attrs.frozen
class GraphmlReader(AttributedReader):
    """A GraphML graph. Numbers may be strings, and edges may have a geometry, as in OSMnx's."""

    name: ClassVar[str] = "graphml"
    extensions: ClassVar[tuple[str, ...]] = (".graphml",)

    @staticmethod
    def recognises(head: bytes) -> bool:
        return b"<graphml" in head

    def read(self, path: Path) -> EdgeList:
        document = _Document(read_bytes(path))
        nodes, edges = document.items["node"], document.items["edge"]
        ids = [node.required("id") for node in nodes]
        number = {name: index for index, name in enumerate(ids)}
        if len(number) < len(ids):
            raise InputError(
                f"the node {next(name for index, name in enumerate(ids) if number[name] != index)!r} is there twice"
            )
        for edge in edges:
            if not {edge.required("source"), edge.required("target")} <= number.keys():
                raise InputError(f"line {edge.line}: this edge names a node that the file does not have")
        graph = document.items["graph"][0]
        by_default = graph.own.get("edgedefault") == "directed"
        is_arc = [_TRUTHS.get(edge.own.get("directed", "").lower(), by_default) for edge in edges]
        has_ids = graph.own.get("parse.edgeids") != "canonical" and _have_own_ids(edges)
        ends = [(number[edge.own["source"]], number[edge.own["target"]]) for edge in edges]
        if any(is_arc) and self.directed is not False:  # In a mixed graph an undirected edge is two arcs.
            two_way = [index for index in range(len(edges)) if not is_arc[index]]
            ends, edges = ends + [ends[index][::-1] for index in two_way], edges + [edges[index] for index in two_way]
            if two_way:
                note("direction", f"mixed, so each of {len(two_way):,} undirected edges is two arcs")
        of_edges = document.columns("edge", edges)
        if has_ids:
            of_edges.setdefault("id", [edge.own["id"] for edge in edges])
        are_integers = all(re.fullmatch(r"0|-?[1-9]\d{0,17}", name, re.ASCII) for name in ids)
        return self.network(
            np.array(ends, np.int64).reshape(-1, 2),
            list(map(int, ids)) if are_integers else ids,
            any(is_arc),
            document.columns("node", nodes),
            of_edges,
            document.columns("graph", [graph]),
        )


@attrs.frozen
class GraphmlWriter:
    """The links as a graph, with their routes as well-known text."""

    name: ClassVar[str] = "graphml"
    extensions: ClassVar[tuple[str, ...]] = (".graphml",)

    def check(self, network: Network) -> None:
        """Any network will do."""

    def write(self, result: Result, path: Path) -> None:
        ends, of_nodes, of_edges = graph_columns(result)
        names, network = [_quoted(name) for name in of_nodes.pop("name")], result.network
        columns = {"graph": {"crs": [network.crs]} if network.crs else {}, "node": of_nodes, "edge": of_edges}
        keys = {(kind, name): f"{kind}{index}" for kind in columns for index, name in enumerate(columns[kind])}

        def data(kind: str, row: int) -> str:
            cells = ((keys[kind, name], values[row]) for name, values in columns[kind].items())
            return "".join(
                f'<data key="{key}">{html.escape(str(value))}</data>' for key, value in cells if value is not None
            )

        lines = ['<?xml version="1.0" encoding="utf-8"?>', '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
        for (kind, name), key in keys.items():
            type_name = _TYPE_NAMES[value_type(columns[kind][name])]
            lines.append(f'<key id="{key}" for="{kind}" attr.name={_quoted(name)} attr.type="{type_name}"/>')
        lines.append(f'<graph edgedefault="{"directed" if network.directed else "undirected"}">{data("graph", 0)}')
        lines += [f"<node id={name}>{data('node', row)}</node>" for row, name in enumerate(names)]
        lines += [
            f"<edge source={names[u]} target={names[v]}>{data('edge', row)}</edge>" for row, (u, v) in enumerate(ends)
        ]
        path.write_text(_NOT_XML.sub("\ufffd", "\n".join([*lines, "</graph></graphml>\n"])), encoding="utf-8")


@attrs.define
class _Item:
    """A key, graph, node or edge: its XML attributes, and the text of its data by key."""

    line: int
    own: dict[str, str]
    data: dict[str, str] = attrs.field(factory=dict)

    def required(self, name: str) -> str:
        if name not in self.own:
            raise InputError(f"line {self.line}: this element has no {name}")
        return self.own[name]


class _Document:
    """Parsed without entities, which could be made to fetch other files or to swell without end."""

    def __init__(self, content: bytes) -> None:
        self.items: dict[str, list[_Item]] = {"key": [], "graph": [], "node": [], "edge": []}
        self._open: list[_Item] = []
        self._text: list[str] = []
        self._key = ""
        self._parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text.append, self._refuse_entity
        try:
            parser.Parse(content, True)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise InputError(f"this is not whole, well-formed XML: {error}") from None
        if len(self.items["graph"]) != 1:
            raise InputError(f"it holds {len(self.items['graph'])} graphs, and must hold one, without any nested")

    def columns(self, kind: str, items: list[_Item]) -> dict[str, Any]:
        keys_by_name: dict[str, list[_Item]] = {}  # NetworkX declares a name once for each type that it has.
        for key in self.items["key"]:
            name = key.own.get("attr.name", key.required("id"))
            if key.own.get("for", "all") not in (kind, "all"):
                continue
            if key.own.get("attr.type") == "python_object":
                note("properties", f"the property {name!r} holds pickled objects, and is skipped", warn=True)
            else:
                keys_by_name.setdefault(name, []).append(key)
        columns = {name: _column(keys, items) for name, keys in keys_by_name.items()}
        return {name: values for name, values in columns.items() if any(value is not None for value in values)}

    def _start(self, tag: str, own: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        if tag in self.items:
            self._open.append(_Item(self._parser.CurrentLineNumber, own))
            self.items[tag].append(self._open[-1])
        elif tag in ("data", "default"):
            self._key = own.get("key", "")
            self._text.clear()
        elif tag == "hyperedge":
            raise InputError(f"line {self._parser.CurrentLineNumber}: a network has no place for a hyperedge")

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(" ")[2]
        if tag in self.items:
            self._open.pop()
        elif tag in ("data", "default") and self._open:
            self._open[-1].data[self._key] = "".join(self._text).strip()

    def _refuse_entity(self, *_: Any) -> None:
        raise InputError("it declares XML entities, which are not read: save it without its DOCTYPE")


def _column(keys: list[_Item], items: list[_Item]) -> Any:
    """Each item's value under any of the keys, or else their default, or else None."""
    typed = [(key.own["id"], key.own.get("attr.type", "string")) for key in keys]
    defaults = (_value(key.data[""], kind) for key, (_, kind) in zip(keys, typed, strict=True) if "" in key.data)
    values = [next(defaults, None)] * len(items)
    for key, kind in typed:
        for row, item in enumerate(items):
            if key in item.data:
                values[row] = _value(item.data[key], kind)
    return values


def _value(text: str, kind: str) -> Any:
    """A value that is not of its declared type stays text."""
    if kind == "boolean":
        return _TRUTHS.get(text.lower(), text or None)
    if kind.startswith("vector"):
        return tuple(text.split(","))
    if kind in _WHOLE_TYPES and re.fullmatch(r"[-+]?\d{1,19}", text):
        return int(text) if abs(int(text)) < 2**63 else text
    if kind not in _WHOLE_TYPES + _FLOAT_TYPES:
        return text
    try:
        return float(text)
    except ValueError:
        number = float(as_floats([text])[0])
        return (text or None) if np.isnan(number) else number


def _have_own_ids(edges: list[_Item]) -> bool:
    """The ids that NetworkX gives a multigraph's edges are only their keys, which repeat."""
    return len({edge.own["id"] for edge in edges if "id" in edge.own}) == len(edges) > 1


def _quoted(text: str) -> str:
    return '"' + html.escape(text).replace("\n", "&#10;").replace("\t", "&#9;") + '"'
