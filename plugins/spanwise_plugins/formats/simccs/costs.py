"""A SimCCS cost file: each cell's neighbours, and the cost of the step to each."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spanwise import Grid, InputError
from spanwise.tables import read_text
from spanwise_plugins.formats.grid_header import GridHeader, parse_floats


class Arcs(NamedTuple):
    """A cost file as it is written: cells count from 1, and each direction is listed on its own."""

    grid: Grid
    cells: np.ndarray
    tails: np.ndarray
    heads: np.ndarray
    costs: np.ndarray


def read_arcs(path: Path) -> Arcs:
    header = GridHeader.parse(path, read_text(path))
    lines = header.body.replace(",", " ").rstrip().split("\n")
    cell_lines, cost_lines = lines[::2], lines[1::2]
    degrees = np.array([len(line.split()) - 1 for line in cell_lines])
    if len(lines) % 2 and degrees[-1] == 0:  # A last cell with no neighbours has a blank line of costs.
        cost_lines.append("")
    given = np.array([len(line.split()) for line in cost_lines] + [-2] * (len(cell_lines) - len(cost_lines)))

    def line_of(cell: int, costs: bool = False) -> str:
        return f"{path}, line {header.lines + 2 * cell + 1 + costs}"

    for cell in np.flatnonzero((degrees != given) | (degrees < 0))[:1]:
        raise InputError(f"{line_of(cell)}: expected a cell and its neighbours, then a line with the cost to each")
    if len(cell_lines) < header.fields.get("active nodes", 0):
        promised = header.fields["active nodes"]
        raise InputError(
            f"{path}: the header promises {promised:,.0f} cells but {len(cell_lines):,} follow: it is cut short"
        )

    # Blank lines stand in for the other half, so that an error cites the right line.
    numbers = parse_floats(path, "\n\n".join(cell_lines), header.lines)
    costs = parse_floats(path, re.sub(r"\.(?!\S)", ".0", "\n\n".join(cost_lines)), header.lines + 1)
    starts, last = np.cumsum(degrees + 1) - degrees - 1, header.grid.height * header.grid.width
    for index in np.flatnonzero(~((numbers >= 1) & (numbers <= last) & (numbers == np.floor(numbers))))[:1]:
        where = line_of(int(starts.searchsorted(index, "right")) - 1)
        raise InputError(f"{where}: there is no cell {numbers[index]:.12g}; cells run from 1 to {last}")
    owners = np.repeat(np.arange(len(degrees)), degrees)
    cells, heads = numbers[starts].astype(np.int64), np.delete(numbers, starts).astype(np.int64)
    for index in np.flatnonzero(~np.isfinite(costs) | (costs < 0))[:1]:
        raise InputError(
            f"{line_of(owners[index], True)}: the step from cell {cells[owners[index]]} to {heads[index]} costs "
            f"{costs[index]:g}: costs must be finite and at least 0, so correct it or leave the neighbour out"
        )
    return Arcs(header.grid, cells, cells[owners], heads, costs)
