"""Adjacency matrices in Matrix Market's coordinate format."""

from __future__ import annotations

import re
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from spanwise import InputError, Problem
from spanwise_plugins.formats.dimacs import ArcListReader, network_of_arcs
from spanwise_plugins.formats.tagged_lines import TaggedLines
from spanwise_plugins.formats.vertex_table import with_coordinates

_BANNER = re.compile(r"\s*%%MatrixMarket\s+matrix\s+coordinate\s+(real|integer|pattern)\s+(general|symmetric)\s", re.I)
_SIZES = re.compile(r"\n[ \t]*(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*(?=\n|$)")


@attrs.frozen
class MatrixMarketReader(ArcListReader):
    """A sparse adjacency matrix. Every entry is an edge, and vertices count from 1."""

    name: ClassVar[str] = "matrix-market"
    extensions: ClassVar[tuple[str, ...]] = (".mtx",)

    @staticmethod
    def recognises(head: bytes) -> bool:
        return head.lstrip().lower().startswith(b"%%matrixmarket")

    def read(self, path: Path) -> Problem:
        file = TaggedLines(path)
        banner, sizes = _BANNER.match(file.text), _SIZES.search(file.text)
        if banner is None or sizes is None or sizes[1] != sizes[2]:
            raise InputError(
                "expected a square coordinate matrix that is real, integer or pattern, and general or symmetric"
            )
        size, promised = file.plausible(int(sizes[1])), int(sizes[3])
        file.text = "\n" * file.text.count("\n", 0, sizes.end()) + re.sub(r"%.*", "", file.text[sizes.end() :])
        if banner[1].lower() == "pattern" or self.unweighted:
            rows = file.rows("", 2 + (banner[1].lower() != "pattern"), size=size, vertex_columns=2, promised=promised)
            arcs = np.column_stack([rows[:, :2], np.ones(len(rows))])
        else:
            arcs = file.edges("", size, promised)
        if banner[2].lower() == "symmetric":
            arcs = np.concatenate([arcs, arcs[arcs[:, 0] != arcs[:, 1]][:, [1, 0, 2]]])
        return with_coordinates(network_of_arcs(arcs, size, self.directed), self.coordinates, self.crs)
