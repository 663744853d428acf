"""graph-tool's binary format, read without graph-tool, whose own loader unpickles whatever a file holds."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Network, Result, note
from spanwise.tables import read_bytes
from spanwise_plugins.formats.graphs.attributed import AttributedReader, graph_columns, value_type

_MAGIC = "\u26fe gt".encode()
_GRAPH, _VERTEX, _EDGE = range(3)
# Value types are numbered: six scalars, text, vectors of those seven, and a pickle.
_SCALARS = ("u1", "i2", "i4", "i8", "f8", "V16")
_TEXT, _PICKLE = 6, 14


@attrs.frozen
class GtReader(AttributedReader):
    """A graph-tool .gt file. Pickled properties are skipped, so the file can run no code."""

    name: ClassVar[str] = "gt"
    extensions: ClassVar[tuple[str, ...]] = (".gt",)

    @staticmethod
    def recognises(head: bytes) -> bool:
        return head.startswith(_MAGIC)

    def read(self, path: Path) -> EdgeList:
        file = _Cursor(read_bytes(path))
        if file.take(len(_MAGIC) + 1) != _MAGIC + b"\x01":
            raise InputError("this is not a .gt file of version 1")
        file.order = ">" if file.take(1)[0] else "<"
        file.value(_TEXT)  # A comment.
        is_directed, count = bool(file.take(1)[0]), file.count()
        neighbours = [file.array(_index_type(count), file.count()) for _ in file.each(count)]
        targets = np.concatenate([np.zeros(0, np.uint8), *neighbours])
        if (targets >= count).any():
            raise InputError(f"an edge leads to vertex {targets.max()}, but there are only {count:,}")
        sources = np.repeat(np.arange(count), [len(heads) for heads in neighbours])
        sizes, properties = (1, count, len(targets)), [dict[str, Any]() for _ in range(3)]
        for _ in file.each(file.count()):
            key, name, kind = file.take(1)[0], file.value(_TEXT), file.take(1)[0]
            if key > _EDGE or kind > _PICKLE:
                raise InputError(f"the property {name!r} is of an unknown kind: the file is damaged")
            values = (
                file.scalars(kind, sizes[key]) if kind < _TEXT else [file.value(kind) for _ in file.each(sizes[key])]
            )
            if kind == _PICKLE:
                note("properties", f"the property {name!r} holds pickled objects, and is skipped", warn=True)
            else:
                properties[key][name] = values
        ends, (of_graph, of_vertices, of_edges) = np.column_stack([sources, targets]).astype(np.int64), properties
        return self.network(ends, np.arange(count), is_directed, of_vertices, of_edges, of_graph)


@attrs.frozen
class GtWriter:
    """The links as a graph-tool graph. The vertex property name holds the input's names."""

    name: ClassVar[str] = "gt"
    extensions: ClassVar[tuple[str, ...]] = (".gt",)

    def check(self, network: Network) -> None:
        """Any network will do."""

    def write(self, result: Result, path: Path) -> None:
        ends, of_vertices, of_edges = graph_columns(result)
        count, network, order = len(of_vertices["name"]), result.network, np.argsort(ends[:, 0], kind="stable")
        properties = [(_GRAPH, "crs", [network.crs])] if network.crs else []
        properties += [(_VERTEX, name, values) for name, values in of_vertices.items()]
        properties += [(_EDGE, name, [values[edge] for edge in order]) for name, values in of_edges.items()]
        parts = [_MAGIC, b"\x01\x00", _text("Spanwise"), bytes([network.directed]), _count(count)]
        for heads in np.split(ends[order, 1], ends[order, 0].searchsorted(np.arange(1, count)))[:count]:
            parts += [_count(len(heads)), heads.astype("<" + _index_type(count)).tobytes()]
        parts.append(_count(len(properties)))
        for key, name, values in properties:
            kind = {int: _SCALARS.index("i8"), float: _SCALARS.index("f8"), str: _TEXT}[value_type(values)]
            parts += [bytes([key]), _text(name), bytes([kind])]
            parts += map(_text, values) if kind == _TEXT else [np.array(values, "<" + _SCALARS[kind]).tobytes()]
        path.write_bytes(b"".join(parts))


class _Cursor:
    """Nothing is allocated for a length that the rest of the file could not hold."""

    def __init__(self, content: bytes) -> None:
        self._content, self._at, self.order = content, 0, "<"

    def take(self, size: int) -> bytes:
        self.each(size)
        self._at += size
        return self._content[self._at - size : self._at]

    def each(self, count: int) -> range:
        if count > len(self._content) - self._at:
            raise InputError(
                f"at byte {self._at:,} it promises {count:,} more than it holds: it is cut short or damaged"
            )
        return range(count)

    def count(self) -> int:
        return int.from_bytes(self.take(8), "little" if self.order == "<" else "big")

    def array(self, code: str, count: int) -> np.ndarray:
        return np.frombuffer(self.take(count * int(code[1:])), self.order + code)

    def scalars(self, kind: int, count: int) -> np.ndarray:
        values = self.array(_SCALARS[kind], count)
        if values.dtype.kind != "V":
            return values.astype(values.dtype.newbyteorder("="))
        if np.dtype(np.longdouble).itemsize != 16:
            return np.full(count, np.nan)
        with np.errstate(all="ignore"):
            return values.view(np.longdouble).astype(np.float64)

    def value(self, kind: int) -> Any:
        if kind in (_TEXT, _PICKLE):
            return self.take(self.count()).decode(errors="replace")
        inner, count = kind - _TEXT - 1, self.count()
        return tuple(
            self.scalars(inner, count).tolist() if inner < _TEXT else (self.value(_TEXT) for _ in self.each(count))
        )


def _index_type(count: int) -> str:
    return next(f"u{size}" for size in (1, 2, 4, 8) if count < 256**size)


def _count(number: int) -> bytes:
    return number.to_bytes(8, "little")


def _text(value: Any) -> bytes:
    encoded = ("" if value is None else str(value)).encode(errors="replace")
    return _count(len(encoded)) + encoded
