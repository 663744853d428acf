"""Edge lists as tables."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, Literal

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Problem, note
from spanwise.tables import Table, read_table
from spanwise_plugins.formats import one_way
from spanwise_plugins.formats.graphs.attributed import as_floats
from spanwise_plugins.formats.graphs.edge_lines import weighed_by_length, with_lines
from spanwise_plugins.formats.graphs.vertex_table import with_coordinates
from spanwise_plugins.formats.graphs.weight_choice import WEIGHT_HEADINGS, warn_of_rivals
from spanwise_plugins.formats.options import (
    coordinates_option,
    crs_option,
    directed_option,
    lengths_option,
    unweighted_option,
    weight_option,
)

_ENDS = {
    "source": (
        "source", "from", "u", "src", "tail", "start", "origin", "node1", "vertex1", "fromnode", "fromnodeid",
        "fromid", "startnode", "sourceid", "*source", "*from", "*src", "*tail", "*start", "*origin", "*orig", "*u",
    ),
    "target": (
        "target", "to", "v", "dst", "head", "end", "destination", "dest", "node2", "vertex2", "tonode", "tonodeid",
        "toid", "endnode", "targetid", "*target", "*to", "*dst", "*head", "*end", "*destination", "*dest", "*v",
    ),
}  # fmt: skip
_GEOMETRY = ("geometry", "wkt", "geom", "thegeom", "*wkt", "*geometry", "*geom")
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
    lengths: Literal["ground", "map"] | None = lengths_option()

    @staticmethod
    def recognises(head: bytes) -> bool:
        return False

    def read(self, path: Path) -> Problem:
        columns = {**_ENDS, "weight": (self.weight,) if self.weight else WEIGHT_HEADINGS, "geometry": _GEOMETRY}
        table = read_table(path, columns | one_way.DIRECTION_COLUMNS, [("source", "target")], headless=_HEADLESS)
        if not len(table):
            raise InputError("the table has a header but no edges")
        if "row" in table and (np.diff(table.numbers("row")) != 1).any():
            raise InputError("four columns without a header must start with a row number: add a header")
        sources, targets = table.names("source", "target")
        chosen = {role: table.heading(role) for role in ("weight", *one_way.DIRECTION_COLUMNS) if role in table}
        fields = table.others() | {chosen[role]: _values(table, role) for role in chosen if role != "weight"}
        others: dict[str, Any] = {heading: fields[heading] for heading in table.header if heading in fields}
        is_measured = "geometry" in table and not ("weight" in table or self.weight or self.unweighted)
        if self.lengths and not is_measured:
            raise InputError("`lengths=` applies only to a table with lines and no weights")
        weights = np.ones(len(table)) if is_measured else self._weights(table)
        numeric = [heading for heading, values in others.items() if isinstance(values, np.ndarray)]
        if "weight" in table and not (self.weight or self.unweighted):
            warn_of_rivals(table.heading("weight"), numeric)
        if "weight" in table:
            fields[chosen["weight"]] = table.values("weight") if self.unweighted else weights
        ways = one_way.ways_of(fields, chosen, self.directed)
        back_heading = None if self.unweighted else one_way.reverse_heading(fields, chosen)
        back = None if back_heading is None else as_floats(fields[back_heading])
        weights = one_way.either_way(weights, back, ways)
        for row in np.flatnonzero(weights < 0)[:1]:
            raise InputError(
                f"{table.place(row)}: the edge from {sources[row]} to {targets[row]} has weight {weights[row]:g}: "
                "weights must be at least 0, so correct it or remove the row"
            )
        if self.directed is None and ways is None and "oneway" not in table:
            note("direction", "undirected, as a table does not say")
        if "geometry" in table:
            others[table.heading("geometry")] = table.texts("geometry", blank="")
        is_directed = bool(self.directed) and ways is None
        network = EdgeList.from_names(sources, targets, weights, directed=is_directed, edge_attributes=others)
        problem = with_coordinates(network, self.coordinates, self.crs)
        assert isinstance(problem.network, EdgeList)
        network = problem.network
        if "geometry" in table:
            network = with_lines(network.replace(crs=network.crs or self.crs), others[table.heading("geometry")])
        if is_measured:
            network = (
                self._measured(network, numeric)
                if network.has_shapes
                else network.replace(weights=self._weights(table))
            )
        if ways is not None:
            network = one_way.following(network, ways, back, self.directed)
        return attrs.evolve(problem, network=network)

    def _measured(self, network: EdgeList, numeric: list[str]) -> EdgeList:
        advice = f": to use one of {', '.join(numeric)}, name it with `weight=`" * bool(numeric)
        note("weights", f"the weights are the lengths of the lines{advice}", warn=bool(numeric))
        return weighed_by_length(network, self.lengths)

    def _weights(self, table: Table) -> np.ndarray:
        headings = [heading for heading in table.header if heading]
        if self.unweighted or (self.weight is None and len(headings) == 2):
            note("weights", "every edge counts as 1")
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


def _values(table: Table, role: str) -> np.ndarray | list[str]:
    if role == "reverse_cost":
        with suppress(InputError):  # Blanks would leave it as text, which may have decimal commas.
            return table.numbers(role, blank=np.nan)
    return table.values(role)
