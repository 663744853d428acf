"""Coordinates that come in a file of their own."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from spanwise import EdgeList, InputError, Problem, is_geographic, note
from spanwise.tables import PLACE_COLUMNS, read_table
from spanwise_plugins.formats.graphs.tagged_lines import TaggedLines
from spanwise_plugins.formats.seams import LON_LAT


def with_coordinates(network: EdgeList, given: str | os.PathLike[str] | None, crs: str | None) -> Problem:
    if given is None:
        return Problem(network)
    path = Path(given)
    names, points, own_crs = (
        _read_dimacs(path, crs) if path.name.removesuffix(".gz").endswith(".co") else _read_table(path)
    )
    note("coordinates", path.name)
    row_of: dict[str, int] = {}
    for row, name in enumerate(names):
        if (points[row_of.setdefault(name, row)] != points[row]).any():
            raise InputError(f"{path}: vertex {name} is listed twice, in different places")
    own_names = network.vertex_names(np.arange(network.vertex_count))
    try:
        rows = [row_of[str(name)] for name in own_names]
    except KeyError as missing:
        raise InputError(f"{path}: vertex {missing} has no row, but every vertex needs coordinates") from None
    return Problem(network.replace(coordinates=points[rows], crs=crs or own_crs), files=(path,))


def _read_table(path: Path) -> tuple[list[str], np.ndarray, str | None]:
    columns = {**PLACE_COLUMNS, "vertex": (*PLACE_COLUMNS["vertex"], "id", "name")}
    needs = [("vertex", "x", "y"), ("vertex", "lon", "lat")]
    table = read_table(path, columns, needs, headless=[("vertex", "x", "y"), ("vertex", "x", "y", "z")])
    names = list(map(str, table.names("vertex")[0]))
    if "lon" in table and "lat" in table:
        return names, table.points("lon", "lat"), LON_LAT
    return names, table.points(*"xyz"[: 2 + ("z" in table)]), None


def _read_dimacs(path: Path, crs: str | None) -> tuple[list[str], np.ndarray, str | None]:
    file = TaggedLines(path)
    size = file.vertex_count(r"p[ \t]+aux[ \t]+sp[ \t]+co")
    rows = file.rows("v", 3, size=size, vertex_columns=1, promised=size)
    names, points = list(map(str, rows[:, 0].astype(int).tolist())), rows[:, 1:]
    # The challenge's road networks are in millionths of a degree, which the format itself does not say.
    is_degrees = (np.abs(points) <= (180e6, 90e6)).all() and np.abs(points).max(axis=1, initial=0).min(
        initial=np.inf
    ) > 1e7
    if not is_degrees or (crs and not is_geographic(crs)):
        return names, points, None
    note("coordinates", "taken as millionths of a degree")
    return names, points / 1e6, LON_LAT
