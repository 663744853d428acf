"""The header that ESRI ASCII grids and SimCCS cost networks share, and the numbers below it."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spanwise import Grid, InputError

_HEADER_LINE = re.compile(
    r"\s*(?!(?:nan|inf)\b)([a-z][a-z_ ]*?)[ \t,]+([-+.\d][^\s,]*|nan)[ \t,]*(?:\n|$)", re.IGNORECASE
)
_CHARACTERS_PER_PIECE = 1 << 22


class GridHeader(NamedTuple):
    grid: Grid
    nodata: float
    fields: dict[str, float]  # by lower-case name
    lines: int
    body: str

    @classmethod
    def parse(cls, path: Path, text: str) -> GridHeader:
        fields, position = {}, 0
        while match := _HEADER_LINE.match(text, position):
            fields[match[1].lower()] = parse_floats(path, match[2], text.count("\n", 0, match.start(2)))[0]
            position = match.end()

        def field(*names: str) -> float:
            for name in names:
                if name in fields and math.isfinite(fields[name]):
                    return float(fields[name])
            raise InputError(f"{path}: the header gives no {names[0]}")

        width, height = field("ncols"), field("nrows")
        across, down = field("cellsize", "dx"), field("cellsize", "dy")
        if min(width, height) < 1 or width % 1 or height % 1 or min(across, down) <= 0 or width * height > 2**53:
            raise InputError(f"{path}: ncols and nrows must be whole numbers from 1, and cellsize above 0")
        west = field("xllcorner", "xllcenter") - across / 2 * ("xllcorner" not in fields)
        south = field("yllcorner", "yllcenter") - down / 2 * ("yllcorner" not in fields)
        grid = Grid(int(height), int(width), (across, 0, west, 0, -down, south + height * down))
        return cls(grid, fields.get("nodata_value", -9999.0), fields, text.count("\n", 0, position), text[position:])


def parse_floats(path: Path, text: str, lines_before: int) -> np.ndarray:
    """All the numbers in a text, apart by white space. Taken in pieces: a list of them all would be huge."""
    pieces, start = [np.zeros(0)], 0
    while start < len(text):
        stop = text.find("\n", start + _CHARACTERS_PER_PIECE) + 1 or len(text)
        words = text[start:stop].split()
        try:
            pieces.append(np.fromiter(map(float, words), np.float64, len(words)))
        except ValueError:
            raise _first_fault(path, text, lines_before) from None
        start = stop
    return np.concatenate(pieces)


def _first_fault(path: Path, text: str, lines_before: int) -> InputError:
    for number, line in enumerate(text.split("\n"), lines_before + 1):
        for word in line.split():
            try:
                float(word)
            except ValueError:
                return InputError(f"{path}, line {number}: {word[:40]!r} is not a number")
    return InputError(f"{path}: a value is not a number")
