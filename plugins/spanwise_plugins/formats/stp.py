"""Steiner problems as SteinLib and PACE write them."""

from __future__ import annotations

import re
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Problem, Terminal
from spanwise_plugins.formats.options import unweighted_option
from spanwise_plugins.formats.tagged_lines import TaggedLines


@attrs.frozen
class StpReader:
    """A SteinLib STP or PACE 2018 graph, with its terminals."""

    name: ClassVar[str] = "stp"
    extensions: ClassVar[tuple[str, ...]] = (".stp",)

    unweighted: bool = unweighted_option()

    @staticmethod
    def recognises(head: bytes) -> bool:
        return re.search(rb"^\s*(33D32945|SECTION\s+(Graph|Comment))", head, re.IGNORECASE | re.MULTILINE) is not None

    def read(self, path: Path) -> Problem:
        file = TaggedLines(path)
        if not re.search(r"^\s*(END|EOF)\s*\Z", file.text[-200:], re.IGNORECASE | re.MULTILINE):
            raise InputError("the file does not end with END or EOF: it is cut short")
        file.drop_sections_but("Graph", "Terminals", "Coordinates")
        size = file.vertex_count("Nodes")
        edges, arcs = file.edges("E", size, file.count("Edges")), file.edges("A", size, file.count("Arcs"))
        table = np.concatenate([edges, edges[:, [1, 0, 2]], arcs]) if len(arcs) else edges
        network = EdgeList(
            table[:, 0].astype(np.int64) - 1,
            table[:, 1].astype(np.int64) - 1,
            None if self.unweighted else table[:, 2],
            directed=len(arcs) > 0,
            vertex_names=np.arange(1, size + 1),
            coordinates=self._coordinates(file, size),
        )
        terminals = file.rows("T", 1, size=size, vertex_columns=1, promised=file.count("Terminals"))[:, 0].astype(int)
        roots = file.rows("Root", 1, size=size, vertex_columns=1)
        sites = tuple(Terminal(name - 1, str(name)) for name in terminals.tolist())
        return Problem(network, sites or None, root=int(roots[0, 0]) - 1 if len(roots) else None)

    @staticmethod
    def _coordinates(file: TaggedLines, size: int) -> np.ndarray | None:
        for tag in ("DD", "DDD"):
            rows = file.rows(tag, 1 + len(tag), size=size, vertex_columns=1)
            vertices, firsts = np.unique(rows[:, 0], return_index=True)
            if len(vertices) == size:
                return rows[firsts, 1:]
        return None
