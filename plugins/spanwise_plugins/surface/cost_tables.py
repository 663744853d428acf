"""Tables of costs by class and by slope. An infinite cost is a barrier."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from spanwise import InputError
from spanwise.tables import Table, read_table

BARRIER_WORDS = ("impassable", "barrier", "nodata", "inf", "infinity")
_COST_HEADINGS = ("cost", "factor", "resistance", "friction", "multiplier", "weight")
_KEY_HEADINGS = {
    "value": ("value", "code", "class", "gridcode", "id"),
    "degrees": ("degrees", "degree", "deg", "slopedeg", "slopedegrees"),
}


class CostTable(NamedTuple):
    keys: np.ndarray  # In rising order.
    costs: np.ndarray

    def of_classes(self, values: np.ndarray) -> np.ndarray:
        """NaN for a value that is not listed. A class such as 0.1 may have been stored as float32."""
        at = np.searchsorted((self.keys[1:] + self.keys[:-1]) / 2, values)
        keys = self.keys[at]
        is_listed = (keys == values) | (self.keys.astype(np.float32)[at] == values)
        return np.where(is_listed, self.costs[at], np.nan)

    def of_slopes(self, degrees: np.ndarray) -> np.ndarray:
        """Beyond the table its ends hold. A barrier starts at its own row, and up to there the row before holds."""
        at = np.maximum(np.searchsorted(self.keys, degrees, side="right") - 1, 0)
        with np.errstate(invalid="ignore"):
            gradients = np.nan_to_num(np.r_[np.diff(self.costs) / np.diff(self.keys), 0], posinf=0, neginf=0)
        return self.costs[at] + gradients[at] * np.maximum(degrees - self.keys[at], 0)


def read_costs(path: Path, key: str) -> CostTable:
    roles = (key, "cost")
    table = read_table(path, {key: _KEY_HEADINGS[key], "cost": _COST_HEADINGS}, [roles], [roles])
    if not len(table):
        raise InputError(f"{path}: it has no rows")
    keys, costs = table.numbers(key), _costs(table)
    for row in np.flatnonzero(costs < 0)[:1]:
        raise InputError(f"{table.place(row)}: a cost cannot be negative: for a barrier, write impassable")
    for row in np.flatnonzero((keys < 0) | (keys > 90))[: key == "degrees"]:
        raise InputError(f"{table.place(row)}: a slope is from 0 to 90 degrees, not {keys[row]:g}")
    distinct, first, same = np.unique(keys, return_index=True, return_inverse=True)
    for row in np.flatnonzero(costs != costs[first][same])[:1]:
        raise InputError(f"{table.place(row)}: {keys[row]:.15g} has another cost in a row above: keep one")
    return CostTable(distinct, costs[first])


def _costs(table: Table) -> np.ndarray:
    cells = ["" if cell.casefold() in BARRIER_WORDS else cell for cell in table.texts("cost")]
    if not all(cells):
        lines = [int(table.place(row).rpartition(" ")[2]) for row in range(len(table))]
        table = Table(table.path, [table.heading("cost")], {"cost": 0}, [[cell] for cell in cells], lines, ",")
    try:
        return table.numbers("cost", blank=np.inf)
    except InputError as error:
        raise InputError(f"{error.args[0]}. For a barrier, write impassable") from None
