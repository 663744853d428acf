"""Tables of pairs: a row for each, or a matrix of trips."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from spanwise._reading.headings import words_of
from spanwise._reading.numbers import NumberError, parse_numbers
from spanwise._reading.table import Table
from spanwise._reading.table_file import TableFile, first_rows
from spanwise._reading.written import Written, folded
from spanwise._support.errors import InputError, message_of
from spanwise._support.notes import about, current_record, note

Rows = list[tuple[str, tuple[Any, ...]]]

_COLUMNS = {
    "origin": (
        "origin", "source", "from", "start", "src", "o", "u",
        "*origin", "*orig", "*from", "*source", "*start", "*src", "*o", "*otaz",
    ),
    "destination": (
        "destination", "target", "to", "end", "dest", "dst", "d", "v",
        "*destination", "*dest", "*to", "*target", "*end", "*dst", "*d", "*dtaz",
    ),
    "demand": (
        "weight", "demand", "volume", "flow", "trips", "total", "count", "vol", "flows", "value", "amount", "quantity",
        "qty", "frequency", "freq", "passengers", "vehicles", "commuters", "tons", "tonnes", "traffic", "n",
        "*demand", "*volume", "*flow", "*trips", "*count", "*weight", "*total",
    ),
    "stretch": ("stretch", "maxstretch"),
}  # fmt: skip
_ENDS = ("origin", "destination")
_MARGINS = {"total", "totals", "sum", "all", "grand total"}


def read_pairs(path: Path) -> Rows:
    """Each ``(origin, destination, weight, stretch)`` of a table, with its place in the file."""
    record = current_record()
    with about(path):
        file = TableFile(path)
        if (rows := _matrix(file)) is not None:
            return rows
        # The report and Python call a pair's demand its weight, so either names its column.
        columns = _COLUMNS | {"demand": (*record.headings.get("weight", ()), *_COLUMNS["demand"])}
        table = file.table(columns, [_ENDS], headless=[_ENDS, (*_ENDS, "demand")])
        if table is None:
            fault = message_of(file.no_header(_COLUMNS, [_ENDS]))
            raise InputError(f"{fault}. A matrix needs the same names along its first row and down its first column")
        if "demand" in table:
            record.found.add(("weight", table.heading("demand")))
        return _listed(table)


def _listed(table: Table) -> Rows:
    if not len(table):
        raise InputError(f"{table.path}: the table has a header but no pairs")
    others = table.others()
    if others:
        note("ignored", list(others))
    numeric = [
        heading for heading, values in others.items() if _is_numeric(values) and not words_of(heading) & {"id", "index"}
    ]
    if numeric:
        counted = f"pairs count by {table.heading('demand')!r}" if "demand" in table else "every pair counts as 1"
        note(
            "demand",
            f"{counted}, and the numbers under {', '.join(map(repr, numeric))} are not used: if those are the demand, "
            f"add `column={{'demand': {numeric[0]!r}}}`",
            warn=True,
        )
    if "demand" in table and (blank := table.texts("demand", blank="").count("")):
        note("demand", f"{blank:,} pairs have no {table.heading('demand')!r}, and count as 1", warn=True)
    columns: list[list[Any]] = [list(map(Written, table.texts(end))) for end in _ENDS]
    for name in ("demand", "stretch"):
        values = table.numbers(name, blank=math.nan).tolist() if name in table else [math.nan] * len(table)
        columns.append([None if math.isnan(value) else value for value in values])
    return [(f"{table.place(index)}: ", row) for index, row in enumerate(zip(*columns, strict=True))]


def _is_numeric(values: Any) -> bool:
    if isinstance(values, np.ndarray):
        return True
    try:
        return len(parse_numbers(list(filter(None, values)), ",")) > 0
    except NumberError:
        return False


def _matrix(file: TableFile) -> Rows | None:
    """The trips of a table whose first row and first column name the same places."""
    for records, delimiter in file.readings():
        start = first_rows(records)
        for at, (_, header) in enumerate(start[:-1]):
            # R writes no cell above the names of the rows.
            names = [cell.strip() for cell in header[len(header) >= len(start[at + 1][1]) :]]
            below = {folded(row[0]) for _, row in start[at + 1 :] if row[0].strip().casefold() not in _MARGINS}
            corner = header[0].strip() if len(names) < len(header) else ""
            is_labelled = len(set(names)) == len(names) > 1 and not _is_numeric([corner])
            above = set(map(folded, names))
            if is_labelled and len(below) > 1 and below <= above and (len(names) > 2 or not corner or below == above):
                return _trips(file.path, names, [*start[at + 1 :], *records], delimiter)
    return None


def _trips(path: Path, names: list[str], records: list[tuple[int, list[str]]], delimiter: str) -> Rows:
    wanted = [at for at, name in enumerate(names) if name and name.casefold() not in _MARGINS]
    ends, cells = [], []
    for line, (origin, *row) in records:
        if len(row) != len(names) and (len(row) <= wanted[-1] or "".join(row[len(names) :]).strip()):
            raise InputError(f"{path}, line {line}: {len(row)} values under {len(names)} destinations")
        for at in wanted if origin.strip().casefold() not in _MARGINS else ():
            if (cell := row[at].strip()) not in ("", "0", "-"):
                ends.append((line, Written(origin.strip()), Written(names[at])))
                cells.append(cell)
    try:
        trips = parse_numbers(cells, delimiter).tolist()
    except NumberError as error:
        line, _, destination = ends[error.index]
        raise InputError(f"{path}, line {line}, column {str(destination)!r}: {error}") from None
    rows = [
        (f"{path}, line {line}: ", (*pair, count, None))
        for (line, *pair), count in zip(ends, trips, strict=True)
        if count
    ]
    if not rows:
        raise InputError(f"{path}: this matrix has no trips")
    note("columns", f"a matrix of trips from its rows to its {len(wanted):,} columns, in which 0 asks for nothing")
    if margins := [name for name in names if name.casefold() in _MARGINS]:
        note("ignored", margins)
    return rows
