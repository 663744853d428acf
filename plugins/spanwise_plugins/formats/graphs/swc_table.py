"""The rows of an SWC file, as the many tools that write it lay them out."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from spanwise import InputError, note
from spanwise.tables import Table, read_table, read_text

SWC_COLUMNS = ("sample", "type", "x", "y", "z", "radius", "parent")

_HEADINGS = {name: (name,) for name in SWC_COLUMNS} | {
    "sample": ("sample", "id", "n", "index", "sampleid", "nodeid", "pointno"),
    "type": ("type", "t", "label", "structure", "typeid"),
    "radius": ("radius", "r"),
    "parent": ("parent", "p", "pid", "*parent"),
}
_NUMBERS = re.compile(r"(?:[-+.,\d][-+.,\deE]*+[\s;]*+|nan\b[\s,;]*+)+", re.IGNORECASE)


def looks_like_swc(head: bytes) -> bool:
    """Whether the first row starts with seven numbers, or with the usual seven headings."""
    rows = _rows(head.decode("latin-1"))[0]
    if not rows or len(first := rows[0][:7]) < 7:
        return False
    return bool(_NUMBERS.fullmatch(" ".join(first))) or all(
        cell.casefold() in _HEADINGS[name] or name in cell.casefold().split("_")
        for cell, name in zip(first, SWC_COLUMNS, strict=True)
    )


def read_swc(path: Path) -> Table:
    rows, lines, delimiter = _rows(read_text(path))
    if not rows:
        raise InputError("it holds no points")
    if not _NUMBERS.fullmatch(rows[0][0]):
        return read_table(path, _HEADINGS, [SWC_COLUMNS])
    for row, line in zip(rows, lines, strict=True):
        if len(row) < len(SWC_COLUMNS):
            raise InputError(f"{path}, line {line}: expected {', '.join(SWC_COLUMNS)}, but it has {len(row)} values")
    if extra := max(map(len, rows)) - len(SWC_COLUMNS):
        note("ignored", f"{extra} more after the seventh column")
    positions = {name: position for position, name in enumerate(SWC_COLUMNS)}
    return Table(path, list(SWC_COLUMNS), positions, rows, lines, delimiter)


def parent_rows(table: Table) -> np.ndarray:
    """The row of each point's parent, or -1 for a root. Rows may come in any order."""
    samples, parents = table.numbers("sample").tolist(), table.numbers("parent").tolist()
    row_of = {sample: row for row, sample in enumerate(samples)}
    if len(row_of) < len(samples):
        row = next(row for row, sample in enumerate(samples) if row_of[sample] != row)
        note(
            "links", f"sample {samples[row]:.12g} is there twice, and its children get the last: renumber it", warn=True
        )
    # Some tools give a root the parent 0, or itself.
    rows = np.array([-1 if parent < 0 else row_of.get(parent, -1) for parent in parents], np.int64)
    if lost := [parent for parent in parents if parent > 0 and parent not in row_of]:
        note(
            "links", f"{len(lost):,} points are roots, as their parents are missing, such as {lost[0]:.12g}", warn=True
        )
    return np.where(rows == np.arange(len(rows)), -1, rows)


def _rows(text: str) -> tuple[list[list[str]], list[int], str]:
    """The cells of each line that has more than a comment, the numbers of those lines, and the delimiter."""
    bare = (
        re.sub(r"[#%].*", "", line).strip(" \t,;\x1a")
        for line in text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    )
    filled = {number: line for number, line in enumerate(bare, 1) if line}
    if filled and re.fullmatch(r"-?\d+", filled[min(filled)]):  # A lone number above the rows is a count.
        del filled[min(filled)]
    first = next(iter(filled.values()), "")
    marks = (
        mark
        for mark in ";|,"
        if first.count(mark) >= 6 and (mark != "," or re.match(r"[^\s,]+\s*,(\s|[^\s,]*,)", first))
    )
    delimiter = next(marks, None)
    rows = [[cell.strip(' "') for cell in line.split(delimiter)] for line in filled.values()]
    return rows, list(filled), delimiter or " "
