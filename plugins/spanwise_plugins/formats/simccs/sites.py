"""SimCCS's sources and sinks."""

from __future__ import annotations

import re
from pathlib import Path
from typing import ClassVar

import attrs

from spanwise import Site
from spanwise.tables import PLACE_COLUMNS, read_table

# The text file of sinks has numbers for headings.
_COLUMNS = {
    "id": ("uniqueid", "id", "0"),
    "lon": (*PLACE_COLUMNS["lon"], "10"),
    "lat": (*PLACE_COLUMNS["lat"], "11"),
    "name": ("name", "16"),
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
        return [
            Site(lon_lat=(lon, lat), name=label)
            for (lon, lat), label in zip(table.points("lon", "lat").tolist(), labels, strict=True)
        ]
