"""SimCCS's sources and sinks."""

from __future__ import annotations

import csv
import re
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import Site
from spanwise.tables import PLACE_COLUMNS, Table, read_table, read_text

# The text file of sinks has numbers for headings.
_COLUMNS = {
    "id": ("uniqueid", "id", "0"),
    "lon": (*PLACE_COLUMNS["lon"], "10"),
    "lat": (*PLACE_COLUMNS["lat"], "11"),
    "name": ("name", "16"),
}
# What SimCCS takes those numbered columns for.
_SINK_HEADINGS = {
    "0": "ID",
    "2": "capacity",
    "3": "opening cost",
    "4": "O&M cost",
    "5": "well capacity",
    "6": "well opening cost",
    "7": "well O&M cost",
    "8": "injection cost",
}


@attrs.frozen
class SimccsSiteReader:
    """A Sources or Sinks file of SimCCS, as .csv or .txt."""

    name: ClassVar[str] = "simccs-sites"
    extensions: ClassVar[tuple[str, ...]] = ()

    @staticmethod
    def recognises(head: bytes) -> bool:
        return re.match(rb"Required data|ID\scostFix|0\t1\t2\t3\t4\t5\t6\t7\t8\t9\t10\t11", head) is not None

    def read_sites(self, path: Path) -> list[Site]:
        table = read_table(path, _COLUMNS, [("id", "lon", "lat")])
        is_sinks = table.header[0] == "0" or any("storage" in heading.casefold() for heading in table.header)
        ids = table.texts("id")
        names = table.texts("name", blank="") if "name" in table else ids
        # Both files count from 1, so a bare number would name two sites.
        labels = (
            f"{'sink' if is_sinks else 'source'} {name or number}" for name, number in zip(names, ids, strict=True)
        )
        others = _other_columns(path, table)
        return [
            Site(lon_lat=(lon, lat), name=label, attributes={heading: cells[row] for heading, cells in others.items()})
            for row, ((lon, lat), label) in enumerate(zip(table.points("lon", "lat").tolist(), labels, strict=True))
        ]


def _other_columns(path: Path, table: Table) -> dict[str, list[Any]]:
    """The ids and the columns that hold anything, under headings that say what they are."""
    if table.header[0] == "0":
        table.header = [_SINK_HEADINGS.get(heading, heading) for heading in table.header]
    elif any(heading.startswith("USE COLUMN") for heading in table.header):  # The costs are named in the row below.
        text = read_text(path)
        below = next(csv.reader(text.split("\n")[2:3], delimiter=";" if "data;" in text[:20] else ","), [])
        if below and not below[0].strip():
            table.header = [
                lower.strip() or upper
                for upper, lower in zip(table.header, below + [""] * len(table.header), strict=False)
            ]
    columns = {table.heading("id"): table.values("id"), **table.others()}
    return {
        heading: [int(value) if value.is_integer() else value for value in values.tolist()]
        if isinstance(values, np.ndarray)
        else [value or None for value in values]
        for heading, values in columns.items()
        if isinstance(values, np.ndarray) or any(values)
    }
