"""Edge lists as tables."""

from __future__ import annotations

from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Problem
from spanwise.tables import Table, read_table
from spanwise_plugins.formats.options import (
    WEIGHT_NAMES,
    coordinates_option,
    crs_option,
    directed_option,
    unweighted_option,
    weight_option,
)
from spanwise_plugins.formats.vertex_table import with_coordinates

_ENDS = {
    "source": (
        "source", "from", "u", "src", "tail", "start", "origin", "node1", "vertex1", "fromnode", "fromnodeid",
        "fromid", "startnode", "sourceid",
    ),
    "target": (
        "target", "to", "v", "dst", "head", "end", "destination", "dest", "node2", "vertex2", "tonode", "tonodeid",
        "toid", "endnode", "targetid",
    ),
}  # fmt: skip
_HEADLESS = [("source", "target"), ("source", "target", "weight"), ("row", "source", "target", "weight")]


@attrs.frozen
class EdgeTableReader:
    """A table with a row for each edge: source, target and weight."""

    name: ClassVar[str] = "edge-table"
    extensions: ClassVar[tuple[str, ...]] = (".csv", ".tsv", ".txt", ".edges", ".cedge", ".edgelist", ".xlsx")

    weight: str | None = weight_option()
    unweighted: bool = unweighted_option()
    directed: bool | None = directed_option()
    coordinates: str | None = coordinates_option()
    crs: str | None = crs_option()

    @staticmethod
    def recognises(head: bytes) -> bool:
        return False

    def read(self, path: Path) -> Problem:
        columns = {**_ENDS, "weight": (self.weight,) if self.weight else WEIGHT_NAMES}
        table = read_table(path, columns, [("source", "target")], headless=_HEADLESS)
        if not len(table):
            raise InputError("the table has a header but no edges")
        if "row" in table and (np.diff(table.numbers("row")) != 1).any():
            raise InputError("four columns without a header must start with a row number: add a header")
        sources, targets = table.names("source", "target")
        weights = self._weights(table)
        for row in np.flatnonzero(weights < 0)[:1]:
            raise InputError(
                f"{table.place(row)}: the edge from {sources[row]} to {targets[row]} has weight {weights[row]:g}: "
                "weights must be at least 0, so correct it or remove the row"
            )
        network = EdgeList.from_names(
            sources, targets, weights, directed=bool(self.directed), edge_attributes=table.others()
        )
        return with_coordinates(network, self.coordinates, self.crs)

    def _weights(self, table: Table) -> np.ndarray:
        headings = [heading for heading in table.header if heading]
        if self.unweighted or (self.weight is None and len(headings) == 2):
            return np.ones(len(table))
        if "weight" not in table:
            raise InputError(
                f"there is no column {self.weight or 'weight'!r} among {', '.join(headings)}: name the column "
                "of weights with `weight=`, or count every edge as 1 with `unweighted=True`"
            )
        return table.numbers(
            "weight",
            about=lambda row: "the edge from {} to {}".format(*(table.texts(end)[row] for end in _ENDS)),
        )
