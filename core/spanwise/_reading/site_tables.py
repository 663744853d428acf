"""Tables of sites and of pairs."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

from spanwise._model.problem import Site
from spanwise._reading.table import PLACE_COLUMNS, read_table
from spanwise._support.errors import InputError

_SITE_COLUMNS = {
    **PLACE_COLUMNS,
    "name": ("name", "sitename", "site", "label", "title"),
    "id": ("id", "uniqueid", "siteid"),
    "level": ("level", "priority", "tier"),
}
_PAIR_COLUMNS = {
    "origin": ("origin", "source", "from", "start", "src", "o", "u"),
    "destination": ("destination", "target", "to", "end", "dest", "dst", "d", "v"),
    "weight": ("weight", "demand", "volume", "flow", "trips"),
    "stretch": ("stretch", "maxstretch"),
}


class Written(str):
    """A name as someone typed it, which may stand for text or for a number."""

    __slots__ = ()

    def as_integer(self) -> int | None:
        """The whole number that it spells, as ``7`` or a spreadsheet's ``7.0``."""
        match = re.fullmatch(r"([+-]?\d{1,30})([.,]0{1,2})?", self)
        return None if match is None else int(match[1])


def read_sites(path: Path) -> list[tuple[str, Site]]:
    """Each site of a table, with the place in the file to cite in a message about it."""
    table = read_table(
        path, _SITE_COLUMNS, needs=[("vertex",), ("x", "y"), ("lon", "lat"), ("id",)], headless=[("vertex",)]
    )
    if not len(table):
        raise InputError(f"{path}: the table has a header but no sites")
    places: list[dict[str, Any]]
    if "vertex" not in table and "lon" in table and "lat" in table:
        places = [{"lon_lat": tuple(row)} for row in table.points("lon", "lat").tolist()]
    elif "vertex" not in table and "x" in table and "y" in table:
        places = [{"xy": tuple(row)} for row in table.points(*"xyz"[: 2 + ("z" in table)]).tolist()]
    else:
        places = [{"vertex": Written(text)} for text in table.texts("vertex" if "vertex" in table else "id")]
    name_column = next((column for column in ("name", "id") if column in table), None)
    names = table.texts(name_column, blank="") if name_column else [""] * len(table)
    levels = table.numbers("level", blank=1).tolist() if "level" in table else [1] * len(table)
    return [
        (f"{table.place(row)}: ", Site(name=names[row] or None, level=levels[row], **places[row]))
        for row in range(len(table))
    ]


def read_pairs(path: Path) -> list[tuple[str, tuple[Any, ...]]]:
    """Each ``(origin, destination, weight, stretch)`` of a table, with its place in the file."""
    table = read_table(path, _PAIR_COLUMNS, needs=[("origin", "destination")], headless=[("origin", "destination")])
    if not len(table):
        raise InputError(f"{path}: the table has a header but no pairs")
    columns: list[list[Any]] = [list(map(Written, table.texts(end))) for end in ("origin", "destination")]
    for name in ("weight", "stretch"):
        values = table.numbers(name, blank=math.nan).tolist() if name in table else [math.nan] * len(table)
        columns.append([None if math.isnan(value) else value for value in values])
    return [(f"{table.place(index)}: ", row) for index, row in enumerate(zip(*columns, strict=True))]
